//! The lines of charts and nets. A line with an arrow is a transition, whatever its first word.

use dryrig_input::suggestion;
use nom::Parser;
use nom::combinator::{not, opt};
use nom::sequence::{preceded, terminated};

use super::action::{actions, lasting};
use super::{Line, Transition, arrow};
use crate::syntax::declaration::name;
use crate::syntax::expression::{Expr, expression};
use crate::syntax::token::{Input, Name, Parsed, fail, keyword, list, mark, must, path, word};

const SHARED: [&str; 6] = ["initial", "final", "in", "on", "restart", "resume"];
const CHART: [&str; 3] = ["steps", "entering", "leaving"];
const NET: [&str; 6] = ["places", "monitor", "passive", "timer", "watchdog", "weights"];

pub fn line(is_net: bool, input: Input<'_>) -> Parsed<'_, Line> {
    let label = opt(terminated(word, mark(":")));
    if let Ok((rest, (label, from, _))) = (label, opt(list(word)), arrow).parse(input) {
        return transition(label, from.unwrap_or_default(), rest);
    }
    let shape = "write `FROM -> TO when CONDITION`; a name begins with a letter, as `s1` does";
    let (rest, first) = must(word, "a keyword or a step", shape)(input)?;
    let keyword = first.text.to_lowercase();
    let (own, other) = if is_net { (&NET[..], &CHART[..]) } else { (&CHART[..], &NET[..]) };
    let known = || SHARED.iter().chain(own).copied();
    if known().any(|known| known == keyword) {
        return keyed(&keyword, rest);
    }
    let remedy = match keyword.as_str() {
        "steps" => "write `places`".to_owned(),
        "places" => "write `steps`".to_owned(),
        word if other.contains(&word) && is_net => {
            "a net acts on its transitions: `FROM -> TO when CONDITION do set X`".to_owned()
        }
        word if other.contains(&word) => "only a `net` has it".to_owned(),
        word if dryrig_input::closest(word, known()).is_some() => suggestion(word, known()),
        _ => "write `FROM -> TO when CONDITION`, or close the body with `end`".to_owned(),
    };
    let noun = if is_net { "net" } else { "chart" };
    fail(first.span, format!("a line of a {noun} cannot begin with `{}`", first.text), remedy)
}

fn names(input: Input<'_>) -> Parsed<'_, Vec<Name>> {
    list(name)(input)
}

fn signals(input: Input<'_>) -> Parsed<'_, Vec<Name>> {
    list(|input| must(path, "a signal", "name an input")(input))(input)
}

fn when(input: Input<'_>) -> Parsed<'_, Expr> {
    let remedy = "add `when CONDITION`, or `when true`";
    preceded(must(keyword("when"), "`when`", remedy), expression).parse(input)
}

fn transition(label: Option<Name>, from: Vec<Name>, input: Input<'_>) -> Parsed<'_, Line> {
    let to = opt(preceded(not(keyword("when")), names));
    let (rest, (to, condition, actions)) =
        (to, when, opt(preceded(keyword("do"), actions))).parse(input)?;
    let (to, actions) = (to.unwrap_or_default(), actions.unwrap_or_default());
    Ok((rest, Line::Transition(Transition { label, from, to, condition, actions })))
}

fn keyed<'a>(first: &str, input: Input<'a>) -> Parsed<'a, Line> {
    let colon = || must(mark(":"), "`:`", "put `:` before the actions");
    let equals = || must(mark("="), "`=`", "write `NAME = VALUE`");
    let steps = || terminated(names, colon());
    match first {
        "steps" | "places" => names.map(Line::Steps).parse(input),
        "initial" => names.map(Line::Initial).parse(input),
        "final" => names.map(Line::Final).parse(input),
        "in" => steps().parse(input).and_then(|(rest, steps)| lasting(steps, rest)),
        "entering" => (steps(), actions).map(|(a, b)| Line::Entering(a, b)).parse(input),
        "leaving" => (steps(), actions).map(|(a, b)| Line::Leaving(a, b)).parse(input),
        "monitor" => signals.map(Line::Monitor).parse(input),
        "passive" => {
            let within = must(keyword("in"), "`in`", "write `passive INPUT in PLACES`");
            (signals, within, names).map(|(a, _, b)| Line::Passive(a, b)).parse(input)
        }
        "timer" | "watchdog" => (name, equals(), expression)
            .map(|(name, _, preset)| Line::Timer { name, watchdog: first == "watchdog", preset })
            .parse(input),
        "weights" => {
            let weight = |input| (name, preceded(equals(), expression)).parse(input);
            list(weight).map(Line::Weights).parse(input)
        }
        "restart" => (opt(preceded(keyword("to"), names)), when)
            .map(|(steps, condition)| Line::Restart(steps.unwrap_or_default(), condition))
            .parse(input),
        "resume" => when.map(Line::Resume).parse(input),
        _ => {
            let fault = must(keyword("fault"), "`fault`", "write `on fault: ACTIONS`");
            let steps = opt(preceded(keyword("in"), names));
            (fault, steps, opt(preceded(keyword("when"), expression)), colon(), actions)
                .map(|(_, steps, condition, _, actions)| Line::OnFault {
                    steps: steps.unwrap_or_default(),
                    condition,
                    actions,
                })
                .parse(input)
        }
    }
}
