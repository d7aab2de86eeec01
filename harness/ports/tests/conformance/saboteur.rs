//! A cable that can go wrong, between a device's standard streams and a port.

use std::fs::File;
use std::io::{self, Read, Write};
use std::net::TcpListener;
use std::os::fd::{AsFd, OwnedFd};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle, sleep};
use std::time::Duration;

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::poll::{PollFd, PollFlags, poll};
use nix::pty::{grantpt, posix_openpt, ptsname_r, unlockpt};

use crate::bench::Device;
use crate::peer::peer;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Transport {
    Pty,
    Tcp,
    Streams,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Fault {
    #[default]
    None,
    /// These bytes come before the device's next ones, in the same write.
    Once(Vec<u8>),
    /// These bytes come before all of the device's writes.
    Always(Vec<u8>),
    /// Bytes go one at a time.
    Split,
    /// One write in so many, in either direction, has a bit inverted.
    Flip(u32),
    /// One write in so many, in either direction, is lost.
    Drop(u32),
    /// The harness hears itself.
    Echo,
    Silence,
    /// These bytes come without end, in place of the device's.
    Babble(Vec<u8>),
    Reboot,
    Unplug,
}

#[derive(Default)]
struct Shared {
    fault: Fault,
    /// All that the device has sent.
    transcript: Vec<u8>,
    writes: u32,
    spoilt: u32,
}

pub struct Saboteur {
    /// The keys of a target that is reached through this.
    pub keys: String,
    shared: Arc<Mutex<Shared>>,
    thread: Option<JoinHandle<()>>,
}

impl Saboteur {
    pub fn new(device: Device, transport: Transport) -> Self {
        let (shared, command) = (Arc::<Mutex<Shared>>::default(), device.command());
        let state = Arc::clone(&shared);
        let (keys, thread) = if transport == Transport::Pty {
            let (path, port) = pty();
            (format!("port = {path:?}"), thread::spawn(move || drop(pump(port, &command, &state))))
        } else {
            let listener = TcpListener::bind("127.0.0.1:0").unwrap();
            let address = listener.local_addr().unwrap().to_string();
            let keys = match transport {
                Transport::Tcp => format!("address = {address:?}"),
                _ => format!("command = {:?}", [peer(), "relay", &address]),
            };
            (keys, thread::spawn(move || listen(&listener, &command, &state)))
        };
        Self { keys, shared, thread: Some(thread) }
    }

    /// Takes effect before any further byte is passed on.
    pub fn inject(&self, fault: Fault) {
        self.shared.lock().unwrap().fault = fault;
    }

    pub fn transcript(&self) -> Vec<u8> {
        self.shared.lock().unwrap().transcript.clone()
    }

    /// How many writes were flipped or dropped.
    pub fn spoilt(&self) -> u32 {
        self.shared.lock().unwrap().spoilt
    }
}

impl Drop for Saboteur {
    fn drop(&mut self) {
        self.inject(Fault::Unplug);
        self.thread.take().map(JoinHandle::join);
    }
}

/// A pseudo-terminal's device and its far end.
pub fn pty() -> (String, File) {
    let master = posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC).unwrap();
    grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
    (ptsname_r(&master).unwrap(), master.as_fd().try_clone_to_owned().unwrap().into())
}

fn listen(listener: &TcpListener, command: &[String], shared: &Mutex<Shared>) {
    while shared.lock().unwrap().fault != Fault::Unplug {
        if poll(&mut [PollFd::new(listener.as_fd(), PollFlags::POLLIN)], 5u8) == Ok(1) {
            let socket = listener.accept().unwrap().0;
            socket.set_nodelay(true).unwrap();
            pump(OwnedFd::from(socket).into(), command, shared).ok();
        }
    }
}

struct Board(Child);

impl Board {
    fn boot(command: &[String]) -> io::Result<Self> {
        let mut board = Command::new(&command[0]);
        board.args(&command[1..]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().map(Self)
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

fn pump(mut port: File, command: &[String], shared: &Mutex<Shared>) -> io::Result<()> {
    // A harness that has stopped reading must not hold this thread.
    fcntl(&port, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
    let mut board = Board::boot(command)?;
    loop {
        let ends = [port.as_fd(), board.0.stdout.as_ref().unwrap().as_fd()];
        let mut ends = ends.map(|end| PollFd::new(end, PollFlags::POLLIN));
        poll(&mut ends, 1u8)?;
        let [request, reply] = ends.map(|end| end.any() == Some(true));
        let mut shared = shared.lock().unwrap();
        match &shared.fault {
            Fault::Unplug => return Ok(()),
            Fault::Babble(bytes) => drop(port.write(bytes)),
            Fault::Reboot => {
                (board, shared.fault) = (Board::boot(command)?, Fault::None);
                continue;
            }
            _ => {}
        }
        if request {
            let bytes = read(&mut port)?;
            if shared.fault == Fault::Echo {
                port.write_all(&bytes)?;
            }
            shared.pass(bytes, board.0.stdin.as_mut().unwrap())?;
        }
        if reply {
            let mut bytes = read(board.0.stdout.as_mut().unwrap())?;
            shared.transcript.extend(&bytes);
            if let Fault::Once(noise) | Fault::Always(noise) = &shared.fault {
                bytes.splice(..0, noise.clone());
            }
            if let Fault::Once(_) = shared.fault {
                shared.fault = Fault::None;
            }
            shared.pass(bytes, &mut port)?;
        }
    }
}

fn read(from: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut buffer = [0; 4096];
    match from.read(&mut buffer)? {
        0 => Err(io::ErrorKind::UnexpectedEof.into()),
        count => Ok(buffer[..count].to_vec()),
    }
}

impl Shared {
    fn pass(&mut self, mut bytes: Vec<u8>, to: &mut impl Write) -> io::Result<()> {
        self.writes += 1;
        match self.fault {
            Fault::Silence | Fault::Babble(_) => return Ok(()),
            Fault::Split => {
                return bytes.chunks(1).try_for_each(|byte| {
                    sleep(Duration::from_micros(20));
                    to.write_all(byte)
                });
            }
            Fault::Flip(rate) if self.writes.is_multiple_of(rate) => {
                self.spoilt += 1;
                let bit = self.spoilt as usize * 7919 % (bytes.len() * 8);
                bytes[bit / 8] ^= 1 << (bit % 8);
            }
            Fault::Drop(rate) if self.writes.is_multiple_of(rate) => {
                self.spoilt += 1;
                bytes.clear();
            }
            _ => {}
        }
        to.write_all(&bytes)
    }
}
