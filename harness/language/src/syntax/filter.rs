//! `filter NAME(…) … end`: assumptions and rules.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::declaration::name;
use super::expression::{Argument, Expr, arguments, expression};
use super::lines::Lines;
use super::recipe::id;
use super::token::{Input, Name, Parsed, keyword, list, mark, must};

/// A filter.
#[derive(Clone, Debug, PartialEq)]
pub struct Filter {
    /// Its name.
    pub name: Name,
    /// Its options.
    pub options: Vec<Argument>,
    /// Its lines.
    pub lines: Vec<FilterLine>,
}

/// One line of a filter.
#[derive(Clone, Debug, PartialEq)]
pub enum FilterLine {
    /// `assume CONDITION`.
    Assume(Expr),
    /// `forbid NAME: CONDITION; force OUTPUTS`.
    Forbid(Name, Expr, Vec<Name>),
}

pub fn filter<'a>(lines: &mut Lines<'a>, header: Input<'a>, rest: Input<'a>) -> Option<Filter> {
    let head = lines.declare(rest, |input| (name, opt(arguments)).parse(input));
    let mut body = Vec::new();
    lines.body(header, |_| false, |lines, line| body.extend(lines.parse(line, filter_line)));
    head.map(|(name, options)| Filter { name, options: options.unwrap_or_default(), lines: body })
}

fn filter_line(input: Input<'_>) -> Parsed<'_, FilterLine> {
    let shape = "write `forbid NAME: CONDITION; force OUTPUT` or `assume CONDITION`";
    let force = preceded((mark(";"), must(keyword("force"), "`force`", shape)), list(name));
    let forbid = (keyword("forbid"), id, must(mark(":"), "`:`", shape), expression, opt(force))
        .map(|(_, name, _, condition, force)| {
            FilterLine::Forbid(name, condition, force.unwrap_or_default())
        });
    let assume = preceded(keyword("assume"), expression).map(FilterLine::Assume);
    must(forbid.or(assume), "a rule", shape)(input)
}
