//! What can be proved of a logic filter alone, with no plant.
//!
//! A filter is *feasible* (algebraically consistent) when every context that its assumptions allow
//! has a valid output vector. That is all that the `hamming` and `sat` resolvers and a blocking
//! filter need. The iterative resolver also needs its priorities to lead every request to a valid
//! vector. Context variables are taken to be independent, save for what the assumptions state.

mod convergence;
mod counterexample;
mod counts;
mod encoding;
mod feasibility;
mod warnings;

use std::fmt;

use dryrig_engine::filter::{Filter, Method, Mode};

pub use counterexample::{Counterexample, Flaw, Step};
pub use counts::{Counts, counts};
pub use warnings::{Warning, warnings};

use crate::circuit::Exhausted;
use encoding::Encoding;

/// How much work a proof may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    /// Queries to the SAT solver and conflicts within it, per proof.
    pub steps: u64,
    /// Nodes in the decision diagram that counts vectors.
    pub nodes: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Self { steps: 1_000_000, nodes: 200_000 }
    }
}

/// The outcome of a proof of consistency. Only [`Proved`](Self::Proved) is a pass.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Consistency {
    /// It holds in every context that the assumptions allow.
    Proved {
        /// Where priorities were followed, no request needs more passes than this.
        passes: Option<u32>,
    },
    /// It fails here.
    Refuted(Box<Counterexample>),
    /// The assumptions allow no context at all, so there is nothing to prove.
    Vacuous,
    /// The budget ran out.
    Unknown,
}

/// All that [`check`] finds out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Analysis {
    /// Whether the filter always has an answer.
    pub consistency: Consistency,
    /// Rules that add nothing, and a fallback that breaks a rule.
    pub warnings: Vec<Warning>,
    /// How permissive the filter is, unless the budget ran out.
    pub counts: Option<Counts>,
}

/// Runs every static check on a filter that has passed [`Filter::validate`].
pub fn check(filter: &Filter, budget: Budget) -> Analysis {
    Analysis {
        consistency: consistency(filter, budget),
        warnings: warnings(filter, budget),
        counts: counts(filter, budget),
    }
}

/// Proves what the filter's resolver and mode need.
pub fn consistency(filter: &Filter, budget: Budget) -> Consistency {
    if filter.resolver != Method::Iterative || filter.mode == Mode::Blocking {
        return feasibility(filter, budget);
    }
    match prove(filter, budget, convergence::prove) {
        proved @ Consistency::Proved { .. } => proved,
        // No choice of priorities mends an infeasible context, so that is the one to show.
        other => match feasibility(filter, budget) {
            refuted @ Consistency::Refuted(_) => refuted,
            _ => other,
        },
    }
}

/// Proves that every allowed context has a valid vector, whatever the priorities.
pub fn feasibility(filter: &Filter, budget: Budget) -> Consistency {
    prove(filter, budget, feasibility::prove)
}

fn prove(
    filter: &Filter,
    budget: Budget,
    proof: fn(Encoding) -> Result<Consistency, Exhausted>,
) -> Consistency {
    let mut encoding = Encoding::new(filter, budget);
    match encoding.circuit.possible(&[]) {
        Ok(true) => proof(encoding).unwrap_or(Consistency::Unknown),
        Ok(false) => Consistency::Vacuous,
        Err(Exhausted) => Consistency::Unknown,
    }
}

impl fmt::Display for Consistency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Proved { passes: None } => f.write_str("consistent"),
            Self::Proved { passes: Some(0) } => f.write_str("consistent; the mask suffices"),
            Self::Proved { passes: Some(1) } => f.write_str("consistent, in at most 1 pass"),
            Self::Proved { passes: Some(n) } => write!(f, "consistent, in at most {n} passes"),
            Self::Refuted(example) => write!(f, "inconsistent: {example}"),
            Self::Vacuous => f.write_str("inconsistent: its assumptions allow no context at all"),
            Self::Unknown => f.write_str("not proved: the budget of the proof ran out"),
        }
    }
}
