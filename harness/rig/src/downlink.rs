//! From the controller to the plant: commands are sent, arrive, are faulted, and take effect.

use std::convert::Infallible;

use dryrig_engine::{Clock, Nanos, Slot, Type, flag, seconds};
use dryrig_language::trial::{Trial, Wire};
use dryrig_link::Channel;
use dryrig_ports::Image;
use dryrig_record::Direction;

use crate::breakdown::Breakdown;
use crate::faults::Faults;
use crate::plant::Plant;
use crate::probes::Events;
use crate::transit::{Transit, sent_at};

pub(crate) struct Downlink {
    /// Each actuator's slot at the plant.
    slots: Vec<Slot>,
    /// Which actuators are events.
    events: Vec<usize>,
    /// The slots of `commands.received`, `.produced` and `.acknowledged`.
    facts: [Slot; 3],
    pub faults: Faults,
    pub transit: Transit,
    /// The commands that have arrived.
    arrived: Vec<f64>,
    /// The same, as the plant receives them.
    received: Vec<f64>,
    /// Whether any arrived in this scan.
    fresh: bool,
    /// The number of the newest to have arrived, when it was sent, and the image that it answered.
    pub newest: u32,
    produced: Nanos,
    answered: u32,
}

impl Downlink {
    pub fn new(trial: &Trial, plant: &Plant) -> Self {
        let actuators: &[Wire] = &trial.actuators;
        let initial: Vec<f64> = actuators.iter().map(|wire| plant.get(wire.plant)).collect();
        Self {
            slots: actuators.iter().map(|wire| wire.plant).collect(),
            events: (0..actuators.len())
                .filter(|&index| actuators[index].ty == Type::Event)
                .collect(),
            facts: trial.commands,
            faults: Faults::default(),
            transit: Transit::new(Direction::Commands, actuators),
            arrived: initial.clone(),
            received: initial,
            fresh: false,
            newest: 0,
            produced: 0,
            answered: 0,
        }
    }

    /// The latest command to have arrived for an actuator.
    pub fn arrived(&self, wire: usize) -> f64 {
        self.arrived[wire]
    }

    /// Sends `commands`, if the controller gave any in scan number `scan`, and takes in all that
    /// has arrived. A damaged frame fails its checksum, and so counts as lost.
    #[inline]
    pub fn send(
        &mut self,
        (scan, now): (u64, Nanos),
        commands: Option<(&[f64], u32)>,
        channel: &mut Channel,
        events: &mut Events,
    ) {
        self.events.iter().for_each(|&event| self.arrived[event] = 0.0);
        self.fresh = false;
        let take = |frame: Image<'_>, flipped_bit: Option<u32>| {
            if flipped_bit.is_none() {
                self.events.iter().for_each(|&event| self.received[event] = self.arrived[event]);
                self.arrived.copy_from_slice(frame.values);
                self.events.iter().for_each(|&event| {
                    self.arrived[event] = self.arrived[event].max(self.received[event])
                });
                (self.fresh, self.newest) = (true, frame.sequence);
                (self.produced, self.answered) = (frame.produced, frame.acknowledged);
            }
            Ok::<(), Infallible>(())
        };
        let Ok(()) = match commands {
            Some((values, acknowledged)) => {
                let frame =
                    Image { sequence: (scan + 1) as u32, produced: now, acknowledged, values };
                self.transit.carry(channel, scan, frame, events, take)
            }
            None => self.transit.arrive(now, events, take),
        };
    }

    /// Gives the plant its commands, and tells whether they changed.
    #[inline]
    pub fn apply(&mut self, plant: &mut Plant, clock: &mut Clock) -> Result<bool, Breakdown> {
        self.received.copy_from_slice(&self.arrived);
        self.faults.apply(&mut self.received, clock);
        let commands = self.slots.iter().copied().zip(self.received.iter().copied());
        let changed = commands.clone().any(|(slot, value)| plant.get(slot) != value);
        if changed {
            plant.command(commands, clock)?;
        }
        Ok(changed)
    }

    /// Shows the recipe what is known of this direction.
    #[inline]
    pub fn show(&self, period: Nanos, plant: &mut Plant) {
        if plant.reads_link() {
            let values = [flag(self.fresh), seconds(self.produced), sent_at(self.answered, period)];
            self.facts.into_iter().zip(values).for_each(|(slot, value)| plant.set(slot, value));
        }
    }

    /// Whether nothing is on its way.
    pub fn is_empty(&self) -> bool {
        self.transit.is_empty()
    }

    /// When the last command on its way that would change something arrives.
    pub fn last_change(&self) -> Option<Nanos> {
        self.transit.last_change(&self.arrived)
    }

    pub fn close(&mut self, events: &mut Events) {
        self.transit.close(events);
    }
}
