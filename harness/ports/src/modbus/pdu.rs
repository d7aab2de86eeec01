//! Requests and replies, whatever carries them: a function code and its data.

use std::fmt;

use super::point::{Address, Memory, Point, Table};

/// Set in a reply's function code when an exception code follows.
pub(super) const REFUSED: u8 = 0x80;
pub(super) const ILLEGAL_FUNCTION: u8 = 1;
pub(super) const ILLEGAL_ADDRESS: u8 = 2;
pub(super) const ILLEGAL_VALUE: u8 = 3;
pub(super) const BUSY: u8 = 6;
pub(super) const NO_SUCH_UNIT: u8 = 11;

/// An exception's name, and what to do about it.
pub(super) fn exception(code: u8) -> (&'static str, &'static str) {
    let diagnose = "see the PLC's diagnostics";
    match code {
        ILLEGAL_FUNCTION => ("illegal function", "map the signal to a table that the PLC serves"),
        ILLEGAL_ADDRESS => (
            "illegal data address",
            "check the map: `holding 0` is the register that manuals call 40001",
        ),
        ILLEGAL_VALUE => ("illegal data value", "check the signal's type and range"),
        4 => ("server device failure", diagnose),
        5 => ("acknowledge", "wait until the PLC has finished its long command"),
        BUSY => ("server device busy", "close other clients, or raise `answer_timeout`"),
        8 => ("memory parity error", diagnose),
        10 => ("gateway path unavailable", "check `unit`, and the gateway's routes"),
        NO_SUCH_UNIT => (
            "gateway target device failed to respond",
            "check `unit`, and the line behind the gateway",
        ),
        _ => ("not a standard code", diagnose),
    }
}

/// Adjacent addresses that one request covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Block {
    pub start: Address,
    pub count: u16,
}

impl Block {
    /// The most that one request may cover.
    pub fn limit(table: Table, writing: bool) -> u16 {
        match (table.holds_bits(), writing) {
            (true, false) => 2000,
            (true, true) => 1968,
            (false, false) => 125,
            (false, true) => 123,
        }
    }

    /// Covers `points` and nothing else, without dividing any of them.
    pub fn cover(points: impl Iterator<Item = Point>, writing: bool) -> Vec<Self> {
        let mut spans: Vec<_> = points.map(|point| (point.address, point.width() as u16)).collect();
        spans.sort();
        spans.dedup();
        let mut blocks = Vec::<Self>::new();
        for (start, count) in spans {
            match blocks.last_mut() {
                Some(last)
                    if last.start.table == start.table
                        && start.index - last.start.index == last.count
                        && last.count + count <= Self::limit(start.table, writing) =>
                {
                    last.count += count
                }
                _ => blocks.push(Self { start, count }),
            }
        }
        blocks
    }

    pub fn cells(self) -> impl Iterator<Item = Address> + Clone {
        self.start.run(self.count.into())
    }

    /// The length of its packed values.
    pub fn size(self) -> usize {
        let count = usize::from(self.count);
        if self.start.table.holds_bits() { count.div_ceil(8) } else { 2 * count }
    }

    /// Its values, after a byte that gives their length.
    pub fn pack(self, memory: &Memory) -> Vec<u8> {
        let mut data = vec![0; self.size()];
        for (at, cell) in self.cells().enumerate() {
            let value = memory.get(&cell).copied().unwrap_or(0);
            match cell.table.holds_bits() {
                true => data[at / 8] |= u8::from(value != 0) << (at % 8),
                false => data[2 * at..][..2].copy_from_slice(&value.to_be_bytes()),
            }
        }
        [vec![data.len() as u8], data].concat()
    }

    /// The reverse of [`Block::pack`], or `None` if `packed` has the wrong length.
    pub fn unpack(self, packed: &[u8]) -> Option<Vec<(Address, u16)>> {
        let (&size, data) = packed.split_first()?;
        let value = |(at, cell): (usize, Address)| match cell.table.holds_bits() {
            true => (cell, u16::from(data[at / 8] >> (at % 8) & 1)),
            false => (cell, u16::from_be_bytes([data[2 * at], data[2 * at + 1]])),
        };
        (data.len() == self.size() && data.len() == size.into())
            .then(|| self.cells().enumerate().map(value).collect())
    }
}

impl fmt::Display for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cells().last() {
            Some(last) if self.count > 1 => write!(f, "{} to {last}", self.start),
            _ => self.start.fmt(f),
        }
    }
}

/// A request, and what its reply must look like.
pub(super) struct Request {
    pub bytes: Vec<u8>,
    /// How the reply starts.
    pub head: Vec<u8>,
    /// The reply's whole length.
    pub length: usize,
}

impl Request {
    pub fn read(block: Block) -> Self {
        let function = match block.start.table {
            Table::Coil => 1,
            Table::Discrete => 2,
            Table::Holding => 3,
            Table::Input => 4,
        };
        let bytes = opening(function, block.start.index, block.count);
        Self { bytes, head: vec![function, block.size() as u8], length: 2 + block.size() }
    }

    pub fn write(block: Block, memory: &Memory) -> Self {
        let (index, first) = (block.start.index, memory.get(&block.start).copied().unwrap_or(0));
        let (head, data) = match (block.start.table.holds_bits(), block.count) {
            (true, 1) => (opening(5, index, if first == 0 { 0 } else { 0xff00 }), Vec::new()),
            (false, 1) => (opening(6, index, first), Vec::new()),
            (true, count) => (opening(15, index, count), block.pack(memory)),
            (false, count) => (opening(16, index, count), block.pack(memory)),
        };
        Self { bytes: [&head[..], &data].concat(), length: head.len(), head }
    }

    /// Whether `reply` is an answer or a refusal of the right shape.
    pub fn is_answered_by(&self, reply: &[u8]) -> bool {
        (reply.len() == self.length && reply.starts_with(&self.head))
            || (reply.len() == 2 && reply[0] == self.bytes[0] | REFUSED)
    }
}

fn opening(function: u8, index: u16, count: u16) -> Vec<u8> {
    [&[function][..], &index.to_be_bytes(), &count.to_be_bytes()].concat()
}
