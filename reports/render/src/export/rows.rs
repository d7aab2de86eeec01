//! A scenario as a table: a row at the start, and wherever an exported signal changed.

use std::collections::BTreeSet;

use dryrig_record::{Entry, Outcome, Reader, Role, SignalType};

use crate::{Error, text};

pub struct Rows {
    reader: Reader,
    column_of: Vec<Option<usize>>,
    started: bool,
    /// Distinct names, none of them `time`, with their types.
    pub columns: Vec<(String, SignalType)>,
    /// The current row.
    pub values: Vec<f64>,
    /// The columns in which it differs from the row before.
    pub changed: Vec<usize>,
}

impl Rows {
    pub fn new(reader: Reader) -> Self {
        let mut taken = BTreeSet::from(["time".to_owned()]);
        let (mut columns, mut column_of) = (Vec::new(), Vec::new());
        for signal in reader.signals() {
            let exported = signal.role != Role::Transition;
            column_of.push(exported.then_some(columns.len()));
            if exported {
                let mut name = text::line(&signal.name);
                while !taken.insert(name.clone()) {
                    name = format!("{name}_{}", columns.len() + 1);
                }
                columns.push((name, signal.ty));
            }
        }
        let values = vec![f64::NAN; columns.len()];
        Self { reader, column_of, started: false, columns, values, changed: Vec::new() }
    }

    /// Moves to the next row, and gives its time.
    pub fn advance(&mut self) -> Result<Option<i64>, Error> {
        self.changed.clear();
        while let Some((time, entry)) = self.reader.read()? {
            let Entry::Changes(changes) = entry else { continue };
            for &(signal, value) in changes {
                if let Some(column) = self.column_of[signal] {
                    self.values[column] = value;
                    self.changed.push(column);
                }
            }
            if !std::mem::replace(&mut self.started, true) || !self.changed.is_empty() {
                return Ok(Some(time));
            }
        }
        Ok(None)
    }

    pub fn finish(self) -> Result<Outcome, Error> {
        Ok(self.reader.finish()?)
    }
}
