//! `dryrig judge`: a book against a recorded log.

use std::path::PathBuf;

use clap::Args;
use dryrig_record::Run;
use dryrig_rig::{Audit, AuditError};

use crate::failure::{Ended, Failure, loaded};
use crate::folder::Destination;
use crate::progress::Progress;
use crate::selection::Only;

/// Judges a recorded log, with no plant or controller
#[derive(Args)]
pub struct Arguments {
    /// The book: .recipe files or spreadsheets, which declare the log's signals with `input`
    #[arg(required = true)]
    recipe: Vec<PathBuf>,
    /// The log: CSV, VCD, Parquet or .xlsx
    #[arg(long, value_name = "LOG")]
    input: PathBuf,
    #[command(flatten)]
    only: Only,
    #[command(flatten)]
    destination: Destination,
}

pub fn run(arguments: &Arguments) -> Ended {
    let audit = loaded(|findings| Audit::load(&arguments.recipe, findings))?;
    let indices = arguments.only.indices(audit.cases())?;
    let open = || crate::log::open(&arguments.input, audit.columns());
    // A log that lacks a column must not cost an earlier run its folder.
    let mut log = open()?;
    log.refuse_unnamed_time()?;
    log.next_row()?;
    drop(log);
    let folder = arguments.destination.folder()?;
    let run = Run::create(
        &folder,
        audit.header(&indices, &arguments.input),
        arguments.destination.overwrite,
    )?;
    let mut progress = Progress::new(audit.cases(), &indices);
    match audit.judge(&run, &indices, &open, &mut |index, outcome| progress.note(index, outcome)) {
        Ok(()) => progress.finish(&folder),
        Err(AuditError::Log(diagnostic)) => Err(diagnostic.into()),
        Err(AuditError::Bench(cause)) => Err(Failure::bench(cause)),
    }
}
