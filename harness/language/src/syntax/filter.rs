//! `filter NAME(…) … end`: assumptions, rules and their priorities, and how the filter starts and stops.

use dryrig_input::Place;
use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::{delimited, preceded, terminated};

use super::declaration::name;
use super::expression::{Argument, Expr, arguments, expression};
use super::lines::Lines;
use super::recipe::id;
use super::token::{Input, Name, Parsed, identifier, keyword, list, mark, must};
use super::{File, Item};
use crate::source::{Sources, Span};

/// A filter.
#[derive(Clone, Debug, PartialEq)]
pub struct Filter {
    /// Its name.
    pub name: Name,
    /// Its options.
    pub options: Vec<Argument>,
    /// Its lines.
    pub lines: Vec<FilterLine>,
    /// Whether every line of it could be parsed.
    pub whole: bool,
}

/// One line of a filter.
#[derive(Clone, Debug, PartialEq)]
pub enum FilterLine {
    /// `assume NAME: CONDITION`, where the name may be left out.
    Assume(Option<Name>, Expr),
    /// A rule.
    Forbid(Forbid),
    /// `initial SIGNAL = VALUE`: what `prev(SIGNAL)` is at the first scan.
    Initial(Name, Expr),
    /// `fallback OUTPUT, not OUTPUT`.
    Fallback(Span, Vec<(Name, bool)>),
    /// `reset when CONDITION`.
    Reset(Span, Expr),
}

/// `forbid NAME covers REQUIREMENTS: CONDITION; PRIORITY; …`.
#[derive(Clone, Debug, PartialEq)]
pub struct Forbid {
    /// Its name.
    pub name: Name,
    /// The requirements that it serves.
    pub covers: Vec<Name>,
    /// What must not be.
    pub condition: Expr,
    /// What gives way.
    pub priorities: Vec<Priority>,
}

/// `force OUTPUTS`, or `if OUTPUTS held force OUTPUTS`.
#[derive(Clone, Debug, PartialEq)]
pub struct Priority {
    /// None for the default priority.
    pub held: Vec<Name>,
    /// At least one.
    pub force: Vec<Name>,
}

pub fn filter<'a>(lines: &mut Lines<'a>, header: Input<'a>, rest: Input<'a>) -> Option<Filter> {
    let head = lines.declare(rest, |input| (name, opt(arguments)).parse(input));
    let (mut body, problems) = (Vec::new(), lines.problems.len());
    let outside = |line| keyword("filter")(line).is_ok();
    lines.body(header, outside, |lines, line| body.extend(lines.parse(line, filter_line)));
    let whole = lines.problems.len() == problems;
    head.map(|(name, options)| Filter {
        name,
        options: options.unwrap_or_default(),
        lines: body,
        whole,
    })
}

fn filter_line(input: Input<'_>) -> Parsed<'_, FilterLine> {
    let assume = preceded(keyword("assume"), (opt(terminated(identifier, mark(":"))), expression));
    let equals = must(mark("="), "`=`", "write `initial SIGNAL = VALUE`");
    let initial = preceded(keyword("initial"), (name, preceded(equals, expression)));
    let value =
        |input| (opt(keyword("not")), name).map(|(not, name)| (name, not.is_none())).parse(input);
    let when = must(keyword("when"), "`when`", "write `reset when CONDITION`");
    let line = alt((
        preceded(keyword("forbid"), forbid).map(FilterLine::Forbid),
        assume.map(|(name, condition)| FilterLine::Assume(name, condition)),
        initial.map(|(name, value)| FilterLine::Initial(name, value)),
        (keyword("fallback"), list(value)).map(|(at, values)| FilterLine::Fallback(at, values)),
        (keyword("reset"), when, expression)
            .map(|(at, _, condition)| FilterLine::Reset(at, condition)),
    ));
    must(
        line,
        "a rule",
        "a filter holds `forbid`, `assume`, `initial`, `fallback` and `reset` lines",
    )(input)
}

fn forbid(input: Input<'_>) -> Parsed<'_, Forbid> {
    let colon = must(
        mark(":"),
        "`:`",
        "write `forbid NAME: CONDITION` or `forbid NAME covers REQUIREMENT: CONDITION`",
    );
    let covers = opt(preceded(keyword("covers"), list(id))).map(Option::unwrap_or_default);
    (id, covers, colon, expression, many0(preceded(mark(";"), priority)))
        .map(|(name, covers, _, condition, priorities)| Forbid {
            name,
            covers,
            condition,
            priorities,
        })
        .parse(input)
}

fn priority(input: Input<'_>) -> Parsed<'_, Priority> {
    let shape = "write `force OUTPUT` or `if OUTPUT held force OUTPUT`";
    let held = opt(delimited(keyword("if"), list(name), must(keyword("held"), "`held`", shape)));
    (held, must(keyword("force"), "`force`", shape), list(name))
        .map(|(held, _, force)| Priority { held: held.unwrap_or_default(), force })
        .parse(input)
}

impl File {
    pub(crate) fn filters(&self) -> impl Iterator<Item = &Filter> {
        self.items.iter().filter_map(|item| match item {
            Item::Filter(filter) => Some(filter),
            _ => None,
        })
    }
}

impl Sources {
    /// Each `forbid` line of `file`: the rule's name, its place, and its condition as written.
    pub fn filter_rules(&self, file: &File) -> Vec<(String, Place, String)> {
        let lines = file.filters().flat_map(|filter| &filter.lines);
        let rules = lines.filter_map(|line| {
            let FilterLine::Forbid(Forbid { name, condition, .. }) = line else { return None };
            let words: Vec<_> = self.text(condition.span).split_whitespace().collect();
            Some((name.text.clone(), self.place(name.span), words.join(" ")))
        });
        rules.collect()
    }

    /// Where `file` names this filter or, if one is given, this rule of it.
    pub fn filter_place(&self, file: &File, filter: &str, rule: Option<&str>) -> Place {
        let Some(filter) = file.filters().find(|known| known.name.text == filter) else {
            return self.place(file.start);
        };
        let named = filter.lines.iter().find_map(|line| match line {
            FilterLine::Forbid(Forbid { name, .. }) | FilterLine::Assume(Some(name), _) => {
                (Some(name.text.as_str()) == rule).then_some(name.span)
            }
            // An assumption without a name goes by its words.
            FilterLine::Assume(None, condition) => {
                let words = self.text(condition.span).split_whitespace();
                words.eq(rule?.split(' ')).then_some(condition.span)
            }
            _ => None,
        });
        self.place(named.unwrap_or(filter.name.span))
    }
}
