//! Whether a free-running controller was really shown what the scenario played.
//!
//! A slow port or a late harness can swallow a pulse, or squeeze it until a scan misses it. What
//! the controller does after that is no evidence for it or against it.

use std::collections::VecDeque;

use dryrig_engine::Nanos;
use dryrig_input::format_duration;
use dryrig_ports::{Image, Kind, Signal};
use dryrig_record::{Outcome, Verdict};

use crate::judge::finding::decide;

/// For how many images a number must have rested, for a jump and its return to make a pulse.
const REST: u32 = 8;

/// A change of an input that is yet to cross the port.
struct Edge {
    input: usize,
    sequence: u32,
    time: Nanos,
    /// Whether it ends a pulse that the input's last edge began.
    closes: bool,
}

/// What an input has been.
#[derive(Clone, Copy, Default)]
struct Past {
    level: f64,
    /// For how many images it has had that level.
    lasted: u32,
    /// The level that a number rested at, before it jumped to this one.
    base: Option<f64>,
}

impl Past {
    /// Takes in the next value. If that is an edge, tells whether it closes a pulse.
    fn follow(&mut self, kind: Kind, value: f64) -> Option<bool> {
        if value == self.level && (kind != Kind::Event || value == 0.0) {
            self.lasted = self.lasted.saturating_add(1);
            return None;
        }
        // A count that wavers by one is noise.
        let jumps = self.lasted >= REST && (kind == Kind::Real || (value - self.level).abs() > 1.0);
        let closes = self.base == Some(value);
        *self = Self { level: value, lasted: 1, base: jumps.then_some(self.level) };
        match kind {
            Kind::Bool => Some(true),
            Kind::Event => (value != 0.0).then_some(true),
            Kind::Int | Kind::Real => (jumps || closes).then_some(closes),
        }
    }
}

pub(super) struct Fidelity {
    inputs: Vec<Signal>,
    pasts: Vec<Past>,
    waiting: VecDeque<Edge>,
    /// For each input, when its last change was played and when it crossed the port.
    crossed: Vec<Option<(Nanos, Nanos)>>,
    /// When the first pulse that was lost began, and its input.
    lost: Option<(Nanos, usize)>,
}

impl Fidelity {
    pub fn new(inputs: &[Signal]) -> Self {
        let count = inputs.len();
        Self {
            inputs: inputs.to_vec(),
            pasts: vec![Past::default(); count],
            waiting: VecDeque::new(),
            crossed: vec![None; count],
            lost: None,
        }
    }

    /// Starts again from `image`.
    pub fn restart(&mut self, image: Image<'_>) {
        for (past, &level) in self.pasts.iter_mut().zip(image.values) {
            *past = Past { level, lasted: REST, base: None };
        }
        self.waiting.clear();
        self.crossed.fill(None);
    }

    /// Notes an image that is handed to the port in the scan at `now`.
    pub fn post(&mut self, image: Image<'_>, now: Nanos) {
        for (input, (past, &value)) in self.pasts.iter_mut().zip(image.values).enumerate() {
            let edge = |closes| Edge { input, sequence: image.sequence, time: now, closes };
            self.waiting.extend(past.follow(self.inputs[input].kind, value).map(edge));
        }
    }

    /// Notes that the images up to `sequence` crossed the port at `began`, by the wall clock.
    pub fn cross(&mut self, sequence: u32, began: Nanos) {
        while let Some(edge) = self.waiting.pop_front_if(|edge| edge.sequence <= sequence) {
            if let Some((played, crossed)) = self.crossed[edge.input].replace((edge.time, began))
                && edge.closes
                && (began - crossed) * 2 < edge.time - played
            {
                self.lost.get_or_insert((played, edge.input));
            }
        }
    }

    /// Withdraws the verdicts that were reached after a lost pulse.
    pub fn qualify(&self, outcome: &mut Outcome) {
        let Some((since, input)) = self.lost else { return };
        let reason = format!(
            "the bench was too slow to carry the change of `{}` at {}",
            self.inputs[input].name,
            format_duration(since)
        );
        for check in &mut outcome.checks {
            if let Some(at) = check.decided.filter(|&at| at >= since) {
                decide(
                    check,
                    Verdict::Inconclusive,
                    at,
                    format!("{}; but {reason}", check.observed),
                );
            }
        }
        if outcome.verdict != Verdict::Error {
            let verdicts = outcome.checks.iter().filter_map(|check| check.verdict);
            outcome.verdict = Verdict::overall(verdicts.chain([Verdict::Inconclusive]));
            outcome.warnings.push(format!("In real time, {reason}."));
        }
    }
}

#[cfg(test)]
mod tests {
    use dryrig_record::Check;
    use rstest::rstest;

    use super::*;

    /// A pulse from 100 to 200, whose two edges cross the port at the given instants.
    #[rstest]
    #[case::on_time(101, 201, 300, Verdict::Fail)]
    #[case::merely_late(180, 280, 300, Verdict::Fail)]
    #[case::squeezed(190, 201, 300, Verdict::Inconclusive)]
    #[case::swallowed(250, 250, 300, Verdict::Inconclusive)]
    #[case::failed_before_that(250, 250, 50, Verdict::Fail)]
    fn a_lost_pulse_excuses_later_failures(
        #[case] up: Nanos,
        #[case] down: Nanos,
        #[case] failed: Nanos,
        #[case] verdict: Verdict,
        #[values(Kind::Bool, Kind::Real)] kind: Kind,
    ) {
        let mut fidelity = Fidelity::new(&[Signal { name: "bp1".to_owned(), kind }]);
        fidelity.restart(Image { sequence: 0, produced: 0, acknowledged: 0, values: &[0.0] });
        for (sequence, time, value, crossed) in [(1, 100, 1.0, up), (2, 200, 0.0, down)] {
            fidelity
                .post(Image { sequence, produced: time, acknowledged: 0, values: &[value] }, time);
            fidelity.cross(sequence, crossed);
        }
        let check =
            Check { verdict: Some(Verdict::Fail), decided: Some(failed), ..Check::default() };
        let mut outcome =
            Outcome { verdict: Verdict::Fail, checks: vec![check], ..Outcome::default() };
        fidelity.qualify(&mut outcome);
        assert_eq!(outcome.verdict, verdict);
    }
}
