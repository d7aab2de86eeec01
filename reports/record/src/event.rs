//! What happens in a scenario besides the changes of its signals.

use serde::{Deserialize, Serialize};

/// Something that happened at an instant, or began at it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    /// A frame was sent over a disturbed link. It takes a few bytes and allocates nothing.
    #[serde(skip)]
    Frame(Frame),
    /// The recipe did something; the step as written.
    Action(String),
    /// A signal fault began, replacing any earlier one on that signal.
    Fault {
        /// The signal's name.
        signal: String,
        /// The fault, such as `stuck at 1`.
        text: String,
    },
    /// A signal fault ended.
    Repair {
        /// The signal's name.
        signal: String,
    },
    /// The device printed something.
    Console(String),
    /// The controller reported a fault: its kind, then its details.
    ControllerFault(String),
    /// A filter changed a request. Record it when the interval closes, with the time of its start.
    Correction(Correction),
    /// A timing window was decided.
    Window {
        /// The block's name.
        block: String,
        /// What it found.
        verdict: Timeliness,
    },
    /// The operator answered a manual step.
    Answer {
        /// What was asked.
        question: String,
        /// What was answered.
        answer: String,
    },
}

/// The fate of one frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Frame {
    /// Which way it went.
    pub direction: Direction,
    /// Whether it arrived.
    pub fate: Fate,
    /// Some of its bits were changed.
    pub corrupted: bool,
    /// It arrived twice.
    pub duplicated: bool,
    /// It arrived after a newer one.
    pub stale: bool,
}

impl Frame {
    /// A frame that is neither corrupted, duplicated nor stale.
    pub fn new(direction: Direction, fate: Fate) -> Self {
        Self { direction, fate, corrupted: false, duplicated: false, stale: false }
    }
}

/// A direction of the link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// From the plant to the controller.
    Sensors,
    /// From the controller to the plant.
    Commands,
}

/// Whether a frame arrived.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    /// It arrived after this delay.
    Delivered(i64),
    /// It never arrived.
    Lost(Loss),
}

/// Why a frame was lost. The numbers are stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Loss {
    /// For a reason not listed here.
    Other = 0,
    /// By an independent draw.
    Random = 1,
    /// In a burst.
    Burst = 2,
    /// The recipe chose it.
    Dropped = 3,
    /// The link was down.
    Outage = 4,
    /// The replayed network lost it.
    Replayed = 5,
    /// The link's queue was full.
    Overflow = 6,
}

/// What a timing window found of a value, or of its absence.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Timeliness {
    /// The value came inside the window.
    OnTime,
    /// The value came outside it.
    Outside,
    /// The value's lifetime was over. It is also recorded as on time or outside.
    Expired,
    /// The window expired or restarted with no value.
    Missed,
}

/// Consecutive scans in which a filter made the same change.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Correction {
    /// The filter's name.
    pub filter: String,
    /// Who applied it.
    pub by: Corrector,
    /// The rules that the request broke.
    pub rules: Vec<RuleRef>,
    /// The outputs that changed.
    pub outputs: Vec<OutputChange>,
    /// The first instant without this correction, or the scenario's end.
    pub end: i64,
    /// The explanation.
    pub sentence: String,
}

/// Who applies a filter.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Corrector {
    /// The controller, before it sends.
    #[default]
    Controller,
    /// The harness, at the plant.
    Guard,
}

/// A broken rule.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct RuleRef {
    /// The rule's name.
    pub name: String,
    /// The requirement that it enforces.
    pub requirement: Option<String>,
}

/// An output that a filter changed.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct OutputChange {
    /// The output's name.
    pub name: String,
    /// What the program asked for.
    pub requested: bool,
    /// What the filter let through.
    pub applied: bool,
}
