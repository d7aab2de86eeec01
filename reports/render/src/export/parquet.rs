//! Parquet: the CSV's rows with typed columns, and null where a signal is absent.

use std::io::Write;

use dryrig_record::SignalType;
use polars::prelude::{Column, DataFrame, ParquetCompression, ParquetWriter, PolarsError};

use super::Rows;
use crate::Error;
use crate::text::as_seconds;

/// The size of a row group, which is all that is held at once.
const GROUP_CELLS: usize = 2_000_000;

pub fn write(rows: &mut Rows, out: &mut impl Write) -> Result<(), Error> {
    let height = GROUP_CELLS / (rows.columns.len() + 1);
    let mut group = next_group(rows, height)?;
    let writer =
        ParquetWriter::new(out).with_compression(ParquetCompression::Snappy).set_parallel(false);
    let mut writer = writer.batched(group.schema()).map_err(failure)?;
    while group.height() > 0 {
        writer.write_batch(&group).map_err(failure)?;
        group = next_group(rows, height)?;
    }
    writer.finish().map(drop).map_err(failure)
}

fn next_group(rows: &mut Rows, height: usize) -> Result<DataFrame, Error> {
    let mut times = Vec::new();
    let mut cells = vec![Vec::new(); rows.columns.len()];
    while times.len() < height {
        let Some(time) = rows.advance()? else { break };
        times.push(as_seconds(time));
        cells.iter_mut().zip(&rows.values).for_each(|(column, &value)| column.push(value));
    }
    let mut columns = vec![Column::new("time".into(), &times)];
    for ((name, ty), values) in rows.columns.iter().zip(cells) {
        let name = name.as_str().into();
        columns.push(match ty {
            SignalType::Bool | SignalType::Event => {
                Column::new(name, present(&values, |value| value != 0.0))
            }
            SignalType::Int => Column::new(name, present(&values, |value| value as i64)),
            SignalType::Real => Column::new(name, present(&values, |value| value)),
        });
    }
    DataFrame::new(times.len(), columns).map_err(failure)
}

fn present<T>(values: &[f64], convert: impl Fn(f64) -> T) -> Vec<Option<T>> {
    values.iter().map(|&value| (!value.is_nan()).then(|| convert(value))).collect()
}

fn failure(error: PolarsError) -> Error {
    match error {
        PolarsError::IO { error, .. } => std::io::Error::new(error.kind(), error).into(),
        error => Error::format("Parquet")(error),
    }
}
