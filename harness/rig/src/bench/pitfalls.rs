//! Warnings for stimuli that test less than they seem to.

use dryrig_engine::{Op, Type};
use dryrig_input::{Diagnostic, Severity};
use dryrig_language::Model;
use dryrig_language::trial::{Action, StepKind, Trial, Wire};

/// The warnings that `trial` earns. Without a compiled `controller`, any input may be read for edges.
pub(super) fn warnings(
    trial: &Trial,
    controller: Option<&Model>,
) -> impl Iterator<Item = Diagnostic> {
    let all = missed_edges(trial, controller).into_iter().chain(unanswered(trial));
    all.map(|warning| warning.with_severity(Severity::Warning))
}

/// A last step that provokes the controller, while a rule stands by that will never see the answer.
fn unanswered(trial: &Trial) -> Option<Diagnostic> {
    let last = trial.steps.last()?;
    let provokes =
        matches!(&last.kind, StepKind::Act(action) if !matches!(action, Action::Repair(_)));
    let cause = "the scenario ends here, before its rules can see what this step does";
    (provokes && trial.steps.iter().any(|step| is_rule(&step.kind)))
        .then(|| Diagnostic::error(last.place.clone(), cause, "add a `wait` after it"))
}

/// The pulses that begin with a controller's first scan. A program takes its first sample as the
/// past too, so it misses such a press.
fn missed_edges(trial: &Trial, controller: Option<&Model>) -> Vec<Diagnostic> {
    let (mut first_scan, mut warnings) = (true, Vec::new());
    for step in &trial.steps {
        match step.kind {
            StepKind::Act(Action::Restart) => first_scan = true,
            StepKind::Act(Action::Pulse(slot, _)) if first_scan => {
                let wire =
                    trial.inputs.iter().find(|wire| wire.plant == slot && wire.ty == Type::Bool);
                warnings.extend(wire.filter(|wire| reads_edges(controller, wire)).map(|wire| {
                    let cause = format!(
                        "`{}` is already true at the controller's first scan, so it sees no edge",
                        wire.name
                    );
                    Diagnostic::error(
                        step.place.clone(),
                        cause,
                        "`wait` for a scan or more before this pulse",
                    )
                }));
            }
            StepKind::Act(_) | StepKind::Assume(_) => {}
            ref kind if is_rule(kind) => {}
            _ => first_scan = false,
        }
    }
    warnings
}

/// Whether the step sets up a demand on the controller that lasts to the scenario's end.
fn is_rule(kind: &StepKind) -> bool {
    matches!(
        kind,
        StepKind::Always(_) | StepKind::Never(_) | StepKind::Whenever(..) | StepKind::Validate(_)
    )
}

fn reads_edges(controller: Option<&Model>, wire: &Wire) -> bool {
    let Some(program) = controller.map(|model| &model.program) else { return true };
    let input = program.inputs.iter().find(|input| input.name == wire.name);
    input.is_some_and(|input| {
        program.code.iter().any(|op| matches!(*op, Op::Previous(_, _, read) if read == input.slot))
    })
}
