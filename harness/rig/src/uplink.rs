//! From the plant to the controller: sensors are read, faulted, sent, and at last latched.

use dryrig_engine::{Clock, Nanos, Slot, Type, flag, reserved, seconds};
use dryrig_language::trial::Wire;
use dryrig_link::{Channel, Drift};
use dryrig_ports::{Image, PortError};
use dryrig_record::Direction;

use crate::faults::Faults;
use crate::plant::Plant;
use crate::port::Port;
use crate::probes::Events;
use crate::transit::{Transit, sent_at};

/// An image that the controller has been handed, and has not yet answered for.
#[derive(Clone, Copy)]
struct Handed {
    sequence: u32,
    produced: Nanos,
    acknowledged: u32,
    intact: bool,
    /// `produced` and `acknowledged` as the controller was told them.
    told: (Nanos, u32),
}

/// `image` with its times on the controller's own clock, which it compares them with. An
/// acknowledgement counts periods, so it is rounded up to one.
#[inline]
fn on_clock(image: Image<'_>, clock: Drift, period: Nanos) -> Image<'_> {
    if clock.is_true() {
        return image;
    }
    let acknowledged = image.acknowledged.checked_sub(1).map_or(0, |scan| {
        let sent = clock.read(Nanos::from(scan) * period).max(0);
        ((sent + period - 1) / period + 1) as u32
    });
    Image { produced: clock.read(image.produced), acknowledged, ..image }
}

pub(crate) struct Uplink {
    /// Each input's slot at the plant, and as the controller saw it.
    slots: Vec<(Slot, Slot)>,
    /// Which inputs are events.
    events: Vec<usize>,
    /// The events that this scan's commands caused after the sensors were read.
    late_events: Vec<usize>,
    pub faults: Faults,
    image: Vec<f64>,
    pub transit: Transit,
    handed: Vec<Handed>,
    /// The values of `handed`, one image after the other.
    handed_values: Vec<f64>,
    /// The image that the controller holds.
    seen: Vec<f64>,
    latest: Handed,
    /// Whether it latched that in this scan.
    fresh: bool,
}

impl Uplink {
    pub fn new(inputs: &[Wire]) -> Self {
        Self {
            slots: inputs.iter().map(|wire| (wire.plant, wire.controller)).collect(),
            events: (0..inputs.len()).filter(|&index| inputs[index].ty == Type::Event).collect(),
            late_events: Vec::new(),
            faults: Faults::default(),
            image: vec![0.0; inputs.len()],
            transit: Transit::new(Direction::Sensors, inputs),
            handed: Vec::new(),
            handed_values: Vec::new(),
            seen: vec![0.0; inputs.len()],
            latest: Handed {
                sequence: 0,
                produced: 0,
                acknowledged: 0,
                intact: true,
                told: (0, 0),
            },
            fresh: false,
        }
    }

    /// Takes the initial image, which the controller has from the start.
    pub fn prime(&mut self, plant: &mut Plant) {
        for (seen, &(truth, _)) in self.seen.iter_mut().zip(&self.slots) {
            *seen = plant.get(truth);
        }
        self.events.iter().for_each(|&event| self.seen[event] = 0.0);
        self.show(0, plant);
    }

    /// The image that the controller holds, less its events.
    pub fn held(&mut self) -> Image<'_> {
        self.events.iter().for_each(|&event| self.seen[event] = 0.0);
        let Handed { sequence, told: (produced, acknowledged), .. } = self.latest;
        Image { sequence, produced, acknowledged, values: &self.seen }
    }

    /// Reads the sensors.
    #[inline]
    pub fn read(&mut self, plant: &Plant, clock: &mut Clock) {
        for (value, &(truth, _)) in self.image.iter_mut().zip(&self.slots) {
            *value = plant.get(truth);
        }
        while let Some(event) = self.late_events.pop() {
            self.image[event] = 1.0;
        }
        self.faults.apply(&mut self.image, clock);
    }

    /// What was read, for a fieldbus to put its copies in.
    pub fn image(&mut self) -> &mut [f64] {
        &mut self.image
    }

    /// Whether the sensors read just what the controller holds.
    #[inline]
    pub fn is_unchanged(&self, plant: &Plant) -> bool {
        let mut inputs = self.slots.iter().zip(&self.seen);
        inputs.all(|(&(truth, _), seen)| plant.get(truth).to_bits() == seen.to_bits())
    }

    /// The event inputs that are present at the plant.
    fn present_events(&self, plant: &Plant) -> impl Iterator<Item = usize> {
        self.events.iter().copied().filter(|&event| plant.get(self.slots[event].0) != 0.0)
    }

    /// Sends with the next image the events that new commands have just caused.
    pub fn note_late_events(&mut self, plant: &Plant) {
        let mut late = std::mem::take(&mut self.late_events);
        late.extend(self.present_events(plant).filter(|&event| self.image[event] == 0.0));
        self.late_events = late;
    }

    /// Sends what was read in scan number `scan`, and hands the controller all that has arrived.
    #[inline]
    pub fn send(
        &mut self,
        (scan, now, period): (u64, Nanos, Nanos),
        acknowledged: u32,
        (channel, clock): (&mut Channel, Drift),
        port: &mut impl Port,
        events: &mut Events,
    ) -> Result<(), PortError> {
        let image =
            Image { sequence: (scan + 1) as u32, produced: now, acknowledged, values: &self.image };
        let (handed, handed_values) = (&mut self.handed, &mut self.handed_values);
        self.transit.carry(channel, scan, image, events, |image, flipped_bit| {
            let Image { sequence, produced, acknowledged, values } = image;
            let image = on_clock(image, clock, period);
            let (intact, told) = (flipped_bit.is_none(), (image.produced, image.acknowledged));
            handed.push(Handed { sequence, produced, acknowledged, intact, told });
            handed_values.extend_from_slice(values);
            port.deliver(image, flipped_bit)
        })
    }

    /// Works out what the controller saw, if it has answered: the images up to the one that it
    /// says it latched or, if it cannot say, all intact ones. False if it latched a damaged one.
    #[inline]
    pub fn latch(&mut self, answered: Option<Option<u32>>) -> bool {
        self.events.iter().for_each(|&event| self.seen[event] = 0.0);
        self.fresh = false;
        let Some(latched) = answered else { return true };
        let is_latched =
            |handed: &Handed| latched.is_none_or(|sequence| sequence == handed.sequence);
        let count = self.handed.iter().rposition(is_latched).map_or(0, |last| last + 1);
        let width = self.seen.len();
        for (index, handed) in
            self.handed[..count].iter().enumerate().filter(|(_, handed)| handed.intact)
        {
            let values = &mut self.handed_values[index * width..][..width];
            self.events
                .iter()
                .for_each(|&event| values[event] = values[event].max(self.seen[event]));
            self.seen.copy_from_slice(values);
            (self.latest, self.fresh) = (*handed, true);
        }
        // Those damaged on the way will never be latched, so they need not wait either.
        let count = count + self.handed[count..].iter().take_while(|handed| !handed.intact).count();
        let damaged = self.handed[..count]
            .iter()
            .any(|handed| !handed.intact && latched == Some(handed.sequence));
        self.handed.drain(..count);
        self.handed_values.drain(..count * width);
        !damaged || latched == Some(self.latest.sequence)
    }

    /// Shows the recipe what the controller saw.
    #[inline]
    pub fn show(&self, period: Nanos, plant: &mut Plant) {
        if plant.reads_link() {
            plant.set(reserved::RECEIVED, flag(self.fresh));
            plant.set(reserved::PRODUCED, seconds(self.latest.produced));
            plant.set(reserved::ACKNOWLEDGED, sent_at(self.latest.acknowledged, period));
        }
        self.seen.iter().zip(&self.slots).for_each(|(&value, &(_, seen))| plant.set(seen, value));
    }

    /// The number of the newest image that the controller has.
    #[inline]
    pub fn newest(&self) -> u32 {
        self.latest.sequence
    }

    /// Whether nothing is on its way.
    pub fn is_empty(&self) -> bool {
        self.transit.is_empty() && self.late_events.is_empty()
    }

    pub fn close(&mut self, events: &mut Events) {
        self.transit.close(events);
    }
}
