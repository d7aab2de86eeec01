//! The actions of charts and nets.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{not, opt, value};
use nom::sequence::{preceded, terminated};

use super::{Action, Line, Verb};
use crate::syntax::declaration::name;
use crate::syntax::expression::expression;
use crate::syntax::token::{Input, Name, Parsed, keyword, list, mark, must, word};

/// `set X, reset Y, n = n + 1`.
pub fn actions(input: Input<'_>) -> Parsed<'_, Vec<Action>> {
    let action = |input| {
        let assign = (terminated(word, mark("=").or(mark(":="))), expression)
            .map(|(target, value)| Action { verb: Verb::Assign(value), target });
        let verb = alt((
            value(Verb::Set, keyword("set")),
            value(Verb::Reset, keyword("reset")),
            value(Verb::Pulse, keyword("pulse")),
            value(Verb::Start, keyword("start")),
            value(Verb::Stop, keyword("stop")),
            value(Verb::Keep, keyword("keep")),
        ));
        let remedy =
            "write `set X`, `reset X`, `pulse X`, `X = VALUE`, `start TIMER` or `stop TIMER`";
        let spoken = (verb, name).map(|(verb, target)| Action { verb, target });
        must(assign.or(spoken), "an action", remedy)(input)
    };
    list(action)(input)
}

/// What follows `in STEPS:`.
pub fn lasting(steps: Vec<Name>, input: Input<'_>) -> Parsed<'_, Line> {
    let guard = || keyword("if").or(keyword("when"));
    let order = |verb| preceded((keyword(verb), not(guard())), word).parse(input);
    if let Ok((rest, chart)) = order("freeze") {
        return Ok((rest, Line::Force(steps, chart, None)));
    }
    if let Ok((rest, chart)) = order("force") {
        let remedy = "write `force CHART to STEPS`, `… to initial` or `… to empty`";
        let (rest, situation) =
            preceded(must(keyword("to"), "`to`", remedy), list(name)).parse(rest)?;
        return Ok((rest, Line::Force(steps, chart, Some(situation))));
    }
    let (rest, outputs) =
        list(|input| (name, opt(preceded(guard(), expression))).parse(input))(input)?;
    Ok((rest, Line::During(steps, outputs)))
}
