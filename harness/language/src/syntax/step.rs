//! The steps of scenarios and procedures.

use dryrig_input::suggestion;
use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::preceded;

use super::expression::{Argument, Expr, Form, amount, arguments, atom, expression, minus};
use super::plan::{Marker, OPENERS};
use super::recipe::quoted;
use super::response::{Response, response};
use super::token::{Input, Name, Parsed};
use super::token::{fail, keyword, list, mark, must, path, span_between, word};
use super::validation::{Validation, validation};
use crate::plan::Fact;
use crate::source::Span;

/// One step.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// What it says.
    pub verb: Verb,
    /// Where it stands.
    pub span: Span,
}

/// What a step says. Targets are expressions so that a procedure can take them as arguments.
#[derive(Clone, Debug, PartialEq)]
pub enum Verb {
    /// `given TARGET = VALUE`.
    Given(Expr, Expr),
    /// `sweep NAME in VALUES`.
    Sweep(Name, Values),
    /// `do NAME(…)`.
    Do(Name, Vec<Argument>),
    /// `set TARGET = VALUE`.
    Set(Expr, Expr),
    /// `pulse TARGET for DURATION`.
    Pulse(Expr, Option<Expr>),
    /// `ramp TARGET to VALUE over DURATION`.
    Ramp(Expr, Expr, Expr),
    /// `link DIRECTION WORDS`.
    Link(Expr, Vec<Expr>),
    /// `fault TARGET WORDS`.
    Fault(Expr, Vec<Expr>),
    /// `repair TARGET`.
    Repair(Expr),
    /// `restart controller`.
    Restart,
    /// `wait DURATION`.
    Wait(Expr),
    /// `wait until CONDITION within DURATION`.
    WaitUntil(Expr, Expr),
    /// `expect …`.
    Expect(Expectation),
    /// `always CONDITION`.
    Always(Expr),
    /// `never CONDITION`.
    Never(Expr),
    /// `whenever TRIGGER expect …`.
    Whenever(Expr, Expectation),
    /// `validate …`.
    Validate(Validation),
    /// `expect X settles …` or `expect X overshoots …`.
    Response(Box<Response>),
    /// `assume CONDITION`.
    Assume(Expr),
    /// `ask "QUESTION" within LIMIT`.
    Ask(String, Option<Expr>),
    /// `hold TARGET = VALUE`.
    Hold(Expr, Option<Expr>),
    /// `requires`, `maintains` or `ensures`.
    Fact(Fact, Expectation),
    /// A line of a construct.
    Plan(Marker),
}

/// What a sweep goes through.
#[derive(Clone, Debug, PartialEq)]
pub enum Values {
    /// `A, B, C`.
    Listed(Vec<Expr>),
    /// `FIRST..LAST step STEP`.
    Range(Box<[Expr; 3]>),
}

/// A condition and when it is due.
#[derive(Clone, Debug, PartialEq)]
pub struct Expectation {
    /// The condition.
    pub condition: Expr,
    /// When.
    pub timing: Timing<Expr>,
}

/// When an expectation is due, counted from its start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing<T> {
    /// At once.
    Now,
    /// By this time.
    Within(T),
    /// Not before the first time, and by the second.
    Between(T, T),
    /// Throughout this time.
    For(T),
}

impl Expectation {
    fn expressions(&mut self) -> Vec<&mut Expr> {
        match &mut self.timing {
            Timing::Now => vec![&mut self.condition],
            Timing::Within(a) | Timing::For(a) => vec![&mut self.condition, a],
            Timing::Between(a, b) => vec![&mut self.condition, a, b],
        }
    }
}

impl Verb {
    /// Whether the step's first expression names what it acts on.
    pub(crate) fn has_target(&self) -> bool {
        use Verb::{Fault, Given, Hold, Link, Pulse, Ramp, Repair, Set};
        matches!(
            self,
            Given(..)
                | Set(..)
                | Hold(..)
                | Pulse(..)
                | Ramp(..)
                | Link(..)
                | Fault(..)
                | Repair(_)
        )
    }

    /// Every expression in the step, in the order written.
    pub(crate) fn expressions(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::Restart => Vec::new(),
            Self::Validate(validation) => validation.expressions(),
            Self::Repair(a) | Self::Wait(a) | Self::Always(a) | Self::Never(a) => vec![a],
            Self::Given(a, b) | Self::Set(a, b) | Self::WaitUntil(a, b) => vec![a, b],
            Self::Ramp(a, b, c) => vec![a, b, c],
            Self::Assume(a) => vec![a],
            Self::Ask(_, limit) => limit.iter_mut().collect(),
            Self::Response(response) => response.expressions(),
            Self::Plan(marker) => marker.expressions(),
            Self::Pulse(a, more) | Self::Hold(a, more) => std::iter::once(a).chain(more).collect(),
            Self::Link(a, more) | Self::Fault(a, more) => std::iter::once(a).chain(more).collect(),
            Self::Sweep(_, Values::Listed(values)) => values.iter_mut().collect(),
            Self::Sweep(_, Values::Range(range)) => range.iter_mut().collect(),
            Self::Do(_, arguments) => arguments.iter_mut().map(|a| &mut a.value).collect(),
            Self::Expect(expectation) | Self::Fact(_, expectation) => expectation.expressions(),
            Self::Whenever(a, then) => std::iter::once(a).chain(then.expressions()).collect(),
        }
    }
}

type Grammar = for<'a> fn(Input<'a>) -> Parsed<'a, Verb>;

const VERBS: &[(&str, Grammar)] = &[
    ("given", |input| assignment.map(|(a, b)| Verb::Given(a, b)).parse(input)),
    ("sweep", sweep),
    ("do", call),
    ("set", |input| assignment.map(|(a, b)| Verb::Set(a, b)).parse(input)),
    ("pulse", pulse),
    ("ramp", ramp),
    ("link", link),
    ("fault", |input| (target, words).map(|(a, b)| Verb::Fault(a, b)).parse(input)),
    ("repair", |input| target.map(Verb::Repair).parse(input)),
    ("restart", restart),
    ("wait", wait),
    ("expect", expect),
    ("always", |input| expression.map(Verb::Always).parse(input)),
    ("never", |input| expression.map(Verb::Never).parse(input)),
    ("whenever", whenever),
    ("validate", |input| validation.map(Verb::Validate).parse(input)),
    ("assume", |input| expression.map(Verb::Assume).parse(input)),
    ("ask", |input| (quoted, limit).map(|(a, b)| Verb::Ask(a.text, b)).parse(input)),
    ("hold", hold),
    ("requires", |input| fact(Fact::Precondition, input)),
    ("maintains", |input| fact(Fact::Condition, input)),
    ("ensures", |input| fact(Fact::Effect, input)),
];

pub fn step(input: Input<'_>) -> Parsed<'_, Step> {
    let (rest, first) =
        must(word, "a step", "begin with `set`, `wait` or `expect`, for example")(input)?;
    let Some((_, grammar)) = VERBS.iter().find(|(verb, _)| verb.eq_ignore_ascii_case(&first.text))
    else {
        let openers = OPENERS.iter().map(|(word, _)| *word).chain(["else", "end"]);
        let remedy = suggestion(&first.text, VERBS.iter().map(|(verb, _)| *verb).chain(openers));
        return fail(first.span, format!("there is no step `{}`", first.text), remedy);
    };
    let (rest, verb) = grammar(rest)?;
    Ok((rest, Step { verb, span: span_between(input, rest) }))
}

fn target(input: Input<'_>) -> Parsed<'_, Expr> {
    must(path, "a signal", "name one of the plant's signals").map(Expr::from).parse(input)
}

fn assignment(input: Input<'_>) -> Parsed<'_, (Expr, Expr)> {
    let equals = must(mark("="), "`=`", "give a value, as in `car = true`");
    (target, preceded(equals, expression)).parse(input)
}

fn sweep(input: Input<'_>) -> Parsed<'_, Verb> {
    let shape = "write `sweep NAME in 1, 2, 3` or `sweep NAME in 0..100 step 10`";
    let mut head = (must(path, "a name", shape), must(keyword("in"), "`in`", shape));
    let (start, (name, _)) = head.parse(input)?;
    let (rest, first) = amount(start)?;
    let (rest, values) = if let Ok((rest, _)) = mark("..").or(keyword("to")).parse(rest) {
        let step = preceded(must(keyword("step"), "`step`", shape), amount);
        let (rest, (last, step)) = (amount, step).parse(rest)?;
        (rest, Values::Range(Box::new([first, last, step])))
    } else {
        list(amount).map(Values::Listed).parse(start)?
    };
    Ok((rest, Verb::Sweep(name, values)))
}

fn call(input: Input<'_>) -> Parsed<'_, Verb> {
    (must(word, "a procedure's name", "write `do NAME(…)`"), opt(arguments))
        .map(|(name, arguments)| Verb::Do(name, arguments.unwrap_or_default()))
        .parse(input)
}

fn pulse(input: Input<'_>) -> Parsed<'_, Verb> {
    (target, opt(preceded(keyword("for"), amount))).map(|(a, b)| Verb::Pulse(a, b)).parse(input)
}

fn ramp(input: Input<'_>) -> Parsed<'_, Verb> {
    let shape = "write `ramp NAME to VALUE over DURATION`";
    let to = preceded(must(keyword("to"), "`to`", shape), expression);
    let over = preceded(must(keyword("over"), "`over`", shape), amount);
    (target, to, over).map(|(a, b, c)| Verb::Ramp(a, b, c)).parse(input)
}

fn link(input: Input<'_>) -> Parsed<'_, Verb> {
    let direction =
        must(word, "a direction", "write `link sensors`, `link commands` or `link both`");
    (direction, words).map(|(direction, words)| Verb::Link(direction.into(), words)).parse(input)
}

/// The settings of a link or a fault: words and values, which their own tables make sense of.
fn words(input: Input<'_>) -> Parsed<'_, Vec<Expr>> {
    let plain = |input| {
        let (rest, form) = atom(input)?;
        Ok((rest, Expr::new(form, Vec::new(), span_between(input, rest))))
    };
    let negative = (minus, plain).map(|(sign, value): (Span, Expr)| {
        let span = sign.to(value.span);
        Expr::new(Form::Negate, vec![value], span)
    });
    let closing = must(mark(")"), "`)`", "close the bracket");
    let bracketed = (mark("("), expression, closing).map(|(_, value, _)| value);
    // `0,5` must not read as two values, so a comma between values needs a space after it.
    many0(preceded(opt(mark(", ")), alt((plain, negative, bracketed))))
        .map(keep_keywords)
        .parse(input)
}

/// Keeps a swept name or a parameter from replacing the keyword in `delay delay`. Keywords ignore
/// letter case and names do not, so a keyword is put in capitals.
fn keep_keywords(mut words: Vec<Expr>) -> Vec<Expr> {
    let settings = dryrig_link::Override::settings().map(|(name, _)| name);
    let keywords: Vec<&str> =
        settings.chain(dryrig_plant::Fault::names()).chain(["outage", "drop"]).collect();
    let mut wants_value = false;
    for word in words.split_last_mut().map_or(&mut [][..], |(_, before)| before) {
        wants_value = !wants_value && word.as_name().is_some_and(|name| keywords.contains(&name));
        if let (true, Form::Name(name)) = (wants_value, &mut word.form) {
            name.make_ascii_uppercase();
        }
    }
    words
}

fn restart(input: Input<'_>) -> Parsed<'_, Verb> {
    let controller = must(keyword("controller"), "`controller`", "write `restart controller`");
    controller.map(|_| Verb::Restart).parse(input)
}

fn wait(input: Input<'_>) -> Parsed<'_, Verb> {
    let Ok((rest, _)) = keyword("until")(input) else {
        return amount.map(Verb::Wait).parse(input);
    };
    let within = must(keyword("within"), "`within`", "every wait has a limit: add `within 5s`");
    (expression, within, amount).map(|(a, _, b)| Verb::WaitUntil(a, b)).parse(rest)
}

fn limit(input: Input<'_>) -> Parsed<'_, Option<Expr>> {
    opt(preceded(keyword("within"), amount)).parse(input)
}

fn hold(input: Input<'_>) -> Parsed<'_, Verb> {
    (target, opt(preceded(mark("="), expression))).map(|(a, b)| Verb::Hold(a, b)).parse(input)
}

fn fact(fact: Fact, input: Input<'_>) -> Parsed<'_, Verb> {
    let (rest, condition) = expression(input)?;
    let (rest, limit) = if fact == Fact::Effect { limit(rest)? } else { (rest, None) };
    let timing = limit.map_or(Timing::Now, Timing::Within);
    Ok((rest, Verb::Fact(fact, Expectation { condition, timing })))
}

fn expect(input: Input<'_>) -> Parsed<'_, Verb> {
    let response = response.map(|response| Verb::Response(Box::new(response)));
    response.or(expectation.map(Verb::Expect)).parse(input)
}

fn expectation(input: Input<'_>) -> Parsed<'_, Expectation> {
    let and = must(keyword("and"), "`and`", "write `between 1s and 2s`");
    let timing = alt((
        preceded(keyword("within"), amount).map(Timing::Within),
        preceded(keyword("for"), amount).map(Timing::For),
        (keyword("between"), amount, and, amount).map(|(_, a, _, b)| Timing::Between(a, b)),
    ));
    let (rest, (condition, timing)) = (expression, opt(timing)).parse(input)?;
    if let (None, Ok((_, stray))) = (&timing, word(rest)) {
        let cause = format!("expected an operator or a time limit, found `{}`", stray.text);
        return fail(
            stray.span,
            cause,
            suggestion(&stray.text, ["within", "between", "for", "and", "or"]),
        );
    }
    Ok((rest, Expectation { condition, timing: timing.unwrap_or(Timing::Now) }))
}

fn whenever(input: Input<'_>) -> Parsed<'_, Verb> {
    let expect = must(keyword("expect"), "`expect`", "write `whenever A expect B within 1s`");
    (expression, expect, expectation).map(|(a, _, b)| Verb::Whenever(a, b)).parse(input)
}
