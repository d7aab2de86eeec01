//! The iterative resolver: every priority is applied at once, pass after pass.

use alloc::{vec, vec::Vec};

use super::{Fault, Literal, Rule, resolver::Problem};

/// The most passes that one scan may take.
pub const PASS_LIMIT: u32 = 1024;

#[derive(Clone, Debug)]
pub(super) struct Passes {
    /// What this pass demands of each output.
    demands: Vec<Option<bool>>,
    /// An earlier vector. Meeting it again proves a cycle (Brent's method).
    landmark: Vec<bool>,
}

impl Passes {
    pub(super) fn new(outputs: usize) -> Self {
        Self { demands: vec![None; outputs], landmark: vec![false; outputs] }
    }

    /// Corrects `vector`, counting the passes. After a cycle, `vector` lies on it.
    pub(super) fn run(
        &mut self,
        problem: &Problem,
        vector: &mut [bool],
        passes: &mut u32,
    ) -> Result<(), Fault> {
        while problem.rules().any(|rule| rule.matches(vector)) {
            if *passes == PASS_LIMIT {
                return Err(Fault::Budget);
            }
            if *passes == 0 || passes.is_power_of_two() {
                self.landmark.copy_from_slice(vector);
            }
            self.step(problem, vector);
            *passes += 1;
            if self.landmark == vector {
                return Err(Fault::Cycle);
            }
        }
        Ok(())
    }

    /// One pass. Where demands are opposite, 1 wins.
    pub(super) fn step(&mut self, problem: &Problem, vector: &mut [bool]) {
        self.demands.fill(None);
        for rule in problem.rules() {
            for loser in losers(rule, problem.pins, vector) {
                let demand = &mut self.demands[loser.index as usize];
                *demand = (*demand).max(Some(!loser.value));
            }
        }
        for (value, demand) in vector.iter_mut().zip(&self.demands) {
            *value = demand.unwrap_or(*value);
        }
    }
}

/// The literals that a combined rule with a true guard wants false.
fn losers<'a>(
    rule: &'a Rule,
    pins: &'a [Option<bool>],
    vector: &[bool],
) -> impl Iterator<Item = &'a Literal> {
    let held = |literal: &Literal| pins[literal.index as usize] == Some(literal.value);
    let count = rule.outputs.iter().filter(|literal| held(literal)).count();
    let last_free = count + 1 == rule.outputs.len();
    let violated = rule.matches(vector);
    rule.outputs.iter().filter(move |literal| {
        if last_free {
            return !held(literal);
        }
        if !violated || count == 0 {
            return violated && rule.force.contains(&literal.index);
        }
        // The rule is violated, so those of its outputs that are pinned are held.
        rule.keyed.iter().any(|key| {
            key.held.len() == count
                && key.held.iter().all(|&k| pins[k as usize].is_some())
                && key.force.contains(&literal.index)
        })
    })
}
