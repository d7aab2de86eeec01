//! Which corrections a scenario asks for, and so is not failed by.
//!
//! A step asks for a name that its condition wants true: one reached through `and`, `or`, `rise`
//! and `let`, and under no `not`. An `expect` or a `wait until` answers for what goes on while it
//! is open; an `always` or a `whenever`, for the whole scenario.

use std::collections::{BTreeMap, BTreeSet};

use dryrig_engine::{Nanos, Op, Slot};
use dryrig_language::trial::{Step, StepKind};
use dryrig_record::{Check, CheckKind, Verdict};

/// A step that asks for something.
pub(in crate::judge) struct Expectation {
    /// Its number among the steps that make checks.
    check: usize,
    /// The slots that it wants true.
    pub wants: BTreeSet<Slot>,
}

impl Expectation {
    /// Those of `steps`, whose conditions are in `code`, that ask for any of `slots`.
    pub fn all(steps: &[Step], code: &[Op], slots: &BTreeSet<Slot>) -> Vec<Self> {
        if slots.is_empty() {
            return Vec::new();
        }
        let mut operands: BTreeMap<Slot, Vec<Slot>> = BTreeMap::new();
        for op in code {
            match *op {
                Op::And(to, a, b) | Op::Or(to, a, b) => {
                    operands.entry(to).or_default().extend([a, b])
                }
                Op::Copy(to, a) | Op::AndNot(to, a, _) => operands.entry(to).or_default().push(a),
                _ => {}
            }
        }
        let checks = steps.iter().filter(|step| crate::judge::finding::check_of(step).is_some());
        let asking = checks.enumerate().filter_map(|(check, step)| {
            let (StepKind::Expect(condition, _)
            | StepKind::WaitUntil(condition, _)
            | StepKind::Always(condition)
            | StepKind::Whenever(_, condition, _)) = step.kind
            else {
                return None;
            };
            let (mut pending, mut wants) = (vec![condition.slot], BTreeSet::new());
            while let Some(slot) = pending.pop() {
                if wants.insert(slot) {
                    pending.extend(operands.get(&slot).into_iter().flatten());
                }
            }
            wants.retain(|slot| slots.contains(slot));
            (!wants.is_empty()).then_some(Self { check, wants })
        });
        asking.collect()
    }

    /// Whether it answers for what went on from the scan at `from` until before `to`.
    pub fn covers(&self, checks: &[Check], from: Nanos, to: Nanos) -> bool {
        let Some(check) = checks.get(self.check) else { return false };
        let Some(decided) = check.decided else { return false };
        match check.kind {
            CheckKind::Always | CheckKind::Whenever => check.verdict == Some(Verdict::Pass),
            _ => from <= decided && check.started.unwrap_or(decided) < to,
        }
    }
}
