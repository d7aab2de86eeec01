//! A book, played against defects that it should notice.

use super::Cause;
use crate::Verdict;

/// A bench with one defect, and what the book made of it.
#[derive(Debug, Clone, PartialEq)]
pub struct Mutant {
    /// The kind of defect, in a few words.
    pub kind: &'static str,
    /// The file of the changed line, or of the faulty signal's declaration.
    pub file: String,
    /// That line's number.
    pub line: usize,
    /// The controller's line as it was; none for a signal fault.
    pub before: Option<String>,
    /// The line as it became, or the `fault` step.
    pub after: String,
    /// The first scenario that failed or, if none did, the worst of the others. None: all passed.
    pub cause: Option<Cause>,
}

impl Mutant {
    /// The book's verdict: a failure means that it noticed, and a pass that the mutant survived.
    pub fn verdict(&self) -> Verdict {
        self.cause.as_ref().map_or(Verdict::Pass, |cause| cause.verdict)
    }
}

/// The result of a mutation campaign.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Mutation {
    /// The controller's defects in the order of its text, then the signal faults.
    pub mutants: Vec<Mutant>,
    /// How many defects were left out as they do not compile.
    pub left_out: usize,
}

impl Mutation {
    /// The mutants that got this verdict.
    pub fn with(&self, verdict: Verdict) -> impl Iterator<Item = &Mutant> {
        self.mutants.iter().filter(move |mutant| mutant.verdict() == verdict)
    }

    /// The share of all the mutants that made the book fail.
    pub fn score(&self) -> f64 {
        self.with(Verdict::Fail).count() as f64 / self.mutants.len().max(1) as f64
    }
}
