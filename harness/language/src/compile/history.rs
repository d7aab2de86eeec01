//! What expressions remember: `prev`, `rise`, `fall`, `change` and `count`.
//!
//! These run at every scan, wherever they are written. What comes from outside a file has no edge
//! at the first scan; an output starts false, and so may rise at once.

use std::collections::HashSet;

use dryrig_engine::{Op, Slot, Type, reserved};

use super::builder::Value;
use super::expression::literal;
use super::function::{fixed_type, is_pure};
use super::operator::{common_type, result_type};
use super::scope::Section;
use super::{Compiler, Role};
use crate::syntax::{Expr, Form, Name};

pub(super) const HISTORY: [&str; 5] = ["prev", "rise", "fall", "change", "count"];

impl Compiler<'_> {
    pub(super) fn history(&mut self, name: &Name, call: &Expr) -> Option<Value> {
        let has_initial = name.text == "prev" && call.parts.len() == 2;
        if !has_initial {
            self.check_count(name, call, 1)?;
        }
        let operand = &call.parts[0];
        if !["prev", "count"].contains(&name.text.as_str()) && self.moves_within_scan(operand) {
            let (now, before) =
                self.evolution_edge(|compiler| compiler.edge_operand(&name.text, operand))?;
            return Some(self.compare(&name.text, now, before));
        }
        let value = self.every_scan(|compiler| match name.text.as_str() {
            "prev" => compiler.previous(operand, call.parts.get(1)),
            "count" => compiler.count(operand),
            edge => compiler.edge(edge, operand),
        })?;
        Some(self.as_charts_see(value))
    }

    pub(super) fn edge(&mut self, edge: &str, operand: &Expr) -> Option<Value> {
        let now = self.edge_operand(edge, operand)?;
        let before = self.before(now, operand);
        Some(self.compare(edge, now.slot, before))
    }

    fn edge_operand(&mut self, edge: &str, operand: &Expr) -> Option<Value> {
        if edge == "change" { self.value(operand) } else { self.condition(operand) }
    }

    fn compare(&mut self, edge: &str, now: Slot, before: Slot) -> Value {
        self.builder.compute(None, Type::Event, &[], |to| match edge {
            "rise" => Op::AndNot(to, now, before),
            "fall" => Op::AndNot(to, before, now),
            _ => Op::Differ(to, now, before),
        })
    }

    /// The slot that holds what `now`, the value of `operand`, was at the last scan.
    fn before(&mut self, now: Value, operand: &Expr) -> Slot {
        if let Some(&slot) = self.histories.get(&now.slot) {
            return slot;
        }
        let symbol = operand.as_name().and_then(|name| self.visible(name));
        let is_output = symbol.is_some_and(|index| self.scope.symbols[index].role == Role::Output);
        let initial = if is_output || now.ty == Type::Event { 0.0 } else { f64::NAN };
        let slot = self.remember(now.slot, initial);
        if !now.constant {
            self.histories.insert(now.slot, slot);
        }
        slot
    }

    /// The slot that holds what `slot` held at the last scan, and `initial` at the first.
    pub(super) fn remember(&mut self, slot: Slot, initial: f64) -> Slot {
        let (kept, to) = (self.builder.slot(initial), self.builder.slot(0.0));
        self.builder.current.push(Op::Previous(to, kept, slot));
        to
    }

    /// Occurrences of an event so far, or rises of a condition.
    fn count(&mut self, operand: &Expr) -> Option<Value> {
        let occurs = self.occurrence(operand)?;
        let total = self.builder.slot(0.0);
        let before = self.saved(total);
        Some(
            self.builder
                .compute(Some(total), Type::Int, &[], |to| Op::Add(to, before, occurs.slot)),
        )
    }

    /// `operand` if it is an event, and otherwise its rise.
    pub(super) fn occurrence(&mut self, operand: &Expr) -> Option<Value> {
        let now = self.condition(operand)?;
        if now.ty == Type::Event {
            return Some(now);
        }
        let before = self.before(now, operand);
        Some(self.builder.compute(None, Type::Event, &[], |to| Op::AndNot(to, now.slot, before)))
    }

    /// A copy of `slot` made before the scan changes it.
    pub(super) fn saved(&mut self, slot: Slot) -> Slot {
        let copy = self.builder.slot(self.builder.initial(slot));
        self.builder.prologue.push(Op::Copy(copy, slot));
        copy
    }

    fn previous(&mut self, operand: &Expr, initial: Option<&Expr>) -> Option<Value> {
        self.builder.counts_scans = true;
        let value = match self.computed_here(operand) {
            // Its old value needs none of this scan's work, which is how `prev` breaks a loop.
            Some(index) => {
                let guessed = self.guess_symbol(index, &mut HashSet::new());
                let ty = guessed.or_else(|| self.guess(initial?, &mut HashSet::new()));
                let slot = self.scope.symbols[index].slot;
                self.wanted.extend(self.scope.symbols[index].node);
                let at_rows = self.only_at_rows();
                self.builder.prologue.extend(at_rows);
                let before = Value::varying(self.saved(slot), ty.unwrap_or(Type::Bool));
                match self.tasks.presence(slot).map(|present| self.saved(present)) {
                    Some(was_present) => self.gate(was_present, before),
                    None => before,
                }
            }
            None => {
                let now = self.value(operand)?;
                let slot = match self.only_at_rows() {
                    Some(at_rows) => {
                        self.builder.current.push(at_rows);
                        self.remember(now.slot, if now.ty == Type::Event { 0.0 } else { f64::NAN })
                    }
                    None => self.before(now, operand),
                };
                Value { slot, constant: false, ..now }
            }
        };
        let Some(initial) = initial else { return Some(value) };
        let first = self.value(initial)?;
        let (value, first) = self.alike((value, operand), (first, initial))?;
        let at_rows = self.only_at_rows();
        self.builder.current.extend(at_rows);
        let started = self.remember(reserved::ONE, 0.0);
        Some(
            self.builder
                .compute(None, value.ty, &[], |to| Op::Select(to, started, value.slot, first.slot)),
        )
    }

    /// In a recipe that judges a log, what keeps the next instruction from running between rows:
    /// `prev` means the last row, whatever deadlines have fallen since.
    fn only_at_rows(&self) -> Option<Op> {
        let judges_log = self.section == Section::Recipe && !self.plant.present;
        judges_log.then_some(Op::SkipUnless(reserved::RECEIVED, 1))
    }

    /// The symbol that `expr` names, if the file being compiled works it out at each scan.
    fn computed_here(&self, expr: &Expr) -> Option<usize> {
        let index = self.visible(expr.as_name()?)?;
        let symbol = &self.scope.symbols[index];
        let computed = match symbol.role {
            Role::Output | Role::Derived | Role::Sensor | Role::Hazard | Role::Step => true,
            Role::State => symbol.node.is_some(),
            _ => false,
        };
        // In a task, the last scan is the task's own, and only what it holds stands still with it.
        let in_step = self.tasks.holds(symbol.slot);
        (computed && in_step && symbol.section == self.section).then_some(index)
    }

    /// The type that a symbol will have, without compiling its definition.
    fn guess_symbol(&self, index: usize, visited: &mut HashSet<usize>) -> Option<Type> {
        let symbol = &self.scope.symbols[index];
        symbol.ty.or_else(|| {
            let formula = self.nodes[symbol.node?].formula?;
            visited.insert(index).then(|| self.guess(formula, visited))?
        })
    }

    fn guess(&self, expr: &Expr, visited: &mut HashSet<usize>) -> Option<Type> {
        let mut common = |parts: &[Expr]| {
            let types =
                parts.iter().filter_map(|part| crate::with_stack(|| self.guess(part, visited)));
            types.reduce(common_type)
        };
        match &expr.form {
            Form::Bool(_) | Form::Not => Some(Type::Bool),
            Form::Quantity(quantity) => Some(literal(*quantity).1),
            Form::Text(_) | Form::List => None,
            Form::Negate => common(&expr.parts),
            Form::If => common(&expr.parts[1..]),
            Form::Binary(operator) => {
                let (a, b) = (common(&expr.parts[..1]), common(&expr.parts[1..]));
                let other = a.or(b).filter(|&ty| ty != Type::Event).unwrap_or(Type::Int);
                Some(result_type(*operator, a.unwrap_or(other), b.unwrap_or(other)))
            }
            Form::Call(name) => match name.text.as_str() {
                "rise" | "fall" | "change" => Some(Type::Event),
                "count" => Some(Type::Int),
                "once" | "historically" | "since" | "delay" => Some(Type::Bool),
                name => fixed_type(name).or_else(|| common(&expr.parts)),
            },
            Form::Name(name) => match self.visible(name) {
                Some(index) => self.guess_symbol(index, visited),
                None if name == "time" => Some(Type::Duration),
                None if name.ends_with(".received") => Some(Type::Event),
                None => Some(Type::Real),
            },
        }
    }

    /// Whether `expr` is made of numbers, parameters and pure functions alone.
    pub(super) fn is_constant(&self, expr: &Expr) -> bool {
        let (mut pending, mut visited) = (vec![expr], HashSet::new());
        while let Some(expr) = pending.pop() {
            for part in expr.walk() {
                let index = match &part.form {
                    Form::Call(name) if !is_pure(&name.text) => return false,
                    Form::Name(name) => match self.visible(name) {
                        Some(index) => index,
                        None if name == "pi" => continue,
                        None => return false,
                    },
                    _ => continue,
                };
                let symbol = &self.scope.symbols[index];
                let pending_formula = symbol.node.filter(|&node| self.is_pending(node));
                match (symbol.role, pending_formula.and_then(|node| self.nodes[node].formula)) {
                    _ if symbol.role == Role::Param || symbol.constant.is_some() => {}
                    (Role::Derived, Some(formula)) => {
                        pending.extend(visited.insert(index).then_some(formula))
                    }
                    _ => return false,
                }
            }
        }
        true
    }
}
