//! What lies around a mapped address, read in every way: for finding an address that is off by
//! one, or the wrong word order.

use std::path::Path;

use super::client::Link;
use super::pdu::{self, Block};
use super::point::{Address, FORMATS, Memory, Point, WordOrder};
use crate::{Connection, PortError, PortErrorKind};

/// How many addresses are shown on each side.
const REACH: u16 = 2;

/// One address near a mapped one.
#[derive(Clone, Debug, PartialEq)]
pub struct Neighbour {
    /// In both spellings: `holding 0 (40001)`.
    pub address: String,
    /// Whether the map names this one.
    pub mapped: bool,
    /// Its content, or the name of the exception that reading it met.
    pub content: Result<u16, &'static str>,
    /// The unscaled value that starts here, for each type and order as the map would spell them.
    pub decodings: Vec<(String, f64)>,
}

/// Reads around the address of `signal`, and writes nothing. It opens the port itself, so any
/// [`Controller`](crate::Controller) on that port must be dropped first.
pub fn neighbours(
    connection: &Connection,
    base: &Path,
    signal: &str,
) -> Result<Vec<Neighbour>, PortError> {
    let wrong =
        |cause: String, remedy: &str| PortError::new(PortErrorKind::Mismatch, cause, remedy);
    let settings = &connection.modbus;
    if settings.is_server() {
        return Err(wrong(
            "as server, the harness cannot read the PLC".into(),
            "use the PLC's own monitor",
        ));
    }
    let text = settings.map.get(signal);
    let text =
        text.ok_or_else(|| wrong(format!("`{signal}` has no address"), "add it to `map`"))?;
    let mapped =
        settings.point(signal, text).map_err(|error| wrong(error.cause, &error.remedy))?.address;
    let first = Address { index: mapped.index.saturating_sub(REACH), ..mapped };
    let shown = usize::from(mapped.index - first.index + 1 + REACH);
    let (mut link, mut memory, mut contents) =
        (Link::open(connection, base)?, Memory::new(), Vec::new());
    // One at a time, since a single absent address would have the whole request refused.
    for start in first.run(shown + 1) {
        contents.push(match (link.read(Block { start, count: 1 }, &mut memory), link.refusal) {
            (Ok(()), _) => Ok(memory[&start]),
            (Err(_), Some(code)) => Err(pdu::exception(code).0),
            (Err(error), None) => return Err(error),
        });
    }
    let neighbour = |(address, content): (Address, _)| Neighbour {
        address: address.to_string(),
        mapped: address == mapped,
        content,
        decodings: decodings(address, &memory),
    };
    Ok(first.run(shown).zip(contents).map(neighbour).collect())
}

fn decodings(address: Address, memory: &Memory) -> Vec<(String, f64)> {
    let orders = [
        (None, ""),
        (Some(WordOrder::HighFirst), " high-first"),
        (Some(WordOrder::LowFirst), " low-first"),
    ];
    let mut all = Vec::new();
    for (swap_bytes, swap) in [(false, ""), (true, " swap-bytes")] {
        for (format, name) in FORMATS {
            for (order, words) in orders {
                let point = Point { format, order, swap_bytes, ..Point::at(address) };
                let known = point.cells().filter(|cell| memory.contains_key(cell)).count();
                let applies =
                    !address.table.holds_bits() && order.is_some() == (point.width() == 2);
                if applies && known == point.width() {
                    all.push((format!("{name}{words}{swap}"), point.load(memory)));
                }
            }
        }
    }
    all
}
