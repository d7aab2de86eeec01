//! The inputs that the next exchange will carry.

use crate::{Connection, Kind, Wiring};

/// The newest image's levels, with the events of every image since the last exchange.
pub(crate) struct Latch {
    pub values: Vec<f64>,
    events: Vec<bool>,
}

impl Latch {
    pub fn new(wiring: &Wiring) -> Self {
        let events: Vec<_> = wiring.inputs.iter().map(|input| input.kind == Kind::Event).collect();
        Self { values: vec![0.0; events.len()], events }
    }

    /// Starts from the target's safe inputs, and 0 for the others.
    pub fn safe(wiring: &Wiring, connection: &Connection) -> Self {
        let level = |name| connection.safe.get(name).copied().unwrap_or(0.0);
        let values = wiring.inputs.iter().map(|input| level(&input.name)).collect();
        Self { values, ..Self::new(wiring) }
    }

    /// Takes in an image, and counts its events that were already waiting.
    pub fn merge(&mut self, image: &[f64]) -> u32 {
        let mut merged = 0;
        for ((held, &event), &value) in self.values.iter_mut().zip(&self.events).zip(image) {
            if event && *held != 0.0 {
                merged += u32::from(value != 0.0);
            } else {
                *held = value;
            }
        }
        merged
    }

    pub fn clear_events(&mut self) {
        let events = self.values.iter_mut().zip(&self.events).filter(|(_, event)| **event);
        events.for_each(|(held, _)| *held = 0.0);
    }

    pub fn restart(&mut self, image: &[f64]) {
        self.clear_events();
        self.merge(image);
    }
}
