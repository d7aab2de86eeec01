//! The judges. Each follows the scans, and ends by writing checks; nothing passes by default.

pub(crate) mod fault;
pub(crate) mod filter;
pub(crate) mod finding;
pub(crate) mod hazard;
pub(crate) mod oracle;
pub(crate) mod response;
pub(crate) mod rule;
mod validation;
pub(crate) mod watch;

use dryrig_record::{Check, CheckKind, Outcome, Verdict};

/// Once an assumption is broken, or the operator has not confirmed a step, the bench is not as the
/// book means it to be, and no failure from then on can be laid on the controller.
fn excuse_failures(checks: &mut [Check]) {
    let breach = |check: &Check| {
        let what = match (check.kind, check.verdict?) {
            (CheckKind::Assumption, Verdict::Inconclusive) => "was broken",
            (CheckKind::Manual, Verdict::Inconclusive) => "was not confirmed",
            _ => return None,
        };
        Some((check.decided?, format!("`{}` {what} by then", check.text)))
    };
    let Some((since, reason)) = checks.iter().filter_map(breach).min() else { return };
    // What the operator saw for themselves stands.
    let is_excused = |check: &&mut Check| {
        check.verdict == Some(Verdict::Fail) && check.kind != CheckKind::Manual
    };
    for check in checks.iter_mut().filter(is_excused) {
        if let Some(at) = check.decided.filter(|&at| at >= since) {
            let observed = format!("{}; but {reason}", check.observed);
            finding::decide(check, Verdict::Inconclusive, at, observed);
        }
    }
}

/// The outcome of a scenario that made these `checks`, or that the bench broke with `error`.
pub(crate) fn outcome(mut checks: Vec<Check>, error: Option<String>) -> Outcome {
    excuse_failures(&mut checks);
    let worst =
        Verdict::overall(checks.iter().map(|check| check.verdict.unwrap_or(Verdict::Inconclusive)));
    // Hazards, filters and monitors are watched in every scenario, so they alone do not make it a test.
    let passive = [
        CheckKind::Precondition,
        CheckKind::Assumption,
        CheckKind::Hazard,
        CheckKind::Filter,
        CheckKind::Fault,
    ];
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
