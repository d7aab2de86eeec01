//! Files as people save them: each gives the clean file's result, or an error that names the cause.

mod delimited;
mod duration;
mod sheet;
mod text;
mod vcd;

use std::path::PathBuf;

use dryrig_input::{Column, ColumnKind, Diagnostic, Log};
use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;

type Rows = Vec<(i64, Vec<f64>)>;

const MS: i64 = 1_000_000;

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn save(bytes: impl AsRef<[u8]>) -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("file");
    std::fs::write(&path, bytes).unwrap();
    (folder, path)
}

/// `a:bool b:real`, as required columns.
fn columns(list: &str) -> Vec<Column> {
    let column = |item: &str| {
        let (name, kind) = item.split_once(':').unwrap();
        let kind = match kind {
            "bool" => ColumnKind::Bool,
            "event" => ColumnKind::Event,
            "int" => ColumnKind::Int,
            _ => ColumnKind::Real,
        };
        Column::required(name, kind)
    };
    list.split_whitespace().map(column).collect()
}

fn drain(mut log: Log) -> Result<Rows, Diagnostic> {
    let mut rows = Vec::new();
    while let Some(row) = log.next_row()? {
        rows.push((row.time, row.values.to_vec()));
    }
    Ok(rows)
}

fn read(bytes: impl AsRef<[u8]>, wanted: &str) -> Result<Rows, Diagnostic> {
    let (_folder, path) = save(bytes);
    drain(Log::open(path, &columns(wanted))?)
}

fn utf16(text: &str, big_endian: bool) -> Vec<u8> {
    let bytes = |unit: u16| if big_endian { unit.to_be_bytes() } else { unit.to_le_bytes() };
    text.encode_utf16().flat_map(bytes).collect()
}
