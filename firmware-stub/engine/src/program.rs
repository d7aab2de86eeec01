//! A compiled model, as the harness downloads it: names are slots, and nothing is left to parse.

use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::blocks::{Past, block_kind};
use crate::chart::Group;
use crate::{Call, Code, Nanos, Op, Slot, Stage, Type};

/// The slots that every program begins with.
pub mod reserved {
    use crate::Slot;

    /// Always 0.
    pub const ZERO: Slot = 0;
    /// Always 1.
    pub const ONE: Slot = 1;
    /// The event of an image arriving.
    pub const RECEIVED: Slot = 2;
    /// When the latest image was read from the plant, in seconds.
    pub const PRODUCED: Slot = 3;
    /// When the newest command that had reached the plant by then was sent, in seconds.
    pub const ACKNOWLEDGED: Slot = 4;
    /// How many there are.
    pub const COUNT: usize = 5;
}

/// A compiled model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Program {
    /// What it was compiled from.
    pub name: String,
    /// The scan period that it was compiled for.
    pub period: Nanos,
    /// Every slot's value before the first scan.
    pub memory: Vec<f64>,
    /// What it reads.
    pub inputs: Vec<Port>,
    /// What it commands.
    pub outputs: Vec<Output>,
    /// What else it reports.
    pub statuses: Vec<Port>,
    /// All instructions.
    pub code: Vec<Op>,
    /// Those that a scan runs.
    pub scan: Code,
    /// Whether any of them reads what [`reserved`] says of the link.
    pub reads_link: bool,
    /// The names of the kinds of block that it calls.
    pub block_kinds: Vec<String>,
    /// Its charts and nets.
    pub groups: Vec<Group>,
    /// Its checks on the past.
    pub pasts: Vec<Past>,
    /// Its filters, first to last.
    pub filters: Vec<Stage>,
}

/// A named value of a program.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Port {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// Where it is.
    pub slot: Slot,
}

/// An output of a program.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Output {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// Where its applied value is.
    pub slot: Slot,
    /// Where its value before any filter is.
    pub request: Slot,
    /// Where it says whether it has a value in this scan. Absent, it commands 0.
    pub present: Slot,
}

/// Why a program cannot run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum InvalidProgram {
    /// It names a slot, an instruction or an item that it does not have.
    #[error("the program refers to something that it does not hold")]
    OutOfRange,
    /// It was compiled by a later release.
    #[error("the program uses a kind of block that this firmware lacks")]
    UnknownBlock,
}

impl Program {
    /// Checks that running the program cannot go out of bounds, wherever it came from.
    pub fn validate(&self) -> Result<(), InvalidProgram> {
        let kinds: Option<Vec<_>> = self.block_kinds.iter().map(|name| block_kind(name)).collect();
        let kinds = kinds.ok_or(InvalidProgram::UnknownBlock)?;
        let callable = |op: &Op| match *op {
            Op::Call(Call::Block(kind, first)) => kinds.get(kind as usize).is_some_and(|kind| {
                (first as usize).saturating_add(kind.size()) <= self.memory.len()
            }),
            Op::Call(Call::Group(index)) => (index as usize) < self.groups.len(),
            Op::Call(Call::Past(index)) => (index as usize) < self.pasts.len(),
            Op::Call(Call::Filter(index)) => (index as usize) < self.filters.len(),
            _ => true,
        };
        let valid = self.memory.len() >= reserved::COUNT
            && self.has_code(self.scan)
            && self.code.iter().all(|op| self.has_slot(op.highest_slot()) && callable(op))
            && self.inputs.iter().chain(&self.statuses).all(|port| self.has_slot(port.slot))
            && self.outputs.iter().all(|o| self.has_slot(o.slot.max(o.request).max(o.present)))
            && self.groups.iter().all(|group| group.fits(self))
            && self.pasts.iter().all(|past| past.fits(self))
            && self.filters.iter().all(|stage| stage.fits(self));
        if valid { Ok(()) } else { Err(InvalidProgram::OutOfRange) }
    }

    pub(crate) fn has_slot(&self, slot: Slot) -> bool {
        (slot as usize) < self.memory.len()
    }

    pub(crate) fn has_code(&self, code: Code) -> bool {
        code.start <= code.end && code.end as usize <= self.code.len()
    }
}
