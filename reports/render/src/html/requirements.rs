//! The requirement matrix. A requirement passes only if every scenario that covers it passed here.

use std::collections::{BTreeMap, BTreeSet};

use dryrig_record::{Header, Plan, Verdict};
use maud::{Markup, html};

use super::budget::Budget;
use super::parts::{Links, badge, table};
use crate::locale::Locale;
use crate::summary::Summary;
use crate::text;

/// The ids of the requirements that no scenario covers.
pub fn uncovered(header: &Header) -> impl Iterator<Item = &str> {
    let covered: BTreeSet<_> = header.plan.iter().flat_map(|plan| &plan.covers).collect();
    header
        .requirements
        .iter()
        .filter(move |requirement| !covered.contains(&requirement.id))
        .map(|requirement| requirement.id.as_str())
}

pub fn matrix(summary: &Summary, links: &Links) -> Option<Markup> {
    let header = summary.header;
    let l = Locale(header.language);
    let verdicts: BTreeMap<_, _> = summary
        .scenarios
        .iter()
        .map(|scenario| (scenario.plan.index, scenario.verdict()))
        .collect();
    let mut covering: BTreeMap<&str, Vec<&Plan>> = BTreeMap::new();
    for plan in &header.plan {
        plan.covers.iter().for_each(|id| covering.entry(id).or_default().push(plan));
    }
    // A spreadsheet names requirements without stating them.
    let mut requirements: Vec<_> =
        header.requirements.iter().map(|r| (r.id.as_str(), r.text.as_str())).collect();
    let stated: BTreeSet<_> = requirements.iter().map(|(id, _)| *id).collect();
    requirements.extend(covering.keys().filter(|id| !stated.contains(*id)).map(|id| (*id, "")));

    let mut budget = Budget::kilobytes(400);
    let rows = budget.fill(requirements, |(id, statement)| {
        let plans = covering.get(id).map_or(&[][..], Vec::as_slice);
        let verdict =
            |plan: &&Plan| verdicts.get(&plan.index).copied().unwrap_or(Verdict::Inconclusive);
        let unmet: Vec<_> =
            plans.iter().copied().filter(|plan| verdict(plan) != Verdict::Pass).collect();
        html! {
            tr {
                th { (text::short(id)) }
                td { (text::line(statement)) }
                td { (links.list(plans.iter().copied())) }
                td { (links.list(unmet)) }
                td {
                    @if plans.is_empty() {
                        span.badge.uncovered { (l.pick("Not covered", "Non couverte")) }
                    } @else {
                        (badge(l, plans.iter().map(verdict).max()))
                    }
                }
            }
        }
    });
    let headings = l.pick(
        ["Requirement", "Statement", "Covered by", "Not passed", "Verdict"],
        ["Exigence", "Énoncé", "Couverte par", "En écart", "Verdict"],
    );
    (!rows.is_empty()).then(|| html! { (table("requirements", &headings, rows)) (budget.note(l)) })
}
