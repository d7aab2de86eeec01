//! A number on its way to a target: its settling time, or its overshoot.
//!
//! The *step* is the way from its first value to the target. It settles when it enters the band
//! round the target for the last time, and overshoots by how far it passes the target in the step's
//! direction. It is watched to the end even after it has failed, so that the result is measured.

use dryrig_engine::{Clock, Nanos};
use dryrig_input::format_duration;
use dryrig_language::plan::Response;
use dryrig_record::{Check, Verdict, Window};

use super::finding::{number, too_coarse};

/// A band's edge is inside it, whatever rounding has done to either.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ResponseWatch {
    pub started: Nanos,
    target: f64,
    step: f64,
    band: f64,
    last: f64,
    /// Since when it has been in the band.
    inside: Option<Nanos>,
    /// The furthest that it has been beyond the target, negative if short of it, and when.
    peak: (f64, Nanos),
    /// The first instant that broke the check beyond doubt.
    failed: Option<Nanos>,
    /// Whether it has ever been no number.
    broken: bool,
    doubt: Nanos,
}

impl ResponseWatch {
    pub fn new(response: &Response, first: f64, target: f64, started: Nanos) -> Self {
        let step = target - first;
        Self {
            started,
            target,
            step,
            band: if response.relative { response.band * step.abs() } else { response.band },
            last: first,
            inside: None,
            peak: (f64::NEG_INFINITY, started),
            failed: None,
            broken: !step.is_finite(),
            doubt: 0,
        }
    }

    /// Takes in the present `value`, and tells whether the watch is over.
    pub fn observe(
        &mut self,
        response: &Response,
        value: f64,
        clock: &mut Clock,
        doubt: Nanos,
    ) -> bool {
        let (now, deadline) = (clock.now(), self.started + response.deadline.unwrap_or(0));
        self.doubt = self.doubt.max(doubt);
        self.broken |= !value.is_finite();
        if self.broken || self.lacks_step(response) {
            return true;
        }
        // The last value has lasted until now, so it counts for a deadline between two scans.
        let due = deadline + self.doubt;
        if response.deadline.is_some() && self.inside.is_none() && now > due.max(self.started) {
            self.failed.get_or_insert(due);
        }
        if now <= deadline + response.length {
            let (error, limit) = (value - self.target, self.band * (1.0 + ROUNDING));
            let beyond = error * self.step.signum();
            if beyond > self.peak.0 {
                self.peak = (beyond, now);
            }
            self.inside = (error.abs() <= limit).then_some(self.inside.unwrap_or(now));
            self.last = value;
            let breaks = match response.deadline {
                Some(_) => self.inside.is_none() && now >= due,
                None => beyond > limit,
            };
            if breaks {
                self.failed.get_or_insert(now);
            }
        }
        clock.closed(deadline + response.length)
    }

    fn lacks_step(&self, response: &Response) -> bool {
        self.step == 0.0 && (response.relative || response.deadline.is_none())
    }

    pub fn has_failed(&self) -> bool {
        self.failed.is_some()
    }

    /// The verdict of a watch that is over, and how much it had to spare.
    pub fn verdict(&self, response: &Response) -> (Verdict, f64) {
        let margin = self.margin(response);
        let verdict = match (response.deadline, margin) {
            _ if self.has_failed() => Verdict::Fail,
            _ if self.broken || self.lacks_step(response) => Verdict::Inconclusive,
            (None, _) => Verdict::Pass,
            (_, Some(margin)) if margin >= self.doubt => Verdict::Pass,
            _ => Verdict::Inconclusive,
        };
        (verdict, margin.map_or(self.band - self.peak.0, |margin| margin as f64))
    }

    fn margin(&self, response: &Response) -> Option<Nanos> {
        Some(self.started + response.deadline? - self.inside?)
    }

    /// Fills in the times of `check`, and gives the instant that decided it and what was observed.
    pub fn describe(&self, response: &Response, check: &mut Check, now: Nanos) -> (Nanos, String) {
        let to = self.started + response.deadline.unwrap_or(response.length);
        (check.started, check.window) =
            (Some(self.started), Some(Window { from: self.started, to }));
        let observed = if self.broken && !self.has_failed() {
            format!("not a finite number at {}", format_duration(now))
        } else if self.lacks_step(response) {
            format!("at {} from the start, so there is no step to measure by", number(self.target))
        } else if response.deadline.is_some() {
            check.measured = self.inside.map(|since| since - self.started);
            check.margin = self.margin(response);
            self.settling(response, now)
        } else {
            self.overshoot()
        };
        (self.failed.unwrap_or(now), observed)
    }

    fn settling(&self, response: &Response, now: Nanos) -> String {
        let band = format!("{} ± {}", number(self.target), number(self.band));
        let mut observed = match self.inside {
            Some(since) => format!(
                "settled at {band} after {}, at {}",
                format_duration(since - self.started),
                format_duration(since)
            ),
            None => format!(
                "not settled at {band} after {}, when it was {}",
                format_duration(now - self.started),
                number(self.last)
            ),
        };
        if let Some(margin @ ..0) = self.margin(response) {
            observed += &format!(": {} too late", format_duration(-margin));
        }
        if self.verdict(response).0 == Verdict::Inconclusive {
            observed += &too_coarse(self.doubt);
        }
        observed
    }

    fn overshoot(&self) -> String {
        let (beyond, at) = self.peak;
        let (peak, at) = (number(self.target + beyond * self.step.signum()), format_duration(at));
        if beyond <= 0.0 {
            return format!("no overshoot: it came no further than {peak}, at {at}");
        }
        let share = number((1000.0 * beyond / self.step.abs()).round() / 10.0);
        format!("overshot by {}, which is {share}% of the step: {peak} at {at}", number(beyond))
    }
}
