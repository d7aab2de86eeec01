//! A plant's own continuous states: `state`, `der` and `reset`.

use std::collections::{HashMap, HashSet};

use dryrig_engine::{Op, Slot, Type};
use dryrig_input::suggestion;

use super::Compiler;
use crate::syntax::declaration::{Declared, Derivative};
use crate::syntax::{Expr, File, Item, Name, reset};
use crate::trial::{Equation, Reset};

impl<'a> Compiler<'a> {
    /// Pairs each `state` with its `der`, and declares the resets.
    pub(super) fn declare_equations(&mut self, file: &'a File) {
        let state = |item: &'a Item| match item {
            Item::Signal(signal) if signal.declared == Declared::State => Some(&signal.name),
            _ => None,
        };
        let states: Vec<&Name> = file.items.iter().filter_map(state).collect();
        let known: HashSet<&str> = states.iter().map(|state| state.text.as_str()).collect();
        let is_state = |compiler: &mut Self, name: &Name| {
            let found = known.contains(name.text.as_str());
            if !found && !compiler.scope.doubts(&name.text) {
                let remedy = suggestion(&name.text, states.iter().map(|state| state.text.as_str()));
                compiler.error::<()>(
                    name.span,
                    format!("there is no state `{}`", name.text),
                    remedy,
                );
            }
            found
        };
        let mut derivatives = HashMap::new();
        for item in &file.items {
            match item {
                Item::Derivative(der) if is_state(self, &der.name) => {
                    let first = *derivatives.entry(&der.name.text).or_insert(der);
                    if !std::ptr::eq(first, der) {
                        let cause = format!("`{}` has a second `der`", der.name.text);
                        self.error::<()>(der.name.span, cause, "add the two rates in one line");
                    }
                }
                Item::Reset(reset) if reset.jumps.iter().all(|(name, _)| is_state(self, name)) => {
                    self.add_node("reset", move |compiler| compiler.compile_reset(reset));
                }
                _ => {}
            }
        }
        for state in &states {
            self.declare_equation(state, derivatives.get(&state.text).copied());
        }
    }

    fn declare_equation(&mut self, name: &Name, derivative: Option<&'a Derivative>) {
        let Some(index) = self.scope.find(&name.text) else { return };
        let Some(derivative) = derivative else {
            if !self.scope.doubts(&name.text) {
                let own = name.text.rsplit('.').next().unwrap_or_default();
                let remedy = format!("add `der {own} = RATE`, or make it a `param`");
                self.error::<()>(name.span, format!("the state `{own}` has no `der`"), remedy);
            }
            return;
        };
        let state = self.scope.symbols[index].slot;
        self.plant.settable.push(name.text.clone());
        self.add_node(&name.text, move |compiler| {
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

    fn compile_reset(&mut self, reset: &reset::Reset) {
        let condition = self.condition(&reset.condition);
        let mut seen = HashSet::new();
        let mut jumps = Vec::new();
        for (state, value) in &reset.jumps {
            if !seen.insert(&state.text) {
                self.error::<()>(
                    state.span,
                    format!("`{}` is reset twice", state.text),
                    "remove one",
                );
            }
            jumps.extend(self.jump(state, value, condition.map(|condition| condition.slot)));
        }
        self.plant.resets.extend(condition.map(|condition| Reset {
            condition: condition.slot,
            on_event: condition.ty == Type::Event,
            jumps,
        }));
    }

    /// The slots of `state` and of its new value, which need only make sense under `condition`.
    fn jump(
        &mut self,
        state: &Name,
        value: &Expr,
        condition: Option<Slot>,
    ) -> Option<(Slot, Slot)> {
        let value = self.number(value)?.slot;
        let (state, condition) =
            (self.scope.symbols[self.scope.find(&state.text)?].slot, condition?);
        Some((state, self.emit(|to| Op::Select(to, condition, value, state))))
    }
}
