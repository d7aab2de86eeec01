//! Comparing a Boolean, an event or a whole number with its reference.
//!
//! Both must make the same changes in the same order, each within the lag of the other's. So a
//! pulse that is missing or added is a departure, however short it is. Both start from zero.

use std::collections::VecDeque;

use dryrig_engine::{Clock, Nanos};

use super::{Departure, Sample};

#[derive(Default)]
pub(super) struct Changes {
    is_event: bool,
    last: Sample,
    /// The scans in which one side made a change that the other has yet to make.
    ahead: VecDeque<Sample>,
    /// Whether that side is the controller.
    controller_leads: bool,
    /// The longest that a change has waited for its match.
    pub worst: Option<Nanos>,
}

impl Changes {
    pub fn new(is_event: bool) -> Self {
        Self { is_event, ..Self::default() }
    }

    /// Since when a change has been waiting for its match.
    pub fn open(&self) -> Option<Nanos> {
        self.ahead.front().map(|change| change.time)
    }

    pub fn observe(
        &mut self,
        sample: Sample,
        lag: Nanos,
        doubt: Nanos,
        clock: &mut Clock,
    ) -> Option<Departure> {
        let before = if self.is_event { Sample::default() } else { self.last };
        self.last = sample;
        let mut found = None;
        let mut keep = |new: Option<Departure>| {
            found =
                new.filter(|_| found.is_none_or(|old: Departure| old.excuse.is_some())).or(found);
        };
        let mut sides =
            [(true, sample.sent != before.sent), (false, sample.expected != before.expected)];
        // The side that leads goes first, so that the other can match it in the same scan.
        sides.rotate_left(usize::from(!self.controller_leads));
        for (by_controller, _) in sides.into_iter().filter(|(_, changed)| *changed) {
            keep(self.change(sample, by_controller, lag, doubt));
        }
        while let Some(&first) = self.ahead.front().filter(|c| clock.reached(c.time + lag + doubt))
        {
            let is_brief = self.forget_brief(doubt, self.follower(sample));
            keep(Some(self.blame(first, sample.time, is_brief.then_some(doubt))));
            if !is_brief {
                break;
            }
        }
        found
    }

    fn leader(&self, sample: Sample) -> f64 {
        if self.controller_leads { sample.sent } else { sample.expected }
    }

    fn follower(&self, sample: Sample) -> f64 {
        if self.controller_leads { sample.expected } else { sample.sent }
    }

    fn blame(&self, change: Sample, now: Nanos, excuse: Option<Nanos>) -> Departure {
        // Where the other side was still behind, the two may have met by chance in that scan.
        let met = change.sent == change.expected && self.last.sent != self.last.expected;
        if met { self.last } else { change }.departure(now, excuse)
    }

    fn change(
        &mut self,
        sample: Sample,
        by_controller: bool,
        lag: Nanos,
        doubt: Nanos,
    ) -> Option<Departure> {
        let mut skipped = None;
        while let Some(&first) =
            self.ahead.front().filter(|_| by_controller != self.controller_leads)
        {
            if self.leader(first) == self.follower(sample) {
                self.ahead.pop_front();
                let apart = sample.time - first.time;
                self.worst = self.worst.max(Some(apart));
                let excuse = ((lag - apart).abs() < doubt).then_some(doubt);
                let is_late = apart > lag || excuse.is_some();
                return is_late.then(|| self.blame(first, sample.time, excuse)).or(skipped);
            }
            if !self.forget_brief(doubt, f64::NAN) {
                return Some(self.blame(sample, sample.time, None));
            }
            skipped = Some(first.departure(sample.time, Some(doubt)));
        }
        self.controller_leads = by_controller;
        self.ahead.push_back(sample);
        skipped
    }

    /// Drops the first change if it lasted so briefly that a slow port may have missed it, and with
    /// it the next if that only comes back to the value that the follower `holds`.
    fn forget_brief(&mut self, doubt: Nanos, holds: f64) -> bool {
        let (Some(&first), Some(&next)) = (self.ahead.front(), self.ahead.get(1)) else {
            return false;
        };
        let is_brief = next.time - first.time < doubt;
        if is_brief {
            self.ahead.drain(..1 + usize::from(!self.is_event && self.leader(next) == holds));
        }
        is_brief
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use rstest::rstest;

    use super::*;

    /// Whether any departure is excused, and whether any is not.
    fn compare(sent: &[f64], expected: &[f64], lag: Nanos, doubt: Nanos) -> (bool, bool) {
        let (mut changes, mut found) = (Changes::new(false), (false, false));
        for time in 0..sent.len() + 20 {
            let at = time.min(sent.len() - 1);
            let sample = Sample { time: time as Nanos, sent: sent[at], expected: expected[at] };
            match changes.observe(sample, lag, doubt, &mut Clock::at(sample.time)) {
                Some(Departure { excuse: None, .. }) => return (found.0, true),
                departure => found.0 |= departure.is_some(),
            }
        }
        found
    }

    #[rstest]
    #[case::well_inside("0111111111", "0011111111", (false, false))]
    #[case::near_the_limit("0111111111", "0000001111", (true, false))]
    #[case::far_beyond_it("0111111111", "0000000001", (false, true))]
    #[case::a_pulse_too_short_to_see("0000000000", "0100000000", (true, false))]
    #[case::a_longer_pulse("0000000000", "0111000000", (false, true))]
    fn doubt_excuses_only_what_it_can_explain(
        #[case] sent: &str,
        #[case] expected: &str,
        #[case] found: (bool, bool),
    ) {
        let values = |text: &str| text.bytes().map(|b| f64::from(b - b'0')).collect::<Vec<_>>();
        assert_eq!(compare(&values(sent), &values(expected), 4, 2), found);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            cases: 2000,
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn it_agrees_with_pairing_the_two_lists_of_changes(
            runs in prop::collection::vec((0..3u8, 1..4usize, 1..4usize), 1..6),
            glitch in prop::option::of(0..8usize),
            lag in 0..5i64,
        ) {
            let (mut sent, mut expected) = (Vec::new(), Vec::new());
            for (value, a, b) in runs {
                sent.extend(vec![f64::from(value); a]);
                expected.extend(vec![f64::from(value); b]);
            }
            sent.resize(16, sent[sent.len() - 1]);
            expected.resize(16, expected[expected.len() - 1]);
            glitch.into_iter().for_each(|at| sent[at] = 1.0);
            let list = |values: &[f64]| -> Vec<(i64, f64)> {
                let changed = |&at: &usize| values[at] != at.checked_sub(1).map_or(0.0, |at| values[at]);
                (0..16).filter(changed).map(|at| (at as i64, values[at])).collect()
            };
            let (a, b) = (list(&sent), list(&expected));
            let agrees = a.len() == b.len()
                && a.iter().zip(&b).all(|(a, b)| a.1 == b.1 && (a.0 - b.0).abs() <= lag);
            prop_assert_eq!(compare(&sent, &expected, lag, 0), (false, !agrees));
        }
    }
}
