//! The arguments that choose a bench, its target and some of its scenarios.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use dryrig_input::suggestion;
use dryrig_language::Case;
use dryrig_rig::{Bench, RunOptions, Setup};

use crate::failure::{Failure, loaded};

/// Set by Ctrl-C, and by a run whose bench is beyond use.
pub static STOP: AtomicBool = AtomicBool::new(false);

/// How many threads work at once unless `--jobs` says otherwise.
pub fn processors() -> usize {
    std::thread::available_parallelism().map_or(1, NonZeroUsize::get)
}

/// A bench and one of its targets.
#[derive(Args, Clone)]
pub struct Subject {
    /// A folder that holds bench.toml
    pub bench: PathBuf,
    /// Which controller [default: the bench's first]
    #[arg(long, value_name = "NAME")]
    pub target: Option<String>,
    /// A serial port or HOST:PORT to use instead of the target's own
    #[arg(long, value_name = "PORT")]
    pub port: Option<String>,
    /// A recipe to use instead of the bench's own book; it may be repeated
    #[arg(long, value_name = "FILE")]
    pub recipe: Vec<PathBuf>,
}

impl Subject {
    /// Loads and checks the bench for the target.
    pub fn setup(&self) -> Result<Setup, Failure> {
        self.setup_on(processors())
    }

    /// The same, on up to so many `threads`.
    pub fn setup_on(&self, threads: usize) -> Result<Setup, Failure> {
        loaded(|findings| {
            let bench = Bench::load_with_book(&self.bench, &self.recipe, findings)?;
            let mut target = bench.target(self.target.as_deref(), findings)?;
            if let Some(port) = &self.port {
                // A bench's own paths start from its folder, but an argument's from here.
                let path = std::path::absolute(port).ok().filter(|_| port.starts_with('.'));
                target
                    .connection
                    .override_port(path.as_deref().and_then(|path| path.to_str()).unwrap_or(port));
            }
            Setup::new(bench, target, threads, findings)
        })
    }
}

/// Which of a book's scenarios to take.
#[derive(Args, Clone)]
pub struct Only {
    /// Take only these scenarios; repeat it, or separate them with commas
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    only: Vec<String>,
}

impl Only {
    /// The indices of the chosen `cases`.
    pub fn indices(&self, cases: &[Case]) -> Result<Vec<usize>, Failure> {
        let mut ids: Vec<&str> = cases.iter().map(|case| case.id.as_str()).collect();
        ids.dedup();
        if let Some(unknown) = self.only.iter().find(|id| !ids.contains(&id.as_str())) {
            return Err(Failure::argument(
                format_args!("the book has no scenario `{unknown}`"),
                suggestion(unknown, ids),
            ));
        }
        Ok((0..cases.len())
            .filter(|&index| self.only.is_empty() || self.only.contains(&cases[index].id))
            .collect())
    }
}

/// How scenarios are played.
#[derive(Args, Clone)]
pub struct Playing {
    /// The seed of all that is random
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// How many scenarios to run at once [default: one per processor]
    #[arg(long, value_name = "N", value_parser = jobs)]
    pub jobs: Option<NonZeroUsize>,
    /// Run every scan, even those that change nothing; the results are the same
    #[arg(long)]
    pub no_skip: bool,
}

fn jobs(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "give a whole number, 1 or more")
}

impl Playing {
    /// How many threads may work at once.
    pub fn jobs(&self) -> usize {
        self.jobs.map_or_else(processors, NonZeroUsize::get)
    }

    /// Calls `work` with the options of a run, which Ctrl-C then stops in good order.
    pub fn with_options<T>(&self, work: impl FnOnce(RunOptions<'_>) -> T) -> Result<T, Failure> {
        let binary = std::env::current_exe().map_err(Failure::bench)?;
        // A second Ctrl-C is for a port that keeps the first waiting. Only the first call installs this.
        let presses = AtomicBool::new(false);
        let _ = ctrlc::set_handler(move || {
            STOP.store(true, Ordering::Relaxed);
            if presses.swap(true, Ordering::Relaxed) {
                std::process::exit(dryrig_record::Verdict::Error.exit_status().into());
            }
        });
        Ok(work(RunOptions {
            seed: self.seed,
            jobs: self.jobs(),
            binary: &binary,
            overrides: &[],
            skip_idle: !self.no_skip,
            operator: None,
            stop: &STOP,
        }))
    }
}
