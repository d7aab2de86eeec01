//! `reset STATE = VALUE, … when CONDITION`.

use nom::Parser;
use nom::sequence::terminated;

use super::expression::{Expr, expression};
use super::token::{Input, Name, Parsed, keyword, list, mark, must, path};

const SHAPE: &str = "write `reset STATE = VALUE when CONDITION`";

/// A jump of some states, all at once.
#[derive(Clone, Debug, PartialEq)]
pub struct Reset {
    /// Each state with its new value.
    pub jumps: Vec<(Name, Expr)>,
    pub condition: Expr,
}

pub fn reset(input: Input<'_>) -> Parsed<'_, Reset> {
    let jump = |input| {
        let state = terminated(must(path, "a state", SHAPE), must(mark("="), "`=`", SHAPE));
        (state, expression).parse(input)
    };
    (list(jump), must(keyword("when"), "`when`", SHAPE), expression)
        .map(|(jumps, _, condition)| Reset { jumps, condition })
        .parse(input)
}
