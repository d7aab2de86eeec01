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

/// A change of an input that is yet to cross the port.
struct Edge {
    input: usize,
    sequence: u32,
    time: Nanos,
}

pub(super) struct Fidelity {
    inputs: Vec<Signal>,
    levels: Vec<f64>,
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
            levels: vec![0.0; count],
            waiting: VecDeque::new(),
            crossed: vec![None; count],
            lost: None,
        }
    }

    /// Starts again from `image`.
    pub fn restart(&mut self, image: Image<'_>) {
        self.levels.copy_from_slice(image.values);
        self.waiting.clear();
        self.crossed.fill(None);
    }

    /// Notes an image that is handed to the port in the scan at `now`.
    pub fn post(&mut self, image: Image<'_>, now: Nanos) {
        for (input, (level, &value)) in self.levels.iter_mut().zip(image.values).enumerate() {
            let is_edge = match self.inputs[input].kind {
                Kind::Bool => value != *level,
                Kind::Event => value != 0.0,
                Kind::Int | Kind::Real => false,
            };
            self.waiting.extend(is_edge.then_some(Edge {
                input,
                sequence: image.sequence,
                time: now,
            }));
            *level = value;
        }
    }

    /// Notes that the images up to `sequence` crossed the port at `began`, by the wall clock.
    pub fn cross(&mut self, sequence: u32, began: Nanos) {
        while let Some(edge) = self.waiting.pop_front_if(|edge| edge.sequence <= sequence) {
            if let Some((played, crossed)) = self.crossed[edge.input].replace((edge.time, began))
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
    ) {
        let mut fidelity = Fidelity::new(&[Signal { name: "bp1".to_owned(), kind: Kind::Bool }]);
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
