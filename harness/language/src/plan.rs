//! A compiled scenario's structure. Its steps lie in one list, and constructs point into that.

use dryrig_engine::Nanos;

use crate::trial::Formula;

/// The limit of a wait that something around it will end. Adding it to an instant cannot overflow.
pub const UNLIMITED: Nanos = Nanos::MAX / 4;

/// What a body is for.
#[derive(Clone, Debug)]
pub enum Construct {
    /// Starts the branches at these steps together, and ends with the last.
    Parallel(Vec<usize>),
    /// Groups steps.
    Branch,
    /// Takes the body if the condition holds, and otherwise what follows the `else` at this step.
    If(Formula, Option<usize>),
    /// Takes the body when the condition comes, which it has to within the limit.
    When(Formula, Nanos),
    /// Takes the body so many times, or until it is cut short.
    Repeat(Option<u64>),
    /// Takes the body again and again while the condition holds, which it may up to the limit.
    While(Formula, Nanos),
    /// A named stretch of time.
    Action {
        /// Its name, which may be empty.
        name: String,
        /// What ends it.
        bound: Bound,
        /// The steps that state its facts.
        facts: Vec<usize>,
    },
}

/// What ends an action.
#[derive(Clone, Copy, Debug)]
pub enum Bound {
    /// Its last step.
    Own,
    /// A length of time.
    For(Nanos),
    /// A condition taking this value, which it has to within the limit.
    Becomes(bool, Formula, Nanos),
    /// The end of the branches beside it.
    Others,
}

/// When something is claimed of an action that starts at scan a and ends at scan b.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fact {
    /// `requires`: at a.
    Precondition,
    /// `maintains`: from a + 1 to b.
    Condition,
    /// `ensures`: at b + 1.
    Effect,
}

/// What is expected of a number on its way to a target.
#[derive(Clone, Copy, Debug)]
pub struct Response {
    /// The number.
    pub signal: Formula,
    /// The target, which is read once.
    pub target: Formula,
    /// How far from the target it may be.
    pub band: f64,
    /// Whether the band is a fraction of the way from the first value to the target.
    pub relative: bool,
    /// When it must have settled in the band; none where only its overshoot counts.
    pub deadline: Option<Nanos>,
    /// How long it is watched, after any deadline.
    pub length: Nanos,
}
