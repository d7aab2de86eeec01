//! What a filter remembers: observers in declared order, and the values before the first scan.
//!
//! Unless an `initial` line says otherwise, outputs and observers were false before the first
//! scan, and inputs were as they are first read.

use std::collections::HashSet;

use dryrig_engine::{Op, Slot, Type, reserved};

use crate::compile::{Compiler, Role};
use crate::source::Span;
use crate::syntax::declaration::Declared;
use crate::syntax::filter::FilterLine;
use crate::syntax::{Expr, File, Form, Item, Name};

/// Each expression of an observer or a block, with the name of its owner.
fn observations(file: &File) -> impl Iterator<Item = (&Name, &Expr)> {
    file.items.iter().flat_map(|item| match item {
        Item::Signal(signal) if signal.declared == Declared::Observer => {
            signal.value.iter().map(|value| (&signal.name, value)).collect()
        }
        Item::Block(block) => {
            block.arguments.iter().map(|argument| (&block.name, &argument.value)).collect()
        }
        _ => Vec::new(),
    })
}

fn is_call(expr: &Expr, names: &[&str]) -> bool {
    matches!(&expr.form, Form::Call(name) if names.contains(&name.text.as_str()))
}

impl Compiler<'_> {
    pub(super) fn check_filter_signals(&mut self, file: &File) {
        for item in &file.items {
            let Item::Signal(signal) = item else { continue };
            let name = &signal.name;
            if let (Declared::Output, Some(value)) = (signal.declared, &signal.value) {
                let remedy = format!(
                    "declare it as `{0}: bool`; `initial {0} = …` sets its first `prev`",
                    name.text
                );
                self.error::<()>(
                    value.span,
                    "a filter's output is requested, not computed",
                    remedy,
                );
            } else if signal.declared == Declared::Output && signal.ty != Some(Type::Bool) {
                self.error::<()>(
                    name.span,
                    "a filter's outputs are Booleans",
                    "declare it as `bool`",
                );
            }
        }
        for (owner, expr) in observations(file) {
            self.check_observed(expr, Some(owner.span));
        }
    }

    /// Checks that `expr` reads no present value of an output, nor of an observer from `limit` on.
    pub(super) fn check_observed(&mut self, expr: &Expr, limit: Option<Span>) -> Option<()> {
        let previous = expr.walk().filter(|part| is_call(part, &["prev"]));
        let exempt: HashSet<Span> =
            previous.filter_map(|call| Some(call.parts.first()?.span)).collect();
        let mut outcome = Some(());
        for part in expr.walk().filter(|part| !exempt.contains(&part.span)) {
            let Some(index) = part.as_name().and_then(|name| self.visible(name)) else { continue };
            let symbol = &self.scope.symbols[index];
            let (name, past) =
                (&symbol.name, format!("read the last scan's value, `prev({})`", symbol.name));
            let (cause, remedy) = match (symbol.role, limit) {
                (Role::Output, _) => (format!("the output `{name}` is not yet decided here"), past),
                // An observer that reads itself is reported as a loop.
                (Role::Derived, Some(limit)) if symbol.span > limit => (
                    format!("`{name}` is computed after this line"),
                    format!("declare it first, or {past}"),
                ),
                _ => continue,
            };
            outcome = self.error(part.span, cause, remedy);
        }
        outcome
    }

    /// Emits what has to run before any previous value is read.
    pub(super) fn start_filter_memory(&mut self, file: &File) {
        let lines = file.filters().flat_map(|filter| &filter.lines);
        let initials: Vec<(&Name, &Expr)> = lines
            .filter_map(|line| match line {
                FilterLine::Initial(name, value) => Some((name, value)),
                _ => None,
            })
            .collect();
        self.check_once(
            initials.iter().map(|(name, _)| *name),
            "has two initial values",
            "remove one",
        );
        let outer = std::mem::take(&mut self.builder.current);
        if !initials.is_empty() {
            let started = self.remember(reserved::ONE, 0.0);
            for (name, value) in initials {
                self.initial(name, value, started);
            }
        }
        let ops = std::mem::replace(&mut self.builder.current, outer);
        self.builder.prologue.extend(ops);
        // An observer's edge agrees with its `prev`, even at the first scan.
        let parts = observations(file).flat_map(|(_, expr)| expr.walk());
        for edge in parts.filter(|part| is_call(part, &["rise", "fall", "change", "count"])) {
            let Some(index) =
                edge.parts.first().and_then(|operand| self.visible(operand.as_name()?))
            else {
                continue;
            };
            let (role, slot) = (self.scope.symbols[index].role, self.scope.symbols[index].slot);
            if role == Role::Derived && !self.histories.contains_key(&slot) {
                let before = self.saved(slot);
                self.histories.insert(slot, before);
            }
        }
    }

    fn initial(&mut self, name: &Name, value: &Expr, started: Slot) -> Option<()> {
        let index = self.lookup(&name.text, name.span)?;
        for part in value.walk() {
            let role = part
                .as_name()
                .and_then(|name| self.visible(name))
                .map(|index| self.scope.symbols[index].role);
            if role.is_some_and(|role| role != Role::Input && role != Role::Param)
                || is_call(part, &crate::compile::history::HISTORY)
            {
                return self.error(
                    part.span,
                    "this has no value before the first scan",
                    "use inputs and parameters only",
                );
            }
        }
        let symbol = self.scope.symbols[index].clone();
        let ty = symbol.ty.unwrap_or(Type::Bool);
        let first = self.typed(value, ty, None)?.slot;
        match symbol.role {
            Role::Input => {
                let last = self.remember(symbol.slot, 0.0);
                let before =
                    self.builder.compute(None, ty, &[], |to| Op::Select(to, started, last, first));
                self.histories.insert(symbol.slot, before.slot);
            }
            Role::Output | Role::Derived => {
                self.scope.symbols[index].ty = Some(ty);
                self.builder.current.push(Op::Select(symbol.slot, started, symbol.slot, first));
            }
            _ => {
                return self.error(
                    name.span,
                    format!("`{}` never changes", name.text),
                    "remove this line",
                );
            }
        }
        Some(())
    }
}
