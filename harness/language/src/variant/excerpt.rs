//! One case as the start of a recipe that stands by itself.

use super::Originals;
use crate::script::Script;
use crate::syntax::plan::Marker;
use crate::syntax::recipe::{Procedure, Scenario};
use crate::syntax::step::Verb;
use crate::syntax::{Expr, File, FileKind, Form, Item, Name, Operator, Quantity};
use crate::{Case, Setting, Sources, Span};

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
        // A spreadsheet declares a requirement by naming it.
        for id in &case.covers {
            let declares = |item: &Item| matches!(item, Item::Requirement(it) if it.id.text == *id);
            if !book.files.iter().flat_map(|file| &file.items).any(declares) {
                text += &format!("requirement {id} \"\"\n");
            }
        }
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
    let (mut kept, mut end, mut items) = (String::new(), 0, file.items.iter().peekable());
    // How many `end` lines are still to be left out.
    let mut open = 0;
    for line in sources.whole(file.start.file).split_inclusive('\n') {
        let start = end;
        end += line.len();
        let code = line.split('#').next().unwrap_or_default();
        let Some(first) = code.split_whitespace().next() else { continue };
        while items.next_if(|item| position(item).is_none()).is_some() {}
        match items.next_if(|item| position(item).is_some_and(|at| (at.start as usize) < end)) {
            Some(
                Item::Scenario(Scenario { steps, .. }) | Item::Procedure(Procedure { steps, .. }),
            ) => {
                open =
                    1 + steps.iter().filter(|it| it.verb == Verb::Plan(Marker::End(true))).count();
            }
            Some(Item::Oracle(oracle)) => {
                // The recipe will stand in another folder.
                let Some(Name { text, span }) = &oracle.path else { continue };
                let path =
                    std::path::absolute(sources.folder(*span).join(text)).unwrap_or_default();
                let [head, tail] =
                    [&line[..span.start as usize - start], &line[span.end as usize - start..]];
                kept.extend([head, &quoted(&path.to_string_lossy()), tail.trim_end(), "\n"]);
            }
            Some(_) => {}
            None if open > 0 => open -= usize::from(first.eq_ignore_ascii_case("end")),
            None => kept.extend([line.trim_end(), "\n"]),
        }
    }
    kept
}

/// A place on the first line of an item that cannot be copied as it stands.
fn position(item: &Item) -> Option<Span> {
    match item {
        Item::Scenario(Scenario { id: name, .. })
        | Item::Procedure(Procedure { name, .. })
        | Item::Include(name) => Some(name.span),
        Item::Oracle(oracle) => oracle.path.as_ref().map(|path| path.span),
        _ => None,
    }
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
