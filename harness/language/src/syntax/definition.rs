//! `define KIND(PARAMETERS) … end`: a kind of block of the user's own.

use dryrig_engine::Type;
use dryrig_input::suggestion;
use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::declaration::{name, type_of};
use super::expression::{Expr, enclosed, expression};
use super::lines::Lines;
use super::token::{Input, Name, Parsed, keyword, mark, must, word};
use super::{FileKind, Item};
use crate::source::Problem;

/// What a definition may hold. Whether an instance may depends on the file that it is in.
const INSIDE: [&str; 11] =
    ["output", "let", "param", "state", "der", "reset", "block", "hazard", "chart", "net", "task"];

/// A kind of block, as written.
#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub items: Vec<Item>,
}

/// `NAME: TYPE = DEFAULT`.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub name: Name,
    pub ty: Option<Type>,
    pub default: Option<Expr>,
}

pub fn definition<'a>(
    lines: &mut Lines<'a>,
    header: Input<'a>,
    rest: Input<'a>,
) -> Option<Definition> {
    let problems = lines.problems.len();
    let head = lines.declare(rest, |input| (name, parameters).parse(input));
    let mut items = Vec::new();
    let opens_another = |line| {
        let opens = |opener| (keyword(opener), word).parse(line).is_ok();
        opens("define") || opens("procedure") || keyword("scenario")(line).is_ok()
    };
    lines.body(header, opens_another, |lines, line| items.extend(inner(lines, line)));
    let (name, parameters) = head?;
    // With a line missing, its instances would only be blamed for what is not wrong.
    if lines.problems.len() > problems {
        lines.doubtful.insert(name.text);
        return None;
    }
    Some(Definition { name, parameters, items })
}

fn parameters(input: Input<'_>) -> Parsed<'_, Vec<Parameter>> {
    let Ok((rest, _)) = mark("(")(input) else { return Ok((input, Vec::new())) };
    enclosed(rest, ")", |input| {
        (name, opt(preceded(mark(":"), type_of)), opt(preceded(mark("="), expression)))
            .map(|(name, ty, default)| Parameter { name, ty, default })
            .parse(input)
    })
}

fn inner<'a>(lines: &mut Lines<'a>, line: Input<'a>) -> Vec<Item> {
    let Ok((rest, first)) = word(line) else {
        lines.parse(line, must(word, "a keyword", "begin the line with one, or with `#`"));
        return Vec::new();
    };
    let keyword = first.text.to_lowercase();
    let remedy = match keyword.as_str() {
        known if INSIDE.contains(&known) => {
            return super::keyed(lines, FileKind::Control, known, line, rest);
        }
        "input" | "actuator" | "manual" => {
            "make it a parameter, between the brackets of `define`".to_owned()
        }
        "sensor" => "make it an `output`, and declare the sensor beside the block".to_owned(),
        "include" => "move it out of the definition".to_owned(),
        other => suggestion(other, INSIDE),
    };
    let cause = format!("a line of a definition cannot begin with `{}`", first.text);
    lines.problems.push(Problem::new(first.span, cause, remedy));
    Vec::new()
}
