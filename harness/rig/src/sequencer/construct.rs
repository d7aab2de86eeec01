//! Branches, conditions and loops. A condition is read at the end of a scan, like any check.

use dryrig_engine::Nanos;
use dryrig_input::format_duration;
use dryrig_language::plan::Construct;
use dryrig_language::trial::{Formula, StepKind};
use dryrig_record::Verdict;

use super::{Flow, Sequencer, Turn, Waiting};
use crate::judge::finding::times;

/// No loop goes on after a hundred years, which keeps sums of instants from overflowing.
const LAST_INSTANT: Nanos = 36_500 * 86_400 * 1_000_000_000;

impl<'s> Sequencer<'s> {
    /// Takes the step `at` of `strand`, which opens a body that lasts to the step `end`.
    pub(super) fn open(
        &mut self,
        strand: usize,
        at: usize,
        construct: &'s Construct,
        end: usize,
        turn: &mut Turn<'_>,
    ) -> Flow<'s> {
        match *construct {
            Construct::Branch | Construct::When(..) => Flow::Next,
            Construct::Parallel(ref branches) => self.parallel(strand, branches, end, turn),
            Construct::Action { .. } => self.action(strand, at, end, turn),
            Construct::If(condition, otherwise) => match turn.holds(condition) {
                Some(holds) => {
                    self.rely(at, condition, holds, turn);
                    self.choose(at, holds, otherwise.unwrap_or(end))
                }
                None => Flow::Stay,
            },
            Construct::Repeat(count) => {
                self.strands[at].passes = 0;
                self.begin_pass(at);
                self.choose(at, count != Some(0), end)
            }
            Construct::While(condition, limit) => {
                (self.strands[at].passes, self.strands[at].started) = (0, turn.clock.now());
                self.go_round(at, (condition, limit), end, turn)
            }
        }
    }

    /// Takes the `end` of the body that the step `start` opens.
    pub(super) fn close(&mut self, start: usize, turn: &mut Turn<'_>) -> Flow<'s> {
        let StepKind::Open(construct @ (Construct::Repeat(_) | Construct::While(..)), end) =
            &self.steps[start].kind
        else {
            return Flow::Next;
        };
        let (now, passes) = (turn.clock.now(), self.strands[start].passes);
        if self.strands[start].turn == self.turns {
            let cause = format!("pass {passes} took no time, at {}", format_duration(now));
            return self.give_up(start, now, cause + "; add a `wait` to the loop");
        }
        match *construct {
            _ if now > LAST_INSTANT => {
                self.give_up(start, now, "still going after a hundred years".to_owned())
            }
            Construct::While(condition, limit) => {
                self.go_round(start, (condition, limit), *end, turn)
            }
            Construct::Repeat(Some(count)) if passes == count => Flow::Next,
            _ => self.begin_pass(start),
        }
    }

    /// Enters the body of the step `at`, or goes on after the step `last`.
    fn choose(&mut self, at: usize, enters: bool, last: usize) -> Flow<'s> {
        self.strands[at].taken |= enters;
        self.strands[at].skipped |= !enters;
        Flow::Jump(if enters { at + 1 } else { last + 1 })
    }

    fn begin_pass(&mut self, at: usize) -> Flow<'s> {
        self.strands[at].passes += 1;
        self.strands[at].turn = self.turns;
        Flow::Jump(at + 1)
    }

    /// Decides whether the `while` at the step `at` makes another pass.
    fn go_round(
        &mut self,
        at: usize,
        (condition, limit): (Formula, Nanos),
        end: usize,
        turn: &mut Turn<'_>,
    ) -> Flow<'s> {
        let Some(holds) = turn.holds(condition) else { return Flow::Stay };
        self.rely(at, condition, holds, turn);
        let (now, started, passes) =
            (turn.clock.now(), self.strands[at].started, self.strands[at].passes);
        let after = || format_duration(now - started);
        if now - started > limit || (holds && now - started == limit) {
            let cause = format!("reached its limit: went round {} in {}", times(passes), after());
            return self.give_up(at, now, cause);
        }
        if holds {
            self.begin_pass(at);
        } else {
            self.ledger.note(at, Verdict::Pass, (started - now) as f64, |check| {
                (check.started, check.measured) = (Some(started), Some(now - started));
                (now, format!("went round {} in {}", times(passes), after()))
            });
        }
        self.choose(at, holds, end)
    }

    /// Ends the walk, inconclusively, for what the construct at the step `at` ran into.
    pub(super) fn give_up(&mut self, at: usize, now: Nanos, observed: String) -> Flow<'s> {
        self.ledger.note(at, Verdict::Inconclusive, 0.0, |_| (now, observed));
        Flow::Halt
    }

    fn parallel(
        &mut self,
        strand: usize,
        branches: &'s [usize],
        end: usize,
        turn: &mut Turn<'_>,
    ) -> Flow<'s> {
        let steps = self.steps;
        let is_meanwhile = |&&at: &&usize| steps[at].kind.is_meanwhile();
        // A `meanwhile` is an action, so it begins and ends at the end of a scan, and the rest with it.
        let must_wait = turn.plant.is_none() && branches.iter().any(|at| is_meanwhile(&at));
        let is_new = matches!(self.strands[strand].waiting, Waiting::Turn);
        if is_new && must_wait {
            return Flow::Stay;
        }
        self.strands[strand].waiting = Waiting::Strands;
        for &branch in branches.iter().filter(|_| is_new) {
            self.start_strand(branch, turn);
        }
        for &branch in branches {
            if let Some(action) = self.walk_within(branch, is_new, turn) {
                return Flow::Act(action);
            }
        }
        let ended = branches.iter().all(|at| is_meanwhile(&at) || self.has_ended(*at));
        if !ended || must_wait || self.halted {
            return Flow::Stay;
        }
        branches.iter().filter(is_meanwhile).for_each(|&at| self.end_action(at, true, turn));
        Flow::Jump(end + 1)
    }

    /// The strands that the step `at` starts.
    pub(super) fn strands_of(&self, at: usize) -> impl Iterator<Item = usize> + use<'s> {
        let steps: &'s [_] = self.steps;
        let (branches, own) = match &steps[at].kind {
            StepKind::Open(Construct::Parallel(branches), _) => (&branches[..], None),
            _ => (&[][..], Some(at)),
        };
        branches.iter().copied().chain(own)
    }

    /// Excuses the checks of each body that was come to, and always passed over.
    pub(super) fn excuse_bodies_not_taken(&mut self) {
        for (at, (step, strand)) in self.steps.iter().zip(&self.strands).enumerate() {
            let StepKind::Open(ref construct, end) = step.kind else { continue };
            let middle = match *construct {
                Construct::If(_, Some(otherwise)) => otherwise,
                _ => end,
            };
            match (strand.taken, strand.skipped) {
                (false, true) => self.ledger.excuse(at + 1..middle),
                (true, false) => self.ledger.excuse(middle..end),
                _ => {}
            }
        }
    }
}
