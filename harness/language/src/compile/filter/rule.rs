//! `assume` and `forbid` lines. Each term of a line's condition becomes a rule of that line's name.

use std::collections::BTreeSet;

use dryrig_engine::filter::{Keyed, Rule};
use dryrig_input::{Severity, suggestion};

use super::Draft;
use crate::compile::Compiler;
use crate::syntax::filter::{Forbid, Priority};
use crate::syntax::{Expr, Name};

impl Compiler<'_> {
    pub(super) fn assumption(
        &mut self,
        name: Option<&Name>,
        condition: &Expr,
        draft: &mut Draft,
    ) -> Option<()> {
        let terms = self.terms(condition, false, draft)?;
        if let Some(output) = terms.iter().flat_map(|term| &term.outputs).next() {
            let cause = format!(
                "an assumption cannot read the output `{}`",
                draft.filter.outputs[output.index as usize]
            );
            return self.error(
                condition.span,
                cause,
                "enforce it with `forbid`, or read `prev` of the output",
            );
        }
        let written =
            || self.sources.text(condition.span).split_whitespace().collect::<Vec<_>>().join(" ");
        let name = name.map_or_else(written, |name| name.text.clone());
        draft
            .filter
            .rules
            .extend(terms.into_iter().map(|term| Rule { name: name.clone(), ..term }));
        Some(())
    }

    pub(super) fn forbid(&mut self, written: &Forbid, draft: &mut Draft) -> Option<()> {
        let span = written.condition.span;
        let terms = self.terms(&written.condition, true, draft)?;
        if terms.is_empty() {
            self.report(
                Severity::Warning,
                span,
                "this can never be true, so it forbids nothing",
                "correct or remove it",
            );
            return Some(());
        }
        // Taking such a term for an assumption would quietly narrow every proof.
        if let Some(term) = terms.iter().find(|term| term.is_assumption()) {
            let cause = format!(
                "`{}` has no output, so the filter cannot prevent it",
                draft.filter.product(term)
            );
            return self.error(
                span,
                cause,
                "add the output to hold back, or state it with `assume not (…)`",
            );
        }
        let own: BTreeSet<u32> =
            terms.iter().flat_map(|term| &term.outputs).map(|l| l.index).collect();
        let mut priorities: Vec<Keyed> = Vec::new();
        for priority in &written.priorities {
            let keyed = self.priority(priority, &own, draft)?;
            if priorities.iter().any(|earlier| earlier.held == keyed.held) {
                let remedy = "list all that give way after one `force`";
                return self.error(
                    priority.force[0].span,
                    "this case already has a priority",
                    remedy,
                );
            }
            priorities.push(keyed);
        }
        for term in terms {
            let covers = written.covers.iter().map(|name| name.text.clone()).collect();
            let rule = with_priorities(
                Rule { name: written.name.text.clone(), covers, ..term },
                &priorities,
            );
            if rule.outputs.len() > 1 && rule.force.is_empty() {
                let cause =
                    format!("nothing gives way in the term `{}`", draft.filter.product(&rule));
                return self.error(span, cause, "add one of its outputs after `force`");
            }
            draft.filter.rules.push(rule);
        }
        Some(())
    }

    fn priority(
        &mut self,
        written: &Priority,
        own: &BTreeSet<u32>,
        draft: &Draft,
    ) -> Option<Keyed> {
        let problems = self.problems.len();
        self.check_once(
            written.held.iter().chain(&written.force),
            "is listed twice",
            "an output is held or gives way, once",
        );
        let [held, force] = [&written.held, &written.force].map(|names| {
            let mut outputs: Vec<u32> =
                names.iter().filter_map(|name| self.own_output(name, own, draft)).collect();
            outputs.sort_unstable();
            outputs
        });
        if self.problems.len() > problems {
            return None;
        }
        if !held.is_empty() && held.len() + 2 > own.len() {
            let cause = "with these held, only one output is left to give way";
            return self.error(
                written.held[0].span,
                cause,
                "remove this priority: that output gives way by itself",
            );
        }
        Some(Keyed { held, force })
    }

    fn own_output(&mut self, name: &Name, own: &BTreeSet<u32>, draft: &Draft) -> Option<u32> {
        draft.outputs.get(&name.text).copied().filter(|output| own.contains(output)).or_else(|| {
            let remedy = suggestion(
                &name.text,
                own.iter().map(|&k| draft.filter.outputs[k as usize].as_str()),
            );
            self.error(name.span, format!("`{}` is not an output of this rule", name.text), remedy)
        })
    }
}

/// Gives one term what concerns it of its line's priorities. Without a default, all give way.
fn with_priorities(rule: Rule, priorities: &[Keyed]) -> Rule {
    let all: Vec<u32> = rule.outputs.iter().map(|literal| literal.index).collect();
    let own =
        |outputs: &[u32]| outputs.iter().copied().filter(|k| all.contains(k)).collect::<Vec<_>>();
    let default = priorities.iter().find(|priority| priority.held.is_empty());
    let keyed = priorities.iter().filter(|key| !key.held.is_empty() && own(&key.held) == key.held);
    Rule {
        force: default.map_or_else(|| all.clone(), |default| own(&default.force)),
        keyed: keyed.map(|key| Keyed { held: key.held.clone(), force: own(&key.force) }).collect(),
        ..rule
    }
}
