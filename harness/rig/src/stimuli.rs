//! The manual inputs that change by themselves: pulses that end, events that pass, and ramps.

use dryrig_engine::{Clock, Nanos, Slot};

use crate::plant::Plant;

#[derive(Clone, Copy, Debug)]
enum Motion {
    /// Back to false at an instant.
    Pulse {
        end: Nanos,
    },
    Ramp {
        start: Nanos,
        end: Nanos,
        from: f64,
        to: f64,
    },
}

/// The motions under way. A new step on an input replaces the one that it had.
#[derive(Default)]
pub(crate) struct Stimuli(Vec<(Slot, Motion)>);

impl Stimuli {
    pub fn set(&mut self, slot: Slot, value: f64, plant: &mut Plant) {
        self.0.retain(|(moving, _)| *moving != slot);
        plant.set(slot, value);
    }

    /// Makes `slot` true in this scan, and in all that come less than `length` after it.
    pub fn pulse(&mut self, slot: Slot, length: Nanos, plant: &mut Plant, clock: &mut Clock) {
        self.set(slot, 1.0, plant);
        self.0.push((slot, Motion::Pulse { end: clock.now() + length }));
    }

    pub fn ramp(
        &mut self,
        slot: Slot,
        to: f64,
        length: Nanos,
        plant: &mut Plant,
        clock: &mut Clock,
    ) {
        let (from, start) = (plant.get(slot), clock.now());
        self.set(slot, if length == 0 { to } else { from }, plant);
        self.0.push((slot, Motion::Ramp { start, end: start + length, from, to }));
    }

    /// Moves every input on, at the start of a scan.
    #[inline]
    pub fn advance(&mut self, plant: &mut Plant, clock: &mut Clock) {
        if self.0.is_empty() {
            return;
        }
        self.0.retain(|&(slot, motion)| {
            let (value, over) = match motion {
                Motion::Pulse { end } if clock.reached(end) => (0.0, true),
                Motion::Pulse { .. } => (1.0, false),
                Motion::Ramp { end, to, .. } if clock.reached(end) => (to, true),
                Motion::Ramp { start, end, from, to } => {
                    clock.keep_awake();
                    (
                        from + (to - from) * ((clock.now() - start) as f64 / (end - start) as f64),
                        false,
                    )
                }
            };
            plant.set(slot, value);
            !over
        });
    }
}
