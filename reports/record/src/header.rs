//! What is known before a run starts: who, what, and the plan of every scenario.

use serde::{Deserialize, Serialize};

/// The description of a run. Build it with `..Header::default()`: fields get added.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Header {
    /// The version of Dryrig.
    pub version: String,
    /// When the run started, in RFC 3339 form.
    pub date: String,
    /// The book's title.
    pub title: String,
    /// The project, for the cover.
    pub project: Option<String>,
    /// The customer, for the cover.
    pub customer: Option<String>,
    /// The language of the report.
    pub language: Language,
    /// The target's name in the bench.
    pub target: String,
    /// What the target is, in a few words.
    pub target_description: String,
    /// What leads time.
    pub mode: Mode,
    /// The scan period; 0 for a log, which has none.
    pub period: i64,
    /// The seed of every random stream.
    pub seed: u64,
    /// How many consecutive seeds each scenario is played with, from that one, if not it alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seeds: Option<u64>,
    /// Every file that the run read.
    pub inputs: Vec<Input>,
    /// The book's requirements.
    pub requirements: Vec<Requirement>,
    /// Every scenario of the whole run, those of other shards included, by rising index.
    pub plan: Vec<Plan>,
    /// The part of the plan that this folder holds, if not all.
    pub shard: Option<Shard>,
    /// Conventions that a reader should know.
    pub notes: Vec<String>,
    /// Reasons for caution.
    pub warnings: Vec<String>,
    /// The rules of the filters and guards.
    pub rules: Vec<Rule>,
    /// The charts and nets whose steps are recorded.
    pub charts: Vec<Chart>,
    /// The fieldbus's scan table, if the link is one.
    pub schedule: Option<Schedule>,
}

impl Header {
    /// The scenarios that this folder should hold: the shard's, or else all.
    pub fn scenarios(&self) -> Vec<&Plan> {
        let Some(shard) = &self.shard else { return self.plan.iter().collect() };
        let indices: std::collections::BTreeSet<_> = shard.indices.iter().collect();
        self.plan.iter().filter(|plan| indices.contains(&plan.index)).collect()
    }
}

/// The language of a report.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Language {
    /// English.
    #[default]
    #[serde(rename = "en")]
    English,
    /// French.
    #[serde(rename = "fr")]
    French,
}

/// What leads time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    /// Virtual time, with a simulated plant.
    #[default]
    Lockstep,
    /// The wall clock, with a simulated plant.
    RealTime,
    /// The timestamps of a log; nothing is simulated.
    Log,
}

/// A file that the run read.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Input {
    /// Its path, relative to the bench where possible.
    pub path: String,
    /// Its SHA-256, in hexadecimal.
    pub sha256: String,
}

/// Something that the controller must do.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Requirement {
    /// What scenarios and rules call it.
    pub id: String,
    /// Its statement.
    pub text: String,
}

/// One run of one scenario: a row of the book, or a point of its sweep.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Plan {
    /// Its place in the whole run, from 0.
    pub index: usize,
    /// The scenario's number in the book; the points of a sweep share it.
    pub id: String,
    /// The scenario's title.
    pub title: String,
    /// The values of this point of a sweep.
    pub parameters: Vec<Parameter>,
    /// The ids of the requirements that it covers.
    pub covers: Vec<String>,
    /// The book's column of initial conditions, line by line.
    pub conditions: Vec<String>,
    /// The book's column of actions.
    pub actions: Vec<String>,
    /// The book's column of expected results.
    pub expected: Vec<String>,
}

/// A swept name and its value.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Parameter {
    /// The name.
    pub name: String,
    /// The value.
    pub value: Value,
}

/// The value of a parameter.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Value {
    /// A Boolean.
    Bool(bool),
    /// A whole number.
    Int(i64),
    /// A finite real number.
    Real(f64),
    /// A duration.
    Duration(i64),
    /// Anything else.
    Text(String),
}

/// One part of a run that is split over several machines.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Shard {
    /// Which part, from 1.
    pub number: usize,
    /// How many parts there are.
    pub count: usize,
    /// The indices of its scenarios.
    pub indices: Vec<usize>,
}

/// A rule of a filter.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Rule {
    /// The filter's name.
    pub filter: String,
    /// The rule's name.
    pub name: String,
    /// The rule as written.
    pub text: String,
    /// The requirement that it enforces: an id, or a sentence.
    pub requirement: Option<String>,
}

/// The structure of a chart or net.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Chart {
    /// Its name.
    pub name: String,
    /// How to draw it.
    pub kind: ChartKind,
    /// Its steps or places, in declaration order.
    pub steps: Vec<Step>,
    /// Its transitions.
    pub transitions: Vec<Transition>,
}

/// The notation of a [`Chart`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ChartKind {
    /// A Grafcet.
    #[default]
    Chart,
    /// A Petri net.
    Net,
}

/// A step of a chart, or a place of a net.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Step {
    /// Its name.
    pub name: String,
    /// Whether it is active at the start.
    pub initial: bool,
    /// The signal that is 1 while it is active.
    pub signal: String,
}

/// A transition of a chart or net.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Transition {
    /// The steps that it leaves, as indices in [`Chart::steps`].
    pub from: Vec<usize>,
    /// The steps that it enters.
    pub to: Vec<usize>,
    /// Its condition as written.
    pub label: String,
    /// The signal that is not 0 in a scan where it fires.
    pub signal: String,
}

/// One macrocycle of a fieldbus arbiter.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Schedule {
    /// The length of a microcycle.
    pub microcycle: i64,
    /// The periodic exchanges of each microcycle.
    pub microcycles: Vec<Vec<Slot>>,
    /// The share of bus time that they take, from 0 to 1.
    pub load: f64,
}

/// The exchange of one variable.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Slot {
    /// The variable.
    pub name: String,
    /// When it starts, from the start of its microcycle.
    pub start: i64,
    /// How long it takes.
    pub duration: i64,
}
