//! Comparing a real number with its reference.
//!
//! Each side's value must lie, give or take the band, within the range that the other covers from
//! one lag before to one lag after. Only scans in which the two differ need that search. Both start
//! from zero, so that a first value may be as late as any other.

use std::collections::VecDeque;

use dryrig_engine::{Clock, Nanos};

use super::{Departure, Sample};

/// Many controllers compute in single precision.
const PRECISION: f64 = 1e-6;

#[derive(Default)]
pub(super) struct Tube {
    /// The scans that changed something, as far back as they can matter.
    history: VecDeque<Sample>,
    /// The scans in which the two differed, and that are still to be judged.
    differences: VecDeque<Sample>,
}

impl Tube {
    /// Since when a difference has been waiting to be judged.
    pub fn open(&self) -> Option<Nanos> {
        self.differences.front().map(|difference| difference.time)
    }

    pub fn observe(
        &mut self,
        sample: Sample,
        (lag, band): (Nanos, f64),
        doubt: Nanos,
        clock: &mut Clock,
    ) -> Option<Departure> {
        let values = |sample: &Sample| (sample.sent, sample.expected);
        if self.history.is_empty() {
            self.history.push_back(Sample { time: sample.time - 1, ..Sample::default() });
        }
        if self.history.back().map(values) != Some(values(&sample)) {
            self.history.push_back(sample);
        }
        if !covers((sample.expected, sample.expected), sample.sent, band) {
            self.differences.push_back(sample);
            clock.keep_awake();
        }
        let mut found = None;
        while let Some(first) =
            self.differences.pop_front_if(|d| clock.reached(d.time + lag + doubt))
        {
            if !self.explains(first, lag + doubt, band) {
                return Some(first.departure(sample.time, None));
            }
            if doubt > 0 && !self.explains(first, (lag - doubt).max(0), band) {
                found = found.or(Some(first.departure(sample.time, Some(doubt))));
            }
        }
        let needed = self.open().unwrap_or(sample.time) - lag - 2 * doubt;
        while self.history.get(1).is_some_and(|next| next.time <= needed) {
            self.history.pop_front();
        }
        found
    }

    /// Whether each side came by the other's value within `lag` of the `difference`.
    fn explains(&self, difference: Sample, lag: Nanos, band: f64) -> bool {
        let from = self.history.partition_point(|sample| sample.time <= difference.time - lag);
        let near = self.history.range(from.saturating_sub(1)..);
        let empty = (f64::INFINITY, f64::NEG_INFINITY);
        let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let (sent, expected) = near
            .take_while(|sample| sample.time <= difference.time + lag)
            .fold((empty, empty), |(a, b), sample| {
                (widen(a, sample.sent), widen(b, sample.expected))
            });
        covers(expected, difference.sent, band) && covers(sent, difference.expected, band)
    }
}

fn covers((low, high): (f64, f64), value: f64, band: f64) -> bool {
    let slack = band + PRECISION * value.abs();
    low - slack <= value && value <= high + slack
}
