//! Bytes to and from a controller: a serial port, a TCP socket or a child's standard streams.
//!
//! A [`Stream`] is the one owner of its port, and of the program that the target's `command`
//! started. Every read and write has a deadline, so no peer can hang the harness.

#[cfg(unix)]
mod descriptor;
mod listing;
mod process;
#[cfg(any(not(unix), test))]
mod relay;
mod serial;
mod socket;

use std::io;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, Instant};

#[cfg(unix)]
use descriptor::Pipe;
pub use listing::{PortInfo, list_ports};
pub use process::{Process, run_command};
#[cfg(not(unix))]
use relay::Pipe;
use serial::Serial;

use crate::{Connection, PortError, PortErrorKind, Protocol};

/// How often to look for something that is not there yet.
const PATIENCE: Duration = Duration::from_millis(20);

/// The most that is read ahead during a write.
const UNREAD_LIMIT: usize = 8 << 20;

/// A two-way path. A read that meets its deadline gives 0, and the end of input is an error.
trait Channel: Send {
    fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<usize>;
    /// Writes some bytes, or none if the deadline comes first.
    fn write(&mut self, bytes: &[u8], deadline: Instant) -> io::Result<usize>;
}

enum Port {
    Serial(Serial),
    Socket(socket::Socket),
    Pipe(Pipe),
    Closed,
}

/// An open port.
pub struct Stream {
    // Declared before `process`, so that a child sees its input end before it is ended.
    port: Port,
    process: Option<Process>,
    name: String,
    connection: Connection,
    base: PathBuf,
    /// What came in during a write, and was no part of its echo.
    unread: Vec<u8>,
}

impl Stream {
    /// Starts the target's `command`, if any, in `base`, then opens its `port`, `usb` or
    /// `address`, waiting up to the boot timeout for it to appear. A command alone is reached on
    /// its standard streams or, with Modbus RTU, on the pty that it announces.
    pub fn open(connection: &Connection, base: &Path) -> Result<Self, PortError> {
        let mut stream = Self::closed(connection, base);
        let piped = !connection.names_device() && connection.protocol != Protocol::ModbusRtu;
        match &connection.command {
            Some(command) if piped => {
                let (process, pipe) = Process::start_piped(command, base)?;
                stream.name = process.name().to_owned();
                (stream.process, stream.port) = (Some(process), Port::Pipe(pipe));
                return Ok(stream);
            }
            Some(command) => stream.process = Some(Process::start(command, base)?),
            None => {}
        }
        stream.reopen(Instant::now() + connection.boot_timeout())?;
        Ok(stream)
    }

    /// Starts `command` with its standard streams on the far end of a new pseudo-terminal.
    #[cfg(unix)]
    pub fn behind_pty(connection: &Connection, command: &[String]) -> Result<Self, PortError> {
        let (serial, path, far_end) = Serial::pty(connection)?;
        let mut stream = Self::closed(connection, Path::new(""));
        stream.process = Some(Process::start_on(command, far_end)?);
        (stream.name, stream.port) = (path, Port::Serial(serial));
        Ok(stream)
    }

    /// Starts `command` on pipes, as this system has no pseudo-terminals.
    #[cfg(not(unix))]
    pub fn behind_pty(connection: &Connection, command: &[String]) -> Result<Self, PortError> {
        let connection = Connection { command: Some(command.to_vec()), ..connection.clone() };
        Self::open(&connection, Path::new(""))
    }

    fn closed(connection: &Connection, base: &Path) -> Self {
        Self {
            port: Port::Closed,
            process: None,
            name: String::new(),
            connection: connection.clone(),
            base: base.to_owned(),
            unread: Vec::new(),
        }
    }

    /// The port's path, the address or the program, for messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Reads what has come, waiting until `deadline` for the first byte. Gives 0 if none came.
    /// With a deadline in the past it does not wait, but may still give bytes: a caller that
    /// loops must watch the clock itself.
    pub fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> Result<usize, PortError> {
        if !self.unread.is_empty() {
            let count = self.unread.len().min(buffer.len());
            buffer[..count].copy_from_slice(&self.unread[..count]);
            self.unread.drain(..count);
            return Ok(count);
        }
        self.read_port(buffer, deadline)
    }

    /// Writes all of `bytes` by `deadline`. With `echo = true`, also takes their echo off the line.
    pub fn write(&mut self, bytes: &[u8], deadline: Instant) -> Result<(), PortError> {
        let (mut rest, earlier) = (bytes, self.unread.len());
        while !rest.is_empty() {
            let soon = deadline.min(Instant::now() + Duration::from_millis(1));
            let written = self.channel().and_then(|channel| channel.write(rest, soon));
            rest = &rest[written.map_err(|error| self.lost(&error))?..];
            if !rest.is_empty() {
                self.set_input_aside()?;
            }
            if !rest.is_empty() && Instant::now() >= deadline {
                let cause = format!("{} does not take what is sent to it", self.name);
                let remedy = "check that the controller reads its input, and `flow_control`";
                return Err(PortError::new(PortErrorKind::Silent, cause, remedy));
            }
        }
        // Wire frames carry their direction, so that protocol skips even a damaged echo itself.
        if self.connection.echo && self.connection.protocol != Protocol::Wire && !bytes.is_empty() {
            self.remove_echo(bytes, earlier, deadline)?;
        }
        Ok(())
    }

    /// Restarts the controller with the target's `reset_line` and `reset_command`, if any.
    /// A port that re-enumerates is lost afterwards: see [`Stream::reopen`].
    pub fn reset_device(&mut self) -> Result<(), PortError> {
        if let Some(line) = self.connection.reset_line {
            let Port::Serial(serial) = &mut self.port else {
                let cause = format!("{} has no modem line to pulse", self.name);
                let remedy = "use `reset_command` in place of `reset_line`";
                return Err(PortError::new(PortErrorKind::Unavailable, cause, remedy));
            };
            serial.pulse(line, &self.connection, &self.name)?;
        }
        match &self.connection.reset_command {
            Some(command) => run_command(command, &self.base, self.connection.boot_timeout()),
            None => Ok(()),
        }
    }

    /// Whether the target names a port or address that [`Stream::reopen`] can look for again.
    pub fn can_reopen(&self) -> bool {
        self.connection.names_device()
    }

    /// Closes the port and opens it again, waiting until `deadline` for it to appear.
    pub fn reopen(&mut self, deadline: Instant) -> Result<(), PortError> {
        self.port = Port::Closed;
        self.unread.clear();
        loop {
            let error = match self.attempt(deadline) {
                Ok(()) => return Ok(()),
                Err(Absence::Final(error)) => return Err(error),
                Err(Absence::Passing(error)) => error,
            };
            if let Some(ended) = self.process.as_mut().and_then(Process::ended) {
                return Err(ended);
            }
            if Instant::now() + PATIENCE >= deadline {
                return Err(error);
            }
            sleep(PATIENCE);
        }
    }

    /// Moves from a child's standard streams to a pty that it has named, on its standard error
    /// or in `printed`, which came from its standard output. Tells whether it did.
    pub fn follow_announcement(&mut self, printed: &str) -> Result<bool, PortError> {
        let (Port::Pipe(_), Some(process)) = (&self.port, &self.process) else { return Ok(false) };
        let Some(path) = process::announced_pty(printed).or_else(|| process.announced_pty()) else {
            return Ok(false);
        };
        let serial = Serial::open(&path, &self.connection).map_err(Absence::into_error)?;
        if let Port::Pipe(pipe) = std::mem::replace(&mut self.port, Port::Serial(serial)) {
            process.listen(pipe.into_reader());
        }
        self.name = path;
        Ok(true)
    }

    /// Takes what the child has printed outside this stream since the last call.
    pub fn take_console(&mut self) -> Option<String> {
        self.process.as_mut()?.take_console()
    }

    fn attempt(&mut self, deadline: Instant) -> Result<(), Absence> {
        if let Some(address) = &self.connection.address {
            self.port = Port::Socket(socket::Socket::open(address, deadline)?);
            self.name.clone_from(address);
            return Ok(());
        }
        let path = match (&self.connection.port, &self.connection.usb) {
            (Some(port), _) => serial::resolve(port, &self.base),
            (_, Some(usb)) => listing::select(usb, &list_ports().map_err(Absence::Final)?)?,
            _ => self.process.as_ref().and_then(Process::announced_pty).ok_or_else(|| {
                let remedy = "set `port`, or have the command print a line with its pty's path";
                Absence::passing("the target names no port", remedy)
            })?,
        };
        self.port = Port::Serial(Serial::open(&path, &self.connection)?);
        self.name = path;
        Ok(())
    }

    fn channel(&mut self) -> io::Result<&mut dyn Channel> {
        match &mut self.port {
            Port::Serial(serial) => Ok(serial),
            Port::Socket(socket) => Ok(socket),
            Port::Pipe(pipe) => Ok(pipe),
            Port::Closed => Err(io::ErrorKind::NotConnected.into()),
        }
    }

    fn read_port(&mut self, buffer: &mut [u8], deadline: Instant) -> Result<usize, PortError> {
        let read = self.channel().and_then(|channel| channel.read(buffer, deadline));
        read.map_err(|error| self.lost(&error))
    }

    /// A peer that is stuck writing to us would never take the rest of a long write.
    fn set_input_aside(&mut self) -> Result<(), PortError> {
        let mut buffer = [0; 4096];
        while self.unread.len() < UNREAD_LIMIT
            && let count @ 1.. = self.read_port(&mut buffer, Instant::now())?
        {
            self.unread.extend_from_slice(&buffer[..count]);
        }
        Ok(())
    }

    /// Looks for `sent` in what has come, from `start` on.
    fn remove_echo(
        &mut self,
        sent: &[u8],
        start: usize,
        deadline: Instant,
    ) -> Result<(), PortError> {
        let mut buffer = [0; 512];
        loop {
            if let Some(at) = self.unread[start..].windows(sent.len()).position(|w| w == sent) {
                self.unread.drain(start + at..start + at + sent.len());
                return Ok(());
            }
            if Instant::now() >= deadline || self.unread.len() > sent.len() + (1 << 16) {
                break;
            }
            let count = self.read_port(&mut buffer, deadline)?;
            self.unread.extend_from_slice(&buffer[..count]);
        }
        let cause = format!("{} did not echo what was sent", self.name);
        let remedy = "remove `echo = true` if the adapter has no echo; else check the wiring";
        Err(PortError::new(PortErrorKind::Silent, cause, remedy))
    }

    fn lost(&mut self, error: &io::Error) -> PortError {
        // A dying child closes its port a moment before its status can be read.
        let ended = self.process.as_mut().and_then(|p| p.ended_within(Duration::from_millis(200)));
        ended.unwrap_or_else(|| {
            let cause = format!("the connection to {} was lost: {error}", self.name);
            PortError::new(PortErrorKind::Lost, cause, "check the controller's cable and power")
        })
    }
}

/// Why a port did not open.
enum Absence {
    /// It may yet appear, as after a board's re-enumeration.
    Passing(PortError),
    /// Waiting will not help.
    Final(PortError),
}

impl Absence {
    fn passing(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::Passing(PortError::new(PortErrorKind::Unavailable, cause, remedy))
    }

    fn lasting(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::Final(PortError::new(PortErrorKind::Unavailable, cause, remedy))
    }

    fn into_error(self) -> PortError {
        let (Self::Passing(error) | Self::Final(error)) = self;
        error
    }
}

/// The time left, at least 1 ms: to some system calls a timeout of zero means for ever.
fn remaining(deadline: Instant) -> Duration {
    deadline.saturating_duration_since(Instant::now()).max(Duration::from_millis(1))
}

/// Turns a timeout or an interruption into "no bytes", and the end of input into an error.
fn progress(result: io::Result<usize>) -> io::Result<usize> {
    use io::ErrorKind::{Interrupted, TimedOut, UnexpectedEof, WouldBlock};
    match result {
        Ok(0) => Err(io::Error::new(UnexpectedEof, "the other end closed it")),
        Err(error) if matches!(error.kind(), TimedOut | WouldBlock | Interrupted) => Ok(0),
        other => other,
    }
}
