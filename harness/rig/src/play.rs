//! The run loop: one scenario, scan by scan.
//!
//! 1. The recipe's actions that are due.
//! 2. The sensors are read and sent.
//! 3. The controller scans the latest image that has arrived.
//! 4. Its commands are sent, and those that have arrived are applied.
//! 5. Hazards and checks are judged, and the scan is recorded.
//! 6. The plant advances by one period.
//!
//! A controller that is known to be idle *rests* while its inputs stay the same: nothing is sent
//! either way, and the rest of the scan goes on.

mod act;
mod exchange;

use std::sync::atomic::{AtomicBool, Ordering};

use dryrig_engine::{Clock, Nanos, Slot};
use dryrig_language::trial::{Step, Trial};
use dryrig_link::Link;
use dryrig_ports::Description;
use dryrig_record::{Event, Outcome};

use crate::breakdown::Breakdown;
use crate::downlink::Downlink;
use crate::idle::Idleness;
use crate::judge::fault::{FaultWatch, is_fault_status};
use crate::judge::filter::{FilterWatch, Guard};
use crate::judge::hazard::HazardWatch;
use crate::judge::oracle::OracleWatch;
use crate::operator::Desk;
use crate::panel::Hand;
use crate::plant::Plant;
use crate::port::Port;
use crate::probes::{Events, Probes};
use crate::sequencer::Sequencer;
use crate::stimuli::Stimuli;
use crate::traffic::Traffic;
use crate::uplink::Uplink;
use crate::windows::Windows;

/// 150 years, to which any wait can still be added without overflow.
const LAST_INSTANT: Nanos = 150 * 365 * 86_400 * 1_000_000_000;
/// The most bytes of a device's stray text that one scenario records.
const CONSOLE: usize = 1 << 20;
/// While the controller rests, the bench is tested for idleness once in so many scans.
const IDLE_PROBE: u64 = 8;

/// What a scenario is played with, besides its own files.
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    pub period: Nanos,
    pub seed: u64,
    /// What tells this scenario's random draws from all others'.
    pub key: &'a str,
    /// Whether scans that change nothing are left out.
    pub skip_idle: bool,
    pub stop: &'a AtomicBool,
}

pub(crate) struct Play<'a> {
    trial: &'a Trial,
    terms: Terms<'a>,
    plant: Plant,
    pub link: Link,
    pub bus: Option<Traffic>,
    windows: Windows,
    uplink: Uplink,
    downlink: Downlink,
    stimuli: Stimuli,
    sequencer: Sequencer<'a>,
    hazards: Vec<HazardWatch>,
    faults: FaultWatch,
    pub oracles: Vec<OracleWatch<'a>>,
    /// When the last step ended.
    over: Option<Nanos>,
    /// When the commands that were on their way then have all arrived, if they can cause a hazard.
    drained: Nanos,
    pub filter: Option<FilterWatch<'a>>,
    pub guard: Option<Guard<'a>>,
    /// A step from outside the book, to take before the first. It excuses nothing.
    pub mishap: Option<&'a Step>,
    /// Whoever works the bench by hand, and sets its pace.
    pub hand: Option<Hand<'a>>,
    probes: Probes,
    events: Events,
    /// Where each status that the recipe can read is, in an answer and in memory.
    statuses: Vec<(usize, Slot)>,
    /// Whether the scenario has faulted a signal or disturbed the link.
    disturbed: bool,
    console: usize,
    /// Before this instant, the same inputs would get the same answer and leave no other trace.
    rests_until: Nanos,
    /// The number of the present scan, and of those that are complete.
    scan: u64,
    completed: u64,
}

impl<'a> Play<'a> {
    pub fn new(
        trial: &'a Trial,
        plant: Plant,
        probes: Probes,
        device: &Description,
        terms: Terms<'a>,
    ) -> Self {
        let places: std::collections::HashMap<&str, usize> = device
            .statuses
            .iter()
            .enumerate()
            .map(|(at, status)| (status.name.as_str(), at))
            .collect();
        let (reported, derived): (Vec<_>, Vec<_>) =
            trial.statuses.iter().cloned().partition(|(name, _)| {
                places.contains_key(name.as_str()) || !is_fault_status(name)
            });
        Self {
            link: Link::new(terms.seed, terms.key),
            bus: None,
            windows: Windows::new(&trial.signals),
            uplink: Uplink::new(&trial.inputs),
            downlink: Downlink::new(trial, &plant),
            stimuli: Stimuli::default(),
            sequencer: Sequencer::new(&trial.steps),
            hazards: trial.hazards.iter().cloned().map(HazardWatch::new).collect(),
            faults: FaultWatch::new(&derived, &trial.steps, plant.code()),
            oracles: Vec::new(),
            over: None,
            drained: 0,
            filter: None,
            guard: None,
            hand: None,
            mishap: None,
            events: Vec::new(),
            statuses: reported
                .iter()
                .filter_map(|(name, slot)| Some((*places.get(name.as_str())?, *slot)))
                .collect(),
            disturbed: false,
            console: 0,
            rests_until: 0,
            scan: 0,
            completed: 0,
            trial,
            terms,
            plant,
            probes,
        }
    }

    /// Gives the scenario a line to the operator.
    pub fn attend(&mut self, desk: Desk<'a>) {
        self.sequencer.desk = desk;
    }

    /// Whether a command, a tolerated hazard or a difference from a reference has to be seen out.
    fn is_undecided(&mut self, now: Nanos) -> bool {
        if self.over.is_none() && !self.hazards.is_empty() {
            self.drained = self.downlink.last_change().unwrap_or(0);
        }
        let over = *self.over.get_or_insert(now);
        now < self.drained
            || self.hazards.iter().any(HazardWatch::is_undecided)
            || self.oracles.iter().any(|oracle| oracle.is_undecided(over))
    }

    /// Plays the scenario until its steps are over and nothing is undecided.
    pub fn run(&mut self, port: &mut impl Port) -> Result<(), Breakdown> {
        let mut idleness = Idleness::default();
        self.prime(port)?;
        if let Some(step) = self.mishap {
            self.perform(step, port, &mut Clock::at(0))?;
            self.disturbed = false;
        }
        loop {
            if self.terms.stop.load(Ordering::Relaxed) {
                return Err(Breakdown::Stopped);
            }
            let now = self.now();
            self.check_limits(now)?;
            let mut clock = Clock::at(now);
            port.pace(now);
            self.act(port, &mut clock)?;
            self.plant.sense(&mut clock)?;
            let rests = now < self.rests_until && self.uplink.is_unchanged(&self.plant);
            if !rests {
                let was_quiet = self.is_quiet();
                if !self.exchange(port, &mut clock)? {
                    return Ok(());
                }
                self.rests_until = port
                    .idle_until()
                    .filter(|_| was_quiet)
                    .map_or(0, |wake| self.end_of_rest(wake));
            }
            self.judge(port, &mut clock, rests)?;
            if self.sequencer.is_over() && !self.is_undecided(now) {
                return Ok(());
            }
            let probes = !rests || self.scan.is_multiple_of(IDLE_PROBE);
            let idle = idleness
                .observe(if probes { port.idle_until() } else { None }, self.plant.memory());
            let next =
                idle.map_or(self.scan + 1, |controller| self.next_busy_scan(controller, &clock));
            self.plant.advance(now, self.terms.period)?;
            self.scan = next;
        }
    }

    #[inline]
    fn now(&self) -> Nanos {
        self.scan as Nanos * self.terms.period
    }

    #[inline]
    fn check_limits(&self, now: Nanos) -> Result<(), Breakdown> {
        if now > LAST_INSTANT {
            return Err(Breakdown::Ancient);
        }
        self.uplink.transit.check_room()?;
        self.downlink.transit.check_room()
    }

    /// Makes a dry scan of the initial state, which gives the controller its initial image.
    fn prime(&mut self, port: &mut impl Port) -> Result<(), Breakdown> {
        let mut clock = Clock::at(0);
        self.plant.sense(&mut clock)?;
        self.uplink.prime(&mut self.plant);
        self.bus.iter_mut().for_each(|bus| bus.prime(&mut self.plant));
        self.plant.watch(&mut clock);
        Ok(port.reset(0, self.uplink.held())?)
    }

    #[inline]
    fn judge(
        &mut self,
        port: &mut impl Port,
        clock: &mut Clock,
        rests: bool,
    ) -> Result<(), Breakdown> {
        let doubt = port.doubt();
        for oracle in &mut self.oracles {
            oracle.observe(&mut self.plant, clock, self.link.stub_time(clock.now()), doubt);
        }
        self.plant.watch(clock);
        self.plant.check_recipe(clock.now())?;
        for hazard in &mut self.hazards {
            hazard.observe(self.plant.memory(), clock, doubt);
        }
        self.sequencer.judge(&mut self.plant, clock, doubt);
        self.plant.check_recipe(clock.now())?;
        self.sequencer.take_answers(&mut self.events);
        self.listen(port);
        self.windows.observe(clock.now(), self.plant.memory(), &mut self.events);
        self.completed = self.scan + 1;
        self.probes.sample(clock.now(), self.plant.memory(), rests, &mut self.events)
    }

    /// The present instant, and the inputs that the controller holds.
    pub fn held_inputs(&mut self) -> (Nanos, Vec<f64>) {
        (self.now(), self.uplink.held().values.to_vec())
    }

    /// Records what the device has printed.
    #[inline]
    pub fn listen(&mut self, port: &mut impl Port) {
        if let Some(text) =
            port.take_console().filter(|_| self.console < CONSOLE || self.hand.is_some())
        {
            self.console += text.len();
            self.events.push((self.now(), Event::Console(text)));
        }
    }

    /// Whether frames would only be handed over, with nothing to show for it.
    fn is_quiet(&self) -> bool {
        let empty = self.uplink.is_empty() && self.downlink.is_empty();
        self.terms.skip_idle && self.link.is_perfect() && empty && !self.plant.reads_link()
    }

    /// Until when a controller that is idle until its own `wake` need not be asked again.
    fn end_of_rest(&self, wake: Nanos) -> Nanos {
        let sound = self.uplink.faults.is_empty() && self.downlink.faults.is_empty();
        let direct = self.filter.is_none() && self.guard.is_none() && self.bus.is_none();
        if self.is_quiet() && sound && direct { self.link.bench_time(wake) } else { 0 }
    }

    /// The first scan that may differ from this idle one; the controller's next deadline is given.
    fn next_busy_scan(&mut self, controller: Nanos, clock: &Clock) -> u64 {
        let wake = clock.wake().min(self.link.bench_time(controller));
        if !(self.is_quiet() && self.plant.at_rest()) || wake == Nanos::MAX {
            return self.scan + 1;
        }
        let next = ((wake / self.terms.period) as u64).max(self.scan + 1);
        self.downlink.newest = next as u32;
        next
    }

    /// Judges the scenario, which `breakdown` may have cut short, and completes its record.
    pub fn finish(
        mut self,
        breakdown: Option<&Breakdown>,
        describe: impl FnOnce(&mut Outcome),
    ) -> Result<Outcome, Breakdown> {
        let end = self.completed.saturating_sub(1) as Nanos * self.terms.period;
        let complete = breakdown.is_none();
        self.uplink.close(&mut self.events);
        self.downlink.close(&mut self.events);
        let mut checks = self.sequencer.finish(end, complete);
        checks.extend(self.hazards.iter().map(|hazard| hazard.finish(end, complete)));
        if let Some(filter) = &mut self.filter {
            checks.extend(filter.finish(&checks, (end, complete), &mut self.events));
        }
        if let Some(guard) = &mut self.guard {
            checks.extend(guard.finish(&checks, (end, complete), &mut self.events));
        }
        let last = self.over.unwrap_or(end);
        checks.extend(self.oracles.iter().filter_map(|oracle| oracle.finish(last, end, complete)));
        checks.extend(self.faults.finish());
        let mut outcome = crate::judge::outcome(checks, breakdown.map(Breakdown::to_string));
        (outcome.end, outcome.scans) = (end, self.completed);
        if self.console >= CONSOLE {
            outcome
                .warnings
                .push("The device printed more than 1 MiB; the rest was not kept.".to_owned());
        }
        describe(&mut outcome);
        self.probes.finish(&mut self.events, &outcome)?;
        Ok(outcome)
    }
}
