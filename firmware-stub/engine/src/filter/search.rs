//! The nearest valid vector, for the `hamming` and `sat` resolvers, which differ only in ties.
//!
//! Rules that share no free output are repaired apart. Within a group, a depth-first search takes
//! the violated rule with the fewest free outputs and flips one of them, or else keeps it. The
//! number of flips allowed grows until a vector is found. The tie is then broken output by output:
//! each is kept if some vector at that distance keeps it.

use alloc::{vec, vec::Vec};

use super::{Fault, Method, Rule, resolver::Problem};

/// The most rules that the search may examine in one scan.
pub const SEARCH_LIMIT: u32 = 4_000_000;

#[derive(Clone, Copy, Debug, Default)]
struct Output {
    /// The union-find parent that identifies its group.
    parent: u32,
    /// The search may not flip it.
    fixed: bool,
    /// The last survey in which it belonged to a counted rule.
    counted: u32,
    /// Its value in the masked request.
    start: bool,
    /// Its value in the best vector so far.
    best: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Search {
    outputs: Vec<Output>,
    /// The rules of the group being repaired.
    group: Vec<u32>,
    /// The outputs decided so far, oldest first.
    trail: Vec<u32>,
    spent: u32,
}

enum Survey {
    Valid,
    Stuck,
    /// At least this many more flips are needed, and this output is worth trying.
    Needs(usize, u32),
}

enum Descent {
    Found,
    /// Nothing within the allowance, but there may be something beyond it.
    Beyond,
    Nothing,
}

impl Search {
    pub(super) fn new(outputs: usize, rules: usize) -> Self {
        Self {
            outputs: vec![Output::default(); outputs],
            group: Vec::with_capacity(rules),
            trail: Vec::with_capacity(outputs),
            spent: 0,
        }
    }

    /// The rules of the group at which the last search failed.
    pub(super) fn group(&self) -> &[u32] {
        &self.group
    }

    /// Moves the masked `vector` to the nearest valid one.
    pub(super) fn run(&mut self, problem: &Problem, vector: &mut [bool]) -> Result<(), Fault> {
        if !problem.rules().any(|rule| rule.matches(vector)) {
            return Ok(());
        }
        self.spent = 0;
        for (k, (output, &start)) in self.outputs.iter_mut().zip(&*vector).enumerate() {
            let fixed = problem.pins[k].is_some();
            *output = Output { parent: k as u32, fixed, counted: 0, start, best: start };
        }
        for rule in problem.rules() {
            let mut free = problem.free(rule);
            let Some(first) = free.next() else { continue };
            for other in free {
                let (a, b) = (self.root(first), self.root(other));
                self.outputs[b as usize].parent = a;
            }
        }
        for rule in problem.rules() {
            if rule.matches(vector) {
                let root = problem.free(rule).next().map(|k| self.root(k));
                self.gather(problem, root);
                self.repair(problem, root.ok_or(Fault::Infeasible)?, vector)?;
            }
        }
        Ok(())
    }

    fn root(&mut self, mut output: u32) -> u32 {
        loop {
            let parent = self.outputs[output as usize].parent;
            if parent == output {
                return output;
            }
            self.outputs[output as usize].parent = self.outputs[parent as usize].parent;
            output = parent;
        }
    }

    fn gather(&mut self, problem: &Problem, root: Option<u32>) {
        self.group.clear();
        for (&position, rule) in problem.combined.iter().zip(problem.rules()) {
            if problem.free(rule).next().map(|k| self.root(k)) == root {
                self.group.push(position);
            }
        }
    }

    fn repair(&mut self, problem: &Problem, root: u32, vector: &mut [bool]) -> Result<(), Fault> {
        let rules = &problem.filter.rules;
        let mut allowance = 1;
        loop {
            match self.descend(rules, vector, allowance)? {
                Descent::Found => break,
                Descent::Beyond => allowance += 1,
                Descent::Nothing => return Err(Fault::Infeasible),
            }
        }
        for rank in 0..vector.len() {
            let sat = problem.filter.resolver == Method::Sat;
            let k = if sat { rank } else { vector.len() - 1 - rank };
            if self.root(k as u32) != root {
                continue;
            }
            self.outputs[k].fixed = true;
            if self.outputs[k].best != vector[k]
                && !matches!(self.descend(rules, vector, allowance)?, Descent::Found)
            {
                vector[k] = !vector[k];
                allowance -= 1;
            }
        }
        Ok(())
    }

    /// Looks for a valid vector within `allowance` flips and notes it as the best.
    /// `vector` is left as it was, unless the budget runs out.
    fn descend(
        &mut self,
        rules: &[Rule],
        vector: &mut [bool],
        mut allowance: usize,
    ) -> Result<Descent, Fault> {
        let mut outcome = Descent::Nothing;
        self.trail.clear();
        loop {
            match self.survey(rules, vector)? {
                Survey::Valid => {
                    self.outputs.iter_mut().zip(&*vector).for_each(|(o, &value)| o.best = value);
                    for k in self.trail.drain(..) {
                        self.outputs[k as usize].fixed = false;
                        vector[k as usize] = self.outputs[k as usize].start;
                    }
                    return Ok(Descent::Found);
                }
                Survey::Needs(flips, k) if flips <= allowance => {
                    self.outputs[k as usize].fixed = true;
                    vector[k as usize] ^= true;
                    self.trail.push(k);
                    allowance -= 1;
                    continue;
                }
                Survey::Needs(..) => outcome = Descent::Beyond,
                Survey::Stuck => {}
            }
            if !self.retreat(vector) {
                return Ok(outcome);
            }
            allowance += 1;
        }
    }

    /// Turns the latest flip into a decision to keep that output. False if no flip is left.
    fn retreat(&mut self, vector: &mut [bool]) -> bool {
        while let Some(&k) = self.trail.last() {
            let output = &mut self.outputs[k as usize];
            if vector[k as usize] != output.start {
                vector[k as usize] = output.start;
                return true;
            }
            output.fixed = false;
            self.trail.pop();
        }
        false
    }

    /// Violated rules with no free output in common need a flip each, which bounds the distance.
    fn survey(&mut self, rules: &[Rule], vector: &[bool]) -> Result<Survey, Fault> {
        self.spent += self.group.len() as u32;
        if self.spent > SEARCH_LIMIT {
            return Err(Fault::Budget);
        }
        let (mut flips, mut fewest, mut choice) = (0, usize::MAX, 0);
        for rule in self.group.iter().map(|&position| &rules[position as usize]) {
            if !rule.matches(vector) {
                continue;
            }
            let (mut free, mut last, mut apart) = (0, 0, true);
            for literal in &rule.outputs {
                let output = &self.outputs[literal.index as usize];
                if !output.fixed {
                    (free, last) = (free + 1, literal.index);
                    apart &= output.counted != self.spent;
                }
            }
            if free == 0 {
                return Ok(Survey::Stuck);
            }
            if free < fewest {
                (fewest, choice) = (free, last);
            }
            if apart {
                flips += 1;
                for literal in &rule.outputs {
                    self.outputs[literal.index as usize].counted = self.spent;
                }
            }
        }
        Ok(if flips == 0 { Survey::Valid } else { Survey::Needs(flips, choice) })
    }
}
