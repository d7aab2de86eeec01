//! One scan of a filter: find what the request violates, mask it, then resolve what is left.

use alloc::{vec, vec::Vec};

use serde::{Deserialize, Serialize};

use super::{
    Filter, Method, Mode, Rule,
    passes::Passes,
    search::Search,
    sieve::{Sieve, members},
};
use crate::Slot;

/// Why a filter applied its fallback instead of a correction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum Fault {
    /// No vector is valid in this context.
    #[error("no outputs satisfy the rules")]
    Infeasible,
    /// The priorities come back to an invalid vector, or do not move it.
    #[error("the priorities never reach valid outputs")]
    Cycle,
    /// The resolver reached its limit of work for one scan.
    #[error("the resolver reached its limit for one scan")]
    Budget,
}

impl Fault {
    /// The kind as logs and records spell it.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Infeasible => "infeasible",
            Self::Cycle => "cycle",
            Self::Budget => "search-budget",
        }
    }
}

/// What a filter did in one scan. Rules are ascending positions in [`Filter::rules`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Resolution {
    /// The outputs to apply.
    pub applied: Vec<bool>,
    /// The rules that the request violates.
    pub violated: Vec<u32>,
    /// The assumptions that the context breaks. They are reported, never enforced.
    pub breached: Vec<u32>,
    /// The passes that the iterative resolver made after the mask.
    pub passes: u32,
    /// Why `applied` is the fallback, unless a blocking filter is latched.
    pub fault: Option<Fault>,
    /// The rules that take part in an infeasible context or a cycle.
    pub conflict: Vec<u32>,
}

/// What is left to solve once the context is known.
pub(super) struct Problem<'a> {
    pub filter: &'a Filter,
    /// The value, if any, at which simple rules pin each output.
    pub pins: &'a [Option<bool>],
    /// The combined rules whose guards are true, less those that a pin makes false.
    pub combined: &'a [u32],
}

impl Problem<'_> {
    pub(super) fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.combined.iter().map(|&position| &self.filter.rules[position as usize])
    }

    pub(super) fn free(&self, rule: &Rule) -> impl Iterator<Item = u32> {
        rule.outputs.iter().map(|l| l.index).filter(|&k| self.pins[k as usize].is_none())
    }
}

/// Sixty-four rules, a bit each.
#[derive(Clone, Copy, Debug, Default)]
struct Word {
    assumptions: u64,
    simple: u64,
    combined: u64,
    /// The rules, assumptions aside, whose guards are true in this scan.
    active: u64,
}

/// Runs one [`Filter`]. It allocates when it is made, and never while it resolves.
///
/// Every method takes the filter that it was made for, and vectors of one value per output.
#[derive(Clone, Debug)]
pub struct Resolver {
    guards: Sieve,
    outputs: Sieve,
    words: Vec<Word>,
    pins: Vec<Option<bool>>,
    combined: Vec<u32>,
    passes: Passes,
    search: Search,
    latched: bool,
    pub(super) resolution: Resolution,
}

impl Resolver {
    /// A resolver for a filter that has passed [`Filter::validate`].
    pub fn new(filter: &Filter) -> Self {
        let (rules, outputs) = (filter.rules.len(), filter.outputs.len());
        let mut words = vec![Word::default(); rules.div_ceil(64)];
        for (position, rule) in filter.rules.iter().enumerate() {
            let word = &mut words[position / 64];
            *match rule.outputs.len() {
                0 => &mut word.assumptions,
                1 => &mut word.simple,
                _ => &mut word.combined,
            } |= 1 << (position % 64);
        }
        Self {
            guards: Sieve::new(&filter.rules, filter.context.len(), |rule| &rule.guard),
            outputs: Sieve::new(&filter.rules, outputs, |rule| &rule.outputs),
            words,
            pins: vec![None; outputs],
            combined: Vec::with_capacity(rules),
            passes: Passes::new(outputs),
            search: Search::new(outputs, rules),
            latched: false,
            resolution: Resolution {
                applied: vec![false; outputs],
                violated: Vec::with_capacity(rules),
                breached: Vec::with_capacity(rules),
                conflict: Vec::with_capacity(rules),
                ..Resolution::default()
            },
        }
    }

    /// Filters `request`. `context` gives the value in a variable's slot.
    ///
    /// A violation latches a blocking filter, which then applies its fallback to every request.
    #[inline]
    pub fn resolve(
        &mut self,
        filter: &Filter,
        context: impl Fn(Slot) -> bool,
        request: &[bool],
    ) -> &Resolution {
        self.observe(filter, context, request);
        let valid = self.resolution.violated.is_empty();
        if filter.mode == Mode::Blocking {
            self.latched |= !valid;
            if self.latched {
                self.resolution.applied.copy_from_slice(&filter.fallback);
            }
        } else if !valid {
            self.correct(filter, filter.resolver == Method::Iterative);
        }
        &self.resolution
    }

    /// What the last scan did.
    pub fn resolution(&self) -> &Resolution {
        &self.resolution
    }

    /// Whether a blocking filter is holding its fallback.
    pub fn latched(&self) -> bool {
        self.latched
    }

    /// Resets a blocking filter, or restores its state. This is all that a resolver remembers.
    pub fn set_latched(&mut self, latched: bool) {
        self.latched = latched;
    }

    /// The rules that `vector` violates in the context of the last scan.
    pub fn violations(&self, vector: &[bool]) -> impl Iterator<Item = u32> {
        self.words.iter().enumerate().flat_map(|(w, word)| {
            members(w, self.outputs.sift(w, word.active, vector.iter().copied()))
        })
    }

    /// For explanations: the masked `request`, then the vector after each pass, in the context of
    /// the last scan. It ends on a valid or a repeated vector, and is empty if simple rules collide.
    pub fn path(&mut self, filter: &Filter, request: &[bool]) -> Vec<Vec<bool>> {
        let (mut path, mut vector) = (Vec::new(), request.to_vec());
        if self.pin(filter).is_err() {
            return path;
        }
        mask(&self.pins, &mut vector);
        let problem = Problem { filter, pins: &self.pins, combined: &self.combined };
        loop {
            let last = path.contains(&vector) || path.len() == super::PASS_LIMIT as usize;
            path.push(vector.clone());
            if last || !problem.rules().any(|rule| rule.matches(&vector)) {
                return path;
            }
            self.passes.step(&problem, &mut vector);
        }
    }

    /// Starts a scan in which `request` passes unchanged.
    #[inline]
    pub(super) fn observe(
        &mut self,
        filter: &Filter,
        context: impl Fn(Slot) -> bool,
        request: &[bool],
    ) {
        let resolution = &mut self.resolution;
        resolution.applied.copy_from_slice(request);
        resolution.violated.clear();
        resolution.breached.clear();
        resolution.conflict.clear();
        (resolution.passes, resolution.fault) = (0, None);
        for (w, word) in self.words.iter_mut().enumerate() {
            let values = filter.context.iter().map(|variable| context(variable.slot));
            let guards = self.guards.sift(w, u64::MAX, values);
            word.active = guards & (word.simple | word.combined);
            let violated = self.outputs.sift(w, word.active, request.iter().copied());
            if violated | (guards & word.assumptions) != 0 {
                resolution.violated.extend(members(w, violated));
                resolution.breached.extend(members(w, guards & word.assumptions));
            }
        }
    }

    /// Corrects the applied vector in place, by the priorities or to the nearest valid one.
    pub(super) fn correct(&mut self, filter: &Filter, by_priorities: bool) {
        self.resolution.conflict.clear();
        self.resolution.fault = self.repair(filter, by_priorities).err();
        if self.resolution.fault.is_some() {
            self.resolution.conflict.sort_unstable();
            self.resolution.applied.copy_from_slice(&filter.fallback);
        }
    }

    fn repair(&mut self, filter: &Filter, by_priorities: bool) -> Result<(), Fault> {
        if let Err(output) = self.pin(filter) {
            let pins = active(&self.words, |word| word.simple)
                .filter(|&position| filter.rules[position as usize].outputs[0].index == output);
            self.resolution.conflict.extend(pins);
            return Err(Fault::Infeasible);
        }
        let Resolution { applied, passes, conflict, .. } = &mut self.resolution;
        mask(&self.pins, applied);
        let problem = Problem { filter, pins: &self.pins, combined: &self.combined };
        let mut outcome = Ok(());
        if by_priorities {
            outcome = self.passes.run(&problem, applied, passes);
            if outcome.is_ok() {
                return outcome;
            }
            // Once round the cycle, which is no longer than the passes made.
            for _ in 0..*passes {
                for (&position, rule) in problem.combined.iter().zip(problem.rules()) {
                    if rule.matches(applied) && !conflict.contains(&position) {
                        conflict.push(position);
                    }
                }
                self.passes.step(&problem, applied);
            }
        }
        // After a cycle, the search tells bad priorities from a context that none could serve.
        let searched = self.search.run(&problem, applied);
        if searched != Err(Fault::Infeasible) {
            return outcome.and(searched);
        }
        self.blame_group(filter);
        searched
    }

    /// Finds the pins and the combined rules left to satisfy, or an output pinned both ways.
    fn pin(&mut self, filter: &Filter) -> Result<(), u32> {
        self.pins.fill(None);
        self.combined.clear();
        for position in active(&self.words, |word| word.simple) {
            let literal = filter.rules[position as usize].outputs[0];
            if self.pins[literal.index as usize].replace(!literal.value) == Some(literal.value) {
                return Err(literal.index);
            }
        }
        self.combined.extend(active(&self.words, |word| word.combined).filter(|&position| {
            let outputs = &filter.rules[position as usize].outputs;
            outputs.iter().all(|l| self.pins[l.index as usize] != Some(!l.value))
        }));
        Ok(())
    }

    /// Blames the rules that the search could not satisfy, and those that pin their outputs.
    fn blame_group(&mut self, filter: &Filter) {
        let group = self.search.group();
        let outputs = |position: u32| filter.rules[position as usize].outputs.iter();
        let pins = active(&self.words, |word| word.simple).filter(|&pin| {
            let mut literals = group.iter().flat_map(|&position| outputs(position));
            literals.any(|literal| outputs(pin).any(|pinned| pinned.index == literal.index))
        });
        self.resolution.conflict.clear();
        self.resolution.conflict.extend(group.iter().copied().chain(pins));
    }
}

fn active(words: &[Word], kind: impl Fn(&Word) -> u64) -> impl Iterator<Item = u32> {
    words.iter().enumerate().flat_map(move |(w, word)| members(w, word.active & kind(word)))
}

fn mask(pins: &[Option<bool>], vector: &mut [bool]) {
    for (value, pin) in vector.iter_mut().zip(pins) {
        *value = pin.unwrap_or(*value);
    }
}
