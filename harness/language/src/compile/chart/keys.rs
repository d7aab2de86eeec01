//! Choosing each transition's key, the one input place that is visited on its behalf.
//!
//! Defrenne's method makes few keys, and avoids those that another transition only tests.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The key of each transition, given its `inputs`. A place is `essential` if it is visited anyway.
pub(super) fn choose_keys(inputs: &[&[u32]], mut essential: Vec<bool>) -> Vec<Option<u32>> {
    let mut choice = Choice {
        inputs,
        keys: vec![None; inputs.len()],
        feeds: vec![Vec::new(); essential.len()],
        waiting: vec![0; essential.len()],
        tested: vec![false; essential.len()],
    };
    for (transition, places) in inputs.iter().enumerate() {
        for &place in *places {
            choice.feeds[place as usize].push(transition);
            choice.waiting[place as usize] += 1;
            essential[place as usize] |= places.len() == 1;
        }
    }
    (0..essential.len()).filter(|&place| essential[place]).for_each(|place| choice.take(place));
    choice.take_busiest(false);
    choice.take_busiest(true);
    choice.keys
}

struct Choice<'a> {
    inputs: &'a [&'a [u32]],
    keys: Vec<Option<u32>>,
    /// For each place, the transitions that it feeds, and how many of those have no key yet.
    feeds: Vec<Vec<usize>>,
    waiting: Vec<usize>,
    /// For each place, whether a transition with another key tests it.
    tested: Vec<bool>,
}

impl Choice<'_> {
    /// Makes `key` the key of all its transitions that have none.
    fn take(&mut self, key: usize) {
        for &transition in &self.feeds[key] {
            if self.keys[transition].is_none() {
                self.keys[transition] = Some(key as u32);
                for &place in self.inputs[transition] {
                    self.waiting[place as usize] -= 1;
                    self.tested[place as usize] |= place as usize != key;
                }
            }
        }
    }

    fn take_busiest(&mut self, even_tested: bool) {
        let mut queue: BinaryHeap<_> =
            self.waiting.iter().copied().zip((0..).map(Reverse)).collect();
        while let Some((count, Reverse(place))) = queue.pop().filter(|&(count, _)| count > 0) {
            if self.waiting[place] < count {
                queue.push((self.waiting[place], Reverse(place)));
            } else if even_tested || !self.tested[place] {
                self.take(place);
            }
        }
    }
}
