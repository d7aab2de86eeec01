//! `dryrig export`: a scenario's signals, or a run's results, for other tools.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use dryrig_record::Record;
use dryrig_reports::{Format, export, select, write_workbook};

use crate::failure::{Ended, Failure, Status};
use crate::terminal::complain;

/// Writes a scenario's signals, or a run's results, from a stored run
#[derive(Args)]
pub struct Arguments {
    /// A folder that `dryrig run` wrote
    run: PathBuf,
    /// The scenario, if the run has several
    #[arg(long, value_name = "ID")]
    scenario: Option<String>,
    /// The point of a sweep: a number from 1, or values such as start=150 [default: the first]
    #[arg(long)]
    point: Option<String>,
    /// The format [default: the one that `--out` ends in, or else csv]
    #[arg(long, value_enum)]
    format: Option<Kind>,
    /// The file to write [default for text: the standard output]
    #[arg(long, value_name = "FILE", required_if_eq_any = [("format", "parquet"), ("format", "xlsx")])]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// Signals, a row for each change
    Csv,
    /// Signals, for waveform viewers
    Vcd,
    /// Signals, for data tools
    Parquet,
    /// The whole run's results, as a workbook
    Xlsx,
}

pub fn run(arguments: &Arguments) -> Ended {
    let record = Record::open(&arguments.run)?;
    let named = || Kind::from_str(arguments.out.as_ref()?.extension()?.to_str()?, true).ok();
    let format = match arguments.format.or_else(named).unwrap_or(Kind::Csv) {
        Kind::Csv => Format::Csv,
        Kind::Vcd => Format::Vcd,
        Kind::Parquet => Format::Parquet,
        Kind::Xlsx => {
            return Ok(write_workbook(&record, output(arguments)?).map(|()| Status::PASS)?);
        }
    };
    let selection = select(&record, arguments.scenario.as_deref(), arguments.point.as_deref())?;
    selection.note.iter().for_each(|note| complain(format_args!("note: {note}")));
    if export(&record, selection.index, format, output(arguments)?)?.interrupted {
        complain("warning: this scenario was interrupted, so its signals stop early");
    }
    Ok(Status::PASS)
}

fn output(arguments: &Arguments) -> Result<Box<dyn Write + Send>, Failure> {
    let Some(path) = &arguments.out else { return Ok(Box::new(std::io::stdout())) };
    let refused = |error| {
        Failure::argument(
            format_args!("cannot write {}: {error}", path.display()),
            "choose another `--out`",
        )
    };
    Ok(Box::new(File::create(path).map_err(refused)?))
}
