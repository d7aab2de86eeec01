//! A serial port, with its line settings and modem lines.

use std::io;
use std::path::Path;
use std::thread::sleep;
use std::time::{Duration, Instant};

use serialport::{ErrorKind, SerialPort, SerialPortBuilder};

use super::{Absence, Channel};
use crate::{Connection, FlowControl, Parity, PortError, PortErrorKind, ResetLine};

pub(super) struct Serial {
    port: Box<dyn SerialPort>,
    /// The same port: serialport's own write can block past its timeout on Unix.
    #[cfg(unix)]
    pipe: super::Pipe,
}

/// A relative path is taken from the bench's folder; a name such as `COM3` is no path.
pub(super) fn resolve(port: &str, base: &Path) -> String {
    if cfg!(unix) { base.join(port).to_string_lossy().into_owned() } else { port.to_owned() }
}

impl Serial {
    pub fn open(path: &str, connection: &Connection) -> Result<Self, Absence> {
        let mut serial = Self::native(settings(path, connection)).map_err(|e| explain(path, &e))?;
        // A pty has no modem lines, and a bench must still run on one in place of its board.
        if let Some(level) = connection.dtr {
            serial.port.write_data_terminal_ready(level).ok();
        }
        if let Some(level) = connection.rts {
            serial.port.write_request_to_send(level).ok();
        }
        Ok(serial)
    }

    #[cfg(unix)]
    #[allow(unsafe_code)]
    fn native(settings: SerialPortBuilder) -> serialport::Result<Self> {
        use std::os::fd::{AsRawFd, BorrowedFd};
        let port = settings.open_native()?;
        // SAFETY: `port` owns the descriptor and outlives this borrow.
        let descriptor = unsafe { BorrowedFd::borrow_raw(port.as_raw_fd()) };
        let pipe =
            super::Pipe::new(descriptor.try_clone_to_owned()?, descriptor.try_clone_to_owned()?)?;
        Ok(Self { port: Box::new(port), pipe })
    }

    #[cfg(not(unix))]
    fn native(settings: SerialPortBuilder) -> serialport::Result<Self> {
        Ok(Self { port: settings.open()? })
    }

    /// Makes a pseudo-terminal and opens its device like any other port. Also gives the device's
    /// path and the far end.
    #[cfg(unix)]
    pub fn pty(connection: &Connection) -> Result<(Self, String, std::fs::File), PortError> {
        use std::os::fd::AsFd;

        use nix::fcntl::OFlag;
        use nix::pty::{grantpt, posix_openpt, unlockpt};

        let make = || -> io::Result<_> {
            // No other child may inherit the far end, or the port would outlive this one.
            let _no_spawn = super::process::spawn_lock();
            let master = posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY)?;
            grantpt(&master)?;
            unlockpt(&master)?;
            // SAFETY: `ptsname` fills a static buffer, which the lock above guards.
            #[allow(unsafe_code)]
            let path = unsafe { nix::pty::ptsname(&master) }?;
            Ok((path, master.as_fd().try_clone_to_owned()?))
        };
        let (path, far_end) = make().map_err(|error| {
            let cause = format!("cannot make a pseudo-terminal: {error}");
            PortError::new(PortErrorKind::Unavailable, cause, "remove `via` to run in process")
        })?;
        Ok((Self::open(&path, connection).map_err(Absence::into_error)?, path, far_end.into()))
    }

    /// Takes `line` away from its resting level for the length of the pulse. DTR rests asserted
    /// and RTS released unless the target says otherwise, as Arduino and ESP32 boards expect.
    pub fn pulse(
        &mut self,
        line: ResetLine,
        connection: &Connection,
        name: &str,
    ) -> Result<(), PortError> {
        let mut drive = |resting: bool| match line {
            ResetLine::Dtr => {
                self.port.write_data_terminal_ready(connection.dtr.unwrap_or(true) == resting)
            }
            ResetLine::Rts => {
                self.port.write_request_to_send(connection.rts.unwrap_or(false) == resting)
            }
        };
        drive(false).map_err(|error| {
            let cause = format!("cannot pulse the reset line of {name}: {error}");
            let remedy = "a pty has no modem lines: remove `reset_line`, or use `reset_command`";
            PortError::new(PortErrorKind::Unavailable, cause, remedy)
        })?;
        sleep(connection.reset_pulse.unwrap_or(Duration::from_millis(100)));
        // A board with native USB is gone by now, and its line is set when it is reopened.
        drive(true).ok();
        Ok(())
    }
}

/// Closing a port waits for its output to leave, which flow control may hold back for good.
impl Drop for Serial {
    fn drop(&mut self) {
        let deadline = Instant::now() + Duration::from_millis(300);
        while self.port.bytes_to_write().is_ok_and(|count| count > 0) {
            if Instant::now() >= deadline {
                self.port.clear(serialport::ClearBuffer::Output).ok();
                return;
            }
            sleep(Duration::from_millis(1));
        }
    }
}

#[cfg(unix)]
impl Channel for Serial {
    fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<usize> {
        self.pipe.read(buffer, deadline)
    }

    fn write(&mut self, bytes: &[u8], deadline: Instant) -> io::Result<usize> {
        self.pipe.write(bytes, deadline)
    }
}

#[cfg(not(unix))]
impl Channel for Serial {
    fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<usize> {
        self.port.set_timeout(super::remaining(deadline))?;
        super::progress(self.port.read(buffer))
    }

    fn write(&mut self, bytes: &[u8], deadline: Instant) -> io::Result<usize> {
        self.port.set_timeout(super::remaining(deadline))?;
        match self.port.write(bytes) {
            Ok(0) => Ok(0),
            result => super::progress(result),
        }
    }
}

fn settings(path: &str, connection: &Connection) -> SerialPortBuilder {
    // macOS refuses to set a rate on a pty, and serialport takes 0 to mean "leave it".
    let pty = cfg!(target_os = "macos")
        && std::fs::canonicalize(path).is_ok_and(|p| p.to_string_lossy().starts_with("/dev/ttys"));
    serialport::new(path, if pty { 0 } else { connection.baud() })
        .parity(match connection.parity {
            Some(Parity::Even) => serialport::Parity::Even,
            Some(Parity::Odd) => serialport::Parity::Odd,
            Some(Parity::None) | None => serialport::Parity::None,
        })
        .stop_bits(match connection.stop_bits {
            Some(2) => serialport::StopBits::Two,
            _ => serialport::StopBits::One,
        })
        .flow_control(match connection.flow_control {
            Some(FlowControl::Hardware) => serialport::FlowControl::Hardware,
            Some(FlowControl::Software) => serialport::FlowControl::Software,
            Some(FlowControl::None) | None => serialport::FlowControl::None,
        })
}

fn explain(path: &str, error: &serialport::Error) -> Absence {
    let cause = format!("cannot open {path}: {error}");
    // serialport gives one kind to a busy port and, on Windows, to an absent one.
    let absent = match error.kind() {
        ErrorKind::NoDevice if cfg!(unix) => !Path::new(path).exists(),
        ErrorKind::NoDevice => !super::list_ports().is_ok_and(|l| l.iter().any(|p| p.path == path)),
        kind => kind == ErrorKind::Io(io::ErrorKind::NotFound),
    };
    match error.kind() {
        _ if absent => Absence::passing(
            format!("there is no port {path}"),
            "plug the controller in, or choose one of `dryrig ports` with `--port`",
        ),
        // Both pass when a port has just appeared: udev sets its group late, and probes hold it.
        ErrorKind::Io(io::ErrorKind::PermissionDenied) => Absence::passing(
            cause,
            "join the group that owns the port (`sudo usermod -aG dialout $USER`) and log in again",
        ),
        ErrorKind::NoDevice => Absence::passing(
            format!("{path} is busy: {error}"),
            "close the serial monitor, the other run or the ModemManager that holds it",
        ),
        _ => Absence::lasting(cause, "check that it is a serial port that has these line settings"),
    }
}
