//! Charts and nets as a program holds them. Steps, transitions and timers go by their indices.

use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::Roster;
use crate::{Code, Nanos, Slot};

/// The rules by which a chart or a net moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Evolution {
    /// A Grafcet without the search for stability: one evolution in a scan.
    #[default]
    Once,
    /// A Grafcet with it: evolutions until nothing can fire.
    Stable,
    /// A Petri net: one round in a scan, in which transitions compete for tokens.
    Net,
}

/// Charts and nets that evolve together.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Group {
    /// Its members, each after those that force it.
    pub charts: Vec<Chart>,
    /// What their stored actions write.
    pub variables: Vec<Variable>,
    /// True after the first scan.
    pub started: Slot,
    /// True in a scan's first evolution, the only one that sees events.
    pub first: Slot,
    /// Whether any condition reads [`Self::first`].
    pub sees_events: bool,
    /// Brings up to date whatever conditions read that follows the situation.
    pub refresh: Code,
}

/// A chart or a net.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Chart {
    /// Its name.
    pub name: String,
    /// Its rules.
    pub evolution: Evolution,
    /// Its steps or places, in declaration order.
    pub steps: Vec<Step>,
    /// Its transitions, in declaration order.
    pub transitions: Vec<Transition>,
    /// The steps that are active.
    pub active: Roster,
    /// The transitions that have fired in this scan.
    pub fired: Roster,
    /// For each value that follows the situation and whose edge it reads: its slot, and the slot
    /// that keeps it for this chart's next evolution.
    pub edges: Vec<(Slot, Slot)>,
    /// The results of its pulse actions.
    pub pulses: Vec<Slot>,
    /// The results of its continuous actions.
    pub levels: Vec<Slot>,
    /// Whether any of those has a guard, and so can change while the situation does not.
    pub guarded: bool,
    /// How other charts may force it.
    pub orders: Vec<Order>,
    /// Runs ahead of each scan, and brings in the results of numeric work.
    pub prepare: Code,
    /// Its timers and watchdogs.
    pub timers: Vec<Timer>,
    /// Those that run.
    pub running: Roster,
    /// The inputs that may change only when the marking allows.
    pub monitored: Vec<Monitored>,
    /// A weight for each place, if the marking's total is watched.
    pub weights: Vec<u32>,
    /// What that total has to be.
    pub total: u64,
    /// What a fault does.
    pub stop: Stop,
}

/// A step of a chart, or a place of a net.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// Its name.
    pub name: String,
    /// Whether it is active at the start.
    pub initial: bool,
    /// True while it is active.
    pub active: Slot,
    /// The instant of its activation; infinite while it is inactive.
    pub since: Slot,
    /// What its activation stores.
    pub entering: Vec<Store>,
    /// What its deactivation stores.
    pub leaving: Vec<Store>,
    /// Adds its continuous actions to the chart's levels.
    pub level: Code,
    /// The on- and off-delays that follow it.
    pub delays: Vec<Delay>,
    /// The monitored inputs that may change while it is marked.
    pub tolerates: Vec<u32>,
}

/// A transition.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Transition {
    /// The steps that it clears.
    pub from: Vec<u32>,
    /// The steps that it activates.
    pub to: Vec<u32>,
    /// The one of `from` that it belongs to. A source has none.
    pub key: Option<u32>,
    /// Computes its condition.
    pub code: Code,
    /// Holds its condition.
    pub condition: Slot,
    /// True in a scan where it fires.
    pub fired: Slot,
    /// What firing does.
    pub actions: Vec<Action>,
    /// The monitored inputs whose change its condition waits for.
    pub awaits: Vec<u32>,
}

/// What the firing of a transition does.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Action {
    /// Writes a variable.
    Store(Store),
    /// Starts a timer, unless it runs.
    Start(u32),
    /// Stops a timer.
    Stop(u32),
}

/// The writing of one variable.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Store {
    /// Which of the group's variables.
    pub variable: u32,
    /// Computes the value.
    pub code: Code,
    /// Holds the value.
    pub value: Slot,
}

/// Something that stored actions write.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// Where it is written.
    pub slot: Slot,
}

/// An on-delay and off-delay of a step. Its value follows from these, the step and the time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Delay {
    /// How long the step has to be active to make it true.
    pub on: Nanos,
    /// How long the step has to be inactive to make it false.
    pub off: Nanos,
    /// Its value when the step last changed.
    pub held: Slot,
    /// The instant of that change.
    pub changed: Slot,
}

/// A forcing order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Order {
    /// True while the step that gives it is active.
    pub given: Slot,
    /// The steps to be active, in ascending order; `None` freezes the situation.
    pub situation: Option<Vec<u32>>,
}

/// A timer or a watchdog of a net.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Timer {
    /// Its name.
    pub name: String,
    /// Whether its expiry is a fault.
    pub watchdog: bool,
    /// From the scan that starts it to its expiry: its preset and one scan period.
    pub length: Nanos,
    /// The instant of that scan; infinite while it is stopped.
    pub since: Slot,
    /// True from its expiry until it is stopped.
    pub done: Slot,
}

/// An input whose changes are checked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Monitored {
    /// Its name.
    pub name: String,
    /// True in a scan where it changes.
    pub changed: Slot,
    /// True after a fault if it changed when it should not have.
    pub unexpected: Slot,
    /// True after a fault if the marking was waiting for it.
    pub awaited: Slot,
}

/// How a chart or a net stops on a fault, and starts again.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stop {
    /// True while it is stopped.
    pub halted: Slot,
    /// True while it is stopped, and in a scan with a conflict.
    pub fault: Slot,
    /// The [`FaultKind`](super::FaultKind) as a number, or 0.
    pub code: Slot,
    /// Whether faults of the plant stay out of the scan's fault, as a recipe's monitor wants.
    pub quiet: bool,
    /// Runs in the scan of the fault.
    pub once: Code,
    /// Runs after that, and in each later scan while it is stopped.
    pub each: Code,
    /// The ways to start again; the first that holds is taken.
    pub restarts: Vec<Restart>,
}

/// A way to start again after a fault.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Restart {
    /// Computes its condition.
    pub code: Code,
    /// Holds its condition.
    pub condition: Slot,
    /// The steps to start in, in ascending order; `None` goes on from where it stopped.
    pub situation: Option<Vec<u32>>,
    /// Gives the variables the values to start with.
    pub restore: Code,
}
