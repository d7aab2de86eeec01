//! One scenario's signals as a file for other tools.

mod csv;
mod parquet;
mod rows;
mod selection;
mod vcd;

use std::io::{BufWriter, Write};

use dryrig_record::{Outcome, Record};

use crate::Error;
use rows::Rows;
pub use selection::{Selection, select};

/// The format of an export.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// Comma-separated text.
    Csv,
    /// A value change dump, for waveform viewers.
    Vcd,
    /// Apache Parquet.
    Parquet,
}

/// Streams the scenario that has this index to `out`. Its outcome tells whether the record, and so
/// the export, was interrupted.
pub fn export(
    record: &Record,
    index: usize,
    format: Format,
    mut out: impl Write,
) -> Result<Outcome, Error> {
    write(record, index, format, &mut out)
}

/// Not generic, so that it is compiled here, with this crate's optimisation.
fn write(
    record: &Record,
    index: usize,
    format: Format,
    out: &mut dyn Write,
) -> Result<Outcome, Error> {
    let mut out = BufWriter::with_capacity(64 << 10, out);
    let mut rows = Rows::new(record.scenario(index)?);
    match format {
        Format::Csv => csv::write(&mut rows, &mut out)?,
        Format::Vcd => vcd::write(Rows::new(record.scenario(index)?), &mut rows, &mut out)?,
        Format::Parquet => parquet::write(&mut rows, &mut out)?,
    }
    out.flush()?;
    rows.finish()
}
