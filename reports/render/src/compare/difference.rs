//! How one scenario differs between two runs.

use dryrig_record::{Check, Outcome, Plan, Record, Verdict};

use super::divergence::Divergence;
use super::pair;
use crate::locale::Locale;
use crate::summary::Scenario;
use crate::{Error, text};

/// Each pair holds the old run's side, then the new one's.
pub struct Difference {
    pub plan: Plan,
    /// `None` where the run lacks the scenario.
    pub verdicts: [Option<Verdict>; 2],
    pub regression: bool,
    pub divergence: Option<Divergence>,
    /// The checks whose verdict or margin changed.
    checks: Vec<[Option<Check>; 2]>,
    error: Option<String>,
}

impl Difference {
    pub fn find(
        records: &[Record; 2],
        sides: [Option<&Scenario>; 2],
    ) -> Result<Option<Self>, Error> {
        let Some(latest) = sides[1].or(sides[0]) else { return Ok(None) };
        let verdicts = sides.map(|side| side.map(Scenario::verdict));
        let (mut checks, mut divergence) = (Vec::new(), None);
        if let [Some(old), Some(new)] = sides {
            checks = changed_checks(&old.outcome, &new.outcome);
            divergence = Divergence::find(records, [old, new])?;
        }
        let regression = match verdicts {
            [_, None] => true,
            [None, Some(new)] => new != Verdict::Pass,
            [Some(old), Some(new)] => new > old,
        };
        // A scenario that already failed can fail in a new way.
        let broken = |[old, new]: &[Option<Check>; 2]| {
            verdict(old) == Some(Verdict::Pass) && verdict(new) == Some(Verdict::Fail)
        };
        let changed = verdicts[0] != verdicts[1] || !checks.is_empty() || divergence.is_some();
        Ok(changed.then(|| Self {
            plan: latest.plan.clone(),
            verdicts,
            regression: regression || checks.iter().any(broken),
            divergence,
            checks,
            error: sides[1].and_then(|new| new.outcome.error.as_deref()).map(text::line),
        }))
    }

    /// A sentence for each thing that changed.
    pub fn findings(&self, l: Locale) -> Vec<String> {
        let mut findings: Vec<_> = self.error.iter().cloned().collect();
        findings.extend(self.checks.iter().take(20).map(|sides| describe(l, sides)));
        if self.checks.len() > 20 {
            findings.push(format!("… (+{})", self.checks.len() - 20));
        }
        findings.extend(self.divergence.as_ref().map(|divergence| divergence.describe(l)));
        findings
    }
}

fn verdict(check: &Option<Check>) -> Option<Verdict> {
    check.as_ref()?.verdict
}

fn changed_checks(old: &Outcome, new: &Outcome) -> Vec<[Option<Check>; 2]> {
    // In real time, margins move by this much with nothing changed.
    let noise = [old, new]
        .map(|outcome| outcome.timing.map_or(0, |timing| timing.uncertainty.unsigned_abs()));
    let changed = |sides: &[Option<&Check>; 2]| match sides {
        [Some(old), Some(new)] => {
            let moved = old
                .margin
                .zip(new.margin)
                .is_some_and(|(old, new)| old.abs_diff(new) > noise[0].saturating_add(noise[1]));
            moved || old.verdict != new.verdict
        }
        _ => true,
    };
    let pairs = pair(&old.checks, &new.checks, |check| check.text.clone());
    let mut checks: Vec<_> =
        pairs.into_iter().filter(changed).map(|sides| sides.map(|side| side.cloned())).collect();
    checks.sort_by_key(|[_, new]| std::cmp::Reverse(verdict(new)));
    checks
}

fn describe(l: Locale, sides: &[Option<Check>; 2]) -> String {
    let colon = l.pick(": ", "\u{a0}: ");
    let written =
        sides.iter().flatten().next().map(|check| text::line(&check.text)).unwrap_or_default();
    if let [Some(old), Some(new)] = sides
        && old.verdict == new.verdict
        && let Some((old, new)) = old.margin.zip(new.margin)
    {
        let trend = if new < old {
            l.pick("margin eroded", "marge réduite")
        } else {
            l.pick("margin grew", "marge accrue")
        };
        return format!("{written}{colon}{trend}, {} → {}", l.duration(old), l.duration(new));
    }
    let [old, new] = sides.each_ref().map(|side| match side {
        None => "absent".to_owned(),
        Some(check) => {
            check.verdict.map_or(l.not_reached(), |verdict| l.verdict(verdict)).to_lowercase()
        }
    });
    let observed = sides[1]
        .iter()
        .map(|check| text::line(&check.observed))
        .find(|observed| !observed.is_empty());
    format!(
        "{written}{colon}{old} → {new}{}",
        observed.map(|observed| format!(" ({observed})")).unwrap_or_default()
    )
}
