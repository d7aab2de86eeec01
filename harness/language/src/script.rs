//! One case written out in full: earlier rows first, procedures in place, parameters replaced.
//!
//! A parameter stands for the expression that it was given, so it can be a signal as well as a
//! value, and the type checker only ever sees plain steps.

use std::collections::{BTreeMap, BTreeSet};

use dryrig_input::suggestion;

use crate::book::{Book, Case};
use crate::compile::options::match_arguments;
use crate::plan::Fact;
use crate::source::{Problem, Sources, Span};
use crate::sweep::Binding;
use crate::syntax::expression::HEIGHT;
use crate::syntax::plan::Marker;
use crate::syntax::step::{Step, Verb};
use crate::syntax::{Argument, Expr, File, Form, Item, Name};

/// The most steps and pieces of expression that one case may expand into.
const SIZE: usize = 1_000_000;
/// The deepest that procedures may call each other.
const CALLS: usize = 64;

type Bindings = BTreeMap<String, Binding>;

/// A case as the book's table shows it. Steps keep their numbers, which give their order.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    /// What holds at first, or is waited for.
    pub conditions: Vec<String>,
    /// What is done.
    pub actions: Vec<String>,
    /// What is checked.
    pub expected: Vec<String>,
}

#[derive(Default)]
pub(crate) struct Script {
    /// Initial values, in order.
    pub givens: Vec<(Expr, Expr)>,
    /// The other steps, each with its text.
    pub steps: Vec<(Step, String)>,
    pub columns: Columns,
    pub problems: Vec<Problem>,
}

struct Writer<'a> {
    book: &'a Book,
    sources: &'a Sources,
    script: Script,
    calls: Vec<&'a str>,
    size: usize,
    /// How many constructs are open.
    depth: usize,
    /// The names that were replaced.
    used: BTreeSet<String>,
}

impl Script {
    pub fn new(book: &Book, case: &Case, plant: Option<&File>, sources: &Sources) -> Self {
        let mut writer = Writer {
            book,
            sources,
            script: Self::default(),
            calls: Vec::new(),
            size: 0,
            depth: 0,
            used: BTreeSet::new(),
        };
        let scenario = &book.scenarios[&case.id];
        let chain = book.chain(scenario).unwrap_or_default();
        let steps = || chain.iter().flat_map(|earlier| &earlier.steps);
        let sweeps = steps().filter_map(|step| match &step.verb {
            Verb::Sweep(name, _) => Some(name),
            _ => None,
        });
        let (mut bindings, mut variables, mut swept) = (Bindings::new(), Vec::new(), Vec::new());
        for (name, (_, binding)) in sweeps.zip(&case.bindings) {
            writer.script.columns.conditions.push(format!("{} = {}", name.text, binding.text));
            // Sweeping one of the plant's own names gives it each value, unless the steps do that.
            if plant.is_some_and(|plant| declares(plant, &name.text))
                && !steps().any(|step| assigns_from(step, &name.text))
            {
                swept.push((Expr::from(name.clone()), binding.value.clone()));
            } else {
                bindings.insert(name.text.clone(), binding.clone());
                variables.push(name);
            }
        }
        for step in chain.iter().rev().skip(1).rev().flat_map(|earlier| &earlier.steps) {
            writer.write(step, &bindings);
        }
        let after = scenario.after.iter().map(|after| format!("after {}", after.text));
        writer.script.columns.conditions.extend(after);
        writer.write_own(&scenario.steps, &bindings);
        let Writer { mut script, used, .. } = writer;
        script.givens.extend(swept.into_iter().chain(case.givens.iter().cloned()));
        for name in variables.into_iter().filter(|name| !used.contains(&name.text)) {
            if book.files.iter().all(|file| file.is_sound) {
                let remedy = format!("use it in a step, such as `given X = {}`", name.text);
                script.problems.push(Problem::new(name.span, "this sweep changes nothing", remedy));
            }
        }
        script
    }
}

fn declares(plant: &File, name: &str) -> bool {
    let named = |item: &Item| matches!(item, Item::Signal(signal) if signal.name.text == name);
    name.contains('.') || plant.items.iter().any(named)
}

fn assigns_from(step: &Step, name: &str) -> bool {
    let reads = |value: &Expr| value.walk().any(|part| part.as_name() == Some(name));
    match &step.verb {
        Verb::Given(_, value) | Verb::Set(_, value) | Verb::Ramp(_, value, _) => reads(value),
        Verb::Hold(_, Some(value)) => reads(value),
        Verb::Do(_, arguments) => arguments.iter().any(|argument| reads(&argument.value)),
        _ => false,
    }
}

impl<'a> Writer<'a> {
    /// Writes the scenario's own steps, and its columns with them.
    fn write_own(&mut self, steps: &'a [Step], bindings: &Bindings) {
        let mut number = 0;
        for step in steps {
            let first = self.script.steps.len();
            let text = self.write(step, bindings);
            let columns = &mut self.script.columns;
            match step.verb {
                _ if text.is_empty() => continue,
                Verb::Sweep(..) => continue,
                Verb::Given(..) => {
                    columns.conditions.push(text);
                    continue;
                }
                _ => number += 1,
            }
            let called = matches!(step.verb, Verb::Do(..));
            columns.actions.extend(called.then(|| format!("{number}. {text}")));
            for (written, text) in &self.script.steps[first..] {
                let column = match written.verb {
                    Verb::Expect(_) | Verb::Always(_) | Verb::Never(_) | Verb::Whenever(..) => {
                        &mut columns.expected
                    }
                    Verb::WaitUntil(..) | Verb::Assume(_) | Verb::Fact(Fact::Precondition, _) => {
                        &mut columns.conditions
                    }
                    Verb::Response(_) | Verb::Ask(..) | Verb::Fact(..) => &mut columns.expected,
                    Verb::Validate(_) => &mut columns.expected,
                    _ if called => continue,
                    _ => &mut columns.actions,
                };
                column.push(format!("{number}. {text}"));
            }
        }
    }

    /// Writes one step out, and gives its text.
    fn write(&mut self, step: &'a Step, bindings: &Bindings) -> String {
        let mut written = step.clone();
        let has_target = written.verb.has_target();
        let mut edits = Vec::new();
        for (position, expr) in written.verb.expressions().into_iter().enumerate() {
            let bound = expr.as_name().and_then(|name| bindings.get(name));
            // `given level = level` names the plant's signal first, and the swept value second.
            if !(has_target
                && position == 0
                && bound.is_some_and(|bound| bound.value.as_name().is_none()))
            {
                self.substitute(expr, bindings, &mut edits);
            }
        }
        if !self.grow(1, step.span) {
            return String::new();
        }
        let text = match step.verb {
            Verb::Plan(Marker::End(true)) => "end".to_owned(),
            _ => self.splice(step.span, &edits),
        };
        match step.verb {
            Verb::Plan(Marker::End(_)) => self.depth = self.depth.saturating_sub(1),
            Verb::Plan(Marker::Else) => {}
            Verb::Plan(_) => self.depth += 1,
            _ => {}
        }
        match (written.verb, &step.verb) {
            (Verb::Sweep(..) | Verb::Given(..), _) if self.depth > 0 => self.problem(
                step.span,
                "this holds for the whole scenario, so it cannot stand in a construct".into(),
                "move it to the top of the scenario".into(),
            ),
            (Verb::Sweep(..), _) if self.calls.is_empty() => {}
            (Verb::Sweep(..), _) => self.problem(
                step.span,
                "a procedure cannot sweep".into(),
                "move the `sweep` to the scenario".into(),
            ),
            (Verb::Given(target, value), _) => self.script.givens.push((target, value)),
            (Verb::Do(_, arguments), Verb::Do(name, original)) => {
                let texts = original
                    .iter()
                    .map(|argument| self.splice(argument.value.span, &edits))
                    .collect();
                self.call(name, &arguments, texts);
            }
            (verb, _) => self.script.steps.push((Step { verb, span: step.span }, text.clone())),
        }
        text
    }

    fn call(&mut self, name: &'a Name, arguments: &[Argument], texts: Vec<String>) {
        let Some(procedure) = self.book.procedures.get(&name.text) else {
            if !self.book.doubts(&name.text) {
                let remedy =
                    suggestion(&name.text, self.book.procedures.keys().map(String::as_str));
                self.problem(name.span, format!("there is no procedure `{}`", name.text), remedy);
            }
            return;
        };
        if self.calls.contains(&name.text.as_str()) || self.calls.len() == CALLS {
            let cause =
                format!("`{}` calls itself, or lies more than {CALLS} calls deep", name.text);
            return self.problem(name.span, cause, "write the steps out instead".into());
        }
        let names: Vec<&str> =
            procedure.parameters.iter().map(|(name, _)| name.text.as_str()).collect();
        let matched = match_arguments(&name.text, &names, arguments, &mut self.script.problems);
        let mut bindings = Bindings::new();
        for ((parameter, default), given) in procedure.parameters.iter().zip(matched) {
            let position = given
                .and_then(|given| arguments.iter().position(|a| std::ptr::eq(&a.value, given)));
            let binding = match (position, default) {
                (Some(position), _) => Binding {
                    value: arguments[position].value.clone(),
                    text: texts[position].clone(),
                },
                (None, Some(default)) => Binding {
                    value: default.clone(),
                    text: self.sources.text(default.span).to_owned(),
                },
                (None, None) => {
                    let cause = format!("`{}` needs the argument `{}`", name.text, parameter.text);
                    return self.problem(name.span, cause, format!("add `{} = …`", parameter.text));
                }
            };
            bindings.insert(parameter.text.clone(), binding);
        }
        self.calls.push(&name.text);
        for step in &procedure.steps {
            if self.size <= SIZE {
                self.write(step, &bindings);
            }
        }
        self.calls.pop();
    }

    /// Replaces the bound names in `expr`, and notes what their text becomes.
    fn substitute(
        &mut self,
        expr: &mut Expr,
        bindings: &Bindings,
        edits: &mut Vec<(Span, String)>,
    ) {
        let Form::Name(name) = &expr.form else {
            for part in &mut expr.parts {
                crate::with_stack(|| self.substitute(part, bindings, edits));
            }
            *expr = Expr::new(expr.form.clone(), std::mem::take(&mut expr.parts), expr.span);
            return;
        };
        let owner = name.split('.').next().unwrap_or(name);
        let Some(bound) = bindings.get(owner) else { return };
        let (field, span) = (&name[owner.len()..], expr.span);
        let (value, text) = match bound.value.as_name() {
            Some(signal) => {
                let text = format!("{signal}{field}");
                (Expr::from(Name { text: text.clone(), span: bound.value.span }), text)
            }
            None if !field.is_empty() => return,
            None if bound.value.parts.is_empty() => (bound.value.clone(), bound.text.clone()),
            None => (bound.value.clone(), format!("({})", bound.text)),
        };
        self.used.extend(self.calls.is_empty().then(|| owner.to_owned()));
        let size =
            if value.height > HEIGHT { SIZE } else { value.walk().count() + text.len() / 64 };
        if self.grow(size, span) {
            edits.push((span, text));
            *expr = value;
        }
    }

    /// The text at `span` on one line, with those of `edits` that fall within it.
    fn splice(&self, span: Span, edits: &[(Span, String)]) -> String {
        let (mut text, mut rest) = (String::new(), span);
        for (at, replacement) in
            edits.iter().filter(|(at, _)| span.start <= at.start && at.end <= span.end)
        {
            text.push_str(self.sources.text(Span { end: at.start, ..rest }));
            text.push_str(replacement);
            rest.start = at.end;
        }
        text.push_str(self.sources.text(rest));
        text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
    }

    /// Counts `size` against the limit, and tells whether there is still room.
    fn grow(&mut self, size: usize, span: Span) -> bool {
        if self.size <= SIZE && self.size + size > SIZE {
            let cause = format!("this scenario expands into more than {SIZE} steps and values");
            self.problem(span, cause, "call fewer procedures, or split the scenario".into());
        }
        self.size += size;
        self.size <= SIZE
    }

    fn problem(&mut self, span: Span, cause: String, remedy: String) {
        self.script.problems.push(Problem::new(span, cause, remedy));
    }
}
