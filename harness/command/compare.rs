//! `dryrig compare`: what changed between two runs.

use std::path::PathBuf;

use clap::Args;
use dryrig_record::Verdict;

use crate::failure::{Ended, Status};
use crate::terminal::say;

/// Shows what changed between two runs; the exit status is 1 on a regression
#[derive(Args)]
pub struct Arguments {
    /// The folder of the earlier run
    old: PathBuf,
    /// The folder of the later run
    new: PathBuf,
    /// The page with overlaid plots [default: NEW/compare.html]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Ended {
    let comparison = dryrig_reports::compare(&arguments.old, &arguments.new)?;
    say(comparison.to_string().trim_end());
    let page = arguments.out.clone().unwrap_or_else(|| arguments.new.join("compare.html"));
    comparison.write_html(&page)?;
    say(format_args!("Plots: {}", page.display()));
    Ok(if comparison.is_regression() { Verdict::Fail.into() } else { Status::PASS })
}
