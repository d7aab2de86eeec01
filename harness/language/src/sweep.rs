//! The values that a sweep goes through.

use dryrig_input::format_duration;

use crate::source::{Problem, Sources};
use crate::syntax::step::Values;
use crate::syntax::{Expr, Form, Quantity};

/// The most runs that one book may expand into.
pub(crate) const CASES: usize = 100_000;

/// One value of a sweep, as results show it.
#[derive(Clone, Debug, PartialEq)]
pub enum Swept {
    /// A Boolean.
    Bool(bool),
    /// A whole number.
    Int(i64),
    /// Another number; a percentage counts as a fraction.
    Real(f64),
    /// A duration in nanoseconds.
    Duration(i64),
    /// Anything else, as written.
    Text(String),
}

/// What a parameter or a swept name stands for.
#[derive(Clone, Debug)]
pub(crate) struct Binding {
    pub value: Expr,
    pub text: String,
}

impl Binding {
    pub fn swept(&self) -> Swept {
        match (quantity(&self.value), &self.value.form) {
            (Some(Quantity::Whole(value)), _) if value.abs() < 9e15 => Swept::Int(value as i64),
            (Some(Quantity::Whole(value) | Quantity::Real(value)), _) => Swept::Real(value),
            (Some(Quantity::Percent(value)), _) => Swept::Real(value / 100.0),
            (Some(Quantity::Duration(time)), _) => Swept::Duration(time),
            (None, Form::Bool(value)) => Swept::Bool(*value),
            (None, Form::Text(text)) => Swept::Text(text.clone()),
            (None, _) => Swept::Text(self.text.clone()),
        }
    }
}

/// The value of a literal, which may have a sign.
pub(crate) fn quantity(expr: &Expr) -> Option<Quantity> {
    match expr.form {
        Form::Quantity(quantity) => Some(quantity),
        Form::Negate => Some(match quantity(&expr.parts[0])? {
            Quantity::Whole(value) => Quantity::Whole(0.0 - value),
            Quantity::Real(value) => Quantity::Real(0.0 - value),
            Quantity::Percent(value) => Quantity::Percent(0.0 - value),
            Quantity::Duration(time) => Quantity::Duration(-time),
        }),
        _ => None,
    }
}

/// Each of `values` in turn.
pub(crate) fn points(values: &Values, sources: &Sources) -> Result<Vec<Binding>, Problem> {
    let [first, last, step] = match values {
        Values::Range(range) => &**range,
        Values::Listed(values) => {
            let bind = |value: &Expr| Binding {
                value: value.clone(),
                text: sources.text(value.span).to_owned(),
            };
            return Ok(values.iter().map(bind).collect());
        }
    };
    let span = first.span.to(step.span);
    let Some((from, to, by, make)) = scale([first, last, step].map(quantity)) else {
        let remedy = "write three numbers, three durations or three percentages";
        return Err(Problem::new(span, "this range mixes kinds of value, or uses names", remedy));
    };
    // The slack keeps the last point of a range such as `0..0.3 step 0.1`.
    let steps = ((to - from) / by + 1e-9).floor();
    if !steps.is_finite() || steps < 0.0 {
        return Err(Problem::new(
            step.span,
            "this step never reaches the range's end",
            "check its size and sign",
        ));
    }
    if steps >= CASES as f64 {
        return Err(Problem::new(
            span,
            format!("this range has more than {CASES} values"),
            "take a larger step",
        ));
    }
    let point = |index: usize| {
        let quantity = make(from + index as f64 * by);
        let text = match quantity {
            Quantity::Whole(value) | Quantity::Real(value) => value.to_string(),
            Quantity::Percent(value) => format!("{value}%"),
            Quantity::Duration(time) => format_duration(time).replace(' ', ""),
        };
        Binding { value: Expr::new(Form::Quantity(quantity), Vec::new(), span), text }
    };
    Ok((0..=steps as usize).map(point).collect())
}

type Scale = (f64, f64, f64, fn(f64) -> Quantity);

/// A range's bounds and step as plain numbers, and how to make a value of their kind.
fn scale(range: [Option<Quantity>; 3]) -> Option<Scale> {
    use Quantity::{Duration, Percent, Real, Whole};
    // Twelve digits turn 0.30000000000000004 back into the 0.3 that the user meant.
    fn tidy(value: f64) -> f64 {
        if value.abs() < 1e-15 { 0.0 } else { format!("{value:.11e}").parse().unwrap_or(value) }
    }
    Some(match (range[0]?, range[1]?, range[2]?) {
        (Whole(a), Whole(b), Whole(c)) => (a, b, c, Whole),
        (Whole(a) | Real(a), Whole(b) | Real(b), Whole(c) | Real(c)) => {
            (a, b, c, |x| Real(tidy(x)))
        }
        (Percent(a), Percent(b), Percent(c)) => (a, b, c, |x| Percent(tidy(x))),
        (Duration(a), Duration(b), Duration(c)) => {
            (a as f64, b as f64, c as f64, |x| Duration(x as i64))
        }
        _ => return None,
    })
}
