//! `validate`: a reported status against its reference, and a window's share of values on time.
//!
//! Each disagreement starts an expectation that the two agree again within the tolerance. A status
//! whose reference never changed has not been tested, and neither has a share of nothing.

use dryrig_engine::{Clock, Nanos};
use dryrig_input::format_duration;
use dryrig_language::timing::{Agreement, Quota, Validation};
use dryrig_language::trial::Timing;
use dryrig_record::{Check, Verdict, Window};

use super::finding::{decide, times, too_coarse};
use super::watch::{Decision, Watch};
use crate::plant::Plant;

pub(crate) enum Validator {
    Status(Box<Comparison>),
    Share(Tally),
}

impl Validator {
    pub fn new(validation: &Validation) -> Self {
        match validation {
            Validation::Status(agreement) => Self::Status(Box::new(Comparison {
                agreement: agreement.clone(),
                open: None,
                worst: None,
                settled: None,
                latest: (f64::NAN, 0),
                changes: 0,
            })),
            &Validation::Share(quota) => Self::Share(Tally { quota, last: None, counts: [0.0; 3] }),
        }
    }

    pub fn observe(&mut self, plant: &mut Plant, clock: &mut Clock, doubt: Nanos) {
        match self {
            Self::Status(comparison) => comparison.observe(plant, clock, doubt),
            Self::Share(tally) => tally.observe(plant),
        }
    }

    /// Writes what was found from `started` to `end` into `check`.
    pub fn finish(&self, check: &mut Check, started: Nanos, end: Nanos) {
        check.window = Some(Window { from: started, to: end });
        let (verdict, at, observed) = match self {
            Self::Status(comparison) => comparison.conclude(end),
            Self::Share(tally) => tally.conclude(end),
        };
        decide(check, verdict, at, observed);
    }
}

pub(crate) struct Comparison {
    agreement: Agreement,
    /// The present disagreement, with the status and its reference when it began.
    open: Option<(Watch, [f64; 2])>,
    /// The first of the worst disagreements or, if all were tolerated, the longest.
    worst: Option<(Decision, [f64; 2])>,
    /// The reference's last value to have outlasted the tolerance.
    settled: Option<f64>,
    /// Its present value, and since when.
    latest: (f64, Nanos),
    /// Its changes that lasted long enough to show a status that did not follow.
    changes: u64,
}

impl Comparison {
    fn observe(&mut self, plant: &mut Plant, clock: &mut Clock, doubt: Nanos) {
        let Agreement { reported, reference, tolerance, .. } = self.agreement;
        let values = [plant.value(reported, clock), plant.value(reference, clock)];
        if values[1] != self.latest.0 {
            self.latest = (values[1], clock.now());
        }
        let first = *self.settled.get_or_insert(values[1]);
        if first != values[1] && clock.reached(self.latest.1 + tolerance + doubt) {
            (self.settled, self.changes) = (Some(values[1]), self.changes + 1);
        }
        let agree = values[0] == values[1];
        if !agree && self.open.is_none() {
            self.open = Some((Watch::new(Timing::Within(tolerance), clock.now()), values));
        }
        let Some((watch, values)) = &mut self.open else { return };
        let Some(decision) = watch.observe(agree, clock, doubt) else { return };
        let is_worse = |(worst, _): (Decision, _)| {
            decision.verdict > worst.verdict
                || (worst.verdict == Verdict::Pass && decision.margin < worst.margin)
        };
        if self.worst.is_none_or(is_worse) {
            self.worst = Some((decision, *values));
        }
        self.open = None;
    }

    fn conclude(&self, end: Nanos) -> (Verdict, Nanos, String) {
        let tolerance = format_duration(self.agreement.tolerance);
        match (self.worst, self.open) {
            (Some((worst, values)), _) if worst.verdict != Verdict::Pass => {
                let more = match worst.verdict {
                    Verdict::Inconclusive => too_coarse(worst.doubt),
                    _ if self.agreement.tolerance == 0 => String::new(),
                    _ => format!("; they still differed {tolerance} later"),
                };
                (worst.verdict, worst.started, self.difference(values, worst.started) + &more)
            }
            (_, Some((watch, values))) => {
                let observed = self.difference(values, watch.started);
                (Verdict::Inconclusive, end, observed + "; the tolerance was still open at the end")
            }
            _ if self.changes == 0 => {
                let observed = "never put to the test: the reference made no change that outlasted the tolerance";
                (Verdict::Inconclusive, end, observed.to_owned())
            }
            (worst, None) => {
                let lag = worst.map_or("they never differed".to_owned(), |(worst, _)| {
                    format!(
                        "they differed for at most {}",
                        format_duration(worst.at - worst.started)
                    )
                });
                (
                    Verdict::Pass,
                    end,
                    format!("the reference changed {}; {lag}", times(self.changes)),
                )
            }
        }
    }

    fn difference(&self, values: [f64; 2], at: Nanos) -> String {
        let Agreement { name, logical, labels, .. } = &self.agreement;
        let [reported, reference] =
            values.map(|value| match labels.iter().find(|(code, _)| f64::from(*code) == value) {
                _ if *logical => (value != 0.0).to_string(),
                Some((code, label)) => format!("{code} ({label})"),
                None => value.to_string(),
            });
        let at = format_duration(at);
        format!("`{name}` was {reported} at {at}, and should have been {reference}")
    }
}

pub(crate) struct Tally {
    quota: Quota,
    /// The window's own counts at the last scan, which a restart may clear.
    last: Option<[f64; 3]>,
    /// On time, outside and missed, since the step.
    counts: [f64; 3],
}

impl Tally {
    fn observe(&mut self, plant: &Plant) {
        let last = self.last.get_or_insert_with(|| {
            self.quota.verdicts.map(|(event, count)| plant.get(count) - plant.get(event))
        });
        for (index, (_, count)) in self.quota.verdicts.into_iter().enumerate() {
            let count = plant.get(count);
            self.counts[index] += if count < last[index] { count } else { count - last[index] };
            last[index] = count;
        }
    }

    fn conclude(&self, end: Nanos) -> (Verdict, Nanos, String) {
        let [on_time, outside, missed] = self.counts;
        let total = on_time + outside + missed;
        if total == 0.0 {
            let observed = "nothing was counted: no value came and no window ended";
            return (Verdict::Inconclusive, end, observed.to_owned());
        }
        // A percentage is not exact in binary, and 99 of 100 must make 99%.
        let enough = on_time / total >= self.quota.least - 1e-12;
        // Rounded down, so that a share that falls short never reads as enough.
        let percent = (on_time * 1e4 / total).floor() / 100.0;
        let observed =
            format!("{percent}% on time: {on_time} on time, {outside} outside, {missed} missed");
        (if enough { Verdict::Pass } else { Verdict::Fail }, end, observed)
    }
}
