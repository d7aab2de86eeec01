//! The station on a TCP port, with a thread for each client.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::thread::{self, sleep};
use std::time::Duration;

use super::station::Shared;
use crate::modbus::frame::{Garbled, Tcp};
use crate::modbus::pdu::{NO_SUCH_UNIT, REFUSED};
use crate::{PortError, PortErrorKind};

/// Beyond this many clients the oldest is dropped: a PLC that restarts leaves its old ones open.
const CLIENTS: usize = 16;

pub(super) fn bind(address: &str) -> Result<TcpListener, PortError> {
    let listener = TcpListener::bind(address).and_then(|l| l.set_nonblocking(true).map(|()| l));
    listener.map_err(|error| {
        let remedy = match error.kind() {
            io::ErrorKind::PermissionDenied => {
                "ports below 1024 need privileges: use one such as 5020"
            }
            io::ErrorKind::AddrInUse => "end the program that has this port, or choose another",
            _ => "as server, `address` is one of this computer's own",
        };
        PortError::new(
            PortErrorKind::Unavailable,
            format!("cannot listen on {address}: {error}"),
            remedy,
        )
    })
}

pub(super) fn run(listener: &TcpListener, shared: &Shared, unit: Option<u8>) {
    thread::scope(|scope| {
        let mut clients = VecDeque::new();
        while !shared.lock().stopping {
            let accepted =
                listener.accept().and_then(|(socket, _)| Ok((socket.try_clone()?, socket)));
            let Ok((handle, socket)) = accepted else {
                sleep(Duration::from_millis(2));
                continue;
            };
            let thread = scope.spawn(move || {
                converse(&socket, shared, unit).ok();
                socket.shutdown(Shutdown::Both).ok();
            });
            clients.push_back((handle, thread));
            clients.retain(|(_, thread)| !thread.is_finished());
            for (oldest, _) in clients.drain(..clients.len().saturating_sub(CLIENTS)) {
                oldest.shutdown(Shutdown::Both).ok();
            }
        }
        clients.iter().for_each(|(socket, _)| _ = socket.shutdown(Shutdown::Both));
    });
}

fn converse(mut socket: &TcpStream, shared: &Shared, unit: Option<u8>) -> io::Result<()> {
    socket.set_nonblocking(false)?;
    socket.set_nodelay(true)?;
    let (mut buffer, mut chunk) = (Vec::new(), [0; 512]);
    loop {
        match Tcp::take(&mut buffer) {
            Ok(Some(request)) => {
                // 0 and 255 both mean the device at this address.
                let pdu = if unit.is_none_or(|unit| [unit, 0, 255].contains(&request.unit)) {
                    shared.serve(&request.pdu)
                } else {
                    shared.lock().refused = Some(format!("for unit {}", request.unit));
                    vec![request.pdu[0] | REFUSED, NO_SUCH_UNIT]
                };
                socket.write_all(&Tcp { pdu, ..request }.bytes())?;
            }
            Ok(None) => match socket.read(&mut chunk)? {
                0 => return Ok(()),
                count => buffer.extend_from_slice(&chunk[..count]),
            },
            Err(Garbled) => {
                shared.lock().refused = Some("not in Modbus TCP".to_owned());
                return Ok(());
            }
        }
    }
}
