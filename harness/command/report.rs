//! `dryrig report`: the reports of a stored run, made again.

use std::path::{Path, PathBuf};

use clap::Args;
use dryrig_record::Verdict;

use crate::failure::Ended;
use crate::terminal::{coloured, say};

/// Writes a stored run's reports again; the exit status is the run's verdict
#[derive(Args)]
pub struct Arguments {
    /// A folder that `dryrig run` wrote
    run: PathBuf,
}

pub fn run(arguments: &Arguments) -> Ended {
    announce(dryrig_reports::write_reports(&arguments.run)?, &arguments.run)
}

/// Tells a run's `verdict`, and where in `folder` its report is.
pub fn announce(verdict: Verdict, folder: &Path) -> Ended {
    say(format_args!(
        "Verdict: {}\nReport: {}",
        coloured(verdict, 0),
        folder.join("report.html").display()
    ));
    Ok(verdict.into())
}
