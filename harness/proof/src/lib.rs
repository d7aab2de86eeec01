//! Dryrig's proofs about filters, charts and nets.
//!
//! A proof has three outcomes: it holds, it fails with a counterexample, or its budget ran out.
//! Budgets count work, not time, so the outcome is the same on every machine.

mod circuit;
pub mod explore;
pub mod filter;
mod generate;
mod sedma;

pub use generate::{Refusal, Target, generate};
pub use sedma::import_sedma;
