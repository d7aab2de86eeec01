//! Signals and their definitions: every line of the form `KEYWORD NAME: TYPE = VALUE`.

use dryrig_engine::Type;

use super::scope::Section;
use super::{Compiler, Role};
use crate::syntax::Expr;
use crate::syntax::declaration::{Declared, Signal};

impl<'a> Compiler<'a> {
    pub(super) fn declare_signal(&mut self, signal: &'a Signal) {
        let (role, ty) = match signal.declared {
            Declared::Input => (Role::Input, signal.ty),
            Declared::Output => (Role::Output, signal.ty),
            Declared::Argument if self.is_given(&signal.name.text) => (Role::Param, signal.ty),
            Declared::Let | Declared::Observer | Declared::Argument => (Role::Derived, signal.ty),
            Declared::Actuator => (Role::Actuator, signal.ty),
            Declared::Manual => (Role::Manual, signal.ty),
            Declared::Sensor => (Role::Sensor, signal.ty),
            Declared::Param => (Role::Param, signal.ty),
            Declared::State => (Role::State, Some(Type::Real)),
        };
        if role == Role::State && signal.ty.is_some_and(|ty| ty != Type::Real) {
            let remedy = "remove the type, or use `let` with `prev`";
            self.error::<()>(signal.name.span, "a state is always a real", remedy);
        }
        let Some(index) = self.declare(&signal.name, role, ty) else { return };
        let (name, value) = (&signal.name.text, signal.value.as_ref());
        match (role, value) {
            (Role::Param, Some(value)) => {
                let node = self.add_node(name, move |compiler| compiler.define_param(index, value));
                self.nodes[node].formula = Some(value);
                self.scope.symbols[index].node = Some(node);
            }
            (Role::Actuator | Role::Manual | Role::State, _) => {
                self.add_node(name, move |compiler| compiler.initialise(index, value));
            }
            (_, Some(value)) => self.attach_formula(index, value),
            (Role::Input, None) => {}
            (_, None) => drop(self.scope.valueless.insert(index)),
        }
    }

    /// Makes `formula` the definition of a symbol.
    pub(super) fn attach_formula(&mut self, index: usize, formula: &'a Expr) {
        let name = self.scope.symbols[index].name.clone();
        let node = self.add_node(&name, move |compiler| {
            compiler.define(index, formula);
        });
        self.nodes[node].formula = Some(formula);
        self.scope.symbols[index].node = Some(node);
    }

    fn define(&mut self, index: usize, formula: &Expr) -> Option<()> {
        let (slot, declared) = (self.scope.symbols[index].slot, self.scope.symbols[index].ty);
        let value = match declared {
            Some(ty) => self.typed(formula, ty, Some(slot))?,
            None => self.value_in(formula, Some(slot))?,
        };
        self.builder.store(slot, value);
        let symbol = &mut self.scope.symbols[index];
        (symbol.ty, symbol.loose) = (Some(value.ty), value.loose);
        if value.constant && symbol.role == Role::Derived {
            symbol.constant = Some(self.builder.initial(value.slot));
        }
        Some(())
    }

    fn define_param(&mut self, index: usize, default: &Expr) {
        let given = self.take_given(&self.scope.symbols[index].name.clone());
        let declared = self.scope.symbols[index].ty;
        let Some(value) = self.value(default) else { return };
        // `param speed = 100` may later be given 2.5.
        let ty = declared.unwrap_or(if value.ty == Type::Int { Type::Real } else { value.ty });
        let default =
            self.convert(value, ty, default.span).and_then(|v| self.known(v, default.span));
        let Some(value) = given.map_or(default, |given| self.given_value(given, ty)) else {
            return;
        };
        let symbol = &mut self.scope.symbols[index];
        (symbol.ty, symbol.constant) = (Some(ty), Some(value));
        self.builder.set_initial(symbol.slot, value);
    }

    /// Gives what is set from elsewhere the value that it has before the first scan.
    fn initialise(&mut self, index: usize, default: Option<&Expr>) {
        let symbol = self.scope.symbols[index].clone();
        let Some(ty) = symbol.ty else { return };
        let default = default.and_then(|default| self.constant(default, ty));
        let given =
            (symbol.role != Role::Actuator).then(|| self.take_given(&symbol.name)).flatten();
        let given = given.and_then(|given| self.given_value(given, ty));
        self.builder.set_initial(symbol.slot, given.or(default).unwrap_or(0.0));
    }

    /// Whether the scenario gives `name`, of its plant, a value.
    fn is_given(&self, name: &str) -> bool {
        self.section == Section::Model
            && self.givens.iter().any(|(target, _)| target.as_name() == Some(name))
    }

    /// What the scenario gives `name`, if anything. The last `given` of a name counts.
    pub(super) fn take_given(&mut self, name: &str) -> Option<&'a Expr> {
        let given = self.givens.extract_if(.., |(target, _)| target.as_name() == Some(name));
        given.last().map(|(_, value)| value)
    }

    /// The value of a `given`, which stands in a recipe and may read that recipe's constants.
    pub(super) fn given_value(&mut self, given: &Expr, ty: Type) -> Option<f64> {
        let outer = std::mem::replace(&mut self.section, Section::Recipe);
        let value = self.constant(given, ty);
        self.section = outer;
        value
    }

    /// Complains of the signals that nothing gives a value.
    pub(super) fn check_driven(&mut self) {
        for index in self.scope.valueless.clone() {
            let symbol = self.scope.symbols[index].clone();
            let name = &symbol.name;
            if symbol.node.is_none() && !self.scope.doubts(name) {
                let (keyword, noun) = match symbol.role {
                    Role::Output => ("output", "the output "),
                    Role::Sensor => ("sensor", "the sensor "),
                    _ => ("let", ""),
                };
                let remedy =
                    format!("write `{keyword} {name} = …`, or `in STEP: {name}` in a chart");
                self.error::<()>(symbol.span, format!("nothing drives {noun}`{name}`"), remedy);
            }
        }
    }
}
