//! From an open port to a device that is known, loaded and described.

use std::thread::sleep;
use std::time::{Duration, Instant};

use dryrig_wire::message::{self, flag};
use dryrig_wire::{Signal, frame};

use super::session::Session;
use crate::binding::Entry;
use crate::console::printable;
use crate::{Connection, PortError, PortErrorKind};

/// The longest piece of a program, which bounds what a damaged frame costs.
const PIECE: usize = 1024;

/// What a device says of itself.
#[derive(PartialEq, Eq)]
pub(super) struct Greeting {
    pub identity: String,
    /// Whether `RESET` restarts its program.
    pub resets: bool,
    pub table: Vec<Entry>,
}

/// Applies the target's reset, if any, opens a session and downloads `program`.
pub(super) fn handshake(
    session: &mut Session,
    connection: &Connection,
    program: Option<&[u8]>,
) -> Result<Greeting, PortError> {
    session.stream.reset_device()?;
    let deadline = Instant::now() + connection.boot_timeout();
    let pause = Duration::from_millis(50);
    let (flags, identity) = loop {
        let (flags, identity) = welcome(session, deadline)?;
        // Where only a reboot clears the state, a device that has not rebooted would carry one
        // scenario into the next.
        if !connection.has_reset() || flags & (flag::RESETS | flag::FRESH) != 0 {
            break (flags, identity);
        }
        if Instant::now() + 4 * pause >= deadline {
            let cause = format!("the reset did not restart the controller ({identity})");
            let remedy = "check `reset_line` or `reset_command`, or give the kit a reset function";
            return Err(PortError::new(PortErrorKind::Protocol, cause, remedy));
        }
        sleep(pause);
    };
    let mismatch = |what: &str, remedy| {
        let cause = format!("the controller ({identity}) {what}");
        Err(PortError::new(PortErrorKind::Mismatch, cause, remedy))
    };
    match (program, flags & flag::LOADS != 0) {
        (Some(program), true) => download(session, program)?,
        (None, false) => {}
        (None, true) => return mismatch("has no program", "give the target a `control` file"),
        (Some(_), false) => {
            let remedy = "remove `control` and `filter` from the target, or flash the stub";
            return mismatch("is not the stub, and takes no program", remedy);
        }
    }
    Ok(Greeting { identity, resets: flags & flag::RESETS != 0, table: table(session)? })
}

fn welcome(session: &mut Session, deadline: Instant) -> Result<(u8, String), PortError> {
    let mut body = session.hello(deadline)?;
    if let Some(version) = body.u8().filter(|&version| version != message::VERSION) {
        let own = message::VERSION;
        let cause = format!("the controller speaks version {version} of the protocol, not {own}");
        let remedy = "build the firmware with the kit of this release of Dryrig";
        return Err(PortError::new(PortErrorKind::Mismatch, cause, remedy));
    }
    let (Some(flags), Some(capacity @ 64..)) = (body.u8(), body.u32()) else {
        return Err(session.nonsense("a malformed welcome"));
    };
    let identity = printable(&body.0[..body.0.len().min(240)]).replace('\n', " ");
    session.set_capacity(capacity as usize);
    Ok((flags, identity))
}

fn download(session: &mut Session, program: &[u8]) -> Result<(), PortError> {
    let size = PIECE.min(session.room() - 8);
    // A length beyond 32 bits becomes one that every stub refuses.
    let word = |number: usize| u32::try_from(number).unwrap_or(u32::MAX).to_le_bytes();
    for (index, piece) in program.chunks(size).enumerate() {
        session.request(message::LOAD, message::DONE, |body| {
            body.put(&word(index * size));
            body.put(&word(program.len()));
            body.put(piece);
        })?;
    }
    Ok(())
}

fn table(session: &mut Session) -> Result<Vec<Entry>, PortError> {
    let mut table = Vec::new();
    loop {
        let first = table.len();
        let index = u16::try_from(first).unwrap_or(u16::MAX).to_le_bytes();
        let page = session.request(message::DESCRIBE, message::TABLE, |body| body.put(&index))?;
        match read_page(page, &mut table) {
            Some(count) if table.len() == count => return Ok(table),
            Some(count) if table.len() == first && first < count => {
                let cause = format!("the name of the controller's signal {first} is too long");
                let remedy = "a name must fit in 255 bytes, and in the kit's buffer";
                return Err(PortError::new(PortErrorKind::Mismatch, cause, remedy));
            }
            Some(count) if table.len() < count => {}
            _ => return Err(session.nonsense("a malformed signal table")),
        }
    }
}

/// Adds a page's entries, and gives the length of the whole table.
fn read_page(mut page: frame::Reader, table: &mut Vec<Entry>) -> Option<usize> {
    let count = page.u16()?;
    let plain = |s: &Signal| !s.name.is_empty() && !s.name.contains(char::is_control);
    while !page.0.is_empty() {
        table.push(Signal::take(&mut page).filter(plain)?.into());
    }
    Some(count.into())
}
