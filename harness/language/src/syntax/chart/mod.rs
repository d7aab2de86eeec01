//! `chart NAME(…) … end` and `net NAME(…) … end`, which share one tree.

mod action;
mod line;

use nom::Parser;
use nom::combinator::opt;

use super::declaration::name;
use super::expression::{Argument, Expr, arguments};
use super::lines::Lines;
use super::token::{Input, Name, keyword, mark, skip, span_of, word};
use crate::source::Span;

/// A chart or a net. Its steps are declared by being named.
#[derive(Clone, Debug, PartialEq)]
pub struct Chart {
    pub name: Name,
    pub is_net: bool,
    pub options: Vec<Argument>,
    pub lines: Vec<(Span, Line)>,
    /// Whether every line parsed, so that what is missing is really missing.
    pub is_sound: bool,
}

/// One line of a chart or a net.
#[derive(Clone, Debug, PartialEq)]
pub enum Line {
    /// `steps STEPS` or `places PLACES`.
    Steps(Vec<Name>),
    /// `initial STEPS`.
    Initial(Vec<Name>),
    /// `final STEPS`.
    Final(Vec<Name>),
    Transition(Transition),
    /// `in STEPS: OUTPUT if GUARD, …`.
    During(Vec<Name>, Vec<(Name, Option<Expr>)>),
    /// `in STEPS: force CHART to STEPS`, or `in STEPS: freeze CHART`.
    Force(Vec<Name>, Name, Option<Vec<Name>>),
    /// `entering STEPS: ACTIONS`.
    Entering(Vec<Name>, Vec<Action>),
    /// `leaving STEPS: ACTIONS`.
    Leaving(Vec<Name>, Vec<Action>),
    /// `monitor INPUTS`.
    Monitor(Vec<Name>),
    /// `passive INPUTS in PLACES`.
    Passive(Vec<Name>, Vec<Name>),
    /// `timer NAME = PRESET`, or `watchdog NAME = PRESET`.
    Timer {
        name: Name,
        watchdog: bool,
        preset: Expr,
    },
    /// `weights PLACE = WEIGHT, …`.
    Weights(Vec<(Name, Expr)>),
    /// `on fault in STEPS when CONDITION: ACTIONS`.
    OnFault {
        steps: Vec<Name>,
        condition: Option<Expr>,
        actions: Vec<Action>,
    },
    /// `restart to STEPS when CONDITION`; without steps, to the initial ones.
    Restart(Vec<Name>, Expr),
    /// `resume when CONDITION`.
    Resume(Expr),
}

/// `LABEL: STEPS -> STEPS when CONDITION do ACTIONS`.
#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    pub label: Option<Name>,
    pub from: Vec<Name>,
    pub to: Vec<Name>,
    pub condition: Expr,
    pub actions: Vec<Action>,
}

/// Something done at one instant.
#[derive(Clone, Debug, PartialEq)]
pub struct Action {
    pub verb: Verb,
    /// The variable or the timer.
    pub target: Name,
}

/// What an [`Action`] does. Each is the keyword of its name, but for `NAME = VALUE`.
#[derive(Clone, Debug, PartialEq)]
pub enum Verb {
    Set,
    Reset,
    Pulse,
    Assign(Expr),
    Start,
    Stop,
    Keep,
}

impl Chart {
    /// Its transitions, each with its line.
    pub fn transitions(&self) -> impl Iterator<Item = (Span, &Transition)> {
        self.lines.iter().filter_map(|(span, line)| match line {
            Line::Transition(transition) => Some((*span, transition)),
            _ => None,
        })
    }

    /// What it is called in messages, and what its steps are.
    pub fn nouns(&self) -> (&'static str, &'static str) {
        if self.is_net { ("net", "place") } else { ("chart", "step") }
    }
}

pub fn chart<'a>(
    lines: &mut Lines<'a>,
    header: Input<'a>,
    rest: Input<'a>,
    is_net: bool,
) -> Option<Chart> {
    let head = lines.declare(rest, |input| (name, opt(arguments)).parse(input));
    let (mut body, problems) = (Vec::new(), lines.problems.len());
    lines.body(header, opens_another, |lines, text| {
        let parsed = lines.declare(text, |input| line::line(is_net, input));
        body.extend(parsed.map(|line| (span_of(skip(text)), line)));
    });
    let Some((name, options)) = head else {
        lines.doubt_between(header);
        return None;
    };
    let is_sound = lines.problems.len() == problems;
    Some(Chart { name, is_net, options: options.unwrap_or_default(), lines: body, is_sound })
}

/// Whether `line` begins something that cannot be in a chart, which shows that its `end` is missing.
fn opens_another(line: Input<'_>) -> bool {
    let opens = |opener| (keyword(opener), word).parse(line).is_ok();
    ["chart", "net", "task", "scenario", "procedure"].into_iter().any(opens)
}

fn arrow(input: Input<'_>) -> super::token::Parsed<'_, Span> {
    mark("->").or(mark("→")).parse(input)
}
