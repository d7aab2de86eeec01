//! One block under test. Times are milliseconds, but durations in slots are seconds.

use dryrig_engine::blocks::{BlockKind, block_kind};
use dryrig_engine::{Clock, Nanos, Type, flag, nanos};
use proptest::test_runner::{Config, RngSeed};

pub const MS: f64 = 1e-3;

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub kind: &'static BlockKind,
    pub slots: Vec<f64>,
    pub wake: Nanos,
}

impl Instance {
    pub fn new(name: &str, arguments: &[(&str, f64)]) -> Self {
        let kind = block_kind(name).unwrap();
        let mut slots: Vec<f64> = kind.arguments.iter().map(|a| a.default.unwrap_or(0.0)).collect();
        slots.resize(kind.size(), 0.0);
        let mut instance = Self { kind, slots, wake: 0 };
        for (name, value) in arguments {
            instance.set(name, *value);
        }
        instance
    }

    /// The arguments as the compiler gives them to a check, taking all of them as constants.
    pub fn constants(&self) -> Vec<Option<f64>> {
        self.slots[..self.kind.arguments.len()].iter().copied().map(Some).collect()
    }

    pub fn set(&mut self, name: &str, value: impl Into<f64>) -> &mut Self {
        let index = self.kind.arguments.iter().position(|each| each.name == name).expect(name);
        self.slots[index] = value.into();
        self
    }

    pub fn get(&self, name: &str) -> f64 {
        let index = self.kind.results.iter().position(|each| each.name == name).expect(name);
        self.slots[self.kind.arguments.len() + index]
    }

    pub fn is(&self, name: &str) -> bool {
        self.get(name) != 0.0
    }

    /// The label of a result's value.
    pub fn label(&self, name: &str) -> &'static str {
        let field = self.kind.results.iter().find(|each| each.name == name).unwrap();
        field.labels.iter().find(|(code, _)| f64::from(*code) == self.get(name)).unwrap().1
    }

    /// Scans with the arguments as they are.
    pub fn step(&mut self, now: Nanos) {
        let mut clock = Clock::at(now);
        (self.kind.step)(&mut self.slots, &mut clock);
        self.wake = clock.wake();
    }

    /// Scans at `ms` with only the named events present.
    pub fn scan(&mut self, ms: impl Into<f64>, events: &str) -> &mut Self {
        for (argument, slot) in self.kind.arguments.iter().zip(&mut self.slots) {
            if argument.ty == Type::Event && slot.is_finite() {
                *slot = 0.0;
            }
        }
        for event in events.split_whitespace() {
            self.set(event, flag(true));
        }
        self.step(nanos(ms.into() * MS));
        self
    }
}

/// The events of `schedule` that happen at `ms`.
pub fn events_at(ms: i32, schedule: &[(&str, &[i32])]) -> String {
    let due = schedule.iter().filter(|(_, instants)| instants.contains(&ms));
    due.map(|(name, _)| *name).collect::<Vec<_>>().join(" ")
}

/// The half-open intervals of `0..end` in which `holds` does, asked at each millisecond in order.
pub fn intervals(end: i32, mut holds: impl FnMut(i32) -> bool) -> Vec<(i32, i32)> {
    let mut found: Vec<(i32, i32)> = Vec::new();
    for ms in (0..end).filter(|ms| holds(*ms)) {
        match found.last_mut() {
            Some(last) if last.1 == ms => last.1 += 1,
            _ => found.push((ms, ms + 1)),
        }
    }
    found
}
