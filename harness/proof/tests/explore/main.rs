//! Exploration: each question answered both ways, and against runs of the engine itself.

mod closed;
mod open;
mod oracle;

use std::path::Path;

use dryrig_engine::Machine;
use dryrig_language::{FileKind, Findings, Model, Sources, compile_control, compile_filter};
use dryrig_proof::explore::{Outcome, Trace, Verification};

const PERIOD: i64 = 10_000_000;
const BUDGET: u64 = 200_000;

/// Compiles a controller or a filter, in which `;;` also ends a line.
fn model(text: &str) -> Model {
    let (mut sources, mut findings) = (Sources::default(), Findings::default());
    let kind = if text.contains("forbid") { FileKind::Filter } else { FileKind::Control };
    let file = sources.parse(Path::new("test"), text.replace(";;", "\n"), kind, &mut findings);
    match kind {
        FileKind::Filter => compile_filter(&sources, &file, PERIOD, &mut findings),
        _ => compile_control(&sources, &file, None, PERIOD, &mut findings),
    }
    .unwrap_or_else(|| panic!("{findings}"))
}

/// Each check that fails, with the reason and the length of its trace.
fn failures(verification: &Verification) -> Vec<String> {
    let failure = |check: &dryrig_proof::explore::Check| match &check.outcome {
        Outcome::Fails(why, trace) => {
            Some(format!("{}: {why} [{}]", check.text, trace.as_ref().map_or(0, |t| t.rows.len())))
        }
        _ => None,
    };
    verification.checks.iter().filter_map(failure).collect()
}

/// A fresh machine after the rows of `trace`, read back from its CSV.
fn replay(model: &Model, trace: &Trace) -> Machine {
    let mut machine = Machine::new(model.program.clone()).unwrap();
    for line in trace.to_csv().lines().skip(1) {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        cells[1..].iter().enumerate().for_each(|(index, &value)| machine.set_input(index, value));
        machine.scan(dryrig_engine::nanos(cells[0]));
    }
    machine
}
