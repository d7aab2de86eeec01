//! Where a command's results go.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use clap::Args;

use crate::failure::Failure;

/// The folder that holds the runs for which no `--out` is given.
const RUNS: &str = "runs";

/// The arguments that choose a folder for results.
#[derive(Args, Clone)]
pub struct Destination {
    /// The folder for the results [default: the next free runs/N]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Replace the results that the folder already holds
    #[arg(long, requires = "out")]
    pub overwrite: bool,
}

impl Destination {
    /// The folder. A default one is new, even if several runs start at once.
    pub fn folder(&self) -> Result<PathBuf, Failure> {
        if let Some(out) = &self.out {
            return Ok(out.clone());
        }
        let refused = |error| {
            Failure::argument(
                format_args!("cannot create a folder in `{RUNS}`: {error}"),
                "name one with `--out`",
            )
        };
        std::fs::create_dir_all(RUNS).map_err(refused)?;
        let entries = std::fs::read_dir(RUNS).map_err(refused)?.flatten();
        let last: Option<u32> =
            entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).max();
        let mut number = u64::from(last.unwrap_or(0));
        loop {
            number += 1;
            let folder = Path::new(RUNS).join(number.to_string());
            match std::fs::create_dir(&folder) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                created => return created.map(|()| folder).map_err(refused),
            }
        }
    }
}
