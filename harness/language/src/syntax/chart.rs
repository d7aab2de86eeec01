//! `chart NAME(…) … end`: steps, transitions and actions.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{opt, value};
use nom::sequence::{preceded, terminated};

use super::declaration::name;
use super::expression::{Argument, Expr, arguments, expression};
use super::lines::Lines;
use super::token::{Input, Name, Parsed, keyword, list, mark, must, word};

/// A chart. Its steps are declared by being named.
#[derive(Clone, Debug, PartialEq)]
pub struct Chart {
    /// Its name.
    pub name: Name,
    /// Its options.
    pub options: Vec<Argument>,
    /// Its lines.
    pub lines: Vec<ChartLine>,
}

/// One line of a chart.
#[derive(Clone, Debug, PartialEq)]
pub enum ChartLine {
    /// `initial STEPS`.
    Initial(Vec<Name>),
    /// `STEPS -> STEPS when CONDITION`.
    Transition(Vec<Name>, Vec<Name>, Expr),
    /// `in STEPS: OUTPUTS`.
    Continuous(Vec<Name>, Vec<Name>),
    /// `entering STEPS: set OUTPUT, reset OUTPUT`.
    Entering(Vec<Name>, Vec<(bool, Name)>),
}

pub fn chart<'a>(lines: &mut Lines<'a>, header: Input<'a>, rest: Input<'a>) -> Option<Chart> {
    let head = lines.declare(rest, |input| (name, opt(arguments)).parse(input));
    let mut body = Vec::new();
    lines.body(header, |_| false, |lines, line| body.extend(lines.declare(line, chart_line)));
    let Some((name, options)) = head else {
        lines.doubt_between(header);
        return None;
    };
    Some(Chart { name, options: options.unwrap_or_default(), lines: body })
}

fn chart_line(input: Input<'_>) -> Parsed<'_, ChartLine> {
    let when = must(keyword("when"), "`when`", "write `FROM -> TO when CONDITION`");
    let transition =
        (terminated(list(word), mark("->").or(mark("→"))), list(name), when, expression);
    let steps = || terminated(list(name), must(mark(":"), "`:`", "write `in STEP: OUTPUT`"));
    let store = |input| {
        let verb = value(true, keyword("set")).or(value(false, keyword("reset")));
        (must(verb, "`set` or `reset`", "write `entering STEP: set OUTPUT`"), name).parse(input)
    };
    let line = alt((
        transition.map(|(from, to, _, condition)| ChartLine::Transition(from, to, condition)),
        preceded(keyword("initial"), list(name)).map(ChartLine::Initial),
        preceded(keyword("in"), (steps(), list(name))).map(|(a, b)| ChartLine::Continuous(a, b)),
        preceded(keyword("entering"), (steps(), list(store)))
            .map(|(a, b)| ChartLine::Entering(a, b)),
    ));
    let remedy = "a chart holds `initial STEP`, `FROM -> TO when CONDITION`, `in STEP: OUTPUT` and `entering STEP: set OUTPUT`";
    must(line, "a line of a chart", remedy)(input)
}
