//! A model that runs beside the controller, on the inputs that the controller latched.
//!
//! A monitor's fault fails the scenario, unless the scenario reads that fault and so judges it by
//! itself. A reference's outputs are what the controller has to send.

mod changes;
mod tube;

use dryrig_engine::{Clock, Machine, Nanos, Type, flag, same_bits};
use dryrig_input::format_duration;
use dryrig_language::oracle::{Followed, Oracle};
use dryrig_record::{Check, CheckKind, Verdict, Window};

use super::finding::{check, decide, number, too_coarse};
use crate::breakdown::Breakdown;
use crate::plant::Plant;
use changes::Changes;
use tube::Tube;

/// The kinds of fault that say something of the plant rather than of the model.
const SENSOR_CHECKS: [&str; 2] = ["unexpected-change", "watchdog"];

/// An output that was not what the reference gave.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Departure {
    /// When the two parted, and when that was certain.
    since: Nanos,
    decided: Nanos,
    sent: f64,
    expected: f64,
    /// The bench's doubt, if that may explain it.
    excuse: Option<Nanos>,
}

/// One scan of one output.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Sample {
    time: Nanos,
    sent: f64,
    expected: f64,
}

impl Sample {
    fn departure(self, decided: Nanos, excuse: Option<Nanos>) -> Departure {
        Departure { since: self.time, decided, sent: self.sent, expected: self.expected, excuse }
    }
}

enum Comparison {
    Changes(Changes),
    Tube(Tube),
}

pub(crate) struct OracleWatch<'a> {
    oracle: &'a Oracle,
    model: Machine,
    /// The model's memory before the scan, which tells whether it is idle.
    before: Vec<f64>,
    comparisons: Vec<Comparison>,
    /// The first departure of the worst sort, with its output.
    departure: Option<(usize, Departure)>,
    /// The first fault that the scenario does not provide for.
    fault: Option<(Nanos, String)>,
}

impl<'a> OracleWatch<'a> {
    pub fn all(oracles: &'a [Oracle]) -> Result<Vec<Self>, Breakdown> {
        let compare = |output: &Followed| match output.ty {
            Type::Real | Type::Duration => Comparison::Tube(Tube::default()),
            ty => Comparison::Changes(Changes::new(ty == Type::Event)),
        };
        let watch = |oracle: &'a Oracle| {
            let model = Machine::new(oracle.program.clone())
                .map_err(|error| Breakdown::plant(&oracle.place, 0, error, "please report this"))?;
            let comparisons = oracle.outputs.iter().map(compare).collect();
            let before = model.memory().to_vec();
            Ok(Self { oracle, model, before, comparisons, departure: None, fault: None })
        };
        oracles.iter().map(watch).collect()
    }

    pub fn restart(&mut self) {
        self.model.reset();
    }

    /// Scans the model, with the controller's clock at `time`, and judges that scan.
    pub fn observe(&mut self, plant: &mut Plant, clock: &mut Clock, time: Nanos, doubt: Nanos) {
        self.scan(plant, clock, time);
        self.note_fault(plant, clock.now());
        if self.has_failed() {
            return;
        }
        let Oracle { outputs, lag, band, .. } = self.oracle;
        for (at, (output, comparison)) in outputs.iter().zip(&mut self.comparisons).enumerate() {
            let (sent, expected) = (plant.get(output.sent), self.model.get(output.expected));
            let sample = Sample { time: clock.now(), sent, expected };
            let found = match comparison {
                Comparison::Changes(changes) => changes.observe(sample, *lag, doubt, clock),
                Comparison::Tube(tube) => tube.observe(sample, (*lag, *band), doubt, clock),
            };
            let is_worse = |new: &Departure| {
                self.departure.is_none_or(|(_, old)| old.excuse.is_some() && new.excuse.is_none())
            };
            self.departure = found.filter(is_worse).map(|new| (at, new)).or(self.departure);
        }
    }

    fn scan(&mut self, plant: &mut Plant, clock: &mut Clock, time: Nanos) {
        self.before.copy_from_slice(self.model.memory());
        for &(own, bench) in &self.oracle.feeds {
            self.model.memory_mut()[own as usize] = plant.get(bench);
        }
        let mut own_clock = Clock::at(time);
        self.model.clear_fault();
        self.model.run(self.oracle.program.scan, &mut own_clock, |_, _| {});
        self.oracle.shown.iter().for_each(|&(own, bench)| plant.set(bench, self.model.get(own)));
        if own_clock.follows_time() {
            clock.follow_time();
        }
        let is_idle = own_clock.wake() > time && same_bits(&self.before, self.model.memory());
        // Its deadlines are the bench's only while the two clocks agree.
        if time != clock.now() || clock.reached(own_clock.deadline()) || !is_idle {
            clock.keep_awake();
        }
    }

    fn note_fault(&mut self, plant: &mut Plant, now: Nanos) {
        let fault = self.model.fault();
        let kinds = || fault.split("; ").filter_map(|one| one.split(' ').next());
        let kinds = || kinds().filter(|kind| !kind.is_empty());
        let names = |read: &Option<String>, kind: &str| read.as_ref().is_none_or(|r| r == kind);
        for (read, slot) in &self.oracle.faults {
            plant.set(*slot, flag(kinds().any(|kind| names(read, kind))));
        }
        // A reference that stops for a sensor only shows what the controller has to do.
        let is_foreseen = |kind: &str| {
            self.oracle.faults.iter().any(|(read, _)| names(read, kind))
                || (!self.oracle.outputs.is_empty() && SENSOR_CHECKS.contains(&kind))
        };
        if self.fault.is_none() && !kinds().all(is_foreseen) {
            self.fault = Some((now, fault.to_owned()));
        }
    }

    fn has_failed(&self) -> bool {
        self.fault.is_some() || self.departure.is_some_and(|(_, found)| found.excuse.is_none())
    }

    /// The oldest difference whose time to be made up has not run out, with its output.
    fn open(&self) -> Option<(Nanos, usize)> {
        let since = |comparison: &Comparison| match comparison {
            Comparison::Changes(changes) => changes.open(),
            Comparison::Tube(tube) => tube.open(),
        };
        let open = self.comparisons.iter().zip(0..).filter_map(|(c, at)| Some((since(c)?, at)));
        open.min().filter(|_| !self.has_failed())
    }

    /// Whether a difference that arose by `end` is undecided, so that the scenario has to go on.
    pub fn is_undecided(&self, end: Nanos) -> bool {
        self.open().is_some_and(|(since, _)| since <= end)
    }

    /// What was found by `end`, the steps having ended at `last`. A scenario that was cut short
    /// clears nothing, and one that took no time has nothing to show.
    pub fn finish(&self, last: Nanos, end: Nanos, complete: bool) -> Option<Check> {
        let mut check = self.blank();
        let departure = self.departure.filter(|(_, d)| d.excuse.is_none() || self.fault.is_none());
        let open = self.open().filter(|&(since, _)| since <= last);
        let (verdict, at, observed) = match (departure, &self.fault, open) {
            (Some((output, departure)), ..) => self.describe(&mut check, output, departure),
            (_, Some((at, fault)), _) => {
                let observed = format!("reported `{fault}` at {}", format_duration(*at));
                let is_misled = self.oracle.outputs.is_empty()
                    && SENSOR_CHECKS.iter().any(|kind| fault.contains(kind));
                match is_misled {
                    true => (Verdict::Fail, *at, observed),
                    false => (Verdict::Inconclusive, *at, observed + ", so the model is wrong"),
                }
            }
            _ if !complete => return Some(check),
            (.., Some((since, output))) => {
                let (name, since) = (&self.oracle.outputs[output].name, format_duration(since));
                let observed = format!("`{name}` differed from {since}, too near the end to tell");
                (Verdict::Inconclusive, end, observed)
            }
            _ if end == 0 => return None,
            _ => (Verdict::Pass, end, self.agreement(&mut check)),
        };
        decide(&mut check, verdict, at, observed);
        Some(check)
    }

    fn blank(&self) -> Check {
        let Oracle { name, place, outputs, inputs, lag, .. } = self.oracle;
        if outputs.is_empty() {
            return check(CheckKind::Fault, format!("monitor {name}"), Some(place), inputs);
        }
        let lanes: Vec<_> = outputs.iter().flat_map(|output| self.lanes(output)).collect();
        let text = format!("the controller follows {name} within {}", format_duration(*lag));
        check(CheckKind::Model, text, Some(place), &lanes)
    }

    fn lanes(&self, output: &Followed) -> [String; 2] {
        [output.signal.clone(), format!("{}.{}", self.oracle.name, output.name)]
    }

    fn agreement(&self, check: &mut Check) -> String {
        if self.oracle.outputs.is_empty() {
            let besides = if self.oracle.faults.is_empty() { "" } else { " that no step judges" };
            return format!("no fault{besides}");
        }
        let lags = self.comparisons.iter().filter_map(|comparison| match comparison {
            Comparison::Changes(changes) => changes.worst,
            Comparison::Tube(_) => None,
        });
        check.measured = lags.max();
        check.margin = check.measured.map(|worst| self.oracle.lag - worst);
        let names: Vec<_> = self.oracle.outputs.iter().map(|o| format!("`{}`", o.name)).collect();
        let apart =
            check.measured.map(|worst| format!(", at worst {} apart", format_duration(worst)));
        format!("{} agreed throughout{}", names.join(", "), apart.unwrap_or_default())
    }

    fn describe(
        &self,
        check: &mut Check,
        output: usize,
        found: Departure,
    ) -> (Verdict, Nanos, String) {
        let output = &self.oracle.outputs[output];
        let lanes = self.lanes(output);
        check.signals.sort_by_key(|signal| !lanes.contains(signal));
        check.started = Some(found.since);
        check.window = Some(Window { from: found.since, to: found.since + self.oracle.lag });
        let value = |value: f64| match output.ty.is_logical() {
            true => (value != 0.0).to_string(),
            false => number(value),
        };
        let observed = format!(
            "`{}` was {} at {}, and should have been {}",
            output.name,
            value(found.sent),
            format_duration(found.since),
            value(found.expected)
        );
        match found.excuse {
            Some(doubt) => (Verdict::Inconclusive, found.decided, observed + &too_coarse(doubt)),
            None => (Verdict::Fail, found.decided, observed),
        }
    }
}
