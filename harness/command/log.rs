//! Opening a log in any of the formats that Dryrig reads.

use std::path::Path;

use dryrig_input::{Column, Diagnostic, Log, Place, Table, Value};
use dryrig_reports::{Cell, ParquetLog};

/// Opens the log at `path` for these `columns`.
pub fn open(path: &Path, columns: &[Column]) -> Result<Log, Diagnostic> {
    if !ParquetLog::recognises(path) {
        return Log::open(path, columns);
    }
    let file = path.display().to_string();
    let log = ParquetLog::open(path).map_err(|error| unreadable(&file, error))?;
    Log::from_table(Box::new(Parquet { log, file }), columns)
}

/// Parquet is read with polars, which only the reports depend on.
struct Parquet {
    log: ParquetLog,
    file: String,
}

fn unreadable(file: &str, error: dryrig_reports::Error) -> Diagnostic {
    let (cause, remedy) = match error {
        dryrig_reports::Error::Refused { cause, remedy } => (cause, remedy),
        other => (other.to_string(), "export the log again, as Parquet or CSV".to_owned()),
    };
    Diagnostic::error(Place::file(file), cause, remedy)
}

impl Table for Parquet {
    fn headings(&self) -> &[String] {
        self.log.headings()
    }

    fn advance(&mut self) -> Result<bool, Diagnostic> {
        self.log.advance().map_err(|error| unreadable(&self.file, error))
    }

    fn value(&self, column: usize) -> Value<'_> {
        match self.log.cell(column) {
            Cell::Empty => Value::Empty,
            Cell::Text(text) => Value::Text(text),
            Cell::Number(number) => Value::Number(number),
            Cell::Nanoseconds(time) => Value::Nanoseconds(time),
        }
    }

    fn place(&self, column: usize) -> Place {
        let heading = self.headings().get(column).map_or("", String::as_str);
        let cell =
            (self.log.row() > 0).then(|| format!("row {}, column `{heading}`", self.log.row()));
        Place { cell, ..Place::file(&self.file) }
    }
}
