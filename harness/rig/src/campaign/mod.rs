//! Campaigns: a book played many times over, with variations and without records.
//!
//! Results are folded in the order of the jobs, never of their ending, so that they do not depend
//! on the number of workers.

mod margin;
mod mutate;
mod seeds;
mod shrink;
mod vary;

use dryrig_input::Diagnostic;
use dryrig_record::{Cause, Outcome, Verdict};

pub use vary::Vary;

use crate::breakdown::Breakdown;

/// Why a campaign has no result.
#[derive(Debug, thiserror::Error)]
pub enum CampaignError {
    /// What was asked for cannot be done.
    #[error("{cause}; {remedy}")]
    Request {
        /// Why.
        cause: String,
        /// What to do instead.
        remedy: String,
    },
    /// A file could not be read again.
    #[error("{0}")]
    File(Diagnostic),
    /// The book does not pass as it stands.
    #[error("scenario {} does not pass: {}", .0.scenario, .0.message)]
    Baseline(Box<Cause>),
    /// The bench is beyond use, or the user stopped the campaign.
    #[error("{0}")]
    Stopped(String),
}

impl CampaignError {
    fn request(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::Request { cause: cause.into(), remedy: remedy.into() }
    }

    /// A stop, which `error` may explain.
    fn stopped(error: Option<String>) -> Self {
        Self::Stopped(error.unwrap_or_else(|| "the campaign was stopped before its end".to_owned()))
    }
}

/// Whether `outcome` only tells that something else stopped the run.
fn was_stopped(outcome: &Outcome) -> bool {
    outcome.error.as_ref().is_some_and(|error| *error == Breakdown::Stopped.to_string())
}

/// Of some jobs' outcomes, the first with the worst verdict.
#[derive(Default)]
struct Worst(Option<(usize, Outcome)>);

impl Worst {
    fn note(&mut self, job: usize, outcome: Outcome) {
        let rank = |job, outcome: &Outcome| (outcome.verdict, std::cmp::Reverse(job));
        if self.0.as_ref().is_none_or(|(at, worst)| rank(job, &outcome) > rank(*at, worst)) {
            self.0 = Some((job, outcome));
        }
    }

    /// What broke the bench, if something did.
    fn error(&self) -> Option<String> {
        self.0.as_ref().filter(|(_, worst)| worst.verdict == Verdict::Error)?.1.error.clone()
    }
}
