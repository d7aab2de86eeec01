//! What campaigns of many runs find. Only [`Seeds`] is stored in a record; a [`Margin`] and a
//! [`Mutation`] go straight to their reports.

mod margin;
mod mutation;
mod seeds;

pub use margin::{Margin, Point, Range, Unit};
pub use mutation::{Mutant, Mutation};
pub use seeds::{Seeds, Shrunk};

use crate::{Check, Outcome, Verdict};

/// Why a book did not pass.
#[derive(Debug, Clone, PartialEq)]
pub struct Cause {
    /// The scenario's id, with the values of its sweep.
    pub scenario: String,
    /// The seed that it was played with.
    pub seed: u64,
    /// Its verdict.
    pub verdict: Verdict,
    /// The first check to give way; none if the bench broke or nothing was checked.
    pub check: Option<Check>,
    /// What was observed, or what broke.
    pub message: String,
}

impl Cause {
    /// What kept `outcome` from passing, if anything did.
    pub fn of(scenario: String, seed: u64, outcome: &Outcome) -> Option<Self> {
        let verdict = Some(outcome.verdict).filter(|verdict| *verdict != Verdict::Pass)?;
        let check = outcome.first_deviation().map(|at| outcome.checks[at].clone());
        let message = match &check {
            Some(check) => format!("{}: {}", check.text, check.observed),
            None => outcome.error.clone().unwrap_or_default(),
        };
        Some(Self { scenario, seed, verdict, check, message })
    }
}

impl Outcome {
    /// The place of the earliest check that gave the scenario its verdict, unless that is a pass.
    pub fn first_deviation(&self) -> Option<usize> {
        let deviates = |&at: &usize| {
            self.verdict != Verdict::Pass && self.checks[at].verdict == Some(self.verdict)
        };
        (0..self.checks.len()).filter(deviates).min_by_key(|&at| self.checks[at].decided)
    }
}
