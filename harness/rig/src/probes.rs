//! What a scenario writes to its record.

use dryrig_engine::{Nanos, Slot, Type};
use dryrig_language::{Role, trial};
use dryrig_ports::Kind;
use dryrig_record::{self as record, Event, Label, Outcome, Run, Signal, SignalType};

use crate::breakdown::Breakdown;
use crate::sink::Sink;

/// What has happened since the last sample, each with its instant.
pub(crate) type Events = Vec<(Nanos, Event)>;

pub(crate) struct Probes {
    sink: Sink,
    slots: Vec<Slot>,
    /// How many of them come before those that only the controller's answers change.
    bench_side: usize,
    /// The statuses that the device reports unasked, by their place in its answer.
    unasked: Vec<usize>,
    /// Their values, from an answer until the next sample.
    fresh: Vec<f64>,
}

fn describe(signal: &trial::Signal) -> Signal {
    let ty = match signal.ty {
        Type::Bool => SignalType::Bool,
        Type::Event => SignalType::Event,
        Type::Int => SignalType::Int,
        Type::Real | Type::Duration => SignalType::Real,
    };
    let role = match signal.role {
        Role::Manual => record::Role::Manual,
        Role::Sensor | Role::Input => record::Role::Sensor,
        Role::Actuator => record::Role::Actuator,
        Role::Step => record::Role::Step,
        Role::Seen => record::Role::Seen,
        Role::Requested => record::Role::Requested,
        Role::Sent => record::Role::Sent,
        Role::Reported => record::Role::Reported,
        _ if signal.in_recipe => record::Role::Reference,
        _ => record::Role::State,
    };
    let unit = if signal.ty == Type::Duration { "s" } else { &signal.unit };
    let labels = signal
        .labels
        .iter()
        .map(|&(value, text)| Label { value: value.into(), text: text.to_owned() });
    Signal {
        unit: (!unit.is_empty()).then(|| unit.to_owned()),
        labels: labels.collect(),
        ..Signal::new(&signal.name, ty, role)
    }
}

impl Probes {
    /// Starts the record of scenario `index`, with its own `signals` and the device's `statuses`.
    pub fn new(
        run: &Run,
        index: usize,
        signals: &[trial::Signal],
        statuses: &[dryrig_ports::Signal],
    ) -> Result<Self, Breakdown> {
        let mut described: Vec<Signal> = signals.iter().map(describe).collect();
        let known: std::collections::HashSet<&str> =
            signals.iter().filter_map(|s| s.name.strip_prefix("controller.")).collect();
        let unasked: Vec<usize> =
            (0..statuses.len()).filter(|&at| !known.contains(statuses[at].name.as_str())).collect();
        described.extend(unasked.iter().map(|&at| {
            let ty = match statuses[at].kind {
                Kind::Bool => SignalType::Bool,
                Kind::Event => SignalType::Event,
                Kind::Int => SignalType::Int,
                Kind::Real => SignalType::Real,
            };
            Signal::new(format!("controller.{}", statuses[at].name), ty, record::Role::Reported)
        }));
        let is_answered = |signal: &trial::Signal| signal.name.starts_with("controller.");
        Ok(Self {
            bench_side: signals
                .iter()
                .rposition(|signal| !is_answered(signal))
                .map_or(0, |last| last + 1),
            sink: Sink::Record(Box::new(run.scenario(index, &described)?)),
            slots: signals.iter().map(|signal| signal.slot).collect(),
            fresh: vec![0.0; unasked.len()],
            unasked,
        })
    }

    /// Probes that look at no signal, for a scenario that is not recorded.
    pub fn blind(sink: Sink) -> Self {
        Self { sink, slots: Vec::new(), bench_side: 0, unasked: Vec::new(), fresh: Vec::new() }
    }

    /// Takes the statuses that no recipe reads from an answer.
    #[inline]
    pub fn note_statuses(&mut self, statuses: &[f64]) {
        self.fresh.clear();
        self.fresh.extend(self.unasked.iter().map(|&at| statuses[at]));
    }

    /// Records the scan at `now`, and takes its `events`. If the controller `rests`, its signals are as they were.
    #[inline]
    pub fn sample(
        &mut self,
        now: Nanos,
        memory: &[f64],
        rests: bool,
        events: &mut Events,
    ) -> Result<(), Breakdown> {
        let slots = if rests { &self.slots[..self.bench_side] } else { &self.slots };
        let values = slots.iter().map(|&slot| memory[slot as usize]);
        self.sink.sample(now, values, self.fresh.iter().copied())?;
        self.fresh.clear();
        if events.is_empty() { Ok(()) } else { self.write(events) }
    }

    fn write(&mut self, events: &mut Events) -> Result<(), Breakdown> {
        events.drain(..).try_for_each(|(time, event)| self.sink.event(time, event))
    }

    pub fn finish(mut self, events: &mut Events, outcome: &Outcome) -> Result<(), Breakdown> {
        self.write(events)?;
        self.sink.finish(outcome)
    }
}
