//! The faults that a controller reports.
//!
//! A fault fails the scenario, unless one of its steps wants `controller.fault` true, or the
//! fault is a sensor check's answer to a disturbance that the scenario made.

use std::collections::BTreeSet;

use dryrig_engine::{Nanos, Op, Slot, flag};
use dryrig_input::format_duration;
use dryrig_language::trial::Step;
use dryrig_record::{Check, CheckKind, Event, Verdict};

use super::filter::expectation::Expectation;
use super::finding::{check, decide};
use crate::plant::Plant;
use crate::probes::Events;

/// The kinds of fault that say something of the plant rather than of the program.
const SENSOR_CHECKS: [&str; 2] = ["unexpected-change", "watchdog"];
/// The kinds of fault that a filter has when its own rules leave it no answer.
const FILTER_FAULTS: [&str; 3] = ["infeasible", "cycle", "search-budget"];
/// The most faults that one scenario records.
const RECORDED: u32 = 10_000;

/// Whether the status `name` is worked out from the controller's fault text.
pub(crate) fn is_fault_status(name: &str) -> bool {
    name == "fault" || name.starts_with("fault.")
}

fn kinds(fault: &str) -> impl Iterator<Item = &str> {
    fault.split("; ").filter_map(|one| one.split(' ').next()).filter(|kind| !kind.is_empty())
}

pub(crate) struct FaultWatch {
    /// The slots of `controller.fault`, with no kind, and of `controller.fault.KIND`.
    read: Vec<(Option<String>, Slot)>,
    /// Those that a step wants true.
    wanted: BTreeSet<Slot>,
    present: String,
    recorded: u32,
    /// Whether the reference filter has no answer either, which the filter's judge reports.
    pub filter_at_fault: bool,
    failure: Option<(Nanos, String)>,
}

impl FaultWatch {
    /// A watch that serves those of `statuses` that stand for faults, for `steps` compiled to `code`.
    pub fn new(statuses: &[(String, Slot)], steps: &[Step], code: &[Op]) -> Self {
        let read = statuses.iter().filter(|(name, _)| is_fault_status(name));
        let read = read.map(|(name, slot)| {
            (name.strip_prefix("fault.").map(|kind| kind.replace('_', "-")), *slot)
        });
        let read: Vec<_> = read.collect();
        let asking = Expectation::all(steps, code, &read.iter().map(|(_, slot)| *slot).collect());
        Self {
            wanted: asking.into_iter().flat_map(|step| step.wants).collect(),
            read,
            present: String::new(),
            recorded: 0,
            filter_at_fault: false,
            failure: None,
        }
    }

    /// Takes in the `fault` of the scan at `now`, which is mostly empty.
    #[inline]
    pub fn observe(
        &mut self,
        fault: &str,
        now: Nanos,
        disturbed: bool,
        plant: &mut Plant,
        events: &mut Events,
    ) {
        if fault.is_empty() && self.present.is_empty() {
            return;
        }
        for (kind, slot) in &self.read {
            plant.set(
                *slot,
                flag(kinds(fault).any(|found| kind.as_ref().is_none_or(|kind| kind == found))),
            );
        }
        if fault == self.present {
            return;
        }
        fault.clone_into(&mut self.present);
        if !fault.is_empty() && self.recorded < RECORDED {
            self.recorded += 1;
            events.push((now, Event::ControllerFault(fault.to_owned())));
        }
        let foreseen = |found: &str| {
            (disturbed && SENSOR_CHECKS.contains(&found))
                || (self.filter_at_fault && FILTER_FAULTS.contains(&found))
                || self.read.iter().any(|(kind, slot)| {
                    self.wanted.contains(slot) && kind.as_ref().is_none_or(|kind| kind == found)
                })
        };
        if !kinds(fault).all(foreseen) {
            self.fail(now, format!("reported `{fault}`"));
        }
    }

    /// Fails the scenario for what the controller did at `now`.
    pub fn fail(&mut self, now: Nanos, what: String) {
        self.failure.get_or_insert((now, what));
    }

    pub fn finish(&self) -> Option<Check> {
        let (at, what) = self.failure.as_ref()?;
        let mut check = check(CheckKind::Fault, "the controller runs without a fault", None, &[]);
        decide(&mut check, Verdict::Fail, *at, format!("{what} at {}", format_duration(*at)));
        Some(check)
    }
}
