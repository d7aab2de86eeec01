//! The acceptance book as a table, and the list of what did not pass.

use dryrig_record::Verdict;
use maud::{Markup, html};

use super::budget::Budget;
use super::pairing::{Pair, Pairing};
use super::parts::{self, Links, badge, prose};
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
        ["No.", "Conditions", "Actions", "Expected", "Observed"],
        ["N°", "Conditions", "Actions", "Attendu", "Observé"],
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
    let Pairing { mut pairs, folded } = Pairing::new(scenario);
    if pairs.len() > LINES {
        pairs.sort_by_key(|pair| std::cmp::Reverse(pair.check.and_then(|check| check.verdict)));
    }
    html! {
        tbody class=(outcome.verdict) {
            tr {
                th rowspan="2" { (links.to(plan, &text::short(&plan.id))) }
                th colspan="4" { (badge(l, Some(outcome.verdict))) (text::line(&plan.title)) " " small { (text::parameters(plan)) } }
            }
            tr {
                td.code { (written(&plan.conditions)) }
                td.code { (written(&plan.actions)) }
                td.pairs colspan="2" {
                    @if let Some(error) = l.error(outcome) { div { p {} p.observed.error { (prose(&error)) } } }
                    (cell(pairs.iter().map(|pair| self::pair(l, pair))))
                    (routine(l, folded))
                }
            }
        }
    }
}

/// What was expected, and beside it what was observed.
fn pair(l: Locale, Pair { line, check, earlier }: &Pair<'_>) -> Markup {
    html! {
        div {
            p {
                @if let Some(line) = line { code { (text::line(line)) } } @else if let Some(check) = check { (parts::title(l, check)) }
                @if *earlier { " " small { (l.pick("(earlier row)", "(ligne antérieure)")) } }
            }
            @if let Some(check) = check {
                p class={"observed " (check.verdict.map_or("none", Verdict::name))} {
                    @if check.verdict.is_some() { (prose(&l.sentence(&check.observed))) } @else { (l.not_reached().to_lowercase()) }
                }
            }
        }
    }
}

fn routine(l: Locale, folded: [usize; 3]) -> Markup {
    let kinds = l.pick(
        ["earlier rows’ checks", "preconditions", "standing checks"],
        ["vérifications antérieures", "préalables", "surveillances"],
    );
    let counts = kinds.into_iter().zip(folded).filter(|(_, count)| *count > 0);
    let counts = text::list(counts.map(|(kind, count)| format!("{kind}\u{a0}({count})")), 3);
    let lead = l.pick("Also held: ", "Également conformes\u{a0}: ");
    html! { @if !counts.is_empty() { small { (lead) (counts) } } }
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
                    (parts::title(l, check))
                    @if let Some(time) = check.decided.filter(|time| !check.observed.contains(&format!("at {}", text::duration(*time)))) { " " small { (l.pick("at ", "à ")) (l.duration(time)) } }
                    br; b { (prose(&l.sentence(&check.observed))) }
                }
            }
        });
        let error = l.error(outcome).map(|error| html! { p { (prose(&error)) } });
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
