//! The constructs that arrange steps: branches, conditions, triggers, loops and actions.
//!
//! They are kept flat, as written: a marker, the steps of the body, and [`Marker::End`]. Markers
//! always pair up, even where a line is wrong.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::sequence::{preceded, terminated};

use super::expression::{Expr, amount, expression};
use super::lines::Lines;
use super::recipe::quoted;
use super::step::{Step, Verb, step};
use super::token::{Input, Parsed, keyword, must, skip, span_between, span_of, text};
use crate::source::{Problem, Span};

/// A line that opens, divides or closes a body.
#[derive(Clone, Debug, PartialEq)]
pub enum Marker {
    /// `parallel`.
    Parallel,
    /// `branch`, or what stands for it around a lone step.
    Branch,
    /// `if CONDITION`.
    If(Expr),
    /// `else`.
    Else,
    /// `when CONDITION within LIMIT`.
    When(Awaited),
    /// `repeat COUNT times`.
    Repeat(Option<Expr>),
    /// `while CONDITION within LIMIT`.
    While(Awaited),
    /// `action "NAME" BOUND`, or `meanwhile "NAME"`.
    Action(String, Bound),
    /// The end of a body, and whether a line says so.
    End(bool),
}

/// A condition, and how long it may take.
#[derive(Clone, Debug, PartialEq)]
pub struct Awaited {
    /// The condition.
    pub condition: Expr,
    /// The limit.
    pub limit: Option<Expr>,
}

/// What ends an action.
#[derive(Clone, Debug, PartialEq)]
pub enum Bound {
    /// Its last step.
    Own,
    /// `for DURATION`.
    For(Expr),
    /// `until CONDITION`, with true, or `while CONDITION`, with false.
    Becomes(bool, Awaited),
    /// The end of the branches beside it.
    Others,
}

impl Marker {
    pub(crate) fn expressions(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::If(a) | Self::Repeat(Some(a)) | Self::Action(_, Bound::For(a)) => vec![a],
            Self::When(a) | Self::While(a) | Self::Action(_, Bound::Becomes(_, a)) => {
                std::iter::once(&mut a.condition).chain(&mut a.limit).collect()
            }
            _ => Vec::new(),
        }
    }
}

type Grammar = for<'a> fn(Input<'a>) -> Parsed<'a, Marker>;

/// The words that open a body.
pub(crate) const OPENERS: &[(&str, Grammar)] = &[
    ("parallel", |input| Ok((input, Marker::Parallel))),
    ("branch", |input| Ok((input, Marker::Branch))),
    ("if", |input| terminated(expression, opt(keyword("then"))).map(Marker::If).parse(input)),
    ("when", |input| awaited.map(Marker::When).parse(input)),
    ("repeat", repeat),
    ("while", |input| awaited.map(Marker::While).parse(input)),
    ("action", action),
    ("meanwhile", meanwhile),
];

fn awaited(input: Input<'_>) -> Parsed<'_, Awaited> {
    (expression, opt(preceded(keyword("within"), amount)))
        .map(|(condition, limit)| Awaited { condition, limit })
        .parse(input)
}

fn repeat(input: Input<'_>) -> Parsed<'_, Marker> {
    if skip(input).is_empty() {
        return Ok((input, Marker::Repeat(None)));
    }
    let remedy = "write `repeat 10 times`, or `while CONDITION within 1min`";
    terminated(amount, must(keyword("times"), "`times`", remedy))
        .map(|count| Marker::Repeat(Some(count)))
        .parse(input)
}

fn action(input: Input<'_>) -> Parsed<'_, Marker> {
    let bound = alt((
        preceded(keyword("for"), amount).map(Bound::For),
        preceded(keyword("until"), awaited).map(|until| Bound::Becomes(true, until)),
        preceded(keyword("while"), awaited).map(|during| Bound::Becomes(false, during)),
    ));
    (quoted, opt(bound))
        .map(|(name, bound)| Marker::Action(name.text, bound.unwrap_or(Bound::Own)))
        .parse(input)
}

fn meanwhile(input: Input<'_>) -> Parsed<'_, Marker> {
    opt(text)
        .map(|name| Marker::Action(name.map(|name| name.text).unwrap_or_default(), Bound::Others))
        .parse(input)
}

/// The steps of the scenario or procedure that `header` opens.
pub fn steps<'a>(lines: &mut Lines<'a>, header: Input<'a>) -> Vec<Step> {
    let mut steps = Vec::new();
    lines.body(header, is_outside, |lines, line| statement(lines, line, &mut steps));
    steps
}

fn is_outside(line: Input<'_>) -> bool {
    ["scenario", "procedure"].iter().any(|&word| keyword(word)(line).is_ok())
}

fn mark(marker: Marker, span: Span) -> Step {
    Step { verb: Verb::Plan(marker), span }
}

/// The place of a marker that is not written, at the start of `line`.
fn unwritten(line: Input<'_>) -> Span {
    let span = span_of(skip(line));
    Span { end: span.start, ..span }
}

/// Parses the step, or the whole construct, that begins with `line`.
fn statement<'a>(lines: &mut Lines<'a>, line: Input<'a>, steps: &mut Vec<Step>) {
    if let Ok((_, span)) = keyword("else")(line) {
        let remedy = "put it between an `if` and its `end`, once";
        return lines.problems.push(Problem::new(span, "this `else` has no `if`", remedy));
    }
    let Some(opener) = opener(lines, line) else {
        let parsed = lines.parse(line, step);
        if let (None, Ok((rest, _))) = (&parsed, keyword("sweep")(line)) {
            lines.doubt(rest);
        }
        return steps.extend(parsed);
    };
    steps.push(opener);
    if keyword("if")(line).is_ok() {
        alternatives(lines, line, steps);
    } else if keyword("parallel")(line).is_ok() {
        lines.body(line, is_outside, |lines, line| branch(lines, line, steps));
    } else {
        lines.body(line, is_outside, |lines, line| statement(lines, line, steps));
    }
    steps.push(mark(Marker::End(true), unwritten(line)));
}

/// The marker of `line`, if it opens a body. A wrong line still does.
fn opener<'a>(lines: &mut Lines<'a>, line: Input<'a>) -> Option<Step> {
    let (rest, grammar) =
        OPENERS.iter().find_map(|(word, grammar)| Some((keyword(word)(line).ok()?.0, grammar)))?;
    let parsed = lines.parse(rest, |input| {
        let (rest, marker) = grammar(input)?;
        Ok((rest, mark(marker, span_between(line, rest))))
    });
    Some(parsed.unwrap_or_else(|| mark(Marker::Branch, unwritten(line))))
}

/// The body of an `if`. Each `else if` opens another, and one `end` closes them all.
fn alternatives<'a>(lines: &mut Lines<'a>, header: Input<'a>, steps: &mut Vec<Step>) {
    let (mut chained, mut is_last) = (0, false);
    lines.body(header, is_outside, |lines, line| match keyword("else")(line) {
        Ok((rest, span)) if !is_last => {
            steps.push(mark(Marker::Else, span));
            is_last = keyword("if")(rest).is_err();
            if is_last {
                lines.parse(rest, |rest| Ok((rest, ())));
            } else {
                steps.extend(opener(lines, rest));
                chained += 1;
            }
        }
        _ => statement(lines, line, steps),
    });
    steps.extend(std::iter::repeat_n(mark(Marker::End(false), unwritten(header)), chained));
}

/// One item of a `parallel`, which is a branch whether it says so or not.
fn branch<'a>(lines: &mut Lines<'a>, line: Input<'a>, steps: &mut Vec<Step>) {
    if ["branch", "meanwhile"].iter().any(|&word| keyword(word)(line).is_ok()) {
        return statement(lines, line, steps);
    }
    steps.push(mark(Marker::Branch, unwritten(line)));
    statement(lines, line, steps);
    steps.push(mark(Marker::End(false), unwritten(line)));
}
