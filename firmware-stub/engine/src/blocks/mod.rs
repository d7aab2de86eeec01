//! Function blocks: everything with memory that a `block` line can name in any kind of file.
//!
//! An instance owns one run of slots: its arguments, then its results, then its private memory,
//! all zero at first but for the arguments. Instants are kept there as nanoseconds, which is exact
//! for 104 days. To add a kind, write a [`BlockKind`] and list it in [`BLOCKS`].

mod automaton;
mod chain;
mod counters;
mod diagnosis;
mod interval;
mod latches;
mod lists;
mod measures;
mod monitors;
mod past;
mod pid;
mod quality;
mod rules;
mod slots;
mod stage;
mod statuses;
mod timers;
mod window;

pub use interval::INTERVAL;
pub use past::Past;
pub use rules::{Bounds, Chain, Violation, broken_rules};

use crate::{Clock, Type};

/// Every kind of block.
pub static BLOCKS: &[&BlockKind] = &[
    &window::WINDOW,
    &statuses::ASYNCHRONOUS,
    &statuses::SYNCHRONOUS,
    &statuses::PUNCTUAL,
    &statuses::CLIENT,
    &statuses::SERVER,
    &chain::CHAIN,
    &diagnosis::DIAGNOSIS,
    &diagnosis::FULLFIP,
    &lists::TEMPORAL_COHERENCE,
    &lists::SPATIAL_COHERENCE,
    &lists::RESYNCHRONISE,
    &measures::AGE,
    &measures::SHARE,
    &quality::LINK_QUALITY,
    &timers::PERIODIC,
    &timers::TON,
    &timers::TOF,
    &timers::TP,
    &timers::DELAY,
    &timers::DEBOUNCE,
    &counters::CTU,
    &counters::CTD,
    &counters::CTUD,
    &latches::SR,
    &latches::RS,
    &latches::R_TRIG,
    &latches::F_TRIG,
    &latches::HOLD,
    &pid::PID,
    &interval::INTERVAL,
    &monitors::DUAL_RAIL,
    &monitors::TWO_OUT_OF_THREE,
];

/// The kind called `name`.
pub fn block_kind(name: &str) -> Option<&'static BlockKind> {
    BLOCKS.iter().copied().find(|kind| kind.name.eq_ignore_ascii_case(name))
}

/// A kind of function block.
#[derive(Debug)]
pub struct BlockKind {
    /// Its name in the language and in downloaded programs.
    pub name: &'static str,
    /// What it takes, in slot order.
    pub arguments: &'static [Argument],
    /// What it gives, in slot order.
    pub results: &'static [Field],
    /// How many private slots follow the results.
    pub memory: usize,
    /// Checks the constant arguments at load; those that vary are `None`, and those left out hold
    /// their default.
    pub check: fn(&[Option<f64>]) -> Result<(), BadArgument>,
    /// Runs one scan on the instance's slots. Whatever they hold, it must not panic.
    pub step: fn(&mut [f64], &mut Clock),
}

impl BlockKind {
    /// How many slots an instance owns.
    pub fn size(&self) -> usize {
        self.arguments.len() + self.results.len() + self.memory
    }
}

/// One argument of a block.
#[derive(Debug)]
pub struct Argument {
    /// Its name.
    pub name: &'static str,
    /// Its type. A Boolean given for an event counts at every scan in which it is true.
    pub ty: Type,
    /// Its value when left out; `None` makes it compulsory.
    pub default: Option<f64>,
    /// Whether it must be known at load.
    pub constant: bool,
}

impl Argument {
    /// A compulsory argument that may vary.
    pub const fn signal(name: &'static str, ty: Type) -> Self {
        Self { name, ty, default: None, constant: false }
    }

    /// A compulsory argument that is known at load.
    pub const fn constant(name: &'static str, ty: Type) -> Self {
        Self { name, ty, default: None, constant: true }
    }

    /// The same, made optional.
    pub const fn or(self, default: f64) -> Self {
        Self { default: Some(default), ..self }
    }
}

/// One result of a block.
#[derive(Debug)]
pub struct Field {
    /// Its name.
    pub name: &'static str,
    /// Its type.
    pub ty: Type,
    /// For a status or code, the meaning of each value. Reports draw such a result as a band.
    pub labels: &'static [(i32, &'static str)],
}

impl Field {
    /// A result without labels.
    pub const fn new(name: &'static str, ty: Type) -> Self {
        Self { name, ty, labels: &[] }
    }
}

/// Why a block's constant arguments make no sense.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BadArgument {
    /// The argument at fault.
    pub name: &'static str,
    /// What is wrong.
    pub cause: &'static str,
    /// What to do.
    pub remedy: &'static str,
}
