//! From a line that the operator types to an order. The line is compiled as the only step of a
//! scenario, so that it means what it would in a recipe, and earns the same messages.

use std::collections::HashMap;
use std::path::PathBuf;

use dryrig_engine::{Clock, Type};
use dryrig_input::{Diagnostic, Place, Severity, format_duration};
use dryrig_language::trial::{Action, Formula, Step, StepKind, Trial, Wire};
use dryrig_language::{Book, File, FileKind, Findings, Setting, Sources};
use dryrig_ports::Signal;

use super::Board;
use super::hand::Order;
use crate::Setup;
use crate::plant::Plant;

const ACTIONS: &str =
    "start with `set`, `pulse`, `ramp`, `fault`, `repair`, `link` or `restart controller`";

/// It has sources of its own, since the running bench's are shared and cannot grow.
pub(super) struct Prompt {
    sources: Sources,
    plant: File,
    /// The recipe that the line is taken to be in, which the paths in it are relative to.
    path: PathBuf,
}

impl Prompt {
    pub fn new(setup: &Setup, path: PathBuf, findings: &mut Findings) -> Option<Self> {
        let mut sources = Sources::default();
        let file = setup.bench.folder().join(&setup.bench.settings.plant.as_ref()?.value);
        Some(Self { plant: sources.load(&file, FileKind::Plant, findings)?, sources, path })
    }

    pub fn compile(&mut self, setup: &Setup, line: &str, board: &Board) -> Result<Order, Findings> {
        let refuse = |cause: &str, remedy: &str| {
            Findings::from(Diagnostic::error(Place::file(""), cause, remedy))
        };
        let verb = line.split_whitespace().next().unwrap_or_default().to_lowercase();
        let verbs = ["set", "pulse", "ramp", "fault", "repair", "link", "restart"];
        if !verbs.contains(&verb.as_str()) || line.contains(['\n', '\r']) {
            return Err(refuse("this is not an action", ACTIONS));
        }
        let mut trial = self.trial(setup, line)?;
        if !(same(&trial.inputs, &setup.wiring.inputs)
            && same(&trial.actuators, &setup.wiring.outputs))
        {
            return Err(refuse("the plant's file changed while it was loaded", "start again"));
        }
        let mut step = trial.steps.pop().ok_or_else(|| refuse("this is not an action", ACTIONS))?;
        let (slot, formula) = match step.kind {
            StepKind::Act(Action::Set(slot, to) | Action::Ramp(slot, to, _)) => (slot, Some(to)),
            StepKind::Act(Action::Pulse(slot, _)) => (slot, None),
            _ => return Ok(Order { step, input: 0, value: 0.0 }),
        };
        let input = trial.inputs.iter().position(|wire| wire.plant == slot);
        let input = input.ok_or_else(|| refuse("this is not a manual input", ACTIONS))?;
        let Some(formula) = formula else { return Ok(Order { step, input, value: 0.0 }) };
        let value = evaluate(&mut trial, formula, board)
            .ok_or_else(|| refuse("this value is not a finite number", "check its formula"))?;
        fix_value(&mut step, &trial.inputs[input], value);
        Ok(Order { step, input, value })
    }

    fn trial(&mut self, setup: &Setup, line: &str) -> Result<Trial, Findings> {
        let mut findings = Findings::default();
        let text = format!("scenario hand \"By hand\"\n{line}\nend\n");
        let file = self.sources.parse(&self.path, text, FileKind::Recipe, &mut findings);
        let book = Book::new(&self.sources, vec![file], &mut findings);
        let setting = Setting {
            sources: &self.sources,
            plant: Some(&self.plant),
            book: &book,
            ..setup.setting()
        };
        let trial = book.cases.first().and_then(|case| setting.trial(case, &mut findings));
        trial.filter(|_| !findings.has(Severity::Error)).ok_or(findings)
    }
}

fn same(wires: &[Wire], signals: &[Signal]) -> bool {
    wires.iter().map(|wire| &wire.name).eq(signals.iter().map(|signal| &signal.name))
}

/// The value of `formula`, with the signals as the board shows them.
fn evaluate(trial: &mut Trial, formula: Formula, board: &Board) -> Option<f64> {
    let mut plant = Plant::new(trial).ok()?;
    let names = board.signals.iter().map(|signal| signal.name.as_str());
    let shown: HashMap<&str, &f64> = names.zip(&board.values).collect();
    for signal in &trial.signals {
        if let Some(&&value) = shown.get(signal.name.as_str()) {
            plant.set(signal.slot, value);
        }
    }
    Some(plant.value(formula, &mut Clock::at(board.time))).filter(|value| value.is_finite())
}

/// Writes its value into a step. Its formula was worked out when it was typed, and a replay would
/// read the signals some scans later.
fn fix_value(step: &mut Step, wire: &Wire, value: f64) {
    let value = match wire.ty {
        Type::Bool | Type::Event => (value != 0.0).to_string(),
        Type::Duration => format_duration(dryrig_engine::nanos(value)),
        Type::Int | Type::Real => value.to_string(),
    };
    step.text = match step.kind {
        StepKind::Act(Action::Ramp(_, _, length)) => {
            format!("ramp {} to {value} over {}", wire.name, format_duration(length))
        }
        _ => format!("set {} = {value}", wire.name),
    };
}
