//! A plant played back from a log. The log's time 0 is the scenario's.

use std::path::Path;
use std::sync::Arc;

use crate::arguments::Arguments;
use crate::{Argument, Output, Part, PartError, Ports, Problem, Type, seconds};

/// Builds the part `recorded`, as [`crate::build`] does the others. `read` gives the log at a path,
/// with the columns of these outputs.
pub fn build_recorded(
    arguments: &[(String, Argument)],
    folder: &Path,
    read: impl FnOnce(&Path, &[Output]) -> Result<Recording, PartError>,
) -> Result<Box<dyn Part>, Vec<Problem>> {
    let mut arguments = Arguments::new("recorded", arguments, folder);
    arguments.require("path");
    let path = arguments.optional("path", "the log's path, in quotes", Argument::text);
    let outputs = arguments.outputs();
    let interpolate = arguments.flag("interpolate").unwrap_or(false);
    let hold_last = arguments.flag("hold_last").unwrap_or(false);
    let problems = arguments.finish();
    let Some(path) = path.filter(|_| problems.is_empty()) else { return Err(problems) };
    let recording = read(&folder.join(path), &outputs).map_err(|PartError { cause, remedy }| {
        let argument = Some("path".to_owned());
        vec![Problem { argument, cause, remedy, valid: Vec::new(), unknown_word: None }]
    })?;
    Ok(recording.play(interpolate, hold_last))
}

/// One signal of a log.
#[derive(Clone, Debug)]
pub struct Column {
    /// The name of the result that plays it.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// One value per row; NaN where the cell is empty.
    pub values: Vec<f64>,
}

/// A column without its empty cells. For an event, only its occurrences.
type Samples = Vec<(i64, f64)>;

/// A checked log. Its players share the samples, so one per scenario costs little.
#[derive(Clone, Debug)]
pub struct Recording {
    results: Vec<Output>,
    samples: Arc<[Samples]>,
    end: i64,
}

impl Recording {
    /// Checks a log whose rows are at `times`, in nanoseconds. Besides the columns, its players have
    /// the result `ended`, true from the last row on, unless a column has that name.
    pub fn new(times: &[i64], columns: Vec<Column>) -> Result<Self, PartError> {
        let Some(&end) = times.last() else {
            return Err(PartError::new("the log has no rows", "give a log with at least one"));
        };
        if let Some(pair) = times.windows(2).find(|pair| pair[1] < pair[0]) {
            let cause =
                format!("time goes back from {} s to {} s", seconds(pair[0]), seconds(pair[1]));
            return Err(PartError::new(cause, "sort the rows by time"));
        }
        let mut samples: Vec<_> =
            columns.iter().map(|column| samples(times, column)).collect::<Result<_, _>>()?;
        let mut results: Vec<_> = columns.into_iter().map(|c| Output::new(c.name, c.ty)).collect();
        if results.iter().all(|result| result.name != "ended") {
            results.push(Output::bool("ended"));
            samples.push(vec![(i64::MIN, 0.0), (end, 1.0)]);
        }
        Ok(Self { results, samples: samples.into(), end })
    }

    /// A part that plays the log. Real columns are interpolated if asked; all others are held.
    /// Going on after the scan that shows the last row is an error, unless `hold_last` is set.
    pub fn play(&self, interpolate: bool, hold_last: bool) -> Box<dyn Part> {
        let mut player = Player {
            ports: Ports { inputs: Vec::new(), results: self.results.clone() },
            samples: Arc::clone(&self.samples),
            passed: vec![0; self.results.len()],
            values: vec![0.0; self.results.len()],
            interpolate,
            hold_last,
            left: self.end,
            end: self.end,
        };
        player.seek(0);
        Box::new(player)
    }
}

fn samples(times: &[i64], column: &Column) -> Result<Samples, PartError> {
    let refuse = |fault: &str, remedy| {
        Err(PartError::new(format!("the column `{}` {fault}", column.name), remedy))
    };
    if column.values.len() != times.len() {
        return refuse("has not one value per row", "fill in the missing cells");
    }
    if column.values.iter().any(|value| value.is_infinite()) {
        return refuse("has an infinite value", "correct or empty that cell");
    }
    let event = column.ty == Type::Event;
    let cells = times.iter().copied().zip(column.values.iter().copied());
    let samples: Samples =
        cells.filter(|&(_, value)| !value.is_nan() && (value != 0.0 || !event)).collect();
    if samples.is_empty() && !event {
        return refuse("is empty", "remove it, or give it a value");
    }
    Ok(samples)
}

struct Player {
    ports: Ports,
    samples: Arc<[Samples]>,
    /// For each column, the number of samples up to the present instant.
    passed: Vec<usize>,
    values: Vec<f64>,
    interpolate: bool,
    hold_last: bool,
    /// The time to the last row, negative after it.
    left: i64,
    end: i64,
}

impl Player {
    fn seek(&mut self, now: i64) {
        self.left = self.end.saturating_sub(now);
        for (column, samples) in self.samples.iter().enumerate() {
            let before = self.passed[column];
            let passed = before + samples[before..].iter().take_while(|(at, _)| *at <= now).count();
            self.passed[column] = passed;
            self.values[column] = match (self.ports.results[column].ty, samples.get(passed)) {
                (Type::Event, _) => f64::from(passed > before),
                (Type::Real, Some(&(next, to))) if self.interpolate && passed > 0 => {
                    let (last, from) = samples[passed - 1];
                    from + (to - from) * (now.abs_diff(last) as f64 / next.abs_diff(last) as f64)
                }
                _ => samples[passed.saturating_sub(1)].1,
            };
        }
    }
}

impl Part for Player {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn read(&self, _: &[f64], results: &mut [f64]) {
        results[..self.values.len()].copy_from_slice(&self.values);
    }

    fn advance(&mut self, _: &[f64], now: i64, dt: i64) -> Result<(), PartError> {
        if self.left <= 0 && !self.hold_last {
            return Err(PartError::new(
                format!(
                    "the log ends at {} s, and the scenario is still running",
                    seconds(self.end)
                ),
                "end the scenario by then, or add `hold_last = true` to keep the last values",
            ));
        }
        self.seek(now + dt);
        Ok(())
    }

    fn at_rest(&self, _: &[f64]) -> bool {
        let mut results = self.ports.results.iter().zip(&self.values);
        self.left <= 0 && results.all(|(result, &value)| result.ty != Type::Event || value == 0.0)
    }
}
