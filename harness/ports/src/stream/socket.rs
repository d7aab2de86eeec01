//! A TCP connection to a serial server, an emulator or a PLC.

use std::io::{self, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Instant;

use super::{Absence, Channel, progress, remaining};

pub(super) struct Socket(TcpStream);

impl Socket {
    pub fn open(address: &str, deadline: Instant) -> Result<Self, Absence> {
        let candidates = address.to_socket_addrs().map_err(|error| {
            Absence::lasting(format!("cannot resolve {address}: {error}"), "check `address`")
        })?;
        let mut failure = io::Error::from(io::ErrorKind::AddrNotAvailable);
        for candidate in candidates {
            match TcpStream::connect_timeout(&candidate, remaining(deadline)) {
                // Without this, each small request would wait for the last one's acknowledgement.
                Ok(socket) if socket.set_nodelay(true).is_ok() => return Ok(Self(socket)),
                Ok(_) => {}
                Err(error) => failure = error,
            }
        }
        let remedy = "check `address`, and that the controller is on and listening";
        Err(Absence::passing(format!("cannot connect to {address}: {failure}"), remedy))
    }
}

impl Channel for Socket {
    fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<usize> {
        if Instant::now() >= deadline {
            self.0.set_nonblocking(true)?;
            let read = progress(self.0.read(buffer));
            return self.0.set_nonblocking(false).and(read);
        }
        loop {
            self.0.set_read_timeout(Some(remaining(deadline)))?;
            let count = progress(self.0.read(buffer))?;
            if count > 0 || Instant::now() >= deadline {
                return Ok(count);
            }
        }
    }

    fn write(&mut self, bytes: &[u8], deadline: Instant) -> io::Result<usize> {
        self.0.set_write_timeout(Some(remaining(deadline)))?;
        progress(self.0.write(bytes))
    }
}
