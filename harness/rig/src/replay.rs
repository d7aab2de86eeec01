//! Feeding a log to a controller or a filter, one row a scan.

use std::collections::BTreeSet;
use std::io::Write;

use dryrig_engine::{Machine, Nanos, Slot, Type};
use dryrig_input::{Column, ColumnKind, Diagnostic, Log, Place};
use dryrig_language::Model;
use dryrig_language::diagram::{Evolution, situation};

/// The most timers that may expire between two rows of a log.
pub(crate) const EXPIRIES: usize = 10_000_000;

/// Why a replay stopped.
#[derive(Debug, thiserror::Error)]
pub enum ReplayError {
    /// The log is wrong.
    #[error(transparent)]
    Log(#[from] Diagnostic),
    /// The result cannot be written.
    #[error(transparent)]
    Output(#[from] std::io::Error),
}

/// The column that a log must have for a signal.
pub(crate) fn column(name: &str, ty: Type) -> Column {
    let kind = match ty {
        Type::Bool => ColumnKind::Bool,
        Type::Event => ColumnKind::Event,
        Type::Int => ColumnKind::Int,
        Type::Real | Type::Duration => ColumnKind::Real,
    };
    Column::required(name, kind)
}

pub(crate) fn too_many_expiries(place: Place) -> Diagnostic {
    let cause = format!("more than {EXPIRIES} timers expire between this row and the one before");
    Diagnostic::error(place, cause, "check the row's time, and the unit of the `time` column")
}

/// Feeds `model` the log that `open` gives for the columns that it reads, and writes CSV to `out`.
pub fn replay(
    model: &Model,
    open: &dyn Fn(&[Column]) -> Result<Log, Diagnostic>,
    out: &mut dyn Write,
) -> Result<(), ReplayError> {
    let program = &model.program;
    let mut log = open(
        &program.inputs.iter().map(|input| column(&input.name, input.ty)).collect::<Vec<_>>(),
    )?;
    let invalid = |error| {
        Diagnostic::error(Place::file(&program.name), format!("{error}"), "please report this")
    };
    let mut machine = Machine::new(program.clone()).map_err(invalid)?;
    let mut out = csv::Writer::from_writer(out);
    let mut headings = vec!["time"];
    headings.extend(program.outputs.iter().map(|output| output.name.as_str()));
    headings.extend((!model.diagrams.is_empty()).then_some("situation"));
    headings.extend((!program.filters.is_empty()).then_some("violated"));
    headings.push("fault");
    let reacts = reacts_to_timers(model);
    let events: Vec<_> = program.outputs.iter().filter(|output| output.ty == Type::Event).collect();
    let mut headings = Some(headings);
    while let Some(row) = log.next_row()? {
        let (mut faults, mut between, mut expiries) = (Vec::new(), BTreeSet::new(), 0..EXPIRIES);
        while reacts && machine.deadline() < row.time {
            if expiries.next().is_none() {
                return Err(too_many_expiries(log.place()).into());
            }
            machine.scan(machine.deadline());
            let present = events.iter().map(|event| event.slot);
            between.extend(present.filter(|&slot| machine.get(slot) != 0.0));
            note_fault(&machine, &mut faults);
        }
        row.values.iter().enumerate().for_each(|(index, &value)| machine.set_input(index, value));
        machine.note_arrival(row.time, 0);
        machine.scan(row.time);
        note_fault(&machine, &mut faults);
        headings
            .take()
            .map_or(Ok(()), |headings| out.write_record(headings))
            .map_err(output_error)?;
        out.write_record(cells(model, &machine, row.time, &between, &faults))
            .map_err(output_error)?;
    }
    Ok(out.flush()?)
}

/// Whether a timer that expires between two rows makes a scan of its own. A chart that searches
/// for stability reacts to it as to an input, and so do blocks; all that counts scans does not.
fn reacts_to_timers(model: &Model) -> bool {
    match &model.diagrams[..] {
        [] => !model.counts_scans && model.program.filters.is_empty(),
        diagrams => diagrams.iter().all(|diagram| diagram.evolution == Evolution::Stable),
    }
}

fn note_fault(machine: &Machine, faults: &mut Vec<String>) {
    if !machine.fault().is_empty()
        && faults.len() < 8
        && faults.iter().all(|known| known != machine.fault())
    {
        faults.push(machine.fault().to_owned());
    }
}

fn output_error(error: csv::Error) -> std::io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => std::io::Error::other(format!("{other:?}")),
    }
}

/// One row of the result. The events in the slots `between` occurred since the last.
fn cells(
    model: &Model,
    machine: &Machine,
    time: Nanos,
    between: &BTreeSet<Slot>,
    faults: &[String],
) -> Vec<String> {
    let program = &model.program;
    let seconds = format!("{}.{:09}", time / 1_000_000_000, time % 1_000_000_000);
    let mut cells = vec![seconds.trim_end_matches('0').trim_end_matches('.').to_owned()];
    cells.extend(program.outputs.iter().map(|output| match machine.get(output.present) != 0.0 {
        _ if between.contains(&output.slot) => "1".to_owned(),
        true => (machine.get(output.slot) + 0.0).to_string(),
        false => String::new(),
    }));
    cells
        .extend((!model.diagrams.is_empty()).then(|| situation(&model.diagrams, machine.memory())));
    cells.extend((!program.filters.is_empty()).then(|| violated(machine)));
    cells.push(faults.join("; "));
    cells
}

/// The rules that the last scan's requests broke, between spaces.
fn violated(machine: &Machine) -> String {
    let stages = machine.program().filters.iter().enumerate();
    let rules = stages.flat_map(|(index, stage)| {
        machine
            .resolution(index)
            .violated
            .iter()
            .map(|&rule| stage.filter.rules[rule as usize].name.as_str())
    });
    let mut names: Vec<&str> = rules.collect();
    names.dedup();
    names.join(" ")
}
