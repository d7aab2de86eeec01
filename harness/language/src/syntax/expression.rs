//! Expressions, the same in every kind of file.
//!
//! From the loosest binding to the tightest: `if`, `or`, `xor`, `and`, `not`, comparisons, `+ -`,
//! `* / mod`, a sign, `^`.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{not, opt, value};
use nom::sequence::terminated;

use super::token::{Input, Name, Parsed, Quantity};
use super::token::{fail, keyword, list, mark, must, path, quantity, span_between, text, word};
use crate::source::Span;

/// The deepest that brackets and prefixes may nest.
const NESTING: usize = 100;
/// The longest chain of operators.
pub(crate) const HEIGHT: usize = 2000;

/// An expression.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    /// What it is.
    pub form: Form,
    /// Its operands, in the order written.
    pub parts: Vec<Expr>,
    /// Where it stands.
    pub span: Span,
    pub(crate) height: usize,
}

/// The forms of [`Expr`].
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// `true` or `false`.
    Bool(bool),
    /// A number or a duration.
    Quantity(Quantity),
    /// Quoted text.
    Text(String),
    /// A name, with any fields.
    Name(String),
    /// `[a, b]`.
    List,
    /// `not a`.
    Not,
    /// `-a`.
    Negate,
    /// `a OPERATOR b`.
    Binary(Operator),
    /// `if a then b else c`.
    If,
    /// `NAME(a, b)`, with the name in lower case.
    Call(Name),
}

/// An operator between two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the operators' names say all")]
pub enum Operator {
    Or,
    Xor,
    And,
    Equal,
    Differ,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
}

impl Operator {
    pub(crate) fn compares(self) -> bool {
        self.binding() == COMPARISON
    }

    fn binding(self) -> u8 {
        match self {
            Self::Or => 1,
            Self::Xor => 2,
            Self::And => 3,
            Self::Add | Self::Subtract => SUM,
            Self::Multiply | Self::Divide | Self::Modulo => 6,
            Self::Power => POWER,
            _ => COMPARISON,
        }
    }
}

const COMPARISON: u8 = 4;
const SUM: u8 = 5;
const POWER: u8 = 7;

impl Expr {
    pub(crate) fn new(form: Form, parts: Vec<Self>, span: Span) -> Self {
        let height = 1 + parts.iter().map(|part| part.height).max().unwrap_or(0);
        Self { form, parts, span, height }
    }

    /// The name that the expression is, if it is nothing more.
    pub fn as_name(&self) -> Option<&str> {
        match &self.form {
            Form::Name(name) => Some(name),
            _ => None,
        }
    }

    /// The expression and all those within it, outermost and leftmost first.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.parts.iter().rev());
            Some(next)
        })
    }
}

impl From<Name> for Expr {
    fn from(name: Name) -> Self {
        Self::new(Form::Name(name.text), Vec::new(), name.span)
    }
}

/// `NAME = VALUE` between brackets; the name may be left out where order tells.
#[derive(Clone, Debug, PartialEq)]
pub struct Argument {
    /// Its name.
    pub name: Option<Name>,
    /// Its value.
    pub value: Expr,
}

impl Argument {
    pub(crate) fn span(&self) -> Span {
        self.name.as_ref().map_or(self.value.span, |name| name.span)
    }
}

/// A whole expression, which has to stand here.
pub fn expression(input: Input<'_>) -> Parsed<'_, Expr> {
    binding_at_least(0, 0, input)
}

/// An expression without comparisons or logic, so that `between 1s and 2s` stops at `and`.
pub fn amount(input: Input<'_>) -> Parsed<'_, Expr> {
    binding_at_least(SUM, 0, input)
}

/// `(NAME = VALUE, …)`.
pub fn arguments(input: Input<'_>) -> Parsed<'_, Vec<Argument>> {
    let (rest, _) = mark("(")(input)?;
    enclosed(rest, ")", |input| {
        let (rest, name) = opt(terminated(path, (mark("="), not(mark("="))))).parse(input)?;
        let (rest, value) = expression(rest)?;
        Ok((rest, Argument { name, value }))
    })
}

/// A list that may be empty, and its closing bracket.
pub fn enclosed<'a, T>(
    input: Input<'a>,
    closing: &'static str,
    item: impl FnMut(Input<'a>) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    if let Ok((rest, _)) = mark(closing)(input) {
        return Ok((rest, Vec::new()));
    }
    let remedy = "put commas between the items, and close the bracket";
    terminated(list(item), must(mark(closing), "a comma or a closing bracket", remedy)).parse(input)
}

fn operator(input: Input<'_>) -> Parsed<'_, Operator> {
    let logic = alt((
        value(Operator::Or, keyword("or")),
        value(Operator::Xor, keyword("xor")),
        value(Operator::And, keyword("and")),
    ));
    let comparison = alt((
        value(Operator::Differ, alt((mark("!="), mark("<>"), mark("≠")))),
        value(Operator::AtMost, mark("<=").or(mark("≤"))),
        value(Operator::AtLeast, mark(">=").or(mark("≥"))),
        value(Operator::Equal, mark("==").or(mark("="))),
        value(Operator::Less, mark("<")),
        value(Operator::Greater, mark(">")),
    ));
    let arithmetic = alt((
        value(Operator::Add, mark("+")),
        value(Operator::Subtract, minus),
        value(Operator::Power, mark("^").or(mark("**"))),
        value(Operator::Multiply, mark("*")),
        value(Operator::Divide, mark("/")),
        value(Operator::Modulo, keyword("mod")),
    ));
    alt((logic, comparison, arithmetic)).parse(input)
}

pub fn minus(input: Input<'_>) -> Parsed<'_, Span> {
    alt((terminated(mark("-"), not(mark(">"))), mark("−"), mark("–"))).parse(input)
}

fn binding_at_least(least: u8, depth: usize, input: Input<'_>) -> Parsed<'_, Expr> {
    let (mut rest, mut left) = crate::with_stack(|| operand(depth + 1, input))?;
    let mut compared = false;
    while let Ok((after, operator)) = operator(rest) {
        if operator.binding() < least {
            break;
        }
        if compared && operator.compares() {
            let remedy = "join two comparisons with `and`: `a < b and b < c`";
            return fail(span_between(rest, after), "comparisons do not chain", remedy);
        }
        compared = operator.compares();
        let tighter = if operator == Operator::Power { POWER } else { operator.binding() + 1 };
        let (after, right) = binding_at_least(tighter, depth + 1, after)?;
        left = Expr::new(Form::Binary(operator), vec![left, right], span_between(input, after));
        if left.height > HEIGHT {
            let cause = format!("more than {HEIGHT} operators follow each other");
            return fail(span_between(rest, after), cause, "name the parts with `let`");
        }
        rest = after;
    }
    Ok((rest, left))
}

fn operand(depth: usize, input: Input<'_>) -> Parsed<'_, Expr> {
    if depth > NESTING {
        let cause = format!("this expression nests more than {NESTING} deep");
        return fail(span_between(input, input), cause, "name the inner parts with `let`");
    }
    let inner = |input| binding_at_least(0, depth, input);
    let (rest, (form, parts)) = if let Ok((rest, _)) = mark("(")(input) {
        let closing = must(mark(")"), "`)`", "close the bracket");
        let (rest, within) = terminated(inner, closing).parse(rest)?;
        (rest, (within.form, within.parts))
    } else if let Ok((rest, _)) = mark("[")(input) {
        let (rest, items) = enclosed(rest, "]", inner)?;
        (rest, (Form::List, items))
    } else if let Ok((rest, _)) = keyword("not")(input) {
        let (rest, negated) = binding_at_least(COMPARISON, depth, rest)?;
        (rest, (Form::Not, vec![negated]))
    } else if let Ok((rest, _)) = minus(input) {
        let (rest, negated) = binding_at_least(POWER, depth, rest)?;
        (rest, (Form::Negate, vec![negated]))
    } else if let Ok((rest, _)) = keyword("if")(input) {
        let shape = "write `if CONDITION then VALUE else VALUE`";
        let then = must(keyword("then"), "`then`", shape);
        let otherwise = must(keyword("else"), "`else`", shape);
        let (rest, (a, _, b, _, c)) = (inner, then, inner, otherwise, inner).parse(rest)?;
        (rest, (Form::If, vec![a, b, c]))
    } else if let Ok((rest, name)) = terminated(word, mark("(")).parse(input) {
        let (rest, parts) = enclosed(rest, ")", inner)?;
        (rest, (Form::Call(Name { text: name.text.to_lowercase(), ..name }), parts))
    } else {
        let (rest, form) =
            must(atom, "a value", "write a signal's name, a number or a condition")(input)?;
        (rest, (form, Vec::new()))
    };
    Ok((rest, Expr::new(form, parts, span_between(input, rest))))
}

pub fn atom(input: Input<'_>) -> Parsed<'_, Form> {
    alt((
        value(Form::Bool(true), keyword("true")),
        value(Form::Bool(false), keyword("false")),
        quantity.map(Form::Quantity),
        text.map(|text| Form::Text(text.text)),
        path.map(|name| Form::Name(name.text)),
    ))
    .parse(input)
}
