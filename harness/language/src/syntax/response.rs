//! What is expected of a number's response to a step: its settling time, or its overshoot.

use nom::Parser;
use nom::sequence::preceded;

use super::expression::{Expr, amount, expression};
use super::token::{Input, Parsed, keyword, must};

/// `X settles at TARGET tolerance BAND within DEADLINE for LENGTH`, or
/// `X overshoots TARGET by at most BAND for LENGTH`.
#[derive(Clone, Debug, PartialEq)]
pub struct Response {
    /// The number that is watched.
    pub signal: Expr,
    /// Where it is heading.
    pub target: Expr,
    /// How far from there it may be.
    pub band: Expr,
    /// When it must have settled; none for an overshoot.
    pub deadline: Option<Expr>,
    /// How long it is watched, after any deadline.
    pub length: Expr,
}

impl Response {
    pub(crate) fn expressions(&mut self) -> Vec<&mut Expr> {
        let first = [&mut self.signal, &mut self.target, &mut self.band];
        first.into_iter().chain(&mut self.deadline).chain([&mut self.length]).collect()
    }
}

const SETTLES: &str = "write `expect X settles at 0.5 tolerance 2% within 20s for 10s`";
const OVERSHOOTS: &str = "write `expect X overshoots 0.5 by at most 10% for 30s`";

pub fn response(input: Input<'_>) -> Parsed<'_, Response> {
    let (rest, signal) = expression(input)?;
    let (rest, (target, band, deadline, length)) = match keyword("settles")(rest) {
        Ok((rest, _)) => (
            preceded(must(keyword("at"), "`at`", SETTLES), amount),
            preceded(must(keyword("tolerance"), "`tolerance`", SETTLES), amount),
            preceded(must(keyword("within"), "`within`", SETTLES), amount).map(Some),
            preceded(must(keyword("for"), "`for`", SETTLES), amount),
        )
            .parse(rest)?,
        Err(_) => {
            let at_most = (keyword("by"), keyword("at"), keyword("most"));
            (
                preceded(keyword("overshoots"), amount),
                preceded(must(at_most, "`by at most`", OVERSHOOTS), amount),
                nom::combinator::success(None),
                preceded(must(keyword("for"), "`for`", OVERSHOOTS), amount),
            )
                .parse(rest)?
        }
    };
    Ok((rest, Response { signal, target, band, deadline, length }))
}
