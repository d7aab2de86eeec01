//! The functions that expressions can call.

use dryrig_engine::{Function, Op, Slot, Type};
use dryrig_input::suggestion;

use super::Compiler;
use super::builder::Value;
use super::history::HISTORY;
use super::past::PAST;
use crate::syntax::{Expr, Name};

/// A function's name, how many arguments it takes, and its type: that of its arguments if `None`.
const PURE: &[(&str, usize, Function, Option<Type>)] = &[
    ("min", 2, Function::Min, None),
    ("max", 2, Function::Max, None),
    ("abs", 1, Function::Abs, None),
    ("mod", 2, Function::Modulo, None),
    ("sign", 1, Function::Sign, Some(Type::Int)),
    ("floor", 1, Function::Floor, Some(Type::Int)),
    ("ceil", 1, Function::Ceil, Some(Type::Int)),
    ("round", 1, Function::Round, Some(Type::Int)),
    ("pow", 2, Function::Power, Some(Type::Real)),
    ("sqrt", 1, Function::Sqrt, Some(Type::Real)),
    ("exp", 1, Function::Exp, Some(Type::Real)),
    ("ln", 1, Function::Ln, Some(Type::Real)),
    ("log", 1, Function::Ln, Some(Type::Real)),
    ("log10", 1, Function::Log10, Some(Type::Real)),
    ("sin", 1, Function::Sin, Some(Type::Real)),
    ("cos", 1, Function::Cos, Some(Type::Real)),
    ("tan", 1, Function::Tan, Some(Type::Real)),
    ("asin", 1, Function::Asin, Some(Type::Real)),
    ("acos", 1, Function::Acos, Some(Type::Real)),
    ("atan", 1, Function::Atan, Some(Type::Real)),
    ("atan2", 2, Function::Atan2, Some(Type::Real)),
    ("tanh", 1, Function::Tanh, Some(Type::Real)),
];

/// Whether a call of `name` depends on its arguments' present values alone.
pub(super) fn is_pure(name: &str) -> bool {
    name == "clamp" || PURE.iter().any(|(listed, ..)| *listed == name)
}

/// The type of a call of the pure function `name`, where it is not that of its arguments.
pub(super) fn fixed_type(name: &str) -> Option<Type> {
    PURE.iter().find(|(listed, ..)| *listed == name).and_then(|(.., ty)| *ty)
}

impl Compiler<'_> {
    pub(super) fn call(&mut self, name: &Name, call: &Expr, to: Option<Slot>) -> Option<Value> {
        let arguments = &call.parts[..];
        if HISTORY.contains(&name.text.as_str()) {
            return self.history(name, call);
        }
        if PAST.contains(&name.text.as_str()) {
            return self.past(name, call);
        }
        if name.text == "delay" {
            return self.step_delay(call);
        }
        if name.text == "clamp" {
            self.check_count(name, call, 3)?;
            let [value, low, high] = [0, 1, 2].map(|index| self.number(&arguments[index]));
            let raised =
                self.pair(Function::Max, (value?, &arguments[0]), (low?, &arguments[1]), None)?;
            return self.pair(Function::Min, (raised, call), (high?, &arguments[2]), to);
        }
        let Some(&(_, count, function, ty)) = PURE.iter().find(|(listed, ..)| *listed == name.text)
        else {
            let known = PURE
                .iter()
                .map(|(listed, ..)| *listed)
                .chain(HISTORY)
                .chain(PAST)
                .chain(["clamp", "delay"]);
            let remedy = match dryrig_engine::blocks::block_kind(&name.text) {
                Some(kind) => format!("declare it as `block NAME: {}(…)`", kind.name),
                None => suggestion(&name.text, known),
            };
            return self.error(name.span, format!("there is no function `{}`", name.text), remedy);
        };
        let folds = matches!(function, Function::Min | Function::Max) && arguments.len() > count;
        if !folds {
            self.check_count(name, call, count)?;
        }
        let values: Vec<_> = arguments.iter().map(|argument| self.number(argument)).collect();
        let values: Vec<Value> = values.into_iter().collect::<Option<_>>()?;
        if count == 1 || ty.is_some() {
            let (a, b) = (values[0], values[count - 1]);
            let apply = |to| Op::Apply(function, to, a.slot, b.slot);
            return Some(self.builder.compute(to, ty.unwrap_or(a.ty), &[a, b], apply));
        }
        let mut operands = values.into_iter().zip(arguments);
        let first = operands.next()?;
        let fold = |so_far, next| Some((self.pair(function, so_far, next, None)?, call));
        operands.try_fold(first, fold).map(|(value, _)| value)
    }

    fn pair(
        &mut self,
        function: Function,
        a: (Value, &Expr),
        b: (Value, &Expr),
        to: Option<Slot>,
    ) -> Option<Value> {
        let (a, b) = self.alike(a, b)?;
        Some(self.builder.compute(to, a.ty, &[a, b], |to| Op::Apply(function, to, a.slot, b.slot)))
    }

    pub(super) fn check_count(&mut self, name: &Name, call: &Expr, count: usize) -> Option<()> {
        if call.parts.len() == count {
            return Some(());
        }
        let wanted = ["x", "x, y", "x, low, high"][count - 1];
        let cause = format!("`{}` cannot take {} arguments", name.text, call.parts.len());
        self.error(call.span, cause, format!("write `{}({wanted})`", name.text))
    }
}
