//! What a book is made of: requirements, procedures and scenarios.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::declaration::name;
use super::expression::{Expr, enclosed, expression};
use super::lines::Lines;
use super::plan::steps;
use super::step::Step;
use super::token::{Input, Name, Parsed, identifier, keyword, list, mark, must, text};

/// `requirement ID "TEXT"`.
#[derive(Clone, Debug, PartialEq)]
pub struct Requirement {
    /// Its identifier.
    pub id: Name,
    /// What it requires.
    pub text: String,
}

/// `procedure NAME(…) … end`.
#[derive(Clone, Debug, PartialEq)]
pub struct Procedure {
    /// Its name.
    pub name: Name,
    /// Its parameters, each with any default.
    pub parameters: Vec<(Name, Option<Expr>)>,
    /// Its steps.
    pub steps: Vec<Step>,
}

/// `scenario ID "TITLE" after ID covers IDS … end`.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    /// Its identifier.
    pub id: Name,
    /// Its title.
    pub title: String,
    /// The scenario whose steps come first.
    pub after: Option<Name>,
    /// The requirements that it covers.
    pub covers: Vec<Name>,
    /// Whether naming those is enough to declare them, as in a spreadsheet.
    pub declares_covers: bool,
    /// Its own steps.
    pub steps: Vec<Step>,
}

pub fn quoted(input: Input<'_>) -> Parsed<'_, Name> {
    must(text, "text in quotes", "put it between double quotes: \"A press opens the gate\"")(input)
}

pub fn id(input: Input<'_>) -> Parsed<'_, Name> {
    must(identifier, "an identifier", "use letters and digits, such as `3` or `L1`")(input)
}

pub fn requirement(input: Input<'_>) -> Parsed<'_, Requirement> {
    (id, quoted).map(|(id, text)| Requirement { id, text: text.text }).parse(input)
}

/// `(NAME = DEFAULT, …)`, or nothing.
pub fn parameters(input: Input<'_>) -> Parsed<'_, Vec<(Name, Option<Expr>)>> {
    match mark("(")(input) {
        Ok((rest, _)) => {
            enclosed(rest, ")", |input| (name, opt(preceded(mark("="), expression))).parse(input))
        }
        Err(_) => Ok((input, Vec::new())),
    }
}

pub fn procedure<'a>(
    lines: &mut Lines<'a>,
    header: Input<'a>,
    rest: Input<'a>,
) -> Option<Procedure> {
    let head = lines.declare(rest, |input| (name, parameters).parse(input));
    let steps = steps(lines, header);
    head.map(|(name, parameters)| Procedure { name, parameters, steps })
}

pub fn scenario<'a>(lines: &mut Lines<'a>, header: Input<'a>, rest: Input<'a>) -> Option<Scenario> {
    let head = lines.declare(rest, |input| {
        let after = || opt(preceded(keyword("after"), id));
        let covers = opt(preceded(keyword("covers"), list(id)));
        (id, quoted, after(), covers, after()).parse(input)
    });
    let steps = steps(lines, header);
    head.map(|(id, title, after, covers, after_covers)| Scenario {
        id,
        title: title.text,
        after: after.or(after_covers),
        covers: covers.unwrap_or_default(),
        declares_covers: false,
        steps,
    })
}
