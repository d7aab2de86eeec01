//! What a filter is made of.

use alloc::{string::String, vec::Vec};

use serde::{Deserialize, Serialize};

use crate::Slot;

/// A filter, with names reduced to indices.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Filter {
    /// The name that the user gave it.
    pub name: String,
    /// What guards read. Edges are already split into a value and its previous value.
    pub context: Vec<Variable>,
    /// The outputs in declared order, which decides ties.
    pub outputs: Vec<String>,
    /// Rules and assumptions. The terms of one sum follow each other and share its name.
    pub rules: Vec<Rule>,
    /// How an invalid request is corrected.
    pub resolver: Method,
    /// What a violation means.
    pub mode: Mode,
    /// What is applied after a fault, and while a blocking filter is latched.
    pub fallback: Vec<bool>,
}

/// A Boolean of the context.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable {
    /// As the user would write it: `car`, `prev(open)`.
    pub name: String,
    /// Where the program keeps it.
    pub slot: Slot,
}

/// A variable or an output, and the value that makes the literal true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Literal {
    /// The position in [`Filter::context`] or [`Filter::outputs`].
    pub index: u32,
    /// False for a negated literal.
    pub value: bool,
}

/// A forbidden product of literals.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rule {
    /// The name that reports give.
    pub name: String,
    /// The requirements that it serves.
    pub covers: Vec<String>,
    /// Literals over the context.
    pub guard: Vec<Literal>,
    /// Literals over the outputs; none for an assumption.
    pub outputs: Vec<Literal>,
    /// The default priority: the outputs that give way when no simple rule holds any of them.
    pub force: Vec<u32>,
    /// The priorities for when simple rules hold some outputs and two or more remain.
    pub keyed: Vec<Keyed>,
}

/// A priority for one exact set of held outputs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Keyed {
    /// The outputs that simple rules pin at the value which the rule forbids.
    pub held: Vec<u32>,
    /// The outputs that give way.
    pub force: Vec<u32>,
}

/// How an invalid request is corrected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    /// Follows the priorities, all at once, until the vector is valid.
    #[default]
    Iterative,
    /// The nearest valid vector; a tie changes the outputs declared first.
    Hamming,
    /// The nearest valid vector; a tie preserves the outputs declared first.
    Sat,
}

/// What a violation means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mode {
    /// Production stops: the fallback is applied until a reset.
    Blocking,
    /// The request is corrected, and the program has a defect.
    #[default]
    Supervisor,
    /// The request is corrected, and the program relies on that.
    Controller,
}

/// Why a filter cannot be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    /// It exceeds [`Filter::LIMIT`].
    #[error("a filter holds at most {} rules, and as many signals", Filter::LIMIT)]
    TooLarge,
    /// The fallback is not one value per output.
    #[error("the filter's fallback does not give one value per output")]
    Fallback,
    /// A context variable lies outside the program's memory.
    #[error("the filter reads slot {0}, which the program does not have")]
    Slot(Slot),
    /// The rule at this position reads something unknown, or one thing twice.
    #[error("rule {0} of the filter reads an unknown signal, or one signal twice")]
    Literal(usize),
    /// A priority of the rule at this position does not fit the rule.
    #[error("a priority of rule {0} of the filter does not fit the rule's outputs")]
    Priority(usize),
}

impl Rule {
    /// Whether this only states that a context cannot occur.
    pub fn is_assumption(&self) -> bool {
        self.outputs.is_empty()
    }

    /// Whether every output literal is true of `vector`.
    pub fn matches(&self, vector: &[bool]) -> bool {
        self.outputs.iter().all(|literal| vector[literal.index as usize] == literal.value)
    }

    fn priorities_fit(&self) -> bool {
        let own = |list: &[u32]| {
            distinct(list.iter().copied(), usize::MAX)
                && list.iter().all(|&k| self.outputs.iter().any(|literal| literal.index == k))
        };
        own(&self.force)
            && self.keyed.iter().all(|key| {
                let apart = key.force.iter().all(|k| !key.held.contains(k));
                !key.held.is_empty() && own(&key.held) && own(&key.force) && apart
            })
    }
}

impl Filter {
    /// The most rules that a filter may have, and the most variables and outputs together.
    pub const LIMIT: usize = 16_384;

    /// Checks a filter that came from outside, for a program with `slots` slots.
    /// A [`Resolver`](super::Resolver) may panic on a filter that fails this.
    pub fn validate(&self, slots: usize) -> Result<(), Malformed> {
        if self.rules.len().max(self.context.len() + self.outputs.len()) > Self::LIMIT {
            return Err(Malformed::TooLarge);
        }
        if self.fallback.len() != self.outputs.len() {
            return Err(Malformed::Fallback);
        }
        if let Some(stray) = self.context.iter().find(|variable| variable.slot as usize >= slots) {
            return Err(Malformed::Slot(stray.slot));
        }
        for (position, rule) in self.rules.iter().enumerate() {
            let fits = |list: &[Literal], len| distinct(list.iter().map(|l| l.index), len);
            if !fits(&rule.guard, self.context.len()) || !fits(&rule.outputs, self.outputs.len()) {
                return Err(Malformed::Literal(position));
            }
            if !rule.priorities_fit() {
                return Err(Malformed::Priority(position));
            }
        }
        Ok(())
    }

    /// A rule's product as the user would write it.
    pub fn product(&self, rule: &Rule) -> String {
        let guard = rule.guard.iter().map(|l| (&self.context[l.index as usize].name, l.value));
        let outputs = rule.outputs.iter().map(|l| (&self.outputs[l.index as usize], l.value));
        let spell =
            |(name, value): (&String, bool)| [if value { "" } else { "not " }, name].concat();
        let literals: Vec<String> = guard.chain(outputs).map(spell).collect();
        if literals.is_empty() { "true".into() } else { literals.join(" and ") }
    }

    /// The names of the rules at these ascending positions, a sum being named once.
    pub fn names<'a>(&'a self, rules: &'a [u32]) -> impl Iterator<Item = &'a str> {
        let name = |rule: &u32| self.rules[*rule as usize].name.as_str();
        rules.chunk_by(move |a, b| name(a) == name(b)).map(move |terms| name(&terms[0]))
    }
}

/// Whether the indices differ from each other and are below `len`.
fn distinct(indices: impl Iterator<Item = u32>, len: usize) -> bool {
    let mut sorted: Vec<u32> = indices.collect();
    sorted.sort_unstable();
    sorted.is_sorted_by(|a, b| a < b) && sorted.last().is_none_or(|&last| (last as usize) < len)
}
