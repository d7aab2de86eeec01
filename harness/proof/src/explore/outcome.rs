//! What an exploration found.

use std::fmt;

use dryrig_engine::Nanos;
use dryrig_input::Place;

/// The result of [`verify`](super::verify).
#[derive(Clone, Debug)]
pub struct Verification {
    /// Each question, with its answer.
    pub checks: Vec<Check>,
    /// The situations that were reached, nearest first.
    pub situations: Vec<String>,
    /// The signals that took every value at every scan.
    pub free: Vec<String>,
    /// How many states were found.
    pub states: usize,
    /// How many scans were run.
    pub scans: u64,
    /// Whether those are all the states that there are.
    pub complete: bool,
}

/// One question about a controller.
#[derive(Clone, Debug)]
pub struct Check {
    /// What should hold, or the property as written.
    pub text: String,
    /// Where the property, the hazard or the step at fault is written.
    pub place: Option<Place>,
    /// The answer.
    pub outcome: Outcome,
}

/// The answer to one question.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// It is proved.
    Holds,
    /// It is false: why, and a shortest run that shows it, if a run can.
    Fails(String, Option<Trace>),
    /// The budget ran out first.
    Unknown,
}

/// The answers as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every check holds.
    Pass,
    /// At least one fails.
    Fail,
    /// None fails, but the budget ran out or there was nothing to check.
    Inconclusive,
}

/// A run from the start, one row for each scan.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    /// The time between two rows.
    pub period: Nanos,
    /// The controller's inputs, then the plant's other manual inputs.
    pub names: Vec<String>,
    /// Their values.
    pub rows: Vec<Vec<f64>>,
}

impl Trace {
    /// The run as a log that `replay` reads.
    pub fn to_csv(&self) -> String {
        let line = |first: String, rest: &[String]| [&[first], rest].concat().join(",") + "\n";
        let rows = self.rows.iter().zip(0..).map(|(row, scan): (_, Nanos)| {
            let time = scan * self.period;
            let seconds = format!("{}.{:09}", time / 1_000_000_000, time % 1_000_000_000);
            let values: Vec<String> = row.iter().map(f64::to_string).collect();
            line(seconds.trim_end_matches('0').trim_end_matches('.').to_owned(), &values)
        });
        std::iter::once(line("time".to_owned(), &self.names)).chain(rows).collect()
    }
}

impl Verification {
    /// The answers as a whole.
    pub fn verdict(&self) -> Verdict {
        let outcomes = || self.checks.iter().map(|check| &check.outcome);
        if outcomes().any(|outcome| matches!(outcome, Outcome::Fails(..))) {
            Verdict::Fail
        } else if self.checks.is_empty() || outcomes().any(|outcome| *outcome == Outcome::Unknown) {
            Verdict::Inconclusive
        } else {
            Verdict::Pass
        }
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (why, trace) = match &self.outcome {
            Outcome::Holds => return write!(f, "proved   {}", self.text),
            Outcome::Unknown => return write!(f, "unknown  {}", self.text),
            Outcome::Fails(why, trace) => (why, trace),
        };
        write!(f, "fails    {}: {why}", self.text)?;
        if let Some(trace) = trace {
            write!(f, ", at scan {}", trace.rows.len().saturating_sub(1))?;
        }
        self.place.iter().try_for_each(|place| write!(f, " ({place})"))
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.checks.iter().try_for_each(|check| writeln!(f, "{check}"))?;
        if !self.free.is_empty() {
            writeln!(f, "free: {}", self.free.join(", "))?;
        }
        let (states, situations, scans) = (self.states, self.situations.len(), self.scans);
        let end = if self.complete { "" } else { "; the budget ran out" };
        write!(f, "states: {states}, situations: {situations}, scans: {scans}{end}")
    }
}
