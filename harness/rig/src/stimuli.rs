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

/// An input that an action has taken, and the value to give back.
struct Hold {
    slot: Slot,
    holder: Slot,
    before: f64,
}

/// The motions under way. A new step on an input replaces the one that it had.
#[derive(Default)]
pub(crate) struct Stimuli {
    motions: Vec<(Slot, Motion)>,
    /// Oldest first.
    holds: Vec<Hold>,
}

impl Stimuli {
    pub fn set(&mut self, slot: Slot, value: f64, plant: &mut Plant) {
        self.motions.retain(|(moving, _)| *moving != slot);
        plant.set(slot, value);
    }

    /// Makes `slot` true in this scan, and in all that come less than `length` after it.
    pub fn pulse(&mut self, slot: Slot, length: Nanos, plant: &mut Plant, clock: &mut Clock) {
        self.set(slot, 1.0, plant);
        self.motions.push((slot, Motion::Pulse { end: clock.now() + length }));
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
        self.motions.push((slot, Motion::Ramp { start, end: start + length, from, to }));
    }

    /// Gives `slot` a value until its `holder` releases it.
    pub fn hold(&mut self, (slot, holder): (Slot, Slot), value: f64, plant: &mut Plant) {
        if self.holds.iter().all(|hold| hold.holder != holder) {
            let before = match self.motions.iter().find(|(moving, _)| *moving == slot) {
                Some((_, Motion::Pulse { .. })) => 0.0,
                Some(&(_, Motion::Ramp { to, .. })) => to,
                None => plant.get(slot),
            };
            self.holds.push(Hold { slot, holder, before });
        }
        self.set(slot, value, plant);
    }

    /// Gives an input back, unless a later hold still has it: that one will do so in its turn.
    pub fn release(&mut self, holder: Slot, plant: &mut Plant) {
        let Some(at) = self.holds.iter().position(|hold| hold.holder == holder) else { return };
        let Hold { slot, before, .. } = self.holds.remove(at);
        match self.holds[at..].iter_mut().find(|later| later.slot == slot) {
            Some(later) => later.before = before,
            None => self.set(slot, before, plant),
        }
    }

    /// Moves every input on, at the start of a scan.
    #[inline]
    pub fn advance(&mut self, plant: &mut Plant, clock: &mut Clock) {
        if self.motions.is_empty() {
            return;
        }
        self.motions.retain(|&(slot, motion)| {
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
