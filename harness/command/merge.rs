//! `dryrig merge`: the shards of a run, joined.

use std::path::PathBuf;

use clap::Args;

use crate::failure::Ended;

/// Joins the parts that `run --shard` wrote; the exit status is the whole run's verdict
#[derive(Args)]
pub struct Arguments {
    /// The folder of each part
    #[arg(required = true, value_name = "RUN")]
    runs: Vec<PathBuf>,
    /// The folder for the whole run
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace the run that the folder already holds
    #[arg(long)]
    overwrite: bool,
}

pub fn run(arguments: &Arguments) -> Ended {
    let verdict = dryrig_reports::merge(&arguments.runs, &arguments.out, arguments.overwrite)?;
    crate::report::announce(verdict, &arguments.out)
}
