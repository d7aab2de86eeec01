//! The definitions, followed to the letter by enumeration. Vectors are integers, output 0 in bit 0.

use dryrig_engine::filter::{Fault, Filter, Literal, Method, Rule};

/// A filter in one context.
#[derive(Clone, Copy)]
pub struct Oracle<'a> {
    pub filter: &'a Filter,
    pub context: u32,
}

pub fn bits(vector: u32, len: usize) -> Vec<bool> {
    (0..len).map(|k| vector >> k & 1 == 1).collect()
}

fn holds(literals: &[Literal], vector: u32) -> bool {
    literals.iter().all(|literal| (vector >> literal.index & 1 == 1) == literal.value)
}

fn set(outputs: impl IntoIterator<Item = u32>) -> u32 {
    outputs.into_iter().fold(0, |set, k| set | 1 << k)
}

impl<'a> Oracle<'a> {
    pub fn contexts(filter: &'a Filter) -> impl Iterator<Item = Self> {
        (0..1 << filter.context.len()).map(move |context| Self { filter, context })
    }

    pub fn vectors(&self) -> std::ops::Range<u32> {
        0..1 << self.filter.outputs.len()
    }

    fn select(&self, keep: impl Fn(&Rule) -> bool) -> Vec<u32> {
        let rules = (0..).zip(&self.filter.rules);
        rules.filter(|(_, r)| holds(&r.guard, self.context) && keep(r)).map(|(n, _)| n).collect()
    }

    pub fn breached(&self) -> Vec<u32> {
        self.select(|rule| rule.outputs.is_empty())
    }

    pub fn violated(&self, vector: u32) -> Vec<u32> {
        self.select(|rule| !rule.outputs.is_empty() && holds(&rule.outputs, vector))
    }

    pub fn valid(&self) -> Vec<u32> {
        self.vectors().filter(|&vector| self.violated(vector).is_empty()).collect()
    }

    /// The outputs that simple rules force to 0, and to 1.
    fn forced(&self) -> [u32; 2] {
        [true, false].map(|value| {
            let rules =
                self.select(|rule| rule.outputs.len() == 1 && rule.outputs[0].value == value);
            set(rules.iter().map(|&n| self.filter.rules[n as usize].outputs[0].index))
        })
    }

    pub fn mask(&self, request: u32) -> u32 {
        let [zero, one] = self.forced();
        request & !zero | one
    }

    /// The demands for 0 and for 1 of the combined rules.
    fn demands(&self, vector: u32) -> [u32; 2] {
        let (forced, mut demands) = (self.forced(), [0, 0]);
        for n in self.select(|rule| rule.outputs.len() > 1) {
            let rule = &self.filter.rules[n as usize];
            let all = set(rule.outputs.iter().map(|l| l.index));
            let positive = set(rule.outputs.iter().filter(|l| l.value).map(|l| l.index));
            let held = positive & forced[1] | all & !positive & forced[0];
            let violated = holds(&rule.outputs, vector);
            let structural = rule.outputs.iter().map(|l| l.index);
            let mut losers = set(structural.filter(|k| held | 1 << k == all));
            if violated && held == 0 {
                losers |= set(rule.force.clone());
            }
            for key in &rule.keyed {
                if violated && set(key.held.clone()) == held && (all & !held).count_ones() > 1 {
                    losers |= set(key.force.clone());
                }
            }
            demands[0] |= losers & positive;
            demands[1] |= losers & !positive;
        }
        demands
    }

    /// The vectors from the mask to a valid one, or `None` if the priorities never get there.
    pub fn path(&self, request: u32) -> Option<Vec<u32>> {
        let mut path = vec![self.mask(request)];
        loop {
            let vector = path[path.len() - 1];
            if self.violated(vector).is_empty() {
                return Some(path);
            }
            let ([zero, one], forced) = (self.demands(vector), self.forced());
            let next = vector & !(forced[0] | zero) | forced[1] | one;
            if path.contains(&next) {
                return None;
            }
            path.push(next);
        }
    }

    pub fn resolve(&self, request: u32) -> Result<u32, Fault> {
        let valid = self.valid();
        if valid.is_empty() {
            return Err(Fault::Infeasible);
        }
        let nearest = |order: fn(u32) -> u32| {
            let rank = |vector: &u32| ((vector ^ request).count_ones(), order(vector ^ request));
            valid.iter().copied().min_by_key(rank)
        };
        let applied = match self.filter.resolver {
            Method::Iterative => self.path(request).and_then(|path| path.last().copied()),
            Method::Hamming => nearest(|flips| flips),
            Method::Sat => nearest(u32::reverse_bits),
        };
        applied.ok_or(Fault::Cycle)
    }
}
