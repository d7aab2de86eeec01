//! Conditions that the walk has relied on, though they may rest on a stale answer.
//!
//! In real time the controller's answer to a change comes late. A condition that is read within the
//! bench's doubt of that change is therefore watched until the doubt is over. The walk does not wait
//! for this, since that would shift every later step.

use dryrig_engine::{Clock, Nanos};
use dryrig_input::format_duration;
use dryrig_language::trial::{Formula, StepKind};
use dryrig_record::{CheckKind, Verdict};

use super::{Sequencer, Turn};
use crate::judge::finding::{check, decide, too_coarse};
use crate::plant::Plant;

pub(super) struct Premise {
    step: usize,
    condition: Formula,
    value: bool,
    /// When it was read, and when the change before that was.
    read: Nanos,
    cause: Nanos,
    doubt: Nanos,
}

impl Sequencer<'_> {
    /// Notes that the step `at` goes on because its `condition` has this `value`.
    #[inline]
    pub(super) fn rely(&mut self, at: usize, condition: Formula, value: bool, turn: &Turn<'_>) {
        let (read, cause, doubt) = (turn.clock.now(), self.changed, turn.doubt);
        if read < cause + doubt {
            self.premises.push(Premise { step: at, condition, value, read, cause, doubt });
        }
    }

    /// Lets go of the premises that are now sure, and withdraws what rested on those that fell.
    pub(super) fn review(&mut self, plant: &mut Plant, clock: &mut Clock, doubt: Nanos) {
        for mut premise in std::mem::take(&mut self.premises) {
            premise.doubt = premise.doubt.max(doubt);
            if (plant.value(premise.condition, clock) != 0.0) != premise.value {
                self.withdraw(&premise, clock.now());
            } else if !clock.reached(premise.cause + premise.doubt) {
                self.premises.push(premise);
            }
        }
    }

    fn withdraw(&mut self, &Premise { step: at, value, read, doubt, .. }: &Premise, now: Nanos) {
        let (then, now) = (format_duration(read), format_duration(now));
        let observed = format!("{value} at {then}, but no longer at {now}{}", too_coarse(doubt));
        let step = &self.steps[at];
        if matches!(step.kind, StepKind::Open(..)) {
            // The walk may have taken the wrong way, which excuses all that follows.
            let mut doubted =
                check(CheckKind::Assumption, &step.text, Some(&step.place), &step.signals);
            decide(&mut doubted, Verdict::Inconclusive, read, observed);
            self.wrong_turn.get_or_insert(doubted);
        } else {
            self.ledger.amend(at, Verdict::Inconclusive, |_| (read, observed));
        }
    }
}
