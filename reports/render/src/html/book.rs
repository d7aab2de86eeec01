//! The acceptance book as a table, and the list of what did not pass.

use dryrig_record::{Check, CheckKind, Verdict};
use maud::{Markup, html};

use super::budget::Budget;
use super::parts::{self, Links, badge};
use crate::locale::Locale;
use crate::summary::{Scenario, Summary};
use crate::text;

/// The most lines in a cell.
const LINES: usize = 24;

pub fn table(summary: &Summary, links: &Links) -> Markup {
    let l = Locale(summary.header.language);
    let mut budget = Budget::kilobytes(2500);
    let scenarios = summary.worst_first();
    let mut rows: Vec<_> =
        scenarios.iter().zip(budget.fill(&scenarios, |scenario| row(l, scenario, links))).collect();
    rows.sort_by_key(|(scenario, _)| scenario.plan.index);
    let headings = l.pick(
        ["No.", "Conditions", "Actions", "Expected", "Observed", "Verdict"],
        ["N°", "Conditions", "Actions", "Attendu", "Observé", "Verdict"],
    );
    html! {
        table.book {
            thead { tr { @for heading in headings { th { (heading) } } } }
            @for (_, row) in rows { (row) }
        }
        (budget.note(l))
    }
}

fn row(l: Locale, scenario: &Scenario, links: &Links) -> Markup {
    let Scenario { plan, outcome, .. } = scenario;
    let written =
        |lines: &[String]| cell(lines.iter().map(|line| html! { p { (text::line(line)) } }));
    // Hazards and the like hold silently in every row: they show only when they give way.
    let implicit = |check: &Check| matches!(check.kind, CheckKind::Hazard | CheckKind::Fault);
    let passed = outcome
        .checks
        .iter()
        .filter(|check| check.verdict == Some(Verdict::Pass) && !implicit(check));
    let mut checks: Vec<_> = passed.collect();
    let deviations = scenario.deviations();
    let room = LINES.saturating_sub(deviations.len());
    checks.splice(room.min(checks.len())..room.min(checks.len()), deviations);
    let error = l.error(outcome).map(|error| html! { p.error { (text::line(&error)) } });
    let observed = checks.into_iter().map(|check| {
        let text = if check.observed.is_empty() { &check.text } else { &check.observed };
        html! { p class=[check.verdict] { (text::line(text)) } }
    });
    html! {
        tbody class=(outcome.verdict) {
            tr {
                th rowspan="2" { (links.to(plan, &text::short(&plan.id))) }
                th colspan="4" { (text::line(&plan.title)) " " small { (text::parameters(plan)) } }
                td rowspan="2" { (badge(l, Some(outcome.verdict))) }
            }
            tr {
                td.code { (written(&plan.conditions)) }
                td.code { (written(&plan.actions)) }
                td.code { (written(&plan.expected)) }
                td.observed { (cell(error.into_iter().chain(observed))) }
            }
        }
    }
}

fn cell(mut lines: impl Iterator<Item = Markup>) -> Markup {
    html! {
        @for line in lines.by_ref().take(LINES) { (line) }
        @let more = lines.count();
        @if more > 0 { p { "… (+" (more) ")" } }
    }
}

pub fn deviations(summary: &Summary, links: &Links) -> Markup {
    let l = Locale(summary.header.language);
    let mut budget = Budget::kilobytes(600);
    let scenarios =
        summary.worst_first().into_iter().filter(|scenario| scenario.verdict() != Verdict::Pass);
    let rows = budget.fill(scenarios, |scenario| {
        let Scenario { plan, outcome, .. } = scenario;
        let checks = scenario.deviations().into_iter().map(|check| {
            html! {
                p {
                    code { (text::line(&check.text)) }
                    @if let Some(time) = check.decided { " " small { (l.pick("at ", "à ")) (l.duration(time)) } }
                    br; (text::line(&check.observed))
                }
            }
        });
        let error = l.error(outcome).map(|error| html! { p { (text::line(&error)) } });
        html! {
            tr {
                td { b { (links.to(plan, &text::point(plan))) } " " (text::line(&plan.title)) }
                td { (cell(error.into_iter().chain(checks))) }
                td { (text::list(plan.covers.iter().map(|id| text::short(id)), 10)) }
                td { (badge(l, Some(outcome.verdict))) }
            }
        }
    });
    let headings = l.pick(
        ["Scenario", "Deviation", "Requirements", "Verdict"],
        ["Scénario", "Écart", "Exigences", "Verdict"],
    );
    html! {
        @if !rows.is_empty() {
            (parts::table("deviations", &headings, rows))
        } @else if summary.verdict == Verdict::Pass {
            p { (l.pick("None.", "Aucun.")) }
        } @else {
            p { (l.pick("The run has no complete result.", "L’exécution n’a pas de résultat complet.")) }
        }
        (budget.note(l))
    }
}
