//! Actions: stretches of time with facts, after Éric Rutten, *Programmation sûre des systèmes de
//! contrôle/commande* (1999).
//!
//! An action begins at the end of scan a and ends at the end of scan b. What it requires is read at
//! a, what it maintains from a + 1 to b, and what it ensures at b + 1. Its body still has its turn
//! in scan b. A fact keeps its watch in the strand of its own step.

use dryrig_engine::Nanos;
use dryrig_input::format_duration;
use dryrig_language::plan::{Bound, Construct, Fact};
use dryrig_language::trial::{Formula, Step, StepKind, Timing};
use dryrig_record::{Verdict, Window};

use super::{Flow, Sequencer, Turn, Waiting};

impl<'s> Sequencer<'s> {
    /// Takes the action at the step `at` of `strand`.
    pub(super) fn action(
        &mut self,
        strand: usize,
        at: usize,
        end: usize,
        turn: &mut Turn<'_>,
    ) -> Flow<'s> {
        let is_new = matches!(self.strands[strand].waiting, Waiting::Turn);
        if is_new && turn.plant.is_none() {
            return Flow::Stay;
        }
        if is_new {
            self.strands[strand].waiting = Waiting::Strands;
            self.start_strand(at, turn);
        }
        if let Some(action) = self.walk_within(at, is_new, turn) {
            return Flow::Act(action);
        }
        let StepKind::Open(Construct::Action { bound, .. }, _) = self.steps[at].kind else {
            return Flow::Stay;
        };
        if turn.plant.is_none() || self.halted {
            return Flow::Stay;
        }
        let (now, started) = (turn.clock.now(), self.strands[at].started);
        let is_over = match bound {
            Bound::Own | Bound::Others => self.has_ended(at),
            Bound::For(length) => turn.clock.closed(started + length),
            Bound::Becomes(value, condition, limit) => {
                let came = turn.holds(condition) == Some(value) && now <= started + limit;
                if !came && turn.clock.closed(started + limit) {
                    let cause = format!("reached its limit, at {}", format_duration(now));
                    return self.give_up(at, now, cause);
                }
                came
            }
        };
        if !is_over {
            return Flow::Stay;
        }
        self.end_action(at, true, turn);
        Flow::Jump(end + 1)
    }

    /// Starts the body of the branch or action at the step `at`.
    pub(super) fn start_strand(&mut self, at: usize, turn: &mut Turn<'_>) {
        let StepKind::Open(_, end) = self.steps[at].kind else { return };
        let strand = &mut self.strands[at];
        (strand.position, strand.end) = (at + 1, end);
        (strand.waiting, strand.started) = (Waiting::Turn, turn.clock.now());
    }

    /// Judges the facts of the branch or action at the step `at`, and walks its body.
    pub(super) fn walk_within(
        &mut self,
        at: usize,
        is_new: bool,
        turn: &mut Turn<'_>,
    ) -> Option<&'s Step> {
        let mut broke = false;
        for (step, fact, condition, timing) in self.facts(at) {
            let timing = match fact {
                Fact::Precondition if is_new => timing,
                Fact::Condition if !is_new => Timing::For(Nanos::MAX),
                _ => continue,
            };
            let flow = self.expect(step, step, condition, timing, turn);
            if !matches!(flow, Flow::Stay) {
                self.strands[step].waiting = Waiting::Turn;
            }
            broke |= matches!(flow, Flow::Halt);
        }
        if is_new {
            turn.clock.keep_awake();
        }
        self.halted |= broke;
        if broke { None } else { self.walk(at, turn) }
    }

    fn facts(
        &self,
        at: usize,
    ) -> impl Iterator<Item = (usize, Fact, Formula, Timing<Nanos>)> + use<'s> {
        let steps: &'s [Step] = self.steps;
        let facts = match &steps[at].kind {
            StepKind::Open(Construct::Action { facts, .. }, _) => &facts[..],
            _ => &[],
        };
        facts.iter().filter_map(|&step| match steps[step].kind {
            StepKind::Fact(fact, condition, timing) => Some((step, fact, condition, timing)),
            _ => None,
        })
    }

    /// Ends the branch or action at the step `at`. Only one that is `whole` owes its effects.
    pub(super) fn end_action(&mut self, at: usize, whole: bool, turn: &mut Turn<'_>) {
        let (now, started) = (turn.clock.now(), self.strands[at].started);
        self.cut(at, turn);
        let StepKind::Open(Construct::Action { .. }, end) = self.steps[at].kind else { return };
        for (step, fact, ..) in self.facts(at) {
            match (fact, self.strands[step].waiting) {
                (Fact::Condition, Waiting::Decision(watch)) => {
                    self.strands[step].waiting = Waiting::Turn;
                    self.conclude(step, Timing::For(now - watch.started), watch.conclude(now));
                }
                (Fact::Condition, _) => self.ledger.excuse(step..step + 1),
                // An effect that is still awaited from an earlier pass is the more urgent.
                (Fact::Effect, _) if whole && !self.effects.contains(&step) => {
                    self.effects.push(step)
                }
                _ => {}
            }
        }
        self.released.extend(self.held.extract_if(.., |hold| (at..end).contains(hold)));
        turn.clock.keep_awake();
        self.ledger.note(at, Verdict::Pass, (started - now) as f64, |check| {
            (check.started, check.measured) = (Some(started), Some(now - started));
            check.window = Some(Window { from: started, to: now });
            let how = if whole { "ran" } else { "ran, until it was cut short," };
            (now, format!("{how} from {} to {}", format_duration(started), format_duration(now)))
        });
    }

    /// Stops `strand` where it is. It may give up a precondition, but not an expectation.
    fn cut(&mut self, strand: usize, turn: &mut Turn<'_>) {
        if self.has_ended(strand) {
            return;
        }
        let at = self.strands[strand].position;
        if matches!(self.strands[strand].waiting, Waiting::Strands) {
            self.strands_of(at).for_each(|inner| self.end_action(inner, false, turn));
        } else if !self.ledger.is_precondition(at) {
            self.abandon(strand, at, turn.clock.now(), "when it was cut short");
        }
        let (first, end) = (strand + 1, self.strands[strand].end);
        for step in first..end {
            if self.ledger.is_precondition(step) {
                self.ledger.excuse(step..step + 1);
            }
        }
        (self.strands[strand].position, self.strands[strand].waiting) = (end, Waiting::Turn);
    }

    /// Judges what the actions that ended in earlier scans ensure.
    pub(super) fn judge_effects(&mut self, turn: &mut Turn<'_>) {
        let mut effects = std::mem::take(&mut self.effects);
        effects.retain(|&step| {
            let StepKind::Fact(_, condition, timing) = self.steps[step].kind else { return false };
            let flow = self.expect(step, step, condition, timing, turn);
            self.halted |= matches!(flow, Flow::Halt);
            let is_open = matches!(flow, Flow::Stay);
            if !is_open {
                self.strands[step].waiting = Waiting::Turn;
            }
            is_open
        });
        self.effects = effects;
    }
}
