//! Which signals get a lane, and in what order.
//!
//! Those that the checks read come first, the failed checks' before the others. Then come those
//! that moved. A copy that always equalled its original has no lane, and all the versions of a
//! signal (requested, sent, applied) sit together.

use std::collections::{BTreeMap, BTreeSet};

use dryrig_record::{CheckKind, Event, Header, Role};

use super::Survey;
use crate::summary::Scenario;

#[derive(Default)]
pub struct Choice {
    /// The signals to draw.
    pub drawn: Vec<usize>,
    /// Those that never changed, and that no check reads.
    pub constant: Vec<usize>,
    /// Those that there was no room for.
    pub left_out: Vec<usize>,
}

impl Choice {
    pub fn new(header: &Header, scenario: &Scenario, survey: &Survey, limit: usize) -> Self {
        let charted: BTreeSet<_> =
            header.charts.iter().flat_map(|chart| &chart.steps).map(|step| &step.signal).collect();
        let ranks = ranks(scenario, survey);
        let mut families: BTreeMap<&str, (usize, Role, usize)> = BTreeMap::new();
        let (mut choice, mut wanted) = (Self::default(), Vec::new());
        for (index, (signal, measure)) in survey.signals.iter().zip(&survey.measures).enumerate() {
            let rank = ranks.get(&index).copied();
            if signal.role == Role::Transition
                || measure.twin.is_some()
                || rank.is_none() && (charted.contains(&signal.name) || signal.is_firing())
            {
                continue;
            }
            let key = (rank.unwrap_or(usize::MAX), signal.role, index);
            families
                .entry(family(&signal.name))
                .and_modify(|best| *best = key.min(*best))
                .or_insert(key);
            wanted.push(index);
        }
        // A signal that stood still matters beside a version of it that moved.
        let mut lively = BTreeSet::new();
        let matters =
            |index: &&usize| survey.measures[**index].changes > 0 || ranks.contains_key(index);
        lively.extend(
            wanted.iter().filter(matters).map(|&index| family(&survey.signals[index].name)),
        );
        (wanted, choice.constant) = wanted
            .into_iter()
            .partition(|&index| lively.contains(family(&survey.signals[index].name)));
        wanted.sort_by_key(|&index| {
            let signal = &survey.signals[index];
            (
                families[family(&signal.name)],
                !matches!(signal.role, Role::Requested),
                !matches!(signal.role, Role::Sent),
                index,
            )
        });
        choice.left_out = wanted.split_off(limit.min(wanted.len()));
        choice.drawn = wanted;
        choice
    }
}

/// The place of each signal that a check reads, a fault strikes or a filter corrects.
fn ranks(scenario: &Scenario, survey: &Survey) -> BTreeMap<usize, usize> {
    let indices: BTreeMap<_, _> =
        survey.signals.iter().map(|signal| &signal.name).zip(0..).collect();
    // Every scenario has the plant's hazards, so those that never occurred say little about it.
    let own = scenario.outcome.checks.iter().filter(|check| check.kind != CheckKind::Hazard);
    let checks = scenario.deviations().into_iter().chain(own);
    let faulted = survey.journal.first.iter().filter_map(|(_, event)| match event {
        Event::Fault { signal, .. } => Some(signal),
        _ => None,
    });
    let corrected = survey.corrections.first.iter().flat_map(|(_, correction)| &correction.outputs);
    let names = checks
        .flat_map(|check| &check.signals)
        .chain(faulted)
        .chain(corrected.map(|output| &output.name));
    let mut ranks = BTreeMap::new();
    for (rank, &index) in names.filter_map(|name| indices.get(name)).enumerate() {
        let originals =
            std::iter::successors(Some(index), |&copy: &usize| survey.measures[copy].twin);
        ranks.entry(originals.last().unwrap_or(index)).or_insert(rank);
    }
    ranks
}

/// What the versions of a signal have in common: `open` for `controller.open.requested`.
fn family(name: &str) -> &str {
    let name = name.strip_prefix("controller.").unwrap_or(name);
    name.strip_suffix(".requested").unwrap_or(name)
}
