//! The slips that a programmer can make in one piece of an expression.

use super::excerpt::{literal, sign};
use crate::Sources;
use crate::syntax::{Expr, Form, Operator, Quantity};

/// What may have been written for `expr` instead, each with the kind of slip. `nested` says that
/// it is an operand, which may need brackets.
pub(super) fn slips(expr: &Expr, nested: bool, sources: &Sources) -> Vec<(&'static str, String)> {
    let part = |at: usize| sources.text(expr.parts[at].span);
    let enclose = |text: String| if nested { format!("({text})") } else { text };
    match &expr.form {
        Form::Bool(value) => vec![("constant shifted", (!value).to_string())],
        Form::Quantity(quantity) => {
            let shifted = shifted(*quantity).into_iter().map(literal);
            shifted.map(|text| ("constant shifted", text)).collect()
        }
        Form::Not => vec![("negation dropped", part(0).to_owned())],
        Form::Negate => vec![("sign dropped", part(0).to_owned())],
        Form::Binary(operator) => {
            let with = |other: Operator| format!("{} {} {}", part(0), sign(other), part(1));
            let (kind, others) = mistaken(*operator);
            let joins = matches!(operator, Operator::And | Operator::Or | Operator::Xor);
            // A comparison binds as the one that it replaces, unless it stood in brackets.
            let bare = operator.compares() && !sources.text(expr.span).starts_with('(');
            let fit = |text| if bare { text } else { enclose(text) };
            let mut slips: Vec<_> = others.iter().map(|&other| (kind, fit(with(other)))).collect();
            for at in [0, 1].into_iter().filter(|_| joins) {
                let (text, simple) = (part(at).to_owned(), expr.parts[at].parts.is_empty());
                slips.push(("term dropped", if simple { text } else { enclose(text) }));
            }
            slips
        }
        Form::Call(name) if !expr.parts.is_empty() => {
            let rest = &sources.text(expr.span)[(name.span.end - expr.span.start) as usize..];
            let before = &sources.text(expr.span)[..(name.span.start - expr.span.start) as usize];
            let call = |other: &str| format!("{before}{other}{rest}");
            let level = || match expr.parts[0].parts.is_empty() {
                true => part(0).to_owned(),
                false => enclose(part(0).to_owned()),
            };
            match name.text.as_str() {
                "rise" => vec![
                    ("edge made a level", level()),
                    ("edge swapped", call("fall")),
                    ("edge swapped", call("change")),
                ],
                "fall" => vec![
                    ("edge made a level", enclose(format!("not ({})", part(0)))),
                    ("edge swapped", call("rise")),
                    ("edge swapped", call("change")),
                ],
                "change" => vec![("edge swapped", call("rise")), ("edge swapped", call("fall"))],
                "prev" => vec![("memory dropped", level())],
                "abs" => vec![("function dropped", level())],
                "min" => vec![("function swapped", call("max"))],
                "max" => vec![("function swapped", call("min"))],
                _ => Vec::new(),
            }
        }
        _ => Vec::new(),
    }
}

fn mistaken(operator: Operator) -> (&'static str, &'static [Operator]) {
    use Operator::*;
    let others: &[Operator] = match operator {
        And => &[Or],
        Or => &[And],
        Xor => &[Or],
        Equal => &[Differ],
        Differ => &[Equal],
        Less => &[AtMost, Greater],
        AtMost => &[Less, AtLeast],
        Greater => &[AtLeast, Less],
        AtLeast => &[Greater, AtMost],
        Add => &[Subtract],
        Subtract => &[Add],
        Multiply => &[Divide],
        Divide | Modulo | Power => &[Multiply],
    };
    (if operator.compares() { "comparison shifted" } else { "operator swapped" }, others)
}

/// A tenth less and a tenth more; for a small whole number, one less and one more.
fn shifted(quantity: Quantity) -> Vec<Quantity> {
    let tenths = |value: f64| match value {
        0.0 => vec![1.0],
        _ => {
            [0.9, 1.1].iter().filter_map(|by| format!("{:.11e}", value * by).parse().ok()).collect()
        }
    };
    match quantity {
        Quantity::Whole(value) => {
            let step = (value / 10.0).round().max(1.0);
            let values = [value - step, value + step].into_iter();
            values.filter(|value| *value >= 0.0).map(Quantity::Whole).collect()
        }
        Quantity::Real(value) => tenths(value).into_iter().map(Quantity::Real).collect(),
        Quantity::Percent(value) => tenths(value).into_iter().map(Quantity::Percent).collect(),
        Quantity::Duration(0) => vec![Quantity::Duration(100_000_000)],
        Quantity::Duration(time) => {
            [time - time / 10, time.saturating_add(time / 10)].map(Quantity::Duration).into()
        }
    }
}
