//! A program's memory as a short key, equal for any two memories that behave alike from then on.

use dryrig_engine::{Nanos, Program};

use super::clocks::{Clocks, Content};
use super::liveness::Usage;

/// The form of a value that is written out in full. The other two forms are the values 0 and 1.
const WIDE: u8 = 2;

pub(super) struct Codec {
    initial: Vec<f64>,
    /// The slots that hold state.
    slots: Vec<(usize, Content)>,
    horizon: Nanos,
}

impl Codec {
    pub fn new(program: &Program, usage: &Usage<'_>) -> Self {
        let Clocks { contents, horizon } = Clocks::of(program, usage);
        let slots = contents.into_iter().enumerate().filter(|&(slot, _)| usage.is_state(slot));
        Self { initial: program.memory.clone(), slots: slots.collect(), horizon }
    }

    /// Adds to `key` the state of `memory`, for a scan at `now`. Only slots that differ from their
    /// initial values take room.
    pub fn encode(&self, memory: &[f64], now: Nanos, key: &mut Vec<u8>) {
        let mut next = 0;
        for (position, &(slot, content)) in self.slots.iter().enumerate() {
            let value = match (content, memory[slot]) {
                (Content::Start(horizon), start) if start.is_finite() => {
                    (now - start as Nanos).min(horizon) as f64
                }
                // The half tells a deadline that is due from a slot that is empty.
                (Content::Deadline, due) if due != 0.0 => due - now as f64 - 0.5,
                (_, value) => value,
            };
            if value.to_bits() != self.initial[slot].to_bits() {
                let small =
                    [0.0_f64, 1.0].iter().position(|small| small.to_bits() == value.to_bits());
                let form = small.map_or(WIDE, |small| small as u8);
                put((position - next + 1) as u64 * 4 + u64::from(form), key);
                key.extend(small.is_none().then(|| value.to_le_bytes()).into_iter().flatten());
                next = position + 1;
            }
        }
        put(0, key);
        put(now.min(self.horizon) as u64, key);
    }

    /// Takes from `key` what [`Self::encode`] added, and makes a memory of it.
    pub fn decode(&self, key: &mut &[u8], now: Nanos, memory: &mut [f64]) {
        memory.copy_from_slice(&self.initial);
        let mut next = 0;
        while let header @ 1.. = take(key) {
            next += (header / 4) as usize;
            memory[self.slots[next - 1].0] = match (header % 4) as u8 {
                WIDE => {
                    let bytes = key.split_off(..8).and_then(|bytes| bytes.try_into().ok());
                    f64::from_le_bytes(bytes.unwrap_or_default())
                }
                small => f64::from(small),
            };
        }
        take(key);
        for &(slot, content) in &self.slots {
            match (content, memory[slot]) {
                (Content::Start(_), age) if age.is_finite() => memory[slot] = now as f64 - age,
                (Content::Deadline, left) if left != 0.0 => memory[slot] = left + 0.5 + now as f64,
                _ => {}
            }
        }
    }
}

/// Adds a number, seven bits to a byte.
fn put(mut number: u64, key: &mut Vec<u8>) {
    while number >= 0x80 {
        key.push(number as u8 | 0x80);
        number >>= 7;
    }
    key.push(number as u8);
}

fn take(key: &mut &[u8]) -> u64 {
    let length = key.iter().position(|byte| byte & 0x80 == 0).map_or(0, |last| last + 1);
    let bytes = key.split_off(..length).unwrap_or_default();
    bytes.iter().rev().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f))
}
