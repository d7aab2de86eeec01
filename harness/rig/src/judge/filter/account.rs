//! What one filter is doing at present, and the sentence that explains it.

use std::collections::{BTreeMap, BTreeSet};

use dryrig_engine::Nanos;
use dryrig_engine::filter::{Filter, Method, Mode};
use dryrig_record::{Correction, Corrector, Event, OutputChange, RuleRef};

use super::on_off;
use super::reference::Running;
use crate::bench::{FilterFile, filter_key, requirement};
use crate::probes::Events;

/// What an episode is about, within one filter.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause<'a> {
    Rule(&'a str),
    /// In real time, a blocking filter was tripped between two answers.
    Unseen,
    Assumption(&'a str),
}

/// What one filter did in the last scan that was seen.
#[derive(Default)]
pub(super) struct Account<'a> {
    pub violated: Vec<u32>,
    /// The rules that the request keeps, but that its first repairs would break.
    pub entailed: Vec<u32>,
    pub breached: Vec<u32>,
    pub blocked: bool,
    /// The applied value of each output that it changed.
    pub changes: Vec<Option<bool>>,
    pub correction: Option<(Nanos, Correction)>,
    /// What is going on, with its episode if that is kept.
    pub causes: BTreeMap<Cause<'a>, Option<usize>>,
}

impl Account<'_> {
    /// Takes what a filter did in a scan, and tells whether that is new.
    pub fn take(&mut self, running: &mut Running, blind: bool) -> bool {
        let resolution = running.resolver.resolution();
        let violated = if blind { &[][..] } else { &resolution.violated };
        let blocked = running.resolver.latched();
        let mut changed = self.violated != violated
            || self.breached != resolution.breached
            || self.blocked != blocked;
        for (change, (request, applied)) in
            self.changes.iter_mut().zip(running.request.iter().zip(&running.applied))
        {
            let new = (request != applied).then_some(*applied);
            changed |= std::mem::replace(change, new) != new;
        }
        if changed {
            violated.clone_into(&mut self.violated);
            self.breached.clone_from(&resolution.breached);
            self.blocked = blocked;
            self.entailed = entailed(running, &self.violated);
        }
        changed
    }

    /// The correction that the filter is making, if any. Its end is yet to be set.
    pub fn describe(
        &self,
        file: &FilterFile,
        filter: &Filter,
        by: Corrector,
    ) -> Option<Correction> {
        if self.violated.is_empty() && !self.blocked {
            return None;
        }
        let terms =
            self.violated.iter().chain(&self.entailed).map(|&rule| &filter.rules[rule as usize]);
        let mut rules: Vec<_> = terms
            .map(|rule| RuleRef { name: rule.name.clone(), requirement: requirement(rule) })
            .collect();
        rules.dedup();
        let outputs: Vec<_> = (filter.outputs.iter().zip(&self.changes))
            .filter_map(|(name, change)| {
                change.map(|applied| OutputChange {
                    name: name.clone(),
                    requested: !applied,
                    applied,
                })
            })
            .collect();
        let changes: Vec<_> =
            outputs.iter().map(|o| format!("`{}` {}", o.name, on_off(o.applied))).collect();
        let (key, changes) = (filter_key(by), changes.join(", "));
        let effect = match (self.blocked, outputs.is_empty()) {
            (true, true) => format!("the {key} is blocked"),
            (true, false) => format!("the {key} is blocked, and forces {changes}"),
            (false, true) => format!("the {key} lets the request through"),
            (false, false) => format!("the {key} forces {changes}"),
        };
        let reason =
            |rule: &RuleRef| format!("{} forbids `{}`", rule.name, file.condition(&rule.name));
        let mut reasons: Vec<_> = rules.iter().map(reason).collect();
        if let Some(first) = reasons.get_mut(filter.names(&self.violated).count()) {
            first.insert_str(0, "then ");
        }
        let sentence = match (reasons.is_empty(), self.blocked || !outputs.is_empty()) {
            (true, _) => format!("{effect}, after an earlier violation"),
            (false, true) => format!("{effect}, because {}", reasons.join(" and ")),
            (false, false) => format!("{effect}, although {}", reasons.join(" and ")),
        };
        Some(Correction { filter: filter.name.clone(), by, rules, outputs, end: 0, sentence })
    }

    pub fn close(&mut self, end: Nanos, events: &mut Events) {
        let open = self.correction.take();
        events.extend(
            open.map(|(start, open)| (start, Event::Correction(Correction { end, ..open }))),
        );
    }
}

/// The rules other than those `violated` that the resolver meets on its way from the request.
fn entailed(running: &mut Running, violated: &[u32]) -> Vec<u32> {
    let (filter, resolver) = (&running.stage.filter, &mut running.resolver);
    if violated.is_empty() || filter.mode == Mode::Blocking {
        return Vec::new();
    }
    let mut path = resolver.path(filter, &running.request);
    if filter.resolver != Method::Iterative {
        path.truncate(1);
    }
    let name = |rule: u32| &filter.rules[rule as usize].name;
    let met = path.iter().flat_map(|vector| resolver.violations(vector));
    let new: BTreeSet<u32> =
        met.filter(|&rule| violated.iter().all(|&known| name(known) != name(rule))).collect();
    new.into_iter().collect()
}
