//! `validate`: a reported status against its reference, or a window's share of values on time.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::expression::{Expr, amount, expression};
use super::token::{Input, Parsed, keyword, must, path};

const SHAPES: &str = "write `validate controller.STATUS against REFERENCE within 10ms` or `validate WINDOW on time at least 99%`";

/// What follows `validate`.
#[derive(Clone, Debug, PartialEq)]
pub enum Validation {
    /// `STATUS against REFERENCE within TOLERANCE`.
    Status(Expr, Expr, Option<Expr>),
    /// `WINDOW on time at least SHARE`.
    Share(Expr, Expr),
}

impl Validation {
    pub(super) fn expressions(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::Status(a, b, tolerance) => [a, b].into_iter().chain(tolerance).collect(),
            Self::Share(a, b) => vec![a, b],
        }
    }
}

pub(super) fn validation(input: Input<'_>) -> Parsed<'_, Validation> {
    let (rest, subject) =
        must(path, "a status or a window", SHAPES).map(Expr::from).parse(input)?;
    if let Ok((rest, _)) = keyword("against")(rest) {
        let (rest, (reference, tolerance)) =
            (expression, opt(preceded(keyword("within"), amount))).parse(rest)?;
        return Ok((rest, Validation::Status(subject, reference, tolerance)));
    }
    let (rest, _) = must(keyword("on"), "`against` or `on time`", SHAPES).parse(rest)?;
    let (rest, _) = must(keyword("time"), "`time`", SHAPES).parse(rest)?;
    let (rest, _) = must(keyword("at"), "`at least`", SHAPES).parse(rest)?;
    let (rest, _) = must(keyword("least"), "`least`", SHAPES).parse(rest)?;
    let (rest, share) = amount(rest)?;
    Ok((rest, Validation::Share(subject, share)))
}
