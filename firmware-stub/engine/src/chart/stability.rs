//! Telling a search for stability that goes round from one that is only long.
//!
//! A situation that comes back proves nothing, since an edge or a variable may differ. So the whole
//! state is compared, with a snapshot taken at each power of two: Brent's method, which needs no
//! room for the states in between.

use alloc::vec::Vec;

use super::{Evolution, Group};
use crate::Slot;

/// Searches shorter than this, which is nearly all of them, take no snapshot.
const FIRST_SNAPSHOT: u32 = 16;

#[derive(Debug)]
pub(super) struct Cycles {
    /// The slots that decide what the next evolution does, and what they held at the snapshot.
    state: Vec<(Slot, f64)>,
}

impl Cycles {
    pub fn new(group: &Group) -> Self {
        let mut slots = Vec::new();
        if group.charts.iter().any(|chart| chart.evolution == Evolution::Stable) {
            slots.extend(group.variables.iter().map(|variable| variable.slot));
            for chart in &group.charts {
                slots.extend(chart.edges.iter().map(|&(_, kept)| kept));
                slots.extend(chart.active.slots().chain(chart.fired.slots()));
                slots.extend(chart.steps.iter().map(|step| step.since));
                let delays = chart.steps.iter().flat_map(|step| &step.delays);
                slots.extend(delays.flat_map(|delay| [delay.held, delay.changed]));
            }
        }
        Self { state: slots.into_iter().map(|slot| (slot, 0.0)).collect() }
    }

    /// The length of the cycle, if the state after so many `evolutions` has been seen before.
    pub fn check(&mut self, evolutions: u32, memory: &[f64]) -> Option<u32> {
        let same =
            |&(slot, value): &(Slot, f64)| memory[slot as usize].to_bits() == value.to_bits();
        if evolutions > FIRST_SNAPSHOT && self.state.iter().all(same) {
            return Some(evolutions - (1 << (evolutions - 1).ilog2()));
        }
        if evolutions >= FIRST_SNAPSHOT && evolutions.is_power_of_two() {
            self.state.iter_mut().for_each(|(slot, value)| *value = memory[*slot as usize]);
        }
        None
    }
}
