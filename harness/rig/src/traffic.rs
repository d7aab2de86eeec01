//! A fieldbus at work, between the plant, the controller and the other stations.
//!
//! At the end of a scan the producers write, and the arbiter plays until the next scan. A frame is
//! sampled and delivered at its exact instants, meets the link's faults on its way, and is seen by
//! its consumers at the first scan from its arrival. A damaged frame counts as lost.

use std::collections::VecDeque;

use dryrig_engine::{Clock, Nanos, Slot, flag, seconds};
use dryrig_language::trial::{Trial, Wire};
use dryrig_link::fieldbus::{Arbiter, BusEvent, Phase};
use dryrig_link::{Channel, Fate, Link};
use dryrig_record::{self as record, Direction, Event};

use crate::bench::Fieldbus;
use crate::plant::Plant;
use crate::probes::Events;
use crate::transit::reason;

/// What a frame carries.
#[derive(Clone, Copy, Default)]
struct Payload {
    value: f64,
    produced: Nanos,
    refreshment: bool,
}

struct Consumer {
    connected: Option<Slot>,
    /// Where recipes read its copy, in the order of `Tap::names`.
    slots: [Slot; 5],
    /// For the controller, the inputs that tell of the reception and the refreshment.
    inputs: Option<[usize; 2]>,
    copy: Payload,
    received: bool,
    present: bool,
}

struct Variable {
    direction: Direction,
    /// Which input or actuator it is, and its slot at the plant.
    wire: (usize, Slot),
    connected: Option<Slot>,
    write: Option<Slot>,
    refreshment: Nanos,
    request: Option<(Slot, String)>,
    /// The signal at its producer, and the last value written from it with the time.
    source: f64,
    written: Option<(f64, Nanos)>,
    consumers: Vec<Consumer>,
}

pub(crate) struct Traffic {
    arbiter: Arbiter,
    variables: Vec<Variable>,
    /// The frames on their way, by arrival, each with its variable.
    flying: VecDeque<(Nanos, usize, Payload)>,
    /// By direction: whether the bus has a variable, and its frames so far.
    used: [bool; 2],
    frames: [u64; 2],
    /// The wiring of the signals that are not on the bus, which nothing disturbs.
    direct: Channel,
    commands: Vec<f64>,
}

impl Traffic {
    /// `None` if `trial` lacks a signal of the bus, which loading the bench rules out.
    pub fn new(bus: &Fieldbus, trial: &Trial) -> Option<Self> {
        let slot = |name: &str| trial.signals.iter().find(|s| s.name == name).map(|s| s.slot);
        let place = |wires: &[Wire], name: &str| wires.iter().position(|wire| wire.name == name);
        let connected = |station| bus.connected.get(station).and_then(|signal| slot(&signal.value));
        let mut variables = Vec::new();
        for (variable, production) in bus.table.bus().variables.iter().zip(&bus.productions) {
            let (direction, wires) = match place(&trial.inputs, &variable.name) {
                Some(_) => (Direction::Sensors, &trial.inputs),
                None => (Direction::Commands, &trial.actuators),
            };
            let mut consumers = Vec::new();
            for tap in bus.taps.iter().filter(|tap| tap.variable == variable.name) {
                let [a, b, c, d, e] = tap.names().map(|name| slot(&name));
                let [received, refreshment] = tap.inputs().map(|name| place(&trial.inputs, &name));
                consumers.push(Consumer {
                    connected: connected(&tap.station),
                    slots: [a?, b?, c?, d?, e?],
                    inputs: received.zip(refreshment).filter(|_| tap.is_controller).map(Into::into),
                    copy: Payload::default(),
                    received: false,
                    present: false,
                });
            }
            let (wire, request) = (place(wires, &variable.name)?, production.request.as_ref());
            variables.push(Variable {
                direction,
                wire: (wire, wires[wire].plant),
                connected: connected(&variable.producer),
                write: production.write.as_ref().and_then(|signal| slot(&signal.value)),
                refreshment: production.refreshment,
                request: request.and_then(|(signal, by)| Some((slot(&signal.value)?, by.clone()))),
                source: 0.0,
                written: None,
                consumers,
            });
        }
        let goes = |direction| variables.iter().any(|variable| variable.direction == direction);
        Some(Self {
            arbiter: Arbiter::new(bus.table.clone()),
            used: [Direction::Sensors, Direction::Commands].map(goes),
            variables,
            flying: VecDeque::new(),
            frames: [0; 2],
            direct: Link::new(0, "").sensors,
            commands: vec![0.0; trial.actuators.len()],
        })
    }

    /// Gives every consumer the initial value, which it keeps until its first frame.
    pub fn prime(&mut self, plant: &mut Plant) {
        for variable in &mut self.variables {
            variable.source = plant.get(variable.wire.1);
            variable.consumers.iter_mut().for_each(|each| each.copy.value = variable.source);
        }
        self.show(plant);
    }

    /// Delivers the frames that have arrived, and puts the controller's copies in its `image`.
    /// Gives the channel for that image: the link's `own`, unless its faults fall on the bus.
    pub fn receive<'c>(
        &'c mut self,
        now: Nanos,
        plant: &Plant,
        image: &mut [f64],
        own: &'c mut Channel,
    ) -> &'c mut Channel {
        let consumers = self.variables.iter_mut().flat_map(|variable| &mut variable.consumers);
        consumers.for_each(|consumer| consumer.received = false);
        while let Some((_, index, payload)) = self.flying.pop_front_if(|frame| frame.0 <= now) {
            let consumers = self.variables[index].consumers.iter_mut();
            for consumer in consumers.filter(|consumer| holds(consumer.connected, plant)) {
                (consumer.copy, consumer.received, consumer.present) = (payload, true, true);
            }
        }
        for variable in self.variables.iter_mut().filter(|v| v.direction == Direction::Sensors) {
            variable.source = image[variable.wire.0];
            for consumer in &variable.consumers {
                let Some([received, refreshment]) = consumer.inputs else { continue };
                image[variable.wire.0] = consumer.copy.value;
                image[received] = flag(consumer.received);
                image[refreshment] = flag(consumer.copy.refreshment);
            }
        }
        if self.used[side(Direction::Sensors)] { &mut self.direct } else { own }
    }

    /// Takes the controller's commands. Gives those that reach the plant, where an actuator on the
    /// bus follows its first consumer, and the channel for them.
    pub fn command<'c>(
        &'c mut self,
        sent: Option<&[f64]>,
        own: &'c mut Channel,
    ) -> (Option<&'c [f64]>, &'c mut Channel) {
        if let Some(sent) = sent {
            self.commands.copy_from_slice(sent);
            for variable in self.variables.iter_mut().filter(|v| v.direction == Direction::Commands)
            {
                let command = &mut self.commands[variable.wire.0];
                variable.source = std::mem::replace(command, variable.consumers[0].copy.value);
            }
        }
        let channel = if self.used[side(Direction::Commands)] { &mut self.direct } else { own };
        (sent.map(|_| &self.commands[..]), channel)
    }

    /// Shows the recipe what each consumer holds.
    fn show(&self, plant: &mut Plant) {
        for consumer in self.variables.iter().flat_map(|variable| &variable.consumers) {
            let Consumer { copy, received, present, .. } = *consumer;
            let values = [
                copy.value,
                flag(received),
                flag(copy.refreshment),
                seconds(copy.produced),
                flag(present),
            ];
            consumer.slots.into_iter().zip(values).for_each(|(slot, value)| plant.set(slot, value));
        }
    }

    /// Ends a scan: the producers write and ask, and the bus runs for one `period`.
    pub fn run(
        &mut self,
        (clock, period): (&mut Clock, Nanos),
        plant: &mut Plant,
        link: &mut Link,
        events: &mut Events,
    ) {
        let now = clock.now();
        clock.keep_awake();
        self.show(plant);
        for (index, variable) in self.variables.iter_mut().enumerate() {
            if holds(variable.write, plant) {
                variable.written = Some((variable.source, now));
            }
            if let Some((_, station)) = variable.request.as_ref().filter(|r| plant.get(r.0) != 0.0)
            {
                // Every request was tried when the bench was loaded.
                drop(self.arbiter.request(now, station, index));
            }
        }
        let next = |arbiter: &mut Arbiter| arbiter.advance(now + period - 1).next();
        while let Some(event) = next(&mut self.arbiter) {
            if event.phase == Phase::Sampled
                && holds(self.variables[event.variable].connected, plant)
            {
                self.send(event, now, link, events);
            }
        }
    }

    /// Sends a frame, and records its fate with the scan at `now`.
    fn send(&mut self, event: BusEvent, now: Nanos, link: &mut Link, events: &mut Events) {
        let BusEvent { at, variable: index, .. } = event;
        let Variable { direction, written, refreshment, .. } = self.variables[index];
        let Some((value, produced)) = written else { return };
        let payload = Payload { value, produced, refreshment: at - produced < refreshment };
        let channel = match direction {
            Direction::Sensors => &mut link.sensors,
            Direction::Commands => &mut link.commands,
        };
        let (bus, number) = (self.arbiter.table().bus(), &mut self.frames[side(direction)]);
        let (disturbed, answer) = (!channel.is_perfect(), bus.answer_time(index));
        let fate = channel.send(at, *number, bus.variables[index].bytes);
        *number += 1;
        let frame = match fate {
            Fate::Lost(loss) => record::Frame::new(direction, record::Fate::Lost(reason(loss))),
            Fate::Delivered { arrival, duplicate, flipped_bit } => {
                let late = |time: Nanos| time.saturating_add(answer);
                let arrivals = [arrival].into_iter().chain(duplicate).map(late);
                for arrival in arrivals.filter(|_| flipped_bit.is_none()) {
                    let place = self.flying.partition_point(|frame| frame.0 <= arrival);
                    self.flying.insert(place, (arrival, index, payload));
                }
                record::Frame {
                    corrupted: flipped_bit.is_some(),
                    duplicated: duplicate.is_some(),
                    ..record::Frame::new(direction, record::Fate::Delivered(late(arrival) - at))
                }
            }
        };
        events.extend(disturbed.then_some((now, Event::Frame(frame))));
    }
}

fn side(direction: Direction) -> usize {
    usize::from(direction == Direction::Commands)
}

/// Whether a condition of the plant is true, or there is none.
fn holds(condition: Option<Slot>, plant: &Plant) -> bool {
    condition.is_none_or(|slot| plant.get(slot) != 0.0)
}
