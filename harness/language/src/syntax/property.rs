//! `verify … end`: what `dryrig verify` assumes of a controller's inputs, and proves of it.

use nom::Parser;
use nom::branch::alt;
use nom::sequence::preceded;

use super::declaration::name;
use super::expression::{Expr, expression};
use super::lines::Lines;
use super::token::{Input, Name, Parsed, keyword, list, must, skip, span_of};
use crate::source::Span;

/// One line of a `verify` body. Each is the keyword of its name.
#[derive(Clone, Debug, PartialEq)]
pub enum Claim {
    Assume(Expr),
    Always(Expr),
    Never(Expr),
    Reachable(Expr),
    Exclusive(Vec<Expr>),
    /// `limit STEP to DURATION`.
    Limit(Name, Expr),
}

pub fn verify<'a>(lines: &mut Lines<'a>, header: Input<'a>, rest: Input<'a>) -> Vec<(Span, Claim)> {
    lines.parse(rest, |input| Ok((input, ())));
    let mut claims = Vec::new();
    lines.body(
        header,
        |_| false,
        |lines, line| {
            claims.extend(lines.parse(line, claim).map(|claim| (span_of(skip(line)), claim)));
        },
    );
    claims
}

fn claim(input: Input<'_>) -> Parsed<'_, Claim> {
    let to = must(keyword("to"), "`to`", "write `limit STEP to DURATION`");
    let claim = alt((
        preceded(keyword("assume"), expression).map(Claim::Assume),
        preceded(keyword("always"), expression).map(Claim::Always),
        preceded(keyword("never"), expression).map(Claim::Never),
        preceded(keyword("reachable"), expression).map(Claim::Reachable),
        preceded(keyword("exclusive"), list(expression)).map(Claim::Exclusive),
        (keyword("limit"), name, to, expression).map(|(_, step, _, time)| Claim::Limit(step, time)),
    ));
    let remedy = "begin with `assume`, `always`, `never`, `reachable`, `exclusive` or `limit`";
    must(claim, "a property", remedy)(input)
}
