//! Proofs by exploration: every state that a controller can reach, breadth first.
//!
//! The explorer runs the real engine, one scan for each state and each value of the free inputs, so
//! it proves what runs and its counterexamples are the shortest. Time passes a scan period at a
//! time. A filter is a controller whose requests are free, so with a discrete plant the same search
//! proves that no request leads to a hazard.

mod answers;
mod charts;
mod checks;
mod clocks;
mod codec;
mod deadlock;
mod liveness;
mod outcome;
mod plant;
mod search;
mod world;

use dryrig_input::Diagnostic;
use dryrig_language::Model;
use dryrig_language::trial::Trial;

pub use outcome::{Check, Outcome, Trace, Verdict, Verification};

/// How many scans an exploration may run, unless told otherwise.
pub const DEFAULT_BUDGET: u64 = 20_000_000;

/// Explores `model` for at most `budget` scans. Its inputs are free, but for those that `plant`
/// gives, which is compiled for the same period and with no scenario.
pub fn verify(
    model: &Model,
    plant: Option<&Trial>,
    budget: u64,
) -> Result<Verification, Diagnostic> {
    let mut world = world::World::new(model, plant)?;
    let mut checks = checks::Checks::new(model, plant);
    let graph = search::explore(&mut world, budget, |world, step| checks.observe(world, step));
    Ok(checks.conclude(&mut world, &graph))
}
