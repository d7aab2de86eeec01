//! What a scenario records at each scan. Every value is an `f64`, and NaN means absent.

use serde::{Deserialize, Serialize};

/// A recorded signal.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Signal {
    /// Its name as recipes write it: `open`, `leaf.position`, `controller.open`.
    pub name: String,
    /// The type of its values.
    #[serde(rename = "type")]
    pub ty: SignalType,
    /// Where it comes from.
    pub role: Role,
    /// Its unit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// Names for its values. A signal that has some is drawn as a status band.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub labels: Vec<Label>,
}

impl Signal {
    /// A signal with no unit and no labels.
    pub fn new(name: impl Into<String>, ty: SignalType, role: Role) -> Self {
        Self { name: name.into(), ty, role, unit: None, labels: Vec::new() }
    }

    /// Whether it only tells that a transition fired: by its role, or as an event `CHART.t12`.
    pub fn is_firing(&self) -> bool {
        let number = self.name.rsplit_once(".t").map(|(_, number)| number.parse::<u32>());
        self.role == Role::Transition
            || self.ty == SignalType::Event && number.is_some_and(|number| number.is_ok())
    }
}

/// The type of a signal.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SignalType {
    /// 0 or 1.
    Bool,
    /// 1 for the scan where it is present.
    Event,
    /// A whole number.
    Int,
    /// A real number.
    #[default]
    #[serde(other)]
    Real,
}

/// Where a signal comes from. Plots follow this order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    /// An input that the recipe sets.
    Manual,
    /// A sensor of the plant, or a column of a log.
    Sensor,
    /// A command as the plant applies it.
    Actuator,
    /// A state of the plant.
    State,
    /// An input as the controller saw it.
    Seen,
    /// An output before the filter.
    Requested,
    /// An output as the controller sent it.
    Sent,
    /// A status that the controller reports.
    Reported,
    /// A step of a chart or a place of a net.
    Step,
    /// The firing of a transition. It counts for coverage, and is neither plotted nor exported.
    Transition,
    /// A value that the harness computes.
    #[default]
    #[serde(other)]
    Reference,
}

/// The name of one value of a status.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Label {
    /// The value.
    pub value: i64,
    /// Its name.
    pub text: String,
}
