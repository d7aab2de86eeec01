//! A controller's filter, run again by the harness on what the controller latched and requested.

use dryrig_engine::filter::Mode;
use dryrig_engine::{Machine, Nanos, Slot};
use dryrig_input::format_duration;
use dryrig_language::Model;
use dryrig_language::trial::Trial;
use dryrig_record::{
    Check, CheckKind, Correction, Corrector, Event, OutputChange, RuleRef, Verdict,
};

use super::finding::{check, decide};
use crate::probes::Events;

pub(crate) struct FilterWatch {
    reference: Machine,
    /// For each of the reference's inputs, the bench's slot that feeds it.
    feeds: Vec<Slot>,
    /// For each of its outputs, the slot of what the controller sent.
    sent: Vec<Slot>,
    open: Option<(Nanos, Correction)>,
    corrected: Option<(Nanos, String)>,
    wrong: Option<(Nanos, String)>,
}

impl FilterWatch {
    pub fn new(filter: &Model, trial: &Trial) -> Option<Self> {
        let actuator = |name: &str| trial.actuators.iter().position(|wire| wire.name == name);
        let feed = |name: &str| match actuator(name) {
            Some(index) => Some(trial.requests[index]),
            None => trial.inputs.iter().find(|wire| wire.name == name).map(|wire| wire.controller),
        };
        let program = &filter.program;
        Some(Self {
            feeds: program.inputs.iter().map(|input| feed(&input.name)).collect::<Option<_>>()?,
            sent: program
                .outputs
                .iter()
                .map(|output| Some(trial.actuators[actuator(&output.name)?].controller))
                .collect::<Option<_>>()?,
            reference: Machine::new(program.clone()).ok()?,
            open: None,
            corrected: None,
            wrong: None,
        })
    }

    pub fn restart(&mut self) {
        self.reference.reset();
    }

    /// Judges the scan that the controller made at `now`.
    pub fn observe(&mut self, memory: &[f64], now: Nanos, events: &mut Events) {
        for (index, &slot) in self.feeds.iter().enumerate() {
            self.reference.set_input(index, memory[slot as usize]);
        }
        self.reference.scan(now);
        let outputs = &self.reference.program().outputs;
        if let Some(index) = (0..outputs.len())
            .find(|&index| self.reference.output(index) != memory[self.sent[index] as usize])
        {
            let what = format!(
                "`{}` should have been {}",
                outputs[index].name,
                self.reference.output(index)
            );
            self.wrong.get_or_insert((now, what));
        }
        let correction = self.correction(now);
        if self.open.as_ref().map(|(_, open)| &open.sentence)
            != correction.as_ref().map(|new| &new.sentence)
        {
            self.close(now, events);
            self.corrected = self
                .corrected
                .take()
                .or(correction.as_ref().map(|new| (now, new.sentence.clone())));
            self.open = correction.map(|new| (now, new));
        }
    }

    fn correction(&self, now: Nanos) -> Option<Correction> {
        let (filter, resolution) =
            (&self.reference.program().filters.first()?.filter, self.reference.resolution(0));
        resolution.violated.first()?;
        let rules: Vec<_> = resolution
            .violated
            .iter()
            .map(|&rule| filter.rules[rule as usize].name.as_str())
            .collect();
        let changed = (0..filter.outputs.len())
            .filter(|&index| self.reference.request(index) != self.reference.output(index));
        let change = |index: usize| OutputChange {
            name: filter.outputs[index].clone(),
            requested: self.reference.request(index) != 0.0,
            applied: self.reference.output(index) != 0.0,
        };
        let outputs: Vec<_> = changed.map(change).collect();
        let changes: Vec<_> = outputs
            .iter()
            .map(|o| format!("`{}` {}", o.name, if o.applied { "on" } else { "off" }))
            .collect();
        Some(Correction {
            filter: filter.name.clone(),
            by: Corrector::Controller,
            sentence: format!("rule {} forced {}", rules.join(", "), changes.join(", ")),
            rules: rules
                .iter()
                .map(|&name| RuleRef { name: name.to_owned(), requirement: None })
                .collect(),
            outputs,
            end: now,
        })
    }

    fn close(&mut self, end: Nanos, events: &mut Events) {
        events.extend(
            self.open
                .take()
                .map(|(start, open)| (start, Event::Correction(Correction { end, ..open }))),
        );
    }

    pub fn finish(&mut self, end: Nanos, events: &mut Events) -> Vec<Check> {
        self.close(end, events);
        let supervises = self
            .reference
            .program()
            .filters
            .iter()
            .any(|stage| stage.filter.mode != Mode::Controller);
        let judged = |text: &str, found: &Option<(Nanos, String)>, otherwise: &str| {
            let mut check = check(CheckKind::Filter, text, None, &[]);
            match found {
                Some((at, what)) => decide(
                    &mut check,
                    Verdict::Fail,
                    *at,
                    format!("{what} at {}", format_duration(*at)),
                ),
                None => decide(&mut check, Verdict::Pass, end, otherwise.to_owned()),
            }
            check
        };
        let mut checks = vec![judged(
            "the controller applies its filter",
            &self.wrong,
            "every scan agrees with the reference",
        )];
        checks.extend(supervises.then(|| {
            judged("the program needs no correction", &self.corrected, "no request broke a rule")
        }));
        checks
    }
}
