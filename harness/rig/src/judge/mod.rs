//! The judges. Each follows the scans, and ends by writing checks; nothing passes by default.

pub(crate) mod fault;
pub(crate) mod filter;
pub(crate) mod finding;
pub(crate) mod hazard;
pub(crate) mod rule;
pub(crate) mod watch;

use dryrig_record::{Check, CheckKind, Outcome, Verdict};

/// The outcome of a scenario that made these `checks`, or that the bench broke with `error`.
pub(crate) fn outcome(checks: Vec<Check>, error: Option<String>) -> Outcome {
    let worst =
        Verdict::overall(checks.iter().map(|check| check.verdict.unwrap_or(Verdict::Inconclusive)));
    // Hazards and filters are watched in every scenario, so they alone do not make it a test.
    let passive =
        [CheckKind::Precondition, CheckKind::Assumption, CheckKind::Hazard, CheckKind::Filter];
    let tested = checks.iter().any(|check| !passive.contains(&check.kind));
    let (verdict, error) = match error {
        Some(error) => (Verdict::Error, Some(error)),
        None if !tested && (worst == Verdict::Pass || checks.is_empty()) => {
            (Verdict::Inconclusive, Some("nothing was checked; add an `expect`".to_owned()))
        }
        None => (worst, None),
    };
    Outcome { verdict, error, checks, ..Outcome::default() }
}
