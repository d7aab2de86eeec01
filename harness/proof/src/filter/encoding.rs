//! A filter's context and guards as wires, under its assumptions.

use batsat::Lit;
use dryrig_engine::filter::{Filter, Literal, Rule};

use super::Budget;
use crate::circuit::{Circuit, signed};

pub(super) struct Encoding<'a> {
    pub filter: &'a Filter,
    pub budget: Budget,
    pub circuit: Circuit,
    pub context: Vec<Lit>,
    /// Each rule that is no assumption, with its guard.
    pub rules: Vec<(&'a Rule, Lit)>,
}

impl<'a> Encoding<'a> {
    pub fn new(filter: &'a Filter, budget: Budget) -> Self {
        let mut circuit = Circuit::new(budget.steps);
        let context = circuit.inputs(filter.context.len());
        let mut rules = Vec::new();
        for rule in &filter.rules {
            let guard = wires(&rule.guard, &context);
            if rule.is_assumption() {
                circuit.require(guard.map(|wire| !wire));
            } else {
                rules.push((rule, circuit.and(guard)));
            }
        }
        Self { filter, budget, circuit, context, rules }
    }
}

/// The wires of `literals`, given one wire per variable.
pub(super) fn wires(literals: &[Literal], variables: &[Lit]) -> impl Iterator<Item = Lit> {
    literals.iter().map(|literal| signed(variables[literal.index as usize], literal.value))
}
