//! Deadlines on Unix file descriptors, with no helper thread in the path.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use super::{Channel, progress};

/// A peer that answers within this is waited for awake, since sleeping would cost as much again.
const BRISK: Duration = Duration::from_micros(150);

pub(super) struct Pipe {
    reader: File,
    writer: File,
    /// Whether the last answer was brisk.
    is_brisk: bool,
}

impl Pipe {
    pub fn new(reader: impl Into<OwnedFd>, writer: impl Into<OwnedFd>) -> io::Result<Self> {
        let writer = File::from(writer.into());
        let flags = OFlag::from_bits_retain(fcntl(&writer, FcntlArg::F_GETFL)?);
        fcntl(&writer, FcntlArg::F_SETFL(flags | OFlag::O_NONBLOCK))?;
        Ok(Self { reader: File::from(reader.into()), writer, is_brisk: false })
    }

    /// Whether something can be read by `deadline`.
    fn has_input(&mut self, deadline: Instant) -> io::Result<bool> {
        let start = Instant::now();
        while self.is_brisk && Instant::now() < deadline.min(start + BRISK) {
            // The peer may need this very processor.
            std::thread::yield_now();
            // On a terminal, `poll` would sleep even without a timeout.
            if rustix::io::ioctl_fionread(&self.reader).is_ok_and(|count| count > 0) {
                return Ok(true);
            }
        }
        let came = ready(&self.reader, PollFlags::POLLIN, deadline)?;
        self.is_brisk = came && start.elapsed() < BRISK;
        Ok(came)
    }

    pub fn into_reader(self) -> impl Read + Send + 'static {
        Retired(self)
    }
}

/// Keeps the child's input open while its output is drained.
struct Retired(Pipe);

impl Read for Retired {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.reader.read(buffer)
    }
}

impl Channel for Pipe {
    fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<usize> {
        while self.has_input(deadline)? {
            let count = progress(self.reader.read(buffer))?;
            if count > 0 || Instant::now() >= deadline {
                return Ok(count);
            }
        }
        Ok(0)
    }

    fn write(&mut self, bytes: &[u8], deadline: Instant) -> io::Result<usize> {
        let count = progress(self.writer.write(bytes))?;
        if count == 0 {
            ready(&self.writer, PollFlags::POLLOUT, deadline)?;
        }
        Ok(count)
    }
}

fn ready(file: &File, event: PollFlags, deadline: Instant) -> io::Result<bool> {
    loop {
        let left = deadline.saturating_duration_since(Instant::now()).as_micros().div_ceil(1000);
        let timeout = PollTimeout::try_from(left).unwrap_or(PollTimeout::MAX);
        match poll(&mut [PollFd::new(file.as_fd(), event)], timeout) {
            Err(Errno::EINTR) => {}
            result => return Ok(result? > 0),
        }
    }
}
