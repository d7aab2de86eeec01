//! The station on a serial line, which it may share with other units.

use std::thread::sleep;
use std::time::{Duration, Instant};

use super::station::Shared;
use crate::modbus::frame::{self, LONGEST};
use crate::stream::Stream;
use crate::{Connection, PortError, PortErrorKind};

/// A pause after which no more of a request is expected, even through a USB adapter.
const IDLE: Duration = Duration::from_millis(50);
const BROADCAST: u8 = 0;

pub(super) fn run(mut stream: Stream, shared: &Shared, connection: &Connection) {
    while let Err(error) = converse(&mut stream, shared, connection) {
        let lost = error.kind == PortErrorKind::Lost;
        shared.lock().failure = Some(error);
        shared.changed.notify_all();
        while lost && stream.reopen(Instant::now() + IDLE).is_err() && !shared.lock().stopping {
            sleep(IDLE);
        }
        if shared.wait(IDLE, |station| station.stopping).stopping {
            return;
        }
    }
}

fn converse(
    stream: &mut Stream,
    shared: &Shared,
    connection: &Connection,
) -> Result<(), PortError> {
    let (unit, silence) = (connection.modbus.unit(), frame::rtu_silence(connection));
    let (mut buffer, mut chunk, mut sent) = (Vec::new(), [0; LONGEST], None::<Vec<u8>>);
    while !shared.lock().stopping {
        let count = stream.read(&mut chunk, Instant::now() + IDLE.max(silence))?;
        buffer.extend_from_slice(&chunk[..count]);
        if let Some(text) = stream.take_console() {
            shared.lock().console.push(text.as_bytes());
        }
        if sent.as_ref().is_some_and(|sent| buffer.starts_with(sent)) {
            return Err(frame::echo_error(stream.name()));
        }
        while let Some((to, request)) = take_request(&mut buffer, unit, count == 0) {
            if to != unit && to != BROADCAST {
                shared.lock().refused = Some(format!("for unit {to}"));
                continue;
            }
            let reply = shared.serve(&request);
            if to == unit {
                let bytes = frame::rtu(unit, &reply);
                sleep(silence);
                stream.write(&bytes, Instant::now() + connection.answer_timeout())?;
                // The reply to a single write is a copy of it, and may rightly come again.
                sent = (!request.starts_with(&reply[..reply.len().min(5)])).then_some(bytes);
            }
        }
        buffer.drain(..buffer.len().saturating_sub(2 * LONGEST));
    }
    Ok(())
}

/// Takes the first intact request out of `buffer`, with all that precedes it. Once the line is
/// `idle`, a request of unknown length counts too.
fn take_request(buffer: &mut Vec<u8>, unit: u8, idle: bool) -> Option<(u8, Vec<u8>)> {
    for start in 0..buffer.len() {
        let rest = &buffer[start..];
        let length = match rest[1..] {
            [1..=6, ..] => 5,
            [15 | 16, _, _, _, _, size, ..] => 6 + usize::from(size),
            [23, _, _, _, _, _, _, _, _, size, ..] => 10 + usize::from(size),
            [1..0x80, _, _, ..] if idle && rest[0] == unit => rest.len() - 3,
            _ => continue,
        };
        if let Some((to, request)) = frame::open_rtu(rest, length) {
            let found = (to, request.to_vec());
            buffer.drain(..start + length + 3);
            return Some(found);
        } else if rest[0] == unit && rest.len() < length + 3 && !idle {
            // The data of a request that is still coming could spell another.
            return None;
        }
    }
    None
}
