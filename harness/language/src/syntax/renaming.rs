//! Turns a copy of a definition's lines into those of one instance.
//!
//! A method that returns `None` has run out of room.

use std::collections::{HashMap, HashSet};

use super::chart::{Action, Chart, Line, Verb};
use super::declaration::Declared;
use super::{Argument, Expr, Form, Item, Name};
use crate::source::Span;

pub(super) struct Renaming<'a> {
    /// The instance's name.
    pub prefix: &'a str,
    /// What the instance's spans give as their file, so that a problem can name it.
    pub file: u32,
    /// The names that are the definition's own. Any other is one of the file's.
    pub locals: HashSet<&'a str>,
    /// The parameters that stand for a text or a list.
    pub literals: HashMap<&'a str, Expr>,
    /// How many more words may be written.
    pub room: &'a mut usize,
}

/// The names that `items` declare.
pub(super) fn declared_in(items: &[Item]) -> HashSet<&str> {
    let mut names: Vec<&Name> = Vec::new();
    let mut pending: Vec<&Item> = items.iter().collect();
    while let Some(item) = pending.pop() {
        match item {
            Item::Signal(signal) => names.push(&signal.name),
            Item::Block(block) => names.push(&block.name),
            Item::Hazard(hazard) => names.push(&hazard.name),
            Item::Task(task) => pending.extend(&task.items),
            Item::Chart(chart) => {
                names.push(&chart.name);
                for (_, line) in &chart.lines {
                    match line {
                        Line::Steps(steps) | Line::Initial(steps) => names.extend(steps),
                        Line::Transition(link) => names.extend(link.from.iter().chain(&link.to)),
                        Line::Timer { name, .. } => names.push(name),
                        _ => {}
                    }
                }
            }
            _ => {}
        }
    }
    names.into_iter().map(|name| name.text.as_str()).collect()
}

/// What a word costs. A long one counts as several, so that the limit bounds memory.
fn cost(text: &str) -> usize {
    1 + text.len() / 64
}

fn text_of(expr: &Expr) -> &str {
    match &expr.form {
        Form::Name(text) | Form::Text(text) | Form::Call(Name { text, .. }) => text,
        _ => "",
    }
}

impl Renaming<'_> {
    pub fn spend(&mut self, text: &str) -> Option<()> {
        self.take(cost(text))
    }

    fn take(&mut self, words: usize) -> Option<()> {
        *self.room = self.room.saturating_sub(words);
        (*self.room > 0).then_some(())
    }

    fn span(&self, span: &mut Span) {
        span.file = self.file;
    }

    fn qualify(&self, text: &mut String) {
        if self.locals.contains(text.split('.').next().unwrap_or_default()) {
            *text = format!("{}.{text}", self.prefix);
        }
    }

    pub fn name(&mut self, name: &mut Name) -> Option<()> {
        self.qualify(&mut name.text);
        self.word(name)
    }

    /// A name that is not a signal's: a kind, an argument's name, a label.
    fn word(&mut self, name: &mut Name) -> Option<()> {
        self.span(&mut name.span);
        self.spend(&name.text)
    }

    fn names(&mut self, names: &mut [Name]) -> Option<()> {
        names.iter_mut().try_for_each(|name| self.name(name))
    }

    pub fn expression(&mut self, expr: &mut Expr) -> Option<()> {
        let mut pending = vec![expr];
        while let Some(expr) = pending.pop() {
            if let Some(literal) = expr.as_name().and_then(|name| self.literals.get(name)) {
                *expr = literal.clone();
                self.take(expr.walk().map(|part| cost(text_of(part))).sum())?;
                continue;
            }
            self.span(&mut expr.span);
            match &mut expr.form {
                Form::Name(name) => self.qualify(name),
                Form::Call(function) => self.span(&mut function.span),
                _ => {}
            }
            self.spend(text_of(expr))?;
            pending.extend(&mut expr.parts);
        }
        Some(())
    }

    fn arguments(&mut self, arguments: &mut [Argument]) -> Option<()> {
        arguments.iter_mut().try_for_each(|argument| {
            argument.name.iter_mut().try_for_each(|name| self.word(name))?;
            self.expression(&mut argument.value)
        })
    }

    pub fn items(&mut self, items: &mut [Item]) -> Option<()> {
        items.iter_mut().try_for_each(|item| self.item(item))
    }

    fn item(&mut self, item: &mut Item) -> Option<()> {
        match item {
            Item::Signal(signal) => {
                // Only an output that actions drive differs from a `let`: a fault clears it.
                if signal.declared == Declared::Output && signal.value.is_some() {
                    signal.declared = Declared::Let;
                }
                self.name(&mut signal.name)?;
                signal.value.iter_mut().try_for_each(|value| self.expression(value))
            }
            Item::Block(block) => {
                self.name(&mut block.name)?;
                self.word(&mut block.kind)?;
                self.arguments(&mut block.arguments)
            }
            Item::Derivative(derivative) => {
                self.name(&mut derivative.name)?;
                self.expression(&mut derivative.slope)
            }
            Item::Reset(reset) => {
                for (state, value) in &mut reset.jumps {
                    self.name(state)?;
                    self.expression(value)?;
                }
                self.expression(&mut reset.condition)
            }
            Item::Hazard(hazard) => {
                self.name(&mut hazard.name)?;
                self.arguments(&mut hazard.options)?;
                self.expression(&mut hazard.condition)
            }
            Item::Task(task) => {
                self.expression(&mut task.interval)?;
                crate::with_stack(|| self.items(&mut task.items))
            }
            Item::Chart(chart) => self.chart(chart),
            _ => Some(()),
        }
    }

    fn chart(&mut self, chart: &mut Chart) -> Option<()> {
        self.name(&mut chart.name)?;
        // A chart's one option is a word, even where a step is called `stable`.
        if chart.is_net {
            self.arguments(&mut chart.options)?;
        }
        chart.lines.iter_mut().try_for_each(|(span, line)| {
            self.span(span);
            self.line(line)
        })
    }

    fn line(&mut self, line: &mut Line) -> Option<()> {
        match line {
            Line::Steps(names)
            | Line::Initial(names)
            | Line::Final(names)
            | Line::Monitor(names) => self.names(names),
            Line::Transition(link) => {
                link.label.iter_mut().try_for_each(|label| self.word(label))?;
                self.names(&mut link.from)?;
                self.names(&mut link.to)?;
                self.expression(&mut link.condition)?;
                self.actions(&mut link.actions)
            }
            Line::During(steps, outputs) => {
                for (output, guard) in outputs {
                    self.name(output)?;
                    guard.iter_mut().try_for_each(|guard| self.expression(guard))?;
                }
                self.names(steps)
            }
            Line::Force(steps, chart, situation) => {
                self.names(steps)?;
                self.name(chart)?;
                self.names(situation.as_deref_mut().unwrap_or_default())
            }
            Line::Entering(steps, actions) | Line::Leaving(steps, actions) => {
                self.names(steps)?;
                self.actions(actions)
            }
            Line::Passive(inputs, places) => {
                self.names(inputs)?;
                self.names(places)
            }
            Line::Timer { name, preset, .. } => {
                self.name(name)?;
                self.expression(preset)
            }
            Line::Weights(weights) => weights.iter_mut().try_for_each(|(place, weight)| {
                self.name(place)?;
                self.expression(weight)
            }),
            Line::OnFault { steps, condition, actions } => {
                self.names(steps)?;
                condition.iter_mut().try_for_each(|condition| self.expression(condition))?;
                self.actions(actions)
            }
            Line::Restart(steps, condition) => {
                self.names(steps)?;
                self.expression(condition)
            }
            Line::Resume(condition) => self.expression(condition),
        }
    }

    fn actions(&mut self, actions: &mut [Action]) -> Option<()> {
        actions.iter_mut().try_for_each(|action| {
            if let Verb::Assign(value) = &mut action.verb {
                self.expression(value)?;
            }
            self.name(&mut action.target)
        })
    }
}
