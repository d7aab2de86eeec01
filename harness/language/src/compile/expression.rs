//! Checking and compiling expressions: names, constants, and which types may stand for which.

use dryrig_engine::{Function, Nanos, Op, Slot, Type, flag, nanos, reserved, seconds};

use super::builder::Value;
use super::scope::Section;
use super::{Compiler, Role};
use crate::source::Span;
use crate::syntax::{Expr, Form, Operator, Quantity};

/// The longest duration, ten years, which keeps every sum of instants far from overflow.
const LONGEST: Nanos = 3650 * 86_400 * 1_000_000_000;

/// Whether `controller.FIELD` tells of any fault, or of one of a kind that controllers report.
fn is_fault(field: &str) -> bool {
    let of_charts = dryrig_engine::chart::FAULT_CODES[1..].iter().map(|(_, kind)| *kind);
    let mut kinds = of_charts.chain(["history-overflow", "infeasible", "cycle"]);
    let is_kind = |kind: &str| kinds.any(|known| known.replace('-', "_") == kind);
    field == "fault" || field.strip_prefix("fault.").is_some_and(is_kind)
}

/// A type as a message names it.
pub(super) fn describe(ty: Type) -> &'static str {
    match ty {
        Type::Bool => "a Boolean",
        Type::Event => "an event",
        Type::Int => "a whole number",
        Type::Real => "a number",
        Type::Duration => "a duration",
    }
}

pub(super) fn literal(quantity: Quantity) -> (f64, Type) {
    match quantity {
        Quantity::Whole(value) => (value, Type::Int),
        Quantity::Real(value) => (value, Type::Real),
        Quantity::Percent(value) => (value / 100.0, Type::Real),
        Quantity::Duration(time) => (seconds(time), Type::Duration),
    }
}

impl Compiler<'_> {
    /// Compiles `expr`, into the slot `to` where that saves a copy.
    pub(super) fn value_in(&mut self, expr: &Expr, to: Option<Slot>) -> Option<Value> {
        let value = crate::with_stack(|| match &expr.form {
            Form::Bool(value) => Some(self.builder.constant(flag(*value), Type::Bool)),
            Form::Quantity(quantity) => {
                let (value, ty) = literal(*quantity);
                Some(self.builder.constant(value, ty))
            }
            Form::Text(_) | Form::List => self.error(
                expr.span,
                "text and lists have no value here",
                "write a name, a number or a condition",
            ),
            Form::Name(name) => self.read(name, expr.span),
            Form::Not => {
                let a = self.condition(&expr.parts[0])?;
                Some(self.builder.compute(to, Type::Bool, &[a], |to| Op::Not(to, a.slot)))
            }
            Form::Negate => {
                let a = self.number(&expr.parts[0])?;
                Some(
                    self.builder
                        .compute(to, a.ty, &[a], |to| Op::Subtract(to, reserved::ZERO, a.slot)),
                )
            }
            Form::Binary(operator) => self.binary(*operator, &expr.parts[0], &expr.parts[1], to),
            Form::If => self.choice(expr, to),
            Form::Call(name) => self.call(name, expr, to),
        })?;
        if value.constant && !self.builder.initial(value.slot).is_finite() {
            return self.error(
                expr.span,
                "this has no finite value",
                "check for a division by zero",
            );
        }
        Some(self.note_number(expr, value))
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Option<Value> {
        self.value_in(expr, None)
    }

    /// Compiles `expr`, which has to be true or false.
    pub(super) fn condition(&mut self, expr: &Expr) -> Option<Value> {
        let value = self.value(expr)?;
        if value.ty.is_logical() {
            return Some(value);
        }
        if value.loose {
            return Some(
                self.builder.compute(None, Type::Bool, &[], |to| {
                    Op::Differ(to, value.slot, reserved::ZERO)
                }),
            );
        }
        let cause = format!("expected a condition, found {}", describe(value.ty));
        self.error(
            expr.span,
            cause,
            format!("compare it, as in `{} > 0`", self.sources.text(expr.span)),
        )
    }

    /// Compiles `expr`, which has to be a number or a duration.
    pub(super) fn number(&mut self, expr: &Expr) -> Option<Value> {
        let value = self.value(expr)?;
        if !value.ty.is_logical() {
            return Some(value);
        }
        let remedy = format!("write `(if {} then 1 else 0)`", self.sources.text(expr.span));
        self.error(expr.span, format!("expected a number, found {}", describe(value.ty)), remedy)
    }

    /// Compiles `expr` as a value of type `ty`.
    pub(super) fn typed(&mut self, expr: &Expr, ty: Type, to: Option<Slot>) -> Option<Value> {
        let value = self.value_in(expr, to)?;
        self.convert(value, ty, expr.span)
    }

    /// `value`, if it may stand where `ty` is wanted.
    pub(super) fn convert(&mut self, value: Value, ty: Type, span: Span) -> Option<Value> {
        if value.loose && ty.is_logical() {
            return Some(
                self.builder
                    .compute(None, ty, &[], |to| Op::Differ(to, value.slot, reserved::ZERO)),
            );
        }
        let known = value.constant.then(|| self.builder.initial(value.slot));
        let text = self.sources.text(span);
        let remedy = match (value.ty, ty) {
            _ if value.loose || value.ty == ty => None,
            (Type::Bool | Type::Event, Type::Bool | Type::Event) => None,
            (Type::Int, Type::Bool | Type::Event) if matches!(known, Some(0.0 | 1.0)) => None,
            (_, Type::Bool | Type::Event) => {
                Some("write `true`, `false` or a condition".to_owned())
            }
            (Type::Bool | Type::Event, _) => Some(format!("write `if {text} then 1 else 0`")),
            (Type::Real, Type::Int) if known.is_some_and(|number| number.fract() == 0.0) => None,
            (_, Type::Int) => Some(format!("write `round({text})`")),
            (_, Type::Duration) if known.is_some_and(|number| number != 0.0) => {
                return self.needs_unit(span);
            }
            _ => None,
        };
        match remedy {
            None => Some(Value { ty, loose: false, ..value }),
            Some(remedy) => self.error(
                span,
                format!("expected {}, found {}", describe(ty), describe(value.ty)),
                remedy,
            ),
        }
    }

    pub(super) fn needs_unit<T>(&mut self, span: Span) -> Option<T> {
        let text = self.sources.text(span);
        let remedy = match text.parse::<f64>() {
            Ok(_) => format!("write `{text}s` or `{text}ms`"),
            Err(_) => format!("write `({text}) * 1s`, or give its value a unit"),
        };
        self.error(span, "a duration needs a unit", remedy)
    }

    /// The value of `expr`, which has to be known before the run.
    pub(super) fn constant(&mut self, expr: &Expr, ty: Type) -> Option<f64> {
        let value = self.typed(expr, ty, None)?;
        self.known(value, expr.span)
    }

    pub(super) fn known(&mut self, value: Value, span: Span) -> Option<f64> {
        if value.constant {
            return Some(self.builder.initial(value.slot));
        }
        self.error(
            span,
            "this has to be known before the run",
            "use numbers and `param` names only",
        )
    }

    /// The length of time that `expr` gives.
    pub(super) fn duration(&mut self, expr: &Expr) -> Option<Nanos> {
        let time = match expr.form {
            Form::Quantity(Quantity::Duration(time)) => time,
            _ => nanos(self.constant(expr, Type::Duration)?),
        };
        if (0..=LONGEST).contains(&time) {
            return Some(time);
        }
        self.error(expr.span, "this duration is out of range", "keep it between 0s and 3650d")
    }

    /// The present value of the signal `name`.
    fn read(&mut self, name: &str, span: Span) -> Option<Value> {
        let declare = |compiler: &mut Self| compiler.declare_on_use(name, span);
        let value = match self.visible(name).or_else(|| self.in_task(None, declare)) {
            Some(index) if self.follows_charts(index) => return self.read_following(index, span),
            Some(index) => self.read_symbol(index, span)?,
            None => self.built_in(name, span)?,
        };
        Some(self.as_charts_see(value))
    }

    pub(super) fn read_symbol(&mut self, index: usize, span: Span) -> Option<Value> {
        if let Some(node) = self.scope.symbols[index].node {
            self.require(node, span)?;
        }
        let symbol = &self.scope.symbols[index];
        let (ty, slot) = (symbol.ty?, symbol.slot);
        let value = match symbol.constant {
            Some(value) => self.builder.constant(value, ty),
            None if symbol.role == Role::Stopwatch => {
                self.builder.compute(None, ty, &[], |to| Op::Since(to, slot))
            }
            None => Value { loose: symbol.loose, ..Value::varying(slot, ty) },
        };
        Some(self.unless_absent(slot, value))
    }

    /// Declares a name that exists as soon as it is read: a fact of the link, or a status of a
    /// device that has not been asked yet.
    fn declare_on_use(&mut self, name: &str, span: Span) -> Option<usize> {
        let in_recipe = self.section == Section::Recipe;
        let (owner, field) = name.split_once('.')?;
        if owner == "controller" && in_recipe && self.plant.present && is_fault(field) {
            let slot = self.builder.slot(0.0);
            return Some(self.add_symbol(
                name.to_owned(),
                span,
                Role::Reported,
                Some(Type::Bool),
                slot,
            ));
        }
        if owner == "controller"
            && in_recipe
            && self.scope.open_controller
            && !field.starts_with("fault.")
        {
            let slot = self.builder.slot(0.0);
            let index =
                self.add_symbol(name.to_owned(), span, Role::Reported, Some(Type::Real), slot);
            self.scope.symbols[index].loose = true;
            return Some(index);
        }
        if owner == "sensors" && field.contains('.') {
            return self.declare_bus_input(name, span);
        }
        let [received, produced, acknowledged] = match owner {
            "sensors" if in_recipe || !self.plant.present => {
                [reserved::RECEIVED, reserved::PRODUCED, reserved::ACKNOWLEDGED]
            }
            "commands" if in_recipe => self.plant.commands?,
            _ => return None,
        };
        let (ty, slot) = match field {
            "received" => (Type::Event, received),
            "produced" => (Type::Duration, produced),
            "acknowledged" => (Type::Duration, acknowledged),
            "age" => self.every_scan(|compiler| {
                let now = compiler.now();
                let age = compiler.arithmetic(
                    Operator::Subtract,
                    now,
                    Value::varying(produced, Type::Duration),
                    None,
                );
                (Type::Duration, age.slot)
            }),
            _ => return None,
        };
        self.builder.program.reads_link = true;
        Some(self.add_symbol(name.to_owned(), span, Role::Link, Some(ty), slot))
    }

    fn built_in(&mut self, name: &str, span: Span) -> Option<Value> {
        match name {
            "time" => Some(self.now()),
            "pi" => Some(self.builder.constant(std::f64::consts::PI, Type::Real)),
            _ if name.starts_with("sensors.") || name.starts_with("commands.") => {
                let remedy = "controllers read `sensors.received`, `.produced`, `.age` and `.acknowledged`; recipes also read the same of `commands`; a fieldbus adds `sensors.NAME.received` and `.refreshment`";
                self.error(span, format!("there is no signal `{name}` here"), remedy)
            }
            _ => self.unknown(name, span),
        }
    }

    fn now(&mut self) -> Value {
        self.builder.compute(None, Type::Duration, &[], |to| Op::Since(to, reserved::ZERO))
    }

    /// `value` to the nearest nanosecond.
    pub(super) fn snap(&mut self, value: Value, to: Option<Slot>) -> Value {
        let slot = value.slot;
        self.builder
            .compute(to, Type::Duration, &[value], |to| Op::Apply(Function::Snap, to, slot, slot))
    }
}
