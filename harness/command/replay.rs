//! `dryrig replay`: a log through a controller or a filter.

use std::path::PathBuf;

use clap::Args;
use dryrig_rig::{ReplayError, replay};

use crate::failure::{Ended, Failure, Status, loaded};

/// Feeds a log to a controller or a filter, and prints its answers as CSV
#[derive(Args)]
pub struct Arguments {
    /// A .control or .filter file
    file: PathBuf,
    /// The log: a row per scan, and a column per input
    #[arg(long, value_name = "LOG")]
    input: PathBuf,
}

pub fn run(arguments: &Arguments) -> Ended {
    let model = loaded(|findings| crate::check::model(&arguments.file, findings))?;
    match replay(
        &model,
        &|columns| crate::log::open(&arguments.input, columns),
        &mut std::io::stdout().lock(),
    ) {
        Ok(()) => Ok(Status::PASS),
        Err(ReplayError::Log(diagnostic)) => Err(diagnostic.into()),
        Err(ReplayError::Output(error)) => Err(Failure::output(error)),
    }
}
