//! Reads a log and prints its rows, or with `--count` only how fast they were read.
//!
//! `read_log [--count] FILE NAME:TYPE…`, where a type is `bool`, `event`, `int` or `real`.

use std::process::ExitCode;
use std::time::Instant;

use dryrig_input::{Column, ColumnKind, Diagnostic, Log};

fn main() -> ExitCode {
    let mut arguments: Vec<String> = std::env::args().skip(1).collect();
    let count = arguments.extract_if(.., |argument| argument == "--count").count() > 0;
    let columns = arguments.iter().skip(1).map(|argument| column(argument)).collect();
    let (Some(file), Some::<Vec<_>>(columns)) = (arguments.first(), columns) else {
        eprintln!("usage: read_log [--count] FILE NAME:TYPE…");
        return ExitCode::from(2);
    };
    read(file, &columns, count).map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}

fn column(argument: &str) -> Option<Column> {
    let (name, kind) = argument.rsplit_once(':')?;
    let kind = match kind {
        "bool" => ColumnKind::Bool,
        "event" => ColumnKind::Event,
        "int" => ColumnKind::Int,
        "real" => ColumnKind::Real,
        _ => return None,
    };
    Some(Column::required(name, kind))
}

fn read(file: &str, columns: &[Column], count: bool) -> Result<(), Diagnostic> {
    let (start, mut rows) = (Instant::now(), 0u64);
    let mut log = Log::open(file, columns)?;
    while let Some(row) = log.next_row()? {
        rows += 1;
        if !count {
            println!("{} {:?}", row.time, row.values);
        }
    }
    if count {
        let rate = rows as f64 / start.elapsed().as_secs_f64() / 1e6;
        println!("{rows} rows, {rate:.1} million a second");
    }
    Ok(())
}
