//! The checks that hold from their step to the scenario's end: `always`, `never`, `whenever`,
//! `validate` and `assume`.

use dryrig_engine::{Clock, Nanos, Slot};
use dryrig_input::format_duration;
use dryrig_language::trial::{Formula, StepKind, Timing};
use dryrig_record::{Check, CheckKind, Verdict, Window};

use super::finding::{decide, measure, times, too_coarse};
use super::validation::Validator;
use super::watch::{Decision, Seen, Watch};
use crate::plant::Plant;

pub(crate) struct Rule {
    /// Which of the scenario's checks it is.
    pub check: usize,
    started: Nanos,
    kind: Kind,
}

enum Kind {
    Condition(Box<Condition>),
    Validation(Box<Validator>),
}

impl Rule {
    /// The rule that a step of this kind sets up at `now`, if it does.
    pub fn new(kind: &StepKind, check: usize, now: Nanos) -> Option<Self> {
        let kind = match kind {
            StepKind::Validate(validation) => {
                Kind::Validation(Box::new(Validator::new(validation)))
            }
            _ => Kind::Condition(Box::new(Condition::new(kind, now)?)),
        };
        Some(Self { check, started: now, kind })
    }

    #[inline]
    pub fn observe(&mut self, plant: &mut Plant, clock: &mut Clock, doubt: Nanos) {
        match &mut self.kind {
            Kind::Condition(condition) => condition.observe(plant, clock, doubt),
            Kind::Validation(validator) => validator.observe(plant, clock, doubt),
        }
    }

    /// Writes what the rule found into its `check`, the scenario having ended at `end`.
    pub fn finish(&self, check: &mut Check, end: Nanos) {
        check.started = Some(self.started);
        match &self.kind {
            Kind::Condition(condition) => condition.finish(check, end),
            Kind::Validation(validator) => validator.finish(check, self.started, end),
        }
    }
}

struct Condition {
    condition: Formula,
    /// The value that the condition has to have.
    wanted: bool,
    /// What starts an expectation; `always` and `never` have one from the start instead.
    trigger: Option<Slot>,
    timing: Timing<Nanos>,
    started: Nanos,
    /// The oldest and the newest expectation under way. Those between them can neither be late
    /// before the one nor early after the other, so the cost does not grow with their number.
    open: [Option<Watch>; 2],
    triggered: u64,
    /// The decision that came nearest to failing, or the first that did.
    worst: Option<Decision>,
}

impl Condition {
    fn new(kind: &StepKind, now: Nanos) -> Option<Self> {
        let (trigger, condition, timing) = match *kind {
            StepKind::Always(condition)
            | StepKind::Never(condition)
            | StepKind::Assume(condition) => (None, condition, Timing::For(Nanos::MAX)),
            StepKind::Whenever(trigger, condition, timing) => (Some(trigger), condition, timing),
            _ => return None,
        };
        let open = [trigger.is_none().then(|| Watch::new(timing, now)), None];
        let wanted = !matches!(kind, StepKind::Never(_));
        Some(Self {
            condition,
            wanted,
            trigger,
            timing,
            started: now,
            open,
            triggered: 0,
            worst: None,
        })
    }

    #[inline]
    fn observe(&mut self, plant: &mut Plant, clock: &mut Clock, doubt: Nanos) {
        if self.trigger.is_some_and(|trigger| plant.get(trigger) != 0.0) {
            self.triggered += 1;
            self.open[usize::from(self.open[0].is_some())] =
                Some(Watch::new(self.timing, clock.now()).after(clock.now()));
            clock.keep_awake();
        }
        if self.open[0].is_none() {
            return;
        }
        let holds = (plant.value(self.condition, clock) != 0.0) == self.wanted;
        for place in &mut self.open {
            if let Some(decision) =
                place.as_mut().and_then(|watch| watch.observe(holds, clock, doubt))
            {
                *place = None;
                self.worst = Some(self.worst.map_or(decision, |worst| worse(worst, decision)));
            }
        }
        if self.open[0].is_none() {
            self.open.swap(0, 1);
        }
    }

    fn finish(&self, check: &mut Check, end: Nanos) {
        if self.trigger.is_some() {
            self.finish_triggered(check, end)
        } else {
            self.finish_lasting(check, end)
        }
    }

    fn finish_lasting(&self, check: &mut Check, end: Nanos) {
        let Some(decision) = self.worst.or(self.open[0].map(|watch| watch.conclude(end))) else {
            return;
        };
        check.window = Some(Window { from: self.started, to: end });
        let (instant, length) = (format_duration(decision.at), format_duration(end - self.started));
        if check.kind == CheckKind::Assumption {
            let (verdict, observed) = match decision.seen {
                Seen::Broke => (Verdict::Inconclusive, format!("false at {instant}")),
                _ => (Verdict::Pass, format!("true throughout {length}")),
            };
            return decide(check, verdict, decision.at, observed);
        }
        let (verdict, observed) = match decision.seen {
            Seen::Broke => (decision.verdict, format!("{} at {instant}", !self.wanted)),
            _ if end == self.started => {
                let observed =
                    "watched for no time, as the scenario ends here; add a `wait` after it";
                return decide(check, Verdict::Inconclusive, end, observed.to_owned());
            }
            _ => (decision.verdict, format!("{} throughout {length}", self.wanted)),
        };
        let doubt = if verdict == Verdict::Inconclusive {
            too_coarse(decision.doubt)
        } else {
            String::new()
        };
        decide(check, verdict, decision.at, observed + &doubt);
    }

    fn finish_triggered(&self, check: &mut Check, end: Nanos) {
        let triggered = format!("triggered {}", times(self.triggered));
        match (self.worst, self.open[0]) {
            (Some(worst), open) if worst.verdict != Verdict::Pass || open.is_none() => {
                let observed = measure(check, self.timing, &worst);
                let which = if self.triggered > 1 && worst.verdict == Verdict::Pass {
                    "at worst, from"
                } else {
                    "from"
                };
                let observed =
                    format!("{triggered}; {which} {}: {observed}", format_duration(worst.started));
                decide(check, worst.verdict, worst.at, observed);
            }
            (_, Some(open)) => {
                check.window = Some(Watch::window(self.timing, open.started));
                let since = format_duration(open.started);
                let observed =
                    format!("{triggered}; the deadline from {since} was still open at the end");
                decide(check, Verdict::Inconclusive, end, observed);
            }
            _ => decide(check, Verdict::Inconclusive, end, "never triggered".to_owned()),
        }
    }
}

/// The decision to report of two, `first` being the earlier.
fn worse(first: Decision, second: Decision) -> Decision {
    let tighter = second.verdict == Verdict::Pass
        && first.verdict == Verdict::Pass
        && second.margin < first.margin;
    if second.verdict > first.verdict || tighter { second } else { first }
}
