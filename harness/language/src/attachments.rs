//! The files that a plant's parts use: FMUs, programs and logs. Each log is read once for a bench.
//! With them go the remarks that compiling leaves for the report.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use dryrig_input::{Column, ColumnKind, Diagnostic, Log};
use dryrig_plant::{Output, PartError, Recording, Type};

use crate::Sources;

/// The most values that one recorded plant holds in memory.
const VALUES: usize = 50_000_000;

/// A log's path and wanted columns, with what came of reading it.
type Reading = (PathBuf, Vec<Output>, Result<Recording, PartError>);

#[derive(Debug, Default)]
pub(crate) struct Attachments {
    paths: Mutex<BTreeSet<PathBuf>>,
    readings: Mutex<Vec<Reading>>,
    remarks: Mutex<BTreeSet<String>>,
    recordings: Mutex<BTreeSet<String>>,
}

impl Sources {
    pub(crate) fn remark(&self, text: impl Into<String>) {
        self.attachments.remarks.lock().unwrap_or_else(PoisonError::into_inner).insert(text.into());
    }

    pub(crate) fn describe_recording(&self, text: String) {
        self.attachments.recordings.lock().unwrap_or_else(PoisonError::into_inner).insert(text);
    }

    /// What a report has to say of all that has been compiled: conventions, durations, profiles.
    pub fn remarks(&self) -> BTreeSet<String> {
        self.attachments.remarks.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The figures of each recorded network that it replays.
    pub fn recordings(&self) -> BTreeSet<String> {
        self.attachments.recordings.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Attachments {
    pub fn note(&self, paths: impl IntoIterator<Item = PathBuf>) {
        self.paths.lock().unwrap_or_else(PoisonError::into_inner).extend(paths);
    }

    pub fn paths(&self) -> BTreeSet<PathBuf> {
        self.paths.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The columns `outputs` of the log at `path`.
    pub fn recording(&self, path: &Path, outputs: &[Output]) -> Result<Recording, PartError> {
        let mut readings = self.readings.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((.., read)) = readings.iter().find(|(p, o, _)| p == path && o == outputs) {
            return read.clone();
        }
        let recording = match read(path, outputs) {
            Ok((times, columns)) => Recording::new(&times, columns),
            Err(Diagnostic { place, cause, remedy, .. }) => {
                Err(PartError { cause: format!("{place}: {cause}"), remedy })
            }
        };
        self.note([path.to_owned()]);
        readings.push((path.to_owned(), outputs.to_vec(), recording.clone()));
        recording
    }
}

fn wanted(output: &Output) -> Column {
    let kind = match output.ty {
        Type::Bool => ColumnKind::Bool,
        Type::Event => ColumnKind::Event,
        Type::Int => ColumnKind::Int,
        Type::Real => ColumnKind::Real,
    };
    Column::required(&output.name, kind)
}

fn read(
    path: &Path,
    outputs: &[Output],
) -> Result<(Vec<i64>, Vec<dryrig_plant::Column>), Diagnostic> {
    let mut log = Log::open(path, &outputs.iter().map(wanted).collect::<Vec<_>>())?;
    let empty = |output: &Output| dryrig_plant::Column {
        name: output.name.clone(),
        ty: output.ty,
        values: Vec::new(),
    };
    let (mut times, mut columns) = (Vec::new(), outputs.iter().map(empty).collect::<Vec<_>>());
    while let Some(row) = log.next_row()? {
        times.push(row.time);
        columns.iter_mut().zip(row.values).for_each(|(column, &value)| column.values.push(value));
        if times.len() * (columns.len() + 1) > VALUES {
            let cause = format!("a recorded plant cannot hold more than {VALUES} values");
            return Err(Diagnostic::error(
                log.place(),
                cause,
                "play fewer columns, or cut the log",
            ));
        }
    }
    Ok((times, columns))
}
