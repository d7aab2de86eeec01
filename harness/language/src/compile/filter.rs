//! Filters: forbidden products become literals over a context and the outputs.

use dryrig_engine::filter::{Filter, Literal, Method, Mode, Rule, Variable};
use dryrig_engine::{Call, Op, Slot, Stage, Type};

use super::scope::Section;
use super::{Compiler, Role};
use crate::syntax::filter::{self as syntax, FilterLine};
use crate::syntax::{Expr, File, Form, Item, Operator};

impl<'a> Compiler<'a> {
    /// Compiles a declared filter file. Its `outputs` are symbols whose slots get the applied
    /// values; `requests` holds the slot of each one's request.
    pub(super) fn compile_filters(&mut self, file: &'a File, outputs: &[usize], requests: &[Slot]) {
        self.compile_section(Section::Model);
        let mut filters = file.items.iter().filter_map(|item| match item {
            Item::Filter(filter) => Some(filter),
            _ => None,
        });
        match filters.next() {
            Some(filter) => {
                self.every_scan(|compiler| compiler.compile_filter(filter, outputs, requests))
            }
            None if !self.sound => {}
            None => drop(self.error::<()>(
                file.start,
                "this file holds no filter",
                "add `filter NAME` … `end`",
            )),
        }
    }

    fn compile_filter(&mut self, written: &syntax::Filter, outputs: &[usize], requests: &[Slot]) {
        let [resolver, mode] = self.options("filter", ["resolver", "mode"], &written.options);
        let methods =
            [("iterative", Method::Iterative), ("hamming", Method::Hamming), ("sat", Method::Sat)];
        let modes = [
            ("blocking", Mode::Blocking),
            ("supervisor", Mode::Supervisor),
            ("controller", Mode::Controller),
        ];
        let mut filter = Filter {
            name: written.name.text.clone(),
            outputs: outputs.iter().map(|&index| self.scope.symbols[index].name.clone()).collect(),
            resolver: resolver.and_then(|word| self.choose(word, &methods)).unwrap_or_default(),
            mode: mode.and_then(|word| self.choose(word, &modes)).unwrap_or_default(),
            fallback: vec![false; outputs.len()],
            ..Filter::default()
        };
        for line in &written.lines {
            let mut rule = Rule::default();
            match line {
                FilterLine::Assume(condition) => {
                    rule.name = self.sources.text(condition.span).to_owned();
                    self.product(condition, false, &mut filter, &mut rule);
                }
                FilterLine::Forbid(name, condition, force) => {
                    rule.name.clone_from(&name.text);
                    self.product(condition, true, &mut filter, &mut rule);
                    let position =
                        |name: &str| filter.outputs.iter().position(|output| output == name);
                    rule.force = force
                        .iter()
                        .filter_map(|name| position(&name.text))
                        .map(|at| at as u32)
                        .collect();
                }
            }
            filter.rules.push(rule);
        }
        let applied = outputs.iter().map(|&index| self.scope.symbols[index].slot).collect();
        let stage =
            Stage { filter, requests: requests.to_vec(), applied, latched: self.builder.slot(0.0) };
        self.builder
            .current
            .push(Op::Call(Call::Filter(self.builder.program.filters.len() as u32)));
        self.builder.program.filters.push(stage);
    }

    /// Adds to `rule` the literals that make `expr` equal `value`.
    fn product(
        &mut self,
        expr: &Expr,
        value: bool,
        filter: &mut Filter,
        rule: &mut Rule,
    ) -> Option<()> {
        match &expr.form {
            Form::Not => self.product(&expr.parts[0], !value, filter, rule),
            Form::Binary(Operator::And) if value => {
                let (a, b) = (
                    self.product(&expr.parts[0], true, filter, rule),
                    self.product(&expr.parts[1], true, filter, rule),
                );
                a.and(b)
            }
            Form::Call(edge)
                if value
                    && expr.parts.len() == 1
                    && ["rise", "fall"].contains(&edge.text.as_str()) =>
            {
                let now = edge.text == "rise";
                self.product(&expr.parts[0], now, filter, rule)?;
                let mut previous = expr.clone();
                previous.form =
                    Form::Call(crate::syntax::Name { text: "prev".to_owned(), span: edge.span });
                let name = format!("prev({})", expr.parts[0].as_name()?);
                self.context_literal(&previous, name, !now, filter, rule)
            }
            Form::Name(name) => {
                let index = self.lookup(name, expr.span)?;
                match filter.outputs.iter().position(|output| output == name) {
                    Some(at) if self.scope.symbols[index].role == Role::Output => {
                        rule.outputs.push(Literal { index: at as u32, value });
                        Some(())
                    }
                    _ => self.context_literal(expr, name.clone(), value, filter, rule),
                }
            }
            _ => self.error(expr.span, "a rule is a product of signals", "join signals with `and`"),
        }
    }

    fn context_literal(
        &mut self,
        expr: &Expr,
        name: String,
        value: bool,
        filter: &mut Filter,
        rule: &mut Rule,
    ) -> Option<()> {
        let index = match filter.context.iter().position(|variable| variable.name == name) {
            Some(index) => index,
            None => {
                let slot = self.typed(expr, Type::Bool, None)?.slot;
                filter.context.push(Variable { name, slot });
                filter.context.len() - 1
            }
        };
        rule.guard.push(Literal { index: index as u32, value });
        Some(())
    }
}
