//! Parquet: the CSV's rows with typed columns, and null where a signal is absent.

use std::io::Write;
use std::sync::Arc;

use dryrig_record::SignalType;
use polars::prelude::PolarsError;
use polars_arrow::array::{Array, BooleanArray, PrimitiveArray};
use polars_arrow::datatypes::{ArrowSchema, Field};
use polars_arrow::record_batch::RecordBatch;
use polars_parquet::write::{
    CompressionOptions, Encoding, FileWriter, StatisticsOptions, Version, WriteOptions,
    row_group_iter,
};

use super::Rows;
use crate::Error;
use crate::text::as_seconds;

/// The size of a row group, which is all that is held at once.
const GROUP_CELLS: usize = 2_000_000;

pub fn write(rows: &mut Rows, out: &mut impl Write) -> Result<(), Error> {
    let height = GROUP_CELLS / (rows.columns.len() + 1);
    let mut group = next_group(rows, height)?;
    let names = ["time"].into_iter().chain(rows.columns.iter().map(|(name, _)| name.as_str()));
    let fields = names.zip(&group);
    let fields = fields.map(|(name, column)| Field::new(name.into(), column.dtype().clone(), true));
    let schema = Arc::new(fields.collect::<ArrowSchema>());
    let options = WriteOptions {
        statistics: StatisticsOptions::default(),
        version: Version::V1,
        compression: CompressionOptions::Snappy,
        data_page_size: None,
    };
    let mut writer = FileWriter::try_new(out, (*schema).clone(), options).map_err(failure)?;
    while let height @ 1.. = group[0].len() {
        let encodings = vec![vec![Encoding::Plain]; group.len()].into();
        let batch = RecordBatch::try_new(height, schema.clone(), group).map_err(failure)?;
        let fields = writer.parquet_schema().fields().to_vec();
        let columns = row_group_iter(batch, encodings, fields, options);
        writer.write(height as u64, columns).map_err(failure)?;
        group = next_group(rows, height)?;
    }
    writer.end(None).map(drop).map_err(failure)
}

/// The column of times, then one for each signal.
fn next_group(rows: &mut Rows, height: usize) -> Result<Vec<Box<dyn Array>>, Error> {
    let mut times = Vec::new();
    let mut cells = vec![Vec::new(); rows.columns.len()];
    while times.len() < height {
        let Some(time) = rows.advance()? else { break };
        times.push(as_seconds(time));
        cells.iter_mut().zip(&rows.values).for_each(|(column, &value)| column.push(value));
    }
    let mut columns = vec![PrimitiveArray::from_vec(times).boxed()];
    for ((_, ty), values) in rows.columns.iter().zip(cells) {
        columns.push(match ty {
            SignalType::Bool | SignalType::Event => {
                BooleanArray::from(present(&values, |value| value != 0.0)).boxed()
            }
            SignalType::Int => PrimitiveArray::from(present(&values, |value| value as i64)).boxed(),
            SignalType::Real => PrimitiveArray::from(present(&values, |value| value)).boxed(),
        });
    }
    Ok(columns)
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
