//! What each step's check has found. However often a loop makes a check, only its worst result is kept.

use std::ops::Range;

use dryrig_engine::Nanos;
use dryrig_language::plan::Construct;
use dryrig_language::trial::{Step, StepKind};
use dryrig_record::{Check, CheckKind, Verdict};

use crate::judge::finding::{check_of, decide, times};

#[derive(Default)]
struct Entry {
    check: Option<Check>,
    /// For a fact, the name of its action.
    action: String,
    /// How often it has been made, and which time is the one kept.
    made: u64,
    kept: u64,
    /// How much that one had to spare.
    slack: f64,
    /// Whether it may go unmade.
    excused: bool,
}

pub(super) struct Ledger(Vec<Entry>);

impl Ledger {
    pub fn new(steps: &[Step]) -> Self {
        let mut entries: Vec<_> =
            steps.iter().map(|step| Entry { check: check_of(step), ..Entry::default() }).collect();
        for (at, step) in steps.iter().enumerate() {
            match &step.kind {
                StepKind::Open(Construct::Action { name, facts, .. }, _) => {
                    facts.iter().for_each(|&fact| entries[fact].action.clone_from(name));
                }
                // It has something to say only when it goes wrong.
                StepKind::Open(Construct::Repeat(_), _) => entries[at].excused = true,
                _ => {}
            }
        }
        Self(entries)
    }

    pub fn check(&mut self, at: usize) -> Option<&mut Check> {
        self.0[at].check.as_mut()
    }

    #[inline]
    pub fn is_precondition(&self, at: usize) -> bool {
        self.0[at].check.as_ref().is_some_and(|check| check.kind == CheckKind::Precondition)
    }

    /// Counts one result of the step `at`. If it is the worst so far, `describe` fills in its times,
    /// and gives the instant that decided it and what was observed.
    pub fn note(
        &mut self,
        at: usize,
        verdict: Verdict,
        slack: f64,
        describe: impl FnOnce(&mut Check) -> (Nanos, String),
    ) {
        let entry = &mut self.0[at];
        let Some(check) = &mut entry.check else { return };
        entry.made += 1;
        let tighter = check.verdict == Some(Verdict::Pass) && slack < entry.slack;
        if Some(verdict) > check.verdict || tighter {
            (entry.kept, entry.slack) = (entry.made, slack);
            (check.started, check.window, check.measured, check.margin) = (None, None, None, None);
            let (decided, observed) = describe(check);
            (check.verdict, check.decided, check.observed) =
                (Some(verdict), Some(decided), observed);
        }
    }

    /// Gives the latest result of the step `at` a worse verdict.
    pub fn amend(
        &mut self,
        at: usize,
        verdict: Verdict,
        describe: impl FnOnce(&mut Check) -> (Nanos, String),
    ) {
        self.0[at].made = self.0[at].made.saturating_sub(1);
        self.note(at, verdict, 0.0, describe);
    }

    /// Lets the checks of these steps go unmade.
    pub fn excuse(&mut self, steps: Range<usize>) {
        self.0[steps].iter_mut().for_each(|entry| entry.excused = true);
    }

    /// The checks, less those that were excused and never made.
    pub fn finish(self) -> Vec<Check> {
        self.0.into_iter().filter_map(Entry::finish).collect()
    }
}

impl Entry {
    fn finish(self) -> Option<Check> {
        let mut check = self.check.filter(|check| check.verdict.is_some() || !self.excused)?;
        if let (1.., Some(verdict), Some(at)) = (self.made, check.verdict, check.decided) {
            let action = match self.action.as_str() {
                "" => String::new(),
                name => format!("in action \"{name}\", "),
            };
            let count = match (self.made, verdict) {
                (1, _) => String::new(),
                (made, Verdict::Pass) => format!("held {}; at worst, ", times(made)),
                (made, _) => format!("on pass {} of {made}, ", self.kept),
            };
            let observed = format!("{action}{count}{}", check.observed);
            decide(&mut check, verdict, at, observed);
        }
        Some(check)
    }
}
