//! The structure of a chart or a net, and what is claimed of it, for reports and proofs.

use dryrig_engine::Slot;
pub use dryrig_engine::chart::Evolution;
use dryrig_input::Place;

/// A chart or a net.
#[derive(Clone, Debug)]
pub struct Diagram {
    /// Its name.
    pub name: String,
    /// Whether it is a net, and otherwise its interpretation.
    pub evolution: Evolution,
    /// Its steps or places, in declaration order.
    pub steps: Vec<Step>,
    /// Its transitions, in declaration order.
    pub transitions: Vec<Transition>,
}

/// A step of a chart, or a place of a net.
#[derive(Clone, Debug)]
pub struct Step {
    /// Its name, which is also that of the status that is true while it is active.
    pub name: String,
    /// Whether it is active at the start.
    pub initial: bool,
    /// Whether a `final` line says that it may stay active for good.
    pub is_final: bool,
    /// The slot of that status.
    pub slot: Slot,
    /// Where it is first named.
    pub place: Place,
}

/// A transition.
#[derive(Clone, Debug)]
pub struct Transition {
    /// The steps that it leaves, as indices in [`Diagram::steps`].
    pub from: Vec<usize>,
    /// The steps that it enters.
    pub to: Vec<usize>,
    /// Its condition as written.
    pub label: String,
    /// The event status that is present in a scan where it fires: `gate.t3`.
    pub signal: String,
    /// The slot of that status.
    pub slot: Slot,
    /// Where it is written.
    pub place: Place,
}

/// The steps of `diagrams` that are active in `memory`, in declaration order, between spaces.
pub fn situation(diagrams: &[Diagram], memory: &[f64]) -> String {
    let steps = diagrams.iter().flat_map(|diagram| &diagram.steps);
    let active = steps.filter(|step| memory[step.slot as usize] != 0.0);
    active.map(|step| step.name.as_str()).collect::<Vec<_>>().join(" ")
}

/// A line of a `verify` body.
#[derive(Clone, Debug)]
pub struct Property {
    /// The line as written.
    pub text: String,
    /// Where it is.
    pub place: Place,
    /// What it asks of its slot.
    pub demand: Demand,
    /// Holds a condition after each scan.
    pub slot: Slot,
}

/// What a [`Property`] asks of its condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// Scans in which it is false do not happen.
    Assumed,
    /// No scan makes it true.
    Never,
    /// Some scan makes it true.
    Reachable,
}
