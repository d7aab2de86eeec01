//! A filter that the harness applies at the plant, between the link and the actuators. It reads
//! the true sensors, and goes on through a restart of the controller.

use dryrig_engine::{Clock, Nanos, Slot, flag};
use dryrig_input::format_duration;
use dryrig_language::trial::Trial;
use dryrig_record::{Check, CheckKind, Corrector, Verdict};

use super::conformity::no_answer;
use super::ledger::Ledger;
use super::reference::Reference;
use crate::Setup;
use crate::bench::FilterFile;
use crate::breakdown::Breakdown;
use crate::downlink::Downlink;
use crate::judge::finding::{check, decide};
use crate::plant::Plant;
use crate::probes::Events;

pub(crate) struct Guard<'a> {
    file: &'a FilterFile,
    reference: Reference,
    ledger: Ledger<'a>,
    /// Each actuator's slot at the plant, and its command.
    slots: Vec<Slot>,
    commands: Vec<f64>,
    /// The first scan in which a filter had no answer: its instant, the filter's number, and why.
    fault: Option<(Nanos, usize, String)>,
}

impl<'a> Guard<'a> {
    /// The target's guard, if it has one. `trial` must still hold its program.
    pub fn new(setup: &'a Setup, trial: &Trial) -> Result<Option<Self>, Breakdown> {
        let Some(file) = &setup.guard else { return Ok(None) };
        Ok(Some(Self {
            file,
            reference: Reference::new(file, trial, Corrector::Guard)?,
            ledger: Ledger::new(file, trial, Corrector::Guard),
            slots: trial.actuators.iter().map(|wire| wire.plant).collect(),
            commands: vec![0.0; trial.actuators.len()],
            fault: None,
        }))
    }

    /// Gives the plant the commands that have arrived, filtered, and tells whether they changed.
    /// A faulted actuator lies beyond the guard.
    pub fn apply(
        &mut self,
        downlink: &mut Downlink,
        plant: &mut Plant,
        clock: &mut Clock,
        events: &mut Events,
    ) -> Result<bool, Breakdown> {
        for (actuator, command) in self.commands.iter_mut().enumerate() {
            *command = downlink.arrived(actuator);
        }
        self.filter(plant.memory(), clock, events);
        downlink.faults.apply(&mut self.commands, clock);
        let commands = self.slots.iter().copied().zip(self.commands.iter().copied());
        let changed = commands.clone().any(|(slot, value)| plant.get(slot) != value);
        if changed {
            plant.command(commands, clock)?;
        }
        self.ledger.show(plant);
        Ok(changed)
    }

    fn filter(&mut self, bench: &[f64], clock: &mut Clock, events: &mut Events) {
        let (reference, now) = (&mut self.reference, clock.now());
        reference.note_arrival(now, 0);
        reference.feed(bench, &self.commands, None);
        if !reference.rests_at(now) {
            reference.scan(now, |number, running, memory, _| {
                running.resolve(memory);
                let resolution = running.resolver.resolution();
                if let (Some(fault), None, []) =
                    (resolution.fault, &self.fault, &resolution.breached[..])
                {
                    self.fault = Some((now, number, no_answer(running, fault)));
                }
            });
            self.ledger.observe(reference, now, events);
        }
        reference.schedule(now, clock);
        for (&(actuator, _), &applied) in reference.wiring.outputs.iter().zip(reference.applied()) {
            self.commands[actuator] = flag(applied);
        }
    }

    /// The checks of a scenario that ended at an instant with these `steps`, complete or not.
    pub fn finish(
        &mut self,
        steps: &[Check],
        ending: (Nanos, bool),
        events: &mut Events,
    ) -> Vec<Check> {
        let mut checks = self.ledger.finish(steps, ending.0, events);
        if let Some((at, stage, why)) = &self.fault {
            let place = Some(self.file.place(*stage, None));
            let mut check = check(CheckKind::Filter, "the guard has an answer", place, &[]);
            decide(
                &mut check,
                Verdict::Inconclusive,
                *at,
                format!("at {}, {why}", format_duration(*at)),
            );
            checks.push(check);
        }
        super::unless_cut_short(checks, ending.1)
    }
}
