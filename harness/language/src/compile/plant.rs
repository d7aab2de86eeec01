//! What only plants have, besides parts and equations: hazards, givens, and a watch on numbers.

use dryrig_engine::{Op, Slot, Type};
use dryrig_input::suggestion;

use super::builder::Value;
use super::function::is_pure;
use super::scope::Section;
use super::{Compiler, Role};
use crate::syntax::declaration::{self, Block};
use crate::syntax::{Expr, Form};
use crate::trial::{Equation, Hazard, Number, PlacedPart, Reset};

/// What the compiler gathers of a plant, besides its code.
#[derive(Default)]
pub(super) struct Pieces<'a> {
    /// Whether a plant is being compiled at all.
    pub present: bool,
    /// The parts that wait for the parameters to be declared.
    pub declared_parts: Vec<&'a Block>,
    pub parts: Vec<PlacedPart>,
    /// The states and the results of parts that a scenario may give.
    pub settable: Vec<String>,
    pub equations: Vec<Equation>,
    pub resets: Vec<Reset>,
    /// Whether the code runs on the bench, where a broken number is an error.
    pub checks_numbers: bool,
    pub numbers: Vec<Number>,
    pub hazards: Vec<Hazard>,
    /// Where a recipe finds `commands.received`, `.produced` and `.acknowledged`.
    pub commands: Option<[Slot; 3]>,
}

impl<'a> Compiler<'a> {
    pub(super) fn declare_hazard(&mut self, hazard: &'a declaration::Hazard) {
        let Some(index) = self.declare(&hazard.name, Role::Hazard, Some(Type::Bool)) else {
            return;
        };
        self.attach_formula(index, &hazard.condition);
        let slot = self.scope.symbols[index].slot;
        self.add_node(&hazard.name.text, move |compiler| {
            let [tolerate] = compiler.options("hazard", ["tolerate"], &hazard.options);
            let tolerate = tolerate.and_then(|expr| compiler.duration(expr)).unwrap_or(0);
            compiler.plant.hazards.push(Hazard {
                name: hazard.name.text.clone(),
                slot,
                tolerate,
                place: compiler.sources.place(hazard.name.span.to(hazard.condition.span)),
                signals: signals_in([&hazard.condition]),
            });
        });
    }

    /// Notes where a number comes from, so that the run can tell if it breaks.
    pub(super) fn note_number(&mut self, expr: &Expr, mut value: Value) -> Value {
        if !self.plant.checks_numbers || value.constant || value.ty.is_logical() {
            return value;
        }
        match &expr.form {
            Form::Binary(_) | Form::Negate => {}
            Form::Call(name) if is_pure(&name.text) => {}
            // A device may report a broken number, which matters only where it is read.
            Form::Name(name) if name.starts_with("controller.") => {
                let reported = value.slot;
                value.slot = self.emit(|to| Op::Copy(to, reported));
            }
            _ => return value,
        }
        self.plant.numbers.push(Number {
            slot: value.slot,
            in_recipe: self.section == Section::Recipe,
            place: self.sources.place(expr.span),
        });
        value
    }

    /// Complains of each `given` that nothing in the plant took.
    pub(super) fn check_givens(&mut self) {
        for (target, _) in std::mem::take(&mut self.givens) {
            let name = target.as_name().unwrap_or_default();
            if self.lookup(name, target.span).is_none() {
                continue;
            }
            let settable: std::collections::HashSet<_> = self.plant.settable.iter().collect();
            let givable = self.scope.symbols.iter().filter(|symbol| match symbol.role {
                Role::Param | Role::Manual => true,
                Role::State => settable.contains(&symbol.name),
                _ => false,
            });
            let remedy = match givable.map(|symbol| symbol.name.as_str()).collect::<Vec<_>>() {
                names if names.is_empty() => {
                    "declare a `param` or a `state` in the plant".to_owned()
                }
                names => suggestion("", names),
            };
            self.error::<()>(target.span, format!("`{name}` cannot be given a value"), remedy);
        }
    }
}

/// The names that `expressions` read, each once, in the order written.
pub(super) fn signals_in<'e>(expressions: impl IntoIterator<Item = &'e Expr>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let names = expressions.into_iter().flat_map(Expr::walk).filter_map(Expr::as_name);
    names.filter(|name| seen.insert(*name)).map(str::to_owned).collect()
}
