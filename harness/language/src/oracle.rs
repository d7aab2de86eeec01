//! A model that runs in the harness beside the controller, wired to one scenario's slots.

use dryrig_engine::{Nanos, Program, Slot, Type};
use dryrig_input::Place;

/// A `monitor` or a `reference`. It has a memory of its own, so that it can restart by itself.
#[derive(Clone, Debug)]
pub struct Oracle {
    /// Its name.
    pub name: String,
    /// Where it is declared.
    pub place: Place,
    /// Its program.
    pub program: Program,
    /// What is copied into it before a scan: its own slot, and the bench's.
    pub feeds: Vec<(Slot, Slot)>,
    /// What is copied out of it after a scan: its own slot, and the bench's.
    pub shown: Vec<(Slot, Slot)>,
    /// The names of the signals that feed it.
    pub inputs: Vec<String>,
    /// `NAME.fault`, with no kind, and `NAME.fault.KIND`, where the scenario reads them.
    pub faults: Vec<(Option<String>, Slot)>,
    /// What the controller has to follow; nothing for a monitor.
    pub outputs: Vec<Followed>,
    /// How far ahead or behind the controller may be.
    pub lag: Nanos,
    /// How far a real output may be from the reference's.
    pub band: f64,
}

/// An output that the controller and a reference both give.
#[derive(Clone, Debug)]
pub struct Followed {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// The recorded signal of what the controller sent.
    pub signal: String,
    /// That signal's slot in the bench.
    pub sent: Slot,
    /// Its slot in the reference.
    pub expected: Slot,
}
