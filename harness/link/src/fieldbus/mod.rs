//! A fieldbus in the style of FIP, where an arbiter calls each variable in turn.
//!
//! A [`Bus`] describes the medium and its variables. [`ScanTable`] lays the periodic ones out in a
//! macrocycle of equal microcycles, and [`Arbiter`] plays that table for ever, serving aperiodic
//! requests in the time that is left. A value is broadcast, so all its consumers get it at once.

mod arbiter;
mod table;

pub use arbiter::{Arbiter, BusEvent, Phase, RequestError};
pub use table::{ScanTable, TableError};

use crate::Nanos;

/// The arbiter's question, `ID_DAT` or `ID_RQ`.
const QUESTION_BITS: u64 = 64;
/// An answer without its data.
const ANSWER_BITS: u64 = 48;
/// What an identifier takes in the answer to `ID_RQ`.
const IDENTIFIER_BYTES: usize = 2;

/// A medium and the variables that it carries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bus {
    /// Bits per second.
    pub bit_rate: u64,
    /// The silence after each frame.
    pub turnaround: Nanos,
    /// The variables, in the order of their declaration. Everything else names them by index.
    pub variables: Vec<Variable>,
}

/// One variable of a bus.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// How often it is scanned; `None` if only on request.
    pub period: Option<Nanos>,
    /// Its size, with the bytes for type, length and status.
    pub bytes: usize,
    /// The station that produces it.
    pub producer: String,
    /// The stations that consume it.
    pub consumers: Vec<String>,
}

/// One question and its answer on the medium.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transaction {
    /// When the question starts.
    pub start: Nanos,
    /// When the answer starts, which is when the producer's value is taken.
    pub sampled: Nanos,
    /// When the answer ends, which is when the consumers have the value.
    pub delivered: Nanos,
    /// When the medium is free again.
    pub end: Nanos,
}

/// One place in a scan table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scan {
    /// The variable's index.
    pub variable: usize,
    /// The microcycle's index.
    pub microcycle: usize,
    /// Its instants, from the start of the macrocycle.
    pub transaction: Transaction,
}

impl Bus {
    /// How long it is from the sampling of `variable` to its delivery.
    pub fn answer_time(&self, variable: usize) -> Nanos {
        let transaction = self.transaction(0, self.variables[variable].bytes);
        transaction.delivered - transaction.sampled
    }

    /// The transaction that starts at `start` and carries `bytes`.
    fn transaction(&self, start: Nanos, bytes: usize) -> Transaction {
        let time = |bits: u64| (bits * 1_000_000_000).div_ceil(self.bit_rate) as Nanos;
        let sampled = start.saturating_add(time(QUESTION_BITS)).saturating_add(self.turnaround);
        let delivered = sampled.saturating_add(time(ANSWER_BITS + 8 * bytes as u64));
        Transaction { start, sampled, delivered, end: delivered.saturating_add(self.turnaround) }
    }

    /// How long a transaction that carries `bytes` holds the medium.
    fn cost(&self, bytes: usize) -> Nanos {
        self.transaction(0, bytes).end
    }
}
