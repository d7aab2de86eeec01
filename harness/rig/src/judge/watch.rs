//! One expectation under way: a condition against its time limits. A limit includes its instant.
//!
//! In real time the bench's own *doubt* about instants is not zero. A result that lies within the
//! doubt of a limit, on either side, is then inconclusive; so a failure is declared only once it
//! has outlasted the doubt. And a condition that is already true when its check starts may rest on
//! an answer from before the last stimulus, so it counts only once it has outlasted the doubt too.

use dryrig_engine::{Clock, Nanos};
use dryrig_language::trial::Timing;
use dryrig_record::{Verdict, Window};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Watch {
    timing: Timing<Nanos>,
    pub started: Nanos,
    /// The greatest doubt since the start.
    doubt: Nanos,
    /// For a condition that has to last: since when it has been false.
    broken: Option<Nanos>,
    /// When it first was false too briefly to blame the controller, or ceased to be true too soon
    /// to credit it.
    blip: Option<Nanos>,
    /// The last change that the controller may have to answer, if answers can be stale.
    cause: Option<Nanos>,
    /// Whether the condition has been true from the start, and waits to be confirmed.
    unconfirmed: bool,
}

/// How an expectation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decision {
    pub verdict: Verdict,
    pub seen: Seen,
    pub started: Nanos,
    /// The instant that decided it.
    pub at: Nanos,
    /// The time to spare; negative if a limit was missed.
    pub margin: Option<Nanos>,
    pub doubt: Nanos,
}

/// What the condition did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Seen {
    /// It came true.
    Came,
    /// It never did.
    Missed,
    /// It stayed true.
    Held,
    /// It turned false.
    Broke,
}

impl Watch {
    pub fn new(timing: Timing<Nanos>, started: Nanos) -> Self {
        Self {
            timing,
            started,
            doubt: 0,
            broken: None,
            blip: None,
            cause: None,
            unconfirmed: false,
        }
    }

    /// The same, for a condition that the controller's answer to a change at `cause` may undo.
    pub fn after(self, cause: Nanos) -> Self {
        Self { cause: Some(cause), ..self }
    }

    /// The instants between which the condition is expected.
    pub fn window(timing: Timing<Nanos>, started: Nanos) -> Window {
        let (from, to) = match timing {
            Timing::Now => (0, 0),
            Timing::Within(to) | Timing::For(to) => (0, to),
            Timing::Between(from, to) => (from, to),
        };
        Window { from: started + from, to: started.saturating_add(to) }
    }

    /// Takes in whether the condition `holds` now.
    #[inline]
    pub fn observe(&mut self, holds: bool, clock: &mut Clock, doubt: Nanos) -> Option<Decision> {
        self.doubt = self.doubt.max(doubt);
        let Window { from, to } = Self::window(self.timing, self.started);
        match self.timing {
            Timing::For(_) => self.last(holds, to, clock),
            _ if holds => self.confirm(clock).map(|at| self.came(at, from, to)),
            _ => {
                if std::mem::take(&mut self.unconfirmed) {
                    self.blip = Some(clock.now());
                }
                clock.closed(to + self.doubt).then(|| match self.blip {
                    Some(at) => self.decision(Verdict::Inconclusive, Seen::Broke, at, None),
                    None => self.decision(Verdict::Fail, Seen::Missed, to, None),
                })
            }
        }
    }

    /// When a condition that holds now came true, once that is sure.
    fn confirm(&mut self, clock: &mut Clock) -> Option<Nanos> {
        let now = clock.now();
        let Some(cause) = self.cause.filter(|_| self.unconfirmed || now == self.started) else {
            return Some(now);
        };
        self.unconfirmed = !clock.reached(cause + self.doubt);
        (!self.unconfirmed).then_some(self.started)
    }

    fn came(&self, now: Nanos, from: Nanos, to: Nanos) -> Decision {
        if self.timing == Timing::Now && now == to {
            return self.decision(Verdict::Pass, Seen::Came, now, None);
        }
        let early_margin = if from > self.started { now - from } else { Nanos::MAX };
        let margin = early_margin.min(to - now);
        let verdict = match margin {
            _ if margin.abs() < self.doubt => Verdict::Inconclusive,
            0.. if from > self.started && self.blip.is_some() => Verdict::Inconclusive,
            0.. => Verdict::Pass,
            _ => Verdict::Fail,
        };
        self.decision(verdict, Seen::Came, now, Some(margin))
    }

    #[inline]
    fn last(&mut self, holds: bool, end: Nanos, clock: &mut Clock) -> Option<Decision> {
        let now = clock.now();
        if holds {
            self.blip = self.blip.or(self.broken.take());
            self.broken = None;
        } else if now <= end {
            self.broken.get_or_insert(now);
        }
        match self.broken {
            Some(since) => clock.reached(since + self.doubt).then(|| {
                let verdict =
                    if end - since < self.doubt { Verdict::Inconclusive } else { Verdict::Fail };
                self.decision(
                    verdict,
                    Seen::Broke,
                    since,
                    (end < Nanos::MAX).then_some(since - end),
                )
            }),
            None => clock.closed(end).then(|| self.conclude(end)),
        }
    }

    /// The decision on a lasting condition that is watched no further than `end`.
    pub fn conclude(&self, end: Nanos) -> Decision {
        match self.blip.or(self.broken) {
            Some(at) => self.decision(Verdict::Inconclusive, Seen::Broke, at, None),
            None if end - self.started < self.doubt => {
                self.decision(Verdict::Inconclusive, Seen::Held, end, None)
            }
            None => self.decision(Verdict::Pass, Seen::Held, end, None),
        }
    }

    fn decision(&self, verdict: Verdict, seen: Seen, at: Nanos, margin: Option<Nanos>) -> Decision {
        Decision { verdict, seen, started: self.started, at, margin, doubt: self.doubt }
    }
}
