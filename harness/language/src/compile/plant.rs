//! What only plants have: equations, hazards, and the wires to a controller.

use dryrig_engine::{Slot, Type};
use dryrig_input::suggestion;

use super::{Compiler, Role};
use crate::syntax::declaration::{self, Block, Declared, Derivative};
use crate::syntax::{Expr, File, Item};
use crate::trial::{Equation, Hazard, PlacedPart};

/// What the compiler gathers of a plant, besides its code.
#[derive(Default)]
pub(super) struct Pieces<'a> {
    /// Whether a plant is being compiled at all.
    pub present: bool,
    /// The parts that wait for the parameters to be declared.
    pub declared_parts: Vec<&'a Block>,
    pub parts: Vec<PlacedPart>,
    /// The results of parts that a scenario may give.
    pub settable: Vec<String>,
    pub equations: Vec<Equation>,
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

    /// Pairs each `state` with its `der`.
    pub(super) fn declare_equations(&mut self, file: &'a File) {
        let mut states = Vec::new();
        let mut derivatives: Vec<&Derivative> = Vec::new();
        for item in &file.items {
            match item {
                Item::Signal(signal) if signal.declared == Declared::State => {
                    states.push(&signal.name)
                }
                Item::Derivative(derivative) => derivatives.push(derivative),
                _ => {}
            }
        }
        for state in &states {
            let mut own = derivatives
                .extract_if(.., |der| der.name.text == state.text)
                .collect::<Vec<_>>()
                .into_iter();
            match own.next() {
                Some(derivative) => self.declare_equation(derivative),
                None if self.scope.doubts(&state.text) => {}
                None => {
                    let remedy = format!("add `der {} = RATE`, or make it a `param`", state.text);
                    self.error::<()>(
                        state.span,
                        format!("the state `{}` has no `der`", state.text),
                        remedy,
                    );
                }
            }
            for again in own {
                let cause = format!("`{}` has a second `der`", state.text);
                self.error::<()>(again.name.span, cause, "add the two rates in one line");
            }
        }
        for stray in derivatives {
            let name = &stray.name.text;
            if !self.scope.doubts(name) {
                let remedy = suggestion(name, states.iter().map(|state| state.text.as_str()));
                self.error::<()>(stray.name.span, format!("there is no state `{name}`"), remedy);
            }
        }
    }

    fn declare_equation(&mut self, derivative: &'a Derivative) {
        let Some(index) = self.scope.find(&derivative.name.text) else { return };
        let state = self.scope.symbols[index].slot;
        self.add_node(&derivative.name.text, move |compiler| {
            if let Some(slope) = compiler.number(&derivative.slope) {
                compiler.plant.equations.push(Equation {
                    name: derivative.name.text.clone(),
                    place: compiler.sources.place(derivative.name.span),
                    state,
                    slope: slope.slot,
                });
            }
        });
    }

    /// Complains of each `given` that nothing in the plant took.
    pub(super) fn check_givens(&mut self) {
        for (target, _) in std::mem::take(&mut self.givens) {
            let name = target.as_name().unwrap_or_default();
            if self.lookup(name, target.span).is_none() {
                continue;
            }
            let givable = self.scope.symbols.iter().filter(|symbol| match symbol.role {
                Role::Param | Role::Manual => true,
                Role::State => {
                    !symbol.name.contains('.') || self.plant.settable.contains(&symbol.name)
                }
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
