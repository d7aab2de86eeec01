//! One case as the start of a recipe that stands by itself.

use std::ops::Range;

use super::Originals;
use crate::script::Script;
use crate::syntax::step::Step;
use crate::syntax::{Expr, File, FileKind, Form, Item, Name, Operator, Quantity};
use crate::{Case, Setting, Sources};

impl Setting<'_> {
    /// The book's declarations, then the header and the initial values of `case`. Its compiled
    /// steps, as they are written, and an `end` complete the recipe.
    pub fn preamble(&self, case: &Case) -> String {
        let mut book = Originals::default();
        for File { start, .. } in &self.book.files {
            let text = self.sources.whole(start.file).to_owned();
            book.add(self.sources.path(*start), text, FileKind::Recipe);
        }
        let mut text: String = book.files.iter().map(|it| declared(it, &book.sources)).collect();
        text += &format!("\nscenario {} {}", case.id, quoted(&case.title));
        if !case.covers.is_empty() {
            text += &format!(" covers {}", case.covers.join(", "));
        }
        for (target, value) in &Script::new(self.book, case, self.plant, self.sources).givens {
            text += &format!("\n  given {} = {}", written(target), written(value));
        }
        text + "\n"
    }
}

/// The lines of `file`, less its scenarios, procedures, includes, comments and empty lines.
fn declared(file: &File, sources: &Sources) -> String {
    let bodies = file.items.iter().rev().filter_map(|item| match item {
        Item::Scenario(scenario) => Some(extent(&scenario.id, &scenario.steps)),
        Item::Procedure(procedure) => Some(extent(&procedure.name, &procedure.steps)),
        _ => None,
    });
    let mut bodies: Vec<_> = bodies.collect();
    let includes = file.items.iter().filter_map(|item| match item {
        Item::Include(path) => Some(path.span.start as usize),
        _ => None,
    });
    let (mut kept, mut end, mut includes) = (String::new(), 0, includes.peekable());
    for line in sources.whole(file.start.file).split_inclusive('\n') {
        let start = end;
        end += line.len();
        let code = line.split('#').next().unwrap_or_default();
        match (bodies.last(), code.split_whitespace().next()) {
            (_, None) => {}
            _ if includes.next_if(|&at| at < end).is_some() => {}
            (Some(body), Some(first)) if body.start < end => {
                bodies.pop_if(|body| start >= body.end && first.eq_ignore_ascii_case("end"));
            }
            _ => kept.extend([line.trim_end(), "\n"]),
        }
    }
    kept
}

/// From a body's name to the end of its last step.
fn extent(name: &Name, steps: &[Step]) -> Range<usize> {
    name.span.start as usize..steps.last().map_or(name.span, |step| step.span).end as usize
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// An expression whose parameters have been replaced, and which therefore has no text of its own.
fn written(expr: &Expr) -> String {
    let parts: Vec<_> = expr.parts.iter().map(|part| crate::with_stack(|| written(part))).collect();
    match &expr.form {
        Form::Bool(value) => value.to_string(),
        Form::Quantity(quantity) => literal(*quantity),
        Form::Text(text) => quoted(text),
        Form::Name(name) => name.clone(),
        Form::List => format!("[{}]", parts.join(", ")),
        Form::Not => format!("(not {})", parts[0]),
        Form::Negate => format!("(-{})", parts[0]),
        Form::Binary(operator) => format!("({} {} {})", parts[0], sign(*operator), parts[1]),
        Form::If => format!("(if {} then {} else {})", parts[0], parts[1], parts[2]),
        Form::Call(name) => format!("{}({})", name.text, parts.join(", ")),
    }
}

pub(super) fn literal(quantity: Quantity) -> String {
    match quantity {
        Quantity::Whole(value) => value.to_string(),
        Quantity::Real(value) => format!("{value:?}"),
        Quantity::Percent(value) => format!("{value}%"),
        Quantity::Duration(time) => dryrig_input::format_duration(time).replace(' ', ""),
    }
}

pub(super) fn sign(operator: Operator) -> &'static str {
    match operator {
        Operator::Or => "or",
        Operator::Xor => "xor",
        Operator::And => "and",
        Operator::Equal => "==",
        Operator::Differ => "!=",
        Operator::Less => "<",
        Operator::AtMost => "<=",
        Operator::Greater => ">",
        Operator::AtLeast => ">=",
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => "*",
        Operator::Divide => "/",
        Operator::Modulo => "mod",
        Operator::Power => "^",
    }
}
