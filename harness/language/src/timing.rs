//! What the run loop needs to validate statuses and to play a fieldbus.

use dryrig_engine::{Nanos, Slot};

use crate::trial::Formula;

/// A `validate` step. It holds to the scenario's end.
#[derive(Clone, Debug)]
pub enum Validation {
    /// A status must follow its reference.
    Status(Agreement),
    /// A window must find enough values on time.
    Share(Quota),
}

/// A reported status and what it should be.
#[derive(Clone, Debug)]
pub struct Agreement {
    /// The status's name.
    pub name: String,
    /// Its value.
    pub reported: Formula,
    /// The value that it should have.
    pub reference: Formula,
    /// Whether they are Booleans, rather than codes.
    pub logical: bool,
    /// The meanings of the codes.
    pub labels: &'static [(i32, &'static str)],
    /// How soon after they part they must agree again.
    pub tolerance: Nanos,
}

/// The least share of a window's verdicts that must be on time.
#[derive(Clone, Copy, Debug)]
pub struct Quota {
    /// The slots of the event and of the count: on time, outside, and missed.
    pub verdicts: [(Slot, Slot); 3],
    /// The share, from 0 to 1.
    pub least: f64,
}

/// One consumer's copy of a fieldbus variable.
#[derive(Clone, Debug)]
pub struct Tap {
    /// The consumer.
    pub station: String,
    /// The variable, which is a signal of the plant.
    pub variable: String,
    /// Whether the consumer is the controller.
    pub is_controller: bool,
}

impl Tap {
    /// What recipes call the copy, its reception, its refreshment, the time at which it was
    /// written, and whether there is one yet.
    pub fn names(&self) -> [String; 5] {
        ["", ".received", ".refreshment", ".produced", ".present"]
            .map(|field| format!("{}.{}{field}", self.station, self.variable))
    }

    /// The inputs that tell the controller of the reception and the refreshment.
    pub fn inputs(&self) -> [String; 2] {
        ["received", "refreshment"].map(|field| format!("sensors.{}.{field}", self.variable))
    }
}
