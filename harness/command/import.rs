//! `dryrig import`: a filter in SEDMA's text format, as a `.filter` file.

use std::path::PathBuf;

use clap::Args;
use dryrig_input::read_text;
use dryrig_language::Findings;
use dryrig_proof::import_sedma;

use crate::failure::Ended;
use crate::generate::deliver;

/// Converts a filter from SEDMA's text format
#[derive(Args)]
pub struct Arguments {
    /// The SEDMA file
    file: PathBuf,
    /// The .filter file to write [default: the standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Ended {
    let text = read_text(&arguments.file)?;
    let filter = import_sedma(&arguments.file.display().to_string(), &text).map_err(|errors| {
        let mut findings = Findings::default();
        findings.extend(errors);
        findings
    })?;
    deliver(&filter, &arguments.file, arguments.out.as_deref())
}
