//! Rules that add nothing, and a blocking filter's fallback that breaks a rule.

use std::fmt;

use dryrig_engine::filter::{Filter, Literal, Mode, Rule};

use super::{
    Budget,
    encoding::{Encoding, wires},
};

/// Something in a filter that its author may not intend. `rule` is a position in [`Filter::rules`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    /// The rule that it concerns.
    pub rule: usize,
    /// What is amiss.
    pub cause: String,
    /// What to do.
    pub remedy: &'static str,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)
    }
}

/// The warnings about a filter, in the order of its rules.
pub fn warnings(filter: &Filter, budget: Budget) -> Vec<Warning> {
    let Encoding { mut circuit, context, .. } = Encoding::new(filter, budget);
    let signatures: Vec<u64> = filter.rules.iter().map(signature).collect();
    let mut warnings = Vec::new();
    for (at, rule) in filter.rules.iter().enumerate().filter(|(_, rule)| !rule.is_assumption()) {
        let sum = |other: Option<usize>| {
            other
                .and_then(|other| filter.rules.get(other))
                .is_some_and(|other| other.name == rule.name)
        };
        let name = if sum(at.checked_sub(1)) || sum(Some(at + 1)) {
            format!("the term `{}` of {}", filter.product(rule), rule.name)
        } else {
            format!("rule {}", rule.name)
        };
        let mut warn = |cause, remedy| warnings.push(Warning { rule: at, cause, remedy });
        let wider = filter.rules.iter().enumerate().find(|&(other, wider)| {
            signatures[other] & !signatures[at] == 0
                && !wider.is_assumption()
                && includes(rule, wider)
                && (other < at || !includes(wider, rule))
        });
        if matches!(circuit.possible(&wires(&rule.guard, &context).collect::<Vec<_>>()), Ok(false))
        {
            warn(
                format!("{name} never applies: the assumptions rule it out"),
                "remove it, or correct the assumptions",
            );
        } else if let Some((_, wider)) = wider {
            warn(
                format!("{name} is redundant: {} already forbids all that it does", wider.name),
                "remove it, unless its priority matters",
            );
        } else if filter.mode == Mode::Blocking && rule.matches(&filter.fallback) {
            warn(
                format!("the fallback can violate {name}"),
                "choose a fallback that is safe in every context",
            );
        }
    }
    warnings
}

/// Whether `rule` has every literal of `other`.
fn includes(rule: &Rule, other: &Rule) -> bool {
    other.guard.iter().all(|literal| rule.guard.contains(literal))
        && other.outputs.iter().all(|literal| rule.outputs.contains(literal))
}

/// A bit per literal, so that most pairs of rules are told apart at once.
fn signature(rule: &Rule) -> u64 {
    let bit = |literal: &Literal| 1 << ((2 * literal.index + u32::from(literal.value)) % 64);
    rule.guard.iter().chain(&rule.outputs).map(bit).fold(0, |all, bit: u64| all | bit)
}
