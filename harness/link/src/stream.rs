//! Random numbers that are the same on every machine and in every release.
//!
//! The generator is ChaCha8, keyed with the SHA-256 of a seed, a scenario's key and a purpose. The
//! sampling code is ours and each draw takes a fixed number of words, so neither a library update
//! nor the value of one draw can move the others.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use sha2::{Digest, Sha256};

/// An independent sequence of random numbers.
#[derive(Clone, Debug)]
pub struct Stream {
    generator: ChaCha8Rng,
    position: u64,
}

impl Stream {
    /// The sequence for one `purpose` in the scenario named by `key`.
    pub fn new(seed: u64, key: &str, purpose: &str) -> Self {
        let mut hash = Sha256::new();
        hash.update(b"dryrig stream 1");
        hash.update(seed.to_le_bytes());
        for text in [key, purpose] {
            hash.update((text.len() as u64).to_le_bytes());
            hash.update(text);
        }
        Self { generator: ChaCha8Rng::from_seed(hash.finalize().into()), position: 0 }
    }

    /// Moves to word number `position`, so that a draw depends on its place and not on history.
    pub fn at(&mut self, position: u64) -> &mut Self {
        // Seeking recomputes a buffer of 32 words, so short steps are cheaper taken one by one.
        match position.checked_sub(self.position) {
            Some(gap @ 0..32) => (0..gap).for_each(|_| _ = self.word()),
            _ => self.generator.set_word_pos(u128::from(position) * 2),
        }
        self.position = position;
        self
    }

    /// The next 64 bits.
    pub fn word(&mut self) -> u64 {
        self.position = self.position.wrapping_add(1);
        self.generator.next_u64()
    }

    /// A number from 0 up to but excluding 1. Takes one word.
    pub fn unit(&mut self) -> f64 {
        (self.word() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A number from `low` to `high`. Takes one word.
    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    /// True with the given probability. Takes one word; raising `probability` only adds hits.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    /// A whole number below `bound`, or 0 if that is 0. Takes one word.
    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.word()) * u128::from(bound)) >> 64) as u64
    }

    /// A normal number of mean 0 and deviation 1, by the Box-Muller transform. Takes two words.
    pub fn normal(&mut self) -> f64 {
        let radius = libm::sqrt(-2.0 * libm::log(1.0 - self.unit()));
        radius * libm::cos(std::f64::consts::TAU * self.unit())
    }
}
