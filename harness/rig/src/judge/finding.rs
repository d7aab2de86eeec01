//! From what a judge saw to a check in the record, in the words that users read.

use dryrig_engine::Nanos;
use dryrig_input::{Diagnostic, Place, Severity, format_duration};
use dryrig_language::plan::{Construct, Fact};
use dryrig_language::timing::Validation;
use dryrig_language::trial::{Step, StepKind, Timing};
use dryrig_record::{Check, CheckKind, Source, Verdict};

use super::watch::{Decision, Seen, Watch};

/// A check that has not been reached.
pub(crate) fn check(
    kind: CheckKind,
    text: impl Into<String>,
    place: Option<&Place>,
    signals: &[String],
) -> Check {
    let source = place.map(|place| Source {
        file: place.file.clone(),
        line: place.line,
        column: place.column,
        length: place.length,
        text: place.text.clone(),
        cell: place.cell.clone(),
    });
    Check { kind, text: text.into(), source, signals: signals.to_vec(), ..Check::default() }
}

/// The check that `step` makes, if it makes one.
pub(crate) fn check_of(step: &Step) -> Option<Check> {
    let kind = match step.kind {
        StepKind::WaitUntil(..) => CheckKind::Precondition,
        StepKind::Expect(..) => CheckKind::Expect,
        StepKind::Always(_) => CheckKind::Always,
        StepKind::Validate(Validation::Status(_)) => CheckKind::Status,
        StepKind::Validate(Validation::Share(_)) => CheckKind::Expect,
        StepKind::Never(_) => CheckKind::Never,
        StepKind::Whenever(..) => CheckKind::Whenever,
        StepKind::Assume(_) => CheckKind::Assumption,
        StepKind::Ask(..) => CheckKind::Manual,
        StepKind::Response(_) | StepKind::Fact(Fact::Condition | Fact::Effect, ..) => {
            CheckKind::Expect
        }
        StepKind::Open(Construct::Parallel(_) | Construct::Branch | Construct::If(..), _) => {
            return None;
        }
        // What a construct waits for, the steps after it rely on.
        StepKind::Open(..) | StepKind::Fact(Fact::Precondition, ..) => CheckKind::Precondition,
        StepKind::Act(_) | StepKind::Hold(_) | StepKind::Wait(_) => return None,
        StepKind::Else(_) | StepKind::End(_) => return None,
    };
    Some(check(kind, &step.text, Some(&step.place), &step.signals))
}

/// Gives `check` its verdict, decided `at` an instant.
pub(crate) fn decide(check: &mut Check, verdict: Verdict, at: Nanos, observed: String) {
    (check.verdict, check.decided) = (Some(verdict), Some(at));
    if verdict != Verdict::Pass {
        let place = check.source.as_ref().map(|source| Place {
            file: source.file.clone(),
            line: source.line,
            column: source.column,
            length: source.length,
            text: source.text.clone(),
            cell: source.cell.clone(),
        });
        let cause = format!("{}: {observed}", check.text);
        let message = match place {
            Some(place) => {
                Diagnostic::error(place, cause, "").with_severity(Severity::Failure).to_string()
            }
            None => format!("fail: {}", dryrig_input::printable(&cause)),
        };
        check.diagnostic = message.replacen("fail", verdict.name(), 1);
    }
    check.observed = observed;
}

/// Fills in the times of an expectation, and says what was observed.
pub(crate) fn measure(check: &mut Check, timing: Timing<Nanos>, decision: &Decision) -> String {
    let Decision { verdict, seen, started, at, margin, doubt } = *decision;
    let window = Watch::window(timing, started);
    (check.started, check.window, check.margin) = (Some(started), Some(window), margin);
    check.measured = matches!(seen, Seen::Came | Seen::Broke).then_some(at - started);
    let (after, instant) = (format_duration(at - started), format_duration(at));
    let observed = match (seen, margin) {
        (Seen::Came, None) => format!("true at {instant}"),
        (Seen::Came, Some(0..)) if at == started => format!("true at once, at {instant}"),
        (Seen::Came, Some(0..)) => format!("true after {after}, at {instant}"),
        (Seen::Came, Some(margin)) => {
            let side = if at < window.from { "early" } else { "late" };
            format!("true after {after}, at {instant}: {} too {side}", format_duration(-margin))
        }
        (Seen::Missed, _) if at == started => format!("false at {instant}"),
        (Seen::Missed, _) => format!("still false after {after}, at {instant}"),
        (Seen::Held, _) => format!("held for {after}, until {instant}"),
        (Seen::Broke, _) if at == started => format!("false from the start, at {instant}"),
        (Seen::Broke, _) => format!("false after {after}, at {instant}"),
    };
    if verdict == Verdict::Inconclusive { observed + &too_coarse(doubt) } else { observed }
}

/// The end of a sentence about a result that lies within the bench's `doubt`.
pub(crate) fn too_coarse(doubt: Nanos) -> String {
    format!("; too close to tell, as the bench's timing is uncertain by {}", format_duration(doubt))
}

/// `value` to six significant digits.
pub(crate) fn number(value: f64) -> String {
    (format!("{value:.5e}").parse().unwrap_or(value) + 0.0).to_string()
}

/// `count` of something, in words.
pub(crate) fn times(count: u64) -> String {
    match count {
        1 => "once".to_owned(),
        count => format!("{count} times"),
    }
}
