//! A target's filters: the one that the controller applies, which is run again and judged, and the
//! guard, which the harness applies at the plant.

mod account;
mod conformity;
pub(super) mod expectation;
mod guard;
mod ledger;
mod reference;
mod settling;

use dryrig_engine::filter::Level;
use dryrig_engine::{Clock, Nanos, Slot};
use dryrig_language::trial::Trial;
use dryrig_ports::{Answer, Description};
use dryrig_record::{Check, Corrector};

use crate::Setup;
use crate::bench::FilterFile;
use crate::breakdown::Breakdown;
use crate::plant::Plant;
use crate::probes::Events;
use crate::uplink::Uplink;
use conformity::Conformity;
pub(crate) use guard::Guard;
use ledger::Ledger;
use reference::Reference;
pub(crate) use reference::Wiring;

/// The judge of the filter that the controller applies.
pub(crate) struct FilterWatch<'a> {
    file: &'a FilterFile,
    reference: Reference,
    ledger: Ledger<'a>,
    conformity: Conformity<'a>,
    /// The number of the last image that the controller latched.
    latched: u32,
}

/// The instants of one scan.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    /// What the controller's clock reads.
    pub device: Nanos,
    /// How far the bench may be shifting what it observes.
    pub doubt: Nanos,
}

impl<'a> FilterWatch<'a> {
    /// The judge of the target's filter, if it has one. `trial` must still hold its program.
    pub fn new(setup: &'a Setup, trial: &Trial) -> Result<Option<Self>, Breakdown> {
        let Some(file) = &setup.filter else { return Ok(None) };
        let asked = setup.target.filter_level.as_ref().map(|level| level.value);
        Ok(Some(Self {
            file,
            reference: Reference::new(file, trial, Corrector::Controller)?,
            ledger: Ledger::new(file, trial, Corrector::Controller),
            conformity: Conformity::new(file, asked, setup.target.connection.is_real_time()),
            latched: 0,
        }))
    }

    /// Fits the judge to what `device` tells, and adds to its warnings. A `compiled` controller reports every request.
    pub fn meet(&mut self, device: &mut Description, compiled: bool) -> Result<(), Breakdown> {
        let program = &self.file.model.program;
        let unread = program.inputs.iter().map(|input| &input.name);
        self.conformity.unread =
            unread.filter(|name| device.ignored_inputs.contains(name)).cloned().collect();
        let mut outputs = program.outputs.iter().map(|output| &output.name);
        let Some(silent) = outputs.find(|name| !compiled && !device.requests.contains(name)) else {
            return Ok(());
        };
        let cause = format!("the controller does not report its request for `{silent}`");
        if let Some(name) = self.ledger.needs_requests() {
            return Err(Breakdown::Unjudgeable(format!(
                "the scenario reads `{name}`, but {cause}; report it as `requested.{silent}`, or with `DRYRIG_FILTERED`"
            )));
        }
        device.warnings.push(format!(
            "Only the validity of the outputs is judged, and corrections cannot be seen: {cause}."
        ));
        self.conformity.lacks_requests = Some(cause);
        self.ledger.blind = true;
        Ok(())
    }

    /// The controller has restarted, and its filter with it.
    pub fn restart(&mut self) {
        self.reference.restart();
        self.conformity.restart();
    }

    /// Whether the filter itself had no answer in the last scan.
    pub fn is_at_fault(&self) -> bool {
        self.reference.stages.iter().any(|stage| stage.resolver.resolution().fault.is_some())
    }

    /// Judges an `answer`, against the inputs that `plant` shows as `controller.NAME`.
    pub fn observe(
        &mut self,
        (answer, moment): (&Answer, Moment),
        uplink: &mut Uplink,
        plant: &mut Plant,
        clock: &mut Clock,
        events: &mut Events,
    ) {
        let Self { reference, ledger, conformity, .. } = self;
        if reference.reads_link()
            && std::mem::replace(&mut self.latched, uplink.newest()) != self.latched
        {
            let image = uplink.held();
            reference.note_arrival(image.produced, image.acknowledged);
        }
        let requests = if ledger.blind { &answer.applied } else { &answer.requested };
        let changed = reference.feed(plant.memory(), requests, Some(&answer.applied));
        let now = clock.now();
        let is_due = changed || conformity.is_real_time() || !reference.rests_at(moment.device);
        if is_due && conformity.judge(reference, now, moment) {
            ledger.observe(reference, now, events);
        }
        reference.schedule(moment.device, clock);
        ledger.show(plant);
    }

    /// The checks of a scenario that ended at `end` with these `steps`, if it is `complete`.
    pub fn finish(
        &mut self,
        steps: &[Check],
        ending: (Nanos, bool),
        events: &mut Events,
    ) -> Vec<Check> {
        let mut checks = vec![self.conformity.finish(ending.0)];
        checks.extend(self.ledger.finish(steps, ending.0, events));
        unless_cut_short(checks, ending.1)
    }
}

/// A scenario that was cut short clears nothing.
fn unless_cut_short(mut checks: Vec<Check>, complete: bool) -> Vec<Check> {
    let passed = |check: &&mut Check| check.verdict == Some(dryrig_record::Verdict::Pass);
    for check in checks.iter_mut().filter(passed).filter(|_| !complete) {
        (check.verdict, check.decided, check.observed) = (None, None, String::new());
    }
    checks
}

/// A level as `bench.toml` spells it.
fn level_name(level: Level) -> &'static str {
    match level {
        Level::Valid => "valid",
        Level::Nearest => "nearest",
        Level::Exact => "exact",
    }
}

fn is_set(memory: &[f64], slot: Slot) -> bool {
    memory[slot as usize] != 0.0
}

fn on_off(value: bool) -> &'static str {
    if value { "on" } else { "off" }
}
