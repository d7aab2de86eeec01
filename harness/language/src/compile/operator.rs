//! Operators: the types that each takes and gives, and its instructions.

use dryrig_engine::{Function, Op, Slot, Type, nanos, reserved};

use super::builder::Value;
use super::{Compiler, Role};
use crate::syntax::{Expr, Form, Operator};

/// The type that holds values of both `a` and `b`, which are both logical or both numeric.
pub(super) fn common_type(a: Type, b: Type) -> Type {
    match (a, b) {
        _ if a == b => a,
        _ if a.is_logical() => Type::Bool,
        (Type::Duration, _) | (_, Type::Duration) => Type::Duration,
        _ => Type::Real,
    }
}

/// The type of `a OPERATOR b`.
pub(super) fn result_type(operator: Operator, a: Type, b: Type) -> Type {
    use Type::{Bool, Duration, Event, Int, Real};
    match (operator, a, b) {
        (Operator::And, Event, _) | (Operator::And, _, Event) | (Operator::Or, Event, Event) => {
            Event
        }
        (Operator::And | Operator::Or | Operator::Xor, ..) => Bool,
        _ if operator.compares() => Bool,
        (Operator::Add | Operator::Subtract | Operator::Modulo, Duration, Duration)
        | (Operator::Multiply | Operator::Divide, Duration, Int | Real)
        | (Operator::Multiply, Int | Real, Duration) => Duration,
        (Operator::Divide | Operator::Power, ..) => Real,
        (_, Int, Int) => Int,
        _ => Real,
    }
}

impl Compiler<'_> {
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: &Expr,
        right: &Expr,
        to: Option<Slot>,
    ) -> Option<Value> {
        match operator {
            Operator::And | Operator::Or | Operator::Xor => self.logic(operator, left, right, to),
            _ if operator.compares() => self.comparison(operator, left, right, to),
            _ => {
                let (a, b) = (self.number(left), self.number(right));
                Some(self.arithmetic(operator, a?, b?, to))
            }
        }
    }

    fn logic(
        &mut self,
        operator: Operator,
        left: &Expr,
        right: &Expr,
        to: Option<Slot>,
    ) -> Option<Value> {
        let negated = operator == Operator::And && right.form == Form::Not;
        let (a, b) =
            (self.condition(left), self.condition(if negated { &right.parts[0] } else { right }));
        let (a, b) = (a?, b?);
        let ty = result_type(operator, a.ty, if negated { Type::Bool } else { b.ty });
        let op = match operator {
            Operator::And if negated => Op::AndNot,
            Operator::And => Op::And,
            Operator::Or => Op::Or,
            _ => Op::Differ,
        };
        Some(self.builder.compute(to, ty, &[a, b], |to| op(to, a.slot, b.slot)))
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: Operator,
        a: Value,
        b: Value,
        to: Option<Slot>,
    ) -> Value {
        let ty = result_type(operator, a.ty, b.ty);
        let op = |to| match operator {
            Operator::Add => Op::Add(to, a.slot, b.slot),
            Operator::Subtract => Op::Subtract(to, a.slot, b.slot),
            Operator::Multiply => Op::Multiply(to, a.slot, b.slot),
            Operator::Divide => Op::Divide(to, a.slot, b.slot),
            Operator::Modulo => Op::Apply(Function::Modulo, to, a.slot, b.slot),
            _ => Op::Apply(Function::Power, to, a.slot, b.slot),
        };
        // A product stays exact: it may be on its way to being something other than a time.
        if ty == Type::Duration && !matches!(operator, Operator::Multiply | Operator::Divide) {
            let rough = self.builder.compute(None, ty, &[a, b], op);
            return self.snap(rough, to);
        }
        self.builder.compute(to, ty, &[a, b], op)
    }

    fn comparison(
        &mut self,
        operator: Operator,
        left: &Expr,
        right: &Expr,
        to: Option<Slot>,
    ) -> Option<Value> {
        let ordering = !matches!(operator, Operator::Equal | Operator::Differ);
        if let Some(since) = self.stopwatch(left).filter(|_| ordering && self.is_constant(right)) {
            let limit = nanos(self.constant(right, Type::Duration)?);
            if limit > 0 {
                return self.deadline(operator, left, since, limit, to);
            }
        }
        let (a, b) = match ordering {
            true => (self.number(left), self.number(right)),
            false => (self.value(left), self.value(right)),
        };
        let (mut a, mut b) = self.alike((a?, left), (b?, right))?;
        if a.ty == Type::Duration {
            (a, b) = (self.snap(a, None), self.snap(b, None));
        }
        let op = |to| match operator {
            Operator::Equal => Op::Equal(to, a.slot, b.slot),
            Operator::Differ => Op::Differ(to, a.slot, b.slot),
            Operator::Less => Op::Less(to, a.slot, b.slot),
            Operator::AtMost => Op::AtMost(to, a.slot, b.slot),
            Operator::Greater => Op::Less(to, b.slot, a.slot),
            _ => Op::AtMost(to, b.slot, a.slot),
        };
        Some(self.builder.compute(to, Type::Bool, &[a, b], op))
    }

    /// The slot of the instant that `expr` counts from, if it is `time` or a step's time.
    fn stopwatch(&self, expr: &Expr) -> Option<Slot> {
        let name = expr.as_name()?;
        match self.visible(name).map(|index| &self.scope.symbols[index]) {
            Some(symbol) if self.tasks.presence(symbol.slot).is_some() => None,
            Some(symbol) => (symbol.role == Role::Stopwatch).then_some(symbol.slot),
            None => (name == "time").then_some(reserved::ZERO),
        }
    }

    /// Compares a stopwatch with a constant as a deadline, so that the scans until then are idle.
    fn deadline(
        &mut self,
        operator: Operator,
        watch: &Expr,
        since: Slot,
        limit: i64,
        to: Option<Slot>,
    ) -> Option<Value> {
        let symbol = watch.as_name().and_then(|name| self.visible(name));
        if let Some(node) = symbol.and_then(|index| self.scope.symbols[index].node) {
            self.require(node, watch.span)?;
        }
        let beyond = matches!(operator, Operator::Greater | Operator::AtMost);
        let length =
            self.builder.constant(limit.saturating_add(beyond.into()) as f64, Type::Int).slot;
        if matches!(operator, Operator::Greater | Operator::AtLeast) {
            return Some(
                self.builder.compute(to, Type::Bool, &[], |to| Op::Elapsed(to, since, length)),
            );
        }
        let over = self.builder.compute(None, Type::Bool, &[], |to| Op::Elapsed(to, since, length));
        Some(self.builder.compute(to, Type::Bool, &[], |to| Op::Not(to, over.slot)))
    }

    /// Two values as one type, to be compared or chosen between.
    pub(super) fn alike(
        &mut self,
        (a, left): (Value, &Expr),
        (b, right): (Value, &Expr),
    ) -> Option<(Value, Value)> {
        let ty = match (a.ty.is_logical(), b.ty.is_logical()) {
            (true, false) => Type::Bool,
            (false, true) if a.constant || a.loose => Type::Bool,
            (false, true) => a.ty,
            _ => common_type(a.ty, b.ty),
        };
        let (a, b) = (self.convert(a, ty, left.span), self.convert(b, ty, right.span));
        Some((a?, b?))
    }

    /// `if … then … else …`.
    pub(super) fn choice(&mut self, expr: &Expr, to: Option<Slot>) -> Option<Value> {
        let [condition, left, right] = &expr.parts[..] else { return None };
        let (condition, a, b) = (self.condition(condition), self.value(left), self.value(right));
        let (a, b) = self.alike((a?, left), (b?, right))?;
        let condition = condition?;
        let select = |to| Op::Select(to, condition.slot, a.slot, b.slot);
        Some(self.builder.compute(to, a.ty, &[condition, a, b], select))
    }
}
