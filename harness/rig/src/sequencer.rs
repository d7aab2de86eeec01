//! Walks a scenario's steps.
//!
//! Actions happen at the start of a scan and checks are judged at its end. A check that follows
//! another starts in the scan that decided it, while an action has to wait for the next scan. A
//! failed expectation or a missed precondition ends the walk, as later steps rely on it.

use dryrig_engine::{Clock, Nanos};
use dryrig_input::format_duration;
use dryrig_language::trial::{Step, StepKind, Timing};
use dryrig_record::{Check, Verdict};

use crate::judge::finding::{check_of, decide, measure};
use crate::judge::rule::Rule;
use crate::judge::watch::{Decision, Seen, Watch};
use crate::plant::Plant;

/// What the present step is waiting for.
#[derive(Clone, Copy, Debug)]
enum Waiting {
    /// To begin.
    Turn,
    /// An instant.
    Until(Nanos),
    /// Its condition.
    Decision(Watch),
}

pub(crate) struct Sequencer<'s> {
    steps: &'s [Step],
    /// The present step; past the last when the walk is over.
    position: usize,
    waiting: Waiting,
    /// For each step, its check if it makes one.
    checks: Vec<Option<Check>>,
    rules: Vec<Rule>,
}

impl<'s> Sequencer<'s> {
    pub fn new(steps: &'s [Step]) -> Self {
        Self {
            steps,
            position: 0,
            waiting: Waiting::Turn,
            checks: steps.iter().map(check_of).collect(),
            rules: Vec::new(),
        }
    }

    #[inline]
    pub fn is_over(&self) -> bool {
        self.position >= self.steps.len()
    }

    /// At the start of a scan, the next action that is due.
    #[inline]
    pub fn next_action(&mut self, clock: &mut Clock) -> Option<&'s Step> {
        let step = self.reach_step(clock).filter(|step| matches!(step.kind, StepKind::Act(_)))?;
        self.go_on();
        Some(step)
    }

    /// At the end of a scan, judges all that is under way.
    #[inline]
    pub fn judge(&mut self, plant: &mut Plant, clock: &mut Clock, doubt: Nanos) {
        while let Some(step) = self.reach_step(clock) {
            let (condition, timing, doubt) = match step.kind {
                StepKind::Expect(condition, timing) => (condition, timing, doubt),
                // A precondition that came is established, however narrowly.
                StepKind::WaitUntil(condition, limit) => (condition, Timing::Within(limit), 0),
                _ => {
                    clock.keep_awake();
                    break;
                }
            };
            if matches!(self.waiting, Waiting::Turn) {
                self.waiting = Waiting::Decision(Watch::new(timing, clock.now()));
            }
            let Waiting::Decision(watch) = &mut self.waiting else { break };
            let holds = plant.value(condition, clock) != 0.0;
            let Some(decision) = watch.observe(holds, clock, doubt) else { break };
            self.conclude(step, timing, decision);
        }
        for rule in &mut self.rules {
            rule.observe(plant, clock, doubt);
        }
    }

    /// Passes the waits that are over and sets up rules, up to an action or an expectation.
    #[inline]
    fn reach_step(&mut self, clock: &mut Clock) -> Option<&'s Step> {
        loop {
            let step = self.steps.get(self.position)?;
            match (self.waiting, &step.kind) {
                (Waiting::Decision(_), _) => return Some(step),
                (Waiting::Until(end), _) => clock.reached(end).then(|| self.go_on())?,
                (Waiting::Turn, StepKind::Wait(length)) => {
                    self.waiting = Waiting::Until(clock.now() + length)
                }
                (Waiting::Turn, kind) => match Rule::new(kind, self.position, clock.now()) {
                    Some(rule) => {
                        self.rules.push(rule);
                        self.go_on();
                    }
                    None => return Some(step),
                },
            }
        }
    }

    fn go_on(&mut self) {
        (self.position, self.waiting) = (self.position + 1, Waiting::Turn);
    }

    fn conclude(&mut self, step: &Step, timing: Timing<Nanos>, decision: Decision) {
        let failed = decision.verdict == Verdict::Fail;
        if let Some(check) = &mut self.checks[self.position] {
            let observed = measure(check, timing, &decision);
            match step.kind {
                StepKind::WaitUntil(..) if failed => {
                    decide(
                        check,
                        Verdict::Inconclusive,
                        decision.at,
                        format!("never established: {observed}"),
                    );
                }
                _ => decide(check, decision.verdict, decision.at, observed),
            }
        }
        self.go_on();
        if failed || (decision.verdict != Verdict::Pass && decision.seen == Seen::Broke) {
            self.position = self.steps.len();
        }
    }

    /// The checks, in the order of the steps, the scenario having ended at `end`. If it was cut
    /// short, a rule that was not broken has not been shown to hold.
    pub fn finish(mut self, end: Nanos, complete: bool) -> Vec<Check> {
        if let (Waiting::Decision(watch), Some(Some(check))) =
            (self.waiting, self.checks.get_mut(self.position))
        {
            check.started = Some(watch.started);
            decide(
                check,
                Verdict::Inconclusive,
                end,
                format!("still undecided at the end, at {}", format_duration(end)),
            );
        }
        for rule in &self.rules {
            if let Some(check) = &mut self.checks[rule.check] {
                let mut finished = check.clone();
                rule.finish(&mut finished, end);
                if complete || finished.verdict == Some(Verdict::Fail) {
                    *check = finished;
                }
            }
        }
        self.checks.into_iter().flatten().collect()
    }
}
