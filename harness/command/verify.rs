//! `dryrig verify`: proofs that visit every state.

use std::path::PathBuf;

use clap::Args;

use crate::failure::Ended;
use crate::sufficiency;

/// Proves that a bench's filter keeps its plant from every hazard, whatever is requested
#[derive(Args)]
pub struct Arguments {
    /// A folder that holds bench.toml
    path: PathBuf,
    /// The target whose filter and guard to prove [default: the first that has one]
    #[arg(long, value_name = "NAME")]
    target: Option<String>,
    /// The most scans to try
    #[arg(long, value_name = "N", default_value_t = 50_000_000)]
    budget: u64,
    /// The folder for a bench that reproduces a failure
    #[arg(long, value_name = "DIR", default_value = "counterexample")]
    out: PathBuf,
}

pub fn run(arguments: &Arguments) -> Ended {
    let Arguments { path, target, budget, out } = arguments;
    sufficiency::prove(path, target.as_deref(), *budget, out)
}
