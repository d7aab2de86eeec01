//! Deadlines on pipes that cannot be polled: a thread blocks on each in the harness's stead.

use std::io::{self, Read, Write};
use std::thread;
use std::time::Instant;

use crossbeam_channel::{Receiver, RecvTimeoutError, SendTimeoutError, Sender, bounded};

use super::{Channel, remaining};

pub(super) struct Pipe {
    incoming: Receiver<Vec<u8>>,
    outgoing: Sender<Vec<u8>>,
    unread: io::Cursor<Vec<u8>>,
}

impl Pipe {
    pub fn new(
        mut reader: impl Read + Send + 'static,
        mut writer: impl Write + Send + 'static,
    ) -> io::Result<Self> {
        let (arrivals, incoming) = bounded(16);
        let (outgoing, departures) = bounded::<Vec<u8>>(16);
        thread::Builder::new().spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = reader.read(&mut buffer)
                && arrivals.send(buffer[..count].to_vec()).is_ok()
            {}
        })?;
        thread::Builder::new()
            .spawn(move || departures.iter().try_for_each(|bytes| writer.write_all(&bytes)))?;
        Ok(Self { incoming, outgoing, unread: io::Cursor::default() })
    }

    pub fn into_reader(self) -> impl Read + Send + 'static {
        Retired(self)
    }
}

/// Keeps the child's input open while its output is drained.
struct Retired(Pipe);

impl Read for Retired {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let deadline = Instant::now() + std::time::Duration::from_secs(60);
            if let count @ 1.. = self.0.read(buffer, deadline)? {
                return Ok(count);
            }
        }
    }
}

impl Channel for Pipe {
    fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<usize> {
        if let count @ 1.. = self.unread.read(buffer)? {
            return Ok(count);
        }
        match self.incoming.recv_timeout(remaining(deadline)) {
            Ok(bytes) => self.unread = io::Cursor::new(bytes),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(io::ErrorKind::BrokenPipe.into()),
        }
        self.unread.read(buffer)
    }

    fn write(&mut self, bytes: &[u8], deadline: Instant) -> io::Result<usize> {
        match self.outgoing.send_timeout(bytes.to_vec(), remaining(deadline)) {
            Ok(()) => Ok(bytes.len()),
            Err(SendTimeoutError::Timeout(_)) => Ok(0),
            Err(SendTimeoutError::Disconnected(_)) => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn bytes_pass_and_a_deaf_peer_meets_the_deadline() -> io::Result<()> {
        let ((reader, mut speaker), (_deaf, writer)) = (io::pipe()?, io::pipe()?);
        let (mut pipe, mut buffer) = (Pipe::new(reader, writer)?, [0; 3]);
        assert_eq!(pipe.read(&mut buffer, Instant::now())?, 0);
        assert!((0..100).any(|_| matches!(pipe.write(&[1; 1 << 16], Instant::now()), Ok(0))));
        speaker.write_all(b"hello")?;
        drop(speaker);
        assert_eq!(pipe.read(&mut buffer, Instant::now() + Duration::from_secs(20))?, 3);
        let mut rest = Vec::new();
        assert!(pipe.into_reader().read_to_end(&mut rest).is_err());
        assert_eq!((&buffer, &rest[..]), (b"hel", &b"lo"[..]));
        Ok(())
    }
}
