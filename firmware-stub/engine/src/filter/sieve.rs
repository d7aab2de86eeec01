//! Evaluates 64 rules at a time.
//!
//! Each value of each variable strikes out the rules that need the other value. What survives
//! every variable is true. The cost depends on the size of the filter, never on the data.

use alloc::{vec, vec::Vec};

use super::{Literal, Rule};

/// For each word of rules and each variable, the rules that survive its being false or true.
#[derive(Clone, Debug)]
pub(super) struct Sieve {
    survivors: Vec<[u64; 2]>,
    variables: usize,
}

impl Sieve {
    pub(super) fn new(rules: &[Rule], variables: usize, part: fn(&Rule) -> &[Literal]) -> Self {
        let mut survivors = vec![[u64::MAX; 2]; rules.len().div_ceil(64) * variables];
        for (position, rule) in rules.iter().enumerate() {
            for literal in part(rule) {
                let entry = &mut survivors[position / 64 * variables + literal.index as usize];
                entry[usize::from(!literal.value)] &= !(1 << (position % 64));
            }
        }
        Self { survivors, variables }
    }

    /// Which of `rules`, the `word`th 64 of the filter, have all their literals true.
    #[inline]
    pub(super) fn sift(&self, word: usize, rules: u64, values: impl Iterator<Item = bool>) -> u64 {
        let row = &self.survivors[word * self.variables..][..self.variables];
        row.iter().zip(values).fold(rules, |left, (entry, value)| left & entry[usize::from(value)])
    }
}

/// The positions of the rules in the `word`th 64, ascending.
#[inline]
pub(super) fn members(word: usize, mut rules: u64) -> impl Iterator<Item = u32> {
    core::iter::from_fn(move || {
        let bit = (rules != 0).then(|| rules.trailing_zeros())?;
        rules &= rules - 1;
        Some(word as u32 * 64 + bit)
    })
}
