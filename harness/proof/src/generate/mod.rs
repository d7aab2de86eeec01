//! Writes a filter file as source code for a controller.
//!
//! The scan is first written as a listing in a small neutral notation, which is then spelt out line
//! by line in the target's words. All targets therefore hold the same logic, and testing the
//! compiled C and Rust tests the logic of the Structured Text too. The code is bounded, allocates
//! nothing and calls nothing.

mod dialect;
mod frame;
mod listing;
mod slots;
mod stage;
mod translation;

use dryrig_engine::Program;

use crate::filter::{Budget, Consistency, consistency};

/// The languages that [`generate`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// An IEC 61131-3 function block.
    StructuredText,
    /// A C99 header.
    C,
    /// A Rust module that needs only `core`.
    Rust,
}

/// Why no code was written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// A filter is not proved consistent.
    #[error("filter `{filter}` is {consistency}")]
    Unproved {
        /// Its name.
        filter: String,
        /// What the proof found.
        consistency: Consistency,
    },
    /// The file uses something that generated code cannot hold.
    #[error(
        "generated code cannot hold {0}; compute it outside the filter, and declare it as an `input`"
    )]
    Unsupported(String),
    /// The code would be too large for any controller.
    #[error("the code would exceed 32 MB; split the rules that have many outputs")]
    TooLarge,
}

/// The source code of a filter file that was compiled by itself, if every filter in it is
/// consistent. The code is named after the last filter.
pub fn generate(program: &Program, target: Target, budget: Budget) -> Result<String, Refusal> {
    let Some(last) = program.filters.last().filter(|_| program.validate().is_ok()) else {
        return Err(Refusal::Unsupported("a program without a filter".to_owned()));
    };
    for stage in &program.filters {
        let consistency = consistency(&stage.filter, budget);
        if !matches!(consistency, Consistency::Proved { .. }) {
            return Err(Refusal::Unproved { filter: stage.filter.name.clone(), consistency });
        }
    }
    Ok(frame::write(&translation::listing(program)?, &last.filter.name, &program.name, target))
}
