//! How a scenario ended, and what each of its checks found.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A judgement. The order is that of precedence: over several, the greatest wins.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// Every check held.
    Pass,
    /// The run cannot tell.
    Inconclusive,
    /// The controller broke a check, or a hazard occurred.
    Fail,
    /// The bench broke. It is the default, as nothing passes by default.
    #[default]
    #[serde(other)]
    Error,
}

impl Verdict {
    /// The first present among error, fail, inconclusive and pass; inconclusive if there is none.
    pub fn overall(verdicts: impl IntoIterator<Item = Self>) -> Self {
        verdicts.into_iter().max().unwrap_or(Self::Inconclusive)
    }

    /// The status with which a command exits.
    pub fn exit_status(self) -> u8 {
        match self {
            Self::Pass => 0,
            Self::Fail => 1,
            Self::Error => 3,
            Self::Inconclusive => 4,
        }
    }

    /// The word that files and messages use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Inconclusive => "inconclusive",
            Self::Fail => "fail",
            Self::Error => "error",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The end of a scenario. Build it with `..Outcome::default()`: fields get added.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Outcome {
    /// The scenario's verdict.
    pub verdict: Verdict,
    /// The instant of its last scan.
    pub end: i64,
    /// How many scans it covers.
    pub scans: u64,
    /// What the controller said it was; empty if unknown.
    pub firmware: String,
    /// What broke the bench, or why a scenario with no check to show for it did not pass.
    pub error: Option<String>,
    /// The record stops before the scenario's end, or the scenario never ran. Readers set it.
    pub interrupted: bool,
    /// The harness's own timing, in real time only.
    pub timing: Option<Timing>,
    /// Reasons for caution.
    pub warnings: Vec<String>,
    /// The checks, in the book's order.
    pub checks: Vec<Check>,
    /// How the scenario fared over many seeds, of which this is the worst run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seeds: Option<crate::Seeds>,
}

/// How well the harness kept real time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Timing {
    /// How late scans started.
    pub lateness: Spread,
    /// How long the port took to answer.
    pub round_trip: Spread,
    /// The margin under which a check is inconclusive.
    pub uncertainty: i64,
}

/// A summary of measured durations.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Spread {
    /// The median.
    pub median: i64,
    /// The 99th percentile.
    pub p99: i64,
    /// The longest.
    pub max: i64,
}

/// One check and what it found.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Check {
    /// What sort of check it is.
    pub kind: CheckKind,
    /// The check as written.
    pub text: String,
    /// Where it is written.
    pub source: Option<Source>,
    /// Its verdict; `None` if the scenario did not reach it.
    pub verdict: Option<Verdict>,
    /// When it started.
    pub started: Option<i64>,
    /// When it was decided.
    pub decided: Option<i64>,
    /// The instants between which its condition was expected.
    pub window: Option<Window>,
    /// The response time that it measured.
    pub measured: Option<i64>,
    /// The time to spare; negative if it was missed.
    pub margin: Option<i64>,
    /// What was observed, in a sentence.
    pub observed: String,
    /// The message of the terminal, without colour; empty for a check that passed.
    pub diagnostic: String,
    /// The names of the signals that it reads.
    pub signals: Vec<String>,
}

/// The sort of a check.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CheckKind {
    /// `expect`.
    #[default]
    Expect,
    /// `wait until`.
    Precondition,
    /// `always`.
    Always,
    /// `never`.
    Never,
    /// `whenever`.
    Whenever,
    /// A hazard of the plant.
    Hazard,
    /// A filter's corrections.
    Filter,
    /// A reported status against its reference.
    Status,
    /// Something assumed of the environment.
    Assumption,
    /// A question to the operator.
    Manual,
    /// A reference model that the controller has to follow.
    Model,
    /// A fault that the controller reported, or a monitor that watches for one.
    Fault,
    /// Anything else.
    #[serde(other)]
    Other,
}

/// A place in a file.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Source {
    /// The file's name.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The column, from 1.
    pub column: usize,
    /// How many characters it spans.
    pub length: usize,
    /// The whole line.
    pub text: String,
    /// For a spreadsheet, the sheet and cell: `Book!C4`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell: Option<String>,
}

/// Two instants of scenario time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Window {
    /// The first.
    pub from: i64,
    /// The last.
    pub to: i64,
}
