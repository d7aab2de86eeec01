//! The watch on broken numbers. Any comparison with NaN is quietly false, which could pass for a
//! result, so NaN is a bench error wherever something depends on it.
//!
//! A scan only looks whether the result of some arithmetic is NaN; Boolean code costs nothing. If
//! one is, the instructions that follow from it are traced. A false `and`, a true `or` and the
//! branch of an `if` that is not taken hide it. It is an error if it reaches anything else.

use std::collections::{HashMap, HashSet};

use dryrig_engine::{Nanos, Op, Slot};
use dryrig_input::Place;
use dryrig_language::Role;
use dryrig_language::trial::{Signal, Trial};

use crate::breakdown::Breakdown;

const REMEDY: &str = "check the formula for a division by zero or a root of a negative number";

/// The numbers of a plant, or of a recipe.
pub(super) struct Numbers {
    /// The signals that must be finite, and their slots.
    signals: Vec<Signal>,
    finite: Vec<Slot>,
    /// The results of arithmetic, and where each is written.
    sources: Vec<(Slot, Place)>,
    /// Those whose NaN does not go on to another of them.
    watched: Vec<Slot>,
    /// The instructions that depend on a source, in order.
    traced: Vec<Traced>,
    /// For each slot, the source whose NaN it depends on.
    blame: Vec<Option<usize>>,
    names: HashMap<Slot, String>,
}

struct Traced {
    op: Op,
    to: Slot,
    source: Option<usize>,
    /// Whether its result has a name, is remembered, or is for something other than an instruction.
    is_final: bool,
}

/// The destination of `op` and its operands, the last repeated to make three.
fn slots(op: Op) -> Option<(Slot, [Slot; 3])> {
    match op {
        Op::Copy(to, a) | Op::Not(to, a) | Op::Previous(to, _, a) => Some((to, [a; 3])),
        Op::And(to, a, b)
        | Op::AndNot(to, a, b)
        | Op::Or(to, a, b)
        | Op::Less(to, a, b)
        | Op::AtMost(to, a, b)
        | Op::Equal(to, a, b)
        | Op::Differ(to, a, b)
        | Op::Add(to, a, b)
        | Op::Subtract(to, a, b)
        | Op::Multiply(to, a, b)
        | Op::Divide(to, a, b)
        | Op::Apply(_, to, a, b) => Some((to, [a, b, b])),
        Op::Select(to, condition, a, b) => Some((to, [condition, a, b])),
        _ => None,
    }
}

/// A block's result may be infinite on purpose, as the age of a value that never came.
fn must_be_finite(signal: &Signal) -> bool {
    match signal.role {
        _ if signal.ty.is_logical() => false,
        Role::Derived => !signal.name.contains('.'),
        role => matches!(role, Role::Manual | Role::Sensor | Role::State),
    }
}

impl Numbers {
    pub fn new(trial: &Trial, in_recipe: bool) -> Self {
        let own = |signal: &&Signal| signal.in_recipe == in_recipe && must_be_finite(signal);
        let signals: Vec<Signal> = trial.signals.iter().filter(own).cloned().collect();
        let sources = trial.numbers.iter().filter(|number| number.in_recipe == in_recipe);
        let slopes = trial.equations.iter().map(|e| (e.slope, format!("der {}", e.name)));
        let named = trial.signals.iter().map(|signal| (signal.slot, signal.name.clone()));
        let mut numbers = Self {
            finite: signals.iter().map(|signal| signal.slot).collect(),
            signals,
            sources: sources.map(|number| (number.slot, number.place.clone())).collect(),
            watched: Vec::new(),
            traced: Vec::new(),
            blame: vec![None; trial.program.memory.len()],
            names: slopes.chain(named).collect(),
        };
        numbers.follow(&trial.program.code, trial.resets.iter().map(|reset| reset.condition));
        numbers
    }

    /// Finds what depends on the sources in `code`. The run itself reads the slots `read`.
    fn follow(&mut self, code: &[Op], read: impl Iterator<Item = Slot>) {
        let read: HashSet<Slot> = read.collect();
        let sources: HashMap<Slot, usize> = self.sources.iter().map(|s| s.0).zip(0..).collect();
        let (mut open, mut used, mut passed_on) = (HashSet::new(), HashSet::new(), HashSet::new());
        for &op in code {
            let Some((to, operands)) = slots(op) else { continue };
            let source = sources.get(&to).copied();
            let operands: Vec<Slot> = operands.into_iter().filter(|s| open.contains(s)).collect();
            if source.is_none() && operands.is_empty() {
                continue;
            }
            if matches!(op, Op::Add(..) | Op::Subtract(..) | Op::Multiply(..) | Op::Divide(..)) {
                passed_on.extend(operands.iter().copied());
            }
            used.extend(operands);
            let is_final = self.names.contains_key(&to)
                || read.contains(&to)
                || matches!(op, Op::Previous(..));
            open.extend((!is_final).then_some(to));
            self.traced.push(Traced { op, to, source, is_final });
        }
        self.traced.iter_mut().for_each(|traced| traced.is_final |= !used.contains(&traced.to));
        let slots = self.sources.iter().map(|source| source.0);
        self.watched = slots.filter(|slot| !passed_on.contains(slot)).collect();
    }

    /// Makes sure that nothing worked out since the last call depends on a broken number.
    #[inline(always)]
    pub fn check(&mut self, memory: &mut [f64], now: Nanos) -> Result<(), Breakdown> {
        let sound = self.watched.iter().all(|&slot| !memory[slot as usize].is_nan())
            && self.finite.iter().all(|&slot| memory[slot as usize].is_finite());
        if sound { Ok(()) } else { self.investigate(memory, now) }
    }

    #[cold]
    fn investigate(&mut self, memory: &mut [f64], now: Nanos) -> Result<(), Breakdown> {
        if self.watched.iter().any(|&slot| memory[slot as usize].is_nan()) {
            self.trace(memory, now)?;
        }
        match self.finite.iter().position(|&slot| !memory[slot as usize].is_finite()) {
            None => Ok(()),
            Some(at) => Err(not_finite(&self.signals[at], memory, now)),
        }
    }

    fn trace(&mut self, memory: &mut [f64], now: Nanos) -> Result<(), Breakdown> {
        for traced in &self.traced {
            let own = traced.source.filter(|_| memory[traced.to as usize].is_nan());
            match self.inherited(traced.op, memory).or(own) {
                Some(source) if traced.is_final => {
                    return Err(self.broken(source, traced.to, memory, now));
                }
                blame => self.blame[traced.to as usize] = blame,
            }
        }
        // Code that does not run at every scan must not be judged again on its old results.
        for traced in &self.traced {
            if self.blame[traced.to as usize].take().is_some() {
                memory[traced.to as usize] = 0.0;
            }
        }
        Ok(())
    }

    /// The source to blame for the operands that decide the result of `op`.
    fn inherited(&self, op: Op, memory: &[f64]) -> Option<usize> {
        let blame = |slot: Slot| self.blame[slot as usize];
        let is =
            |slot: Slot, value| blame(slot).is_none() && (memory[slot as usize] != 0.0) == value;
        match op {
            Op::And(_, a, b) if is(a, false) || is(b, false) => None,
            Op::AndNot(_, a, b) if is(a, false) || is(b, true) => None,
            Op::Or(_, a, b) if is(a, true) || is(b, true) => None,
            Op::Select(_, condition, a, _) if is(condition, true) => blame(a),
            Op::Select(_, condition, _, b) if is(condition, false) => blame(b),
            _ => slots(op)?.1.into_iter().find_map(blame),
        }
    }

    fn broken(&self, source: usize, reached: Slot, memory: &[f64], now: Nanos) -> Breakdown {
        let place = &self.sources[source].1;
        let text: String = place.text.chars().skip(place.column - 1).take(place.length).collect();
        let cause = match self.names.get(&reached) {
            Some(name) if memory[reached as usize].is_nan() => format!("`{name}` is not a number"),
            Some(name) => format!("`{text}`, on which `{name}` depends, is not a number"),
            None => format!("`{text}` is not a number"),
        };
        Breakdown::plant(place, now, cause, REMEDY)
    }
}

fn not_finite(signal: &Signal, memory: &[f64], now: Nanos) -> Breakdown {
    let what =
        if memory[signal.slot as usize].is_nan() { "is not a number" } else { "is infinite" };
    Breakdown::plant(&signal.place, now, format!("`{}` {what}", signal.name), REMEDY)
}
