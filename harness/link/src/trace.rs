//! Recorded networks: a delay or a loss per sample, played in order and then from the start again.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dryrig_input::{Diagnostic, Place, read_sheet, read_text};

use crate::{Nanos, ping, table};

/// One recorded frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sample {
    /// `None` if it was lost.
    pub delay: Option<Nanos>,
    /// How long after it a copy came.
    pub duplicate: Option<Nanos>,
}

/// What a step says about a table.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Choice {
    pub column: Option<String>,
    /// The unit of numbers that have none.
    pub unit: Option<Nanos>,
}

/// A recorded network, with at least one delay.
#[derive(Debug, PartialEq)]
pub struct Trace {
    samples: Vec<Sample>,
    summary: TraceSummary,
}

/// The figures of a recording, before any split between directions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TraceSummary {
    /// The file's name.
    pub file: String,
    /// The column that was read, or `None` for the output of `ping`.
    pub column: Option<String>,
    /// How many pings were sent, or how many rows there are.
    pub sent: usize,
    /// How many of them have a delay.
    pub answered: usize,
    /// How many were answered more than once.
    pub duplicated: usize,
    /// The shortest delay.
    pub minimum: Nanos,
    /// The mean delay.
    pub mean: Nanos,
    /// The delay that half of them do not exceed.
    pub median: Nanos,
    /// The delay that 99% of them do not exceed.
    pub percentile_99: Nanos,
    /// The longest delay.
    pub maximum: Nanos,
}

impl TraceSummary {
    /// How many were lost.
    pub fn lost(&self) -> usize {
        self.sent - self.answered
    }
}

impl fmt::Display for TraceSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, sent, answered, duplicated, .. } = self;
        match &self.column {
            Some(column) => write!(f, "{file}: {sent} rows of {column}")?,
            None => write!(f, "{file}: {sent} pings sent, {answered} answered")?,
        }
        write!(f, ", {} lost ({:.2}%)", self.lost(), 100.0 * self.lost() as f64 / *sent as f64)?;
        if *duplicated > 0 {
            write!(f, ", {duplicated} duplicated")?;
        }
        let ms = |time: Nanos| (time as f64 / 1e4).round() / 100.0;
        let [minimum, mean, maximum] = [self.minimum, self.mean, self.maximum].map(ms);
        write!(f, "; minimum {minimum} ms, mean {mean} ms, maximum {maximum} ms")
    }
}

impl Trace {
    /// Reads the output of `ping`, or a table's delay column, which `column` may name.
    pub fn read(path: &Path, column: Option<&str>) -> Result<Self, Diagnostic> {
        Self::read_as(path, &Choice { column: column.map(str::to_owned), unit: None })
    }

    fn read_as(path: &Path, choice: &Choice) -> Result<Self, Diagnostic> {
        let file = path.display().to_string();
        // What is not text may be a workbook; if it is not that either, `read_sheet` says why.
        let Some(text) = read_text(path).ok().filter(|text| ping::is_log(text)) else {
            let (column, samples) = table::read(&read_sheet(path)?, choice)?;
            return Self::new(path, Some(column), samples);
        };
        if *choice != Choice::default() {
            let cause = "this is the output of `ping`, not a table";
            let remedy = "remove `column` and `unit` from the step";
            return Err(Diagnostic::error(Place::file(file), cause, remedy));
        }
        Self::new(path, None, ping::read(&file, &text)?)
    }

    fn new(path: &Path, column: Option<String>, samples: Vec<Sample>) -> Result<Self, Diagnostic> {
        let mut delays: Vec<Nanos> = samples.iter().filter_map(|sample| sample.delay).collect();
        delays.sort_unstable();
        let (Some(&minimum), Some(&maximum)) = (delays.first(), delays.last()) else {
            return Err(Diagnostic::error(
                Place::file(path.display().to_string()),
                "this recording holds no delay",
                "record one with at least one answer; for a dead link write `outage`",
            ));
        };
        let total: i128 = delays.iter().map(|delay| i128::from(*delay)).sum();
        let percentile = |rank: usize| delays[(delays.len() * rank).div_ceil(100) - 1];
        let summary = TraceSummary {
            file: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            column,
            sent: samples.len(),
            answered: delays.len(),
            duplicated: samples.iter().filter(|sample| sample.duplicate.is_some()).count(),
            minimum,
            mean: (total / delays.len() as i128) as Nanos,
            median: percentile(50),
            percentile_99: percentile(99),
            maximum,
        };
        Ok(Self { samples, summary })
    }

    /// Its figures.
    pub fn summary(&self) -> &TraceSummary {
        &self.summary
    }

    pub(crate) fn sample(&self, index: u64) -> Sample {
        self.samples[(index % self.samples.len() as u64) as usize]
    }
}

/// The recordings that one recipe names, each read once.
#[derive(Debug, Default)]
pub struct Traces {
    folder: PathBuf,
    read: BTreeMap<(PathBuf, Choice), Arc<Trace>>,
}

impl Traces {
    /// Reads files relative to `folder`, the one that holds the recipe.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), read: BTreeMap::new() }
    }

    /// The recordings read so far, with their paths.
    pub fn iter(&self) -> impl Iterator<Item = (&Path, &Trace)> {
        self.read.iter().map(|((path, _), trace)| (path.as_path(), &**trace))
    }

    pub(crate) fn read(&mut self, file: &str, choice: Choice) -> Result<Arc<Trace>, Diagnostic> {
        let key = (self.folder.join(file), choice);
        if let Some(trace) = self.read.get(&key) {
            return Ok(Arc::clone(trace));
        }
        let trace = Arc::new(Trace::read_as(&key.0, &key.1)?);
        self.read.insert(key, Arc::clone(&trace));
        Ok(trace)
    }
}
