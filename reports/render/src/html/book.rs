//! The acceptance book as a table, and the list of what did not pass.

use std::collections::BTreeMap;

use dryrig_record::{Check, CheckKind, Verdict};
use maud::{Markup, html};

use super::budget::Budget;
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
    let error = l.error(outcome).map(|error| html! { p.error { (prose(&error)) } });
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
                td.observed { (cell(error.into_iter().chain(observations(l, scenario)))) }
            }
        }
    }
}

/// What each check found. One that the row states goes by its step's number, and any other, such
/// as one of a procedure or an earlier row, by its text. Standing checks that held are only counted.
fn observations(l: Locale, Scenario { plan, outcome, .. }: &Scenario) -> Vec<Markup> {
    let mut stated: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for line in plan.conditions.iter().chain(&plan.expected) {
        if let Some((number, step)) =
            line.split_once(". ").filter(|(number, _)| number.parse::<u32>().is_ok())
        {
            stated.entry(step).or_default().push(number);
        }
    }
    let (mut lines, mut standing) = (Vec::new(), 0);
    // Backwards, since an earlier row's checks come first and may repeat this row's words.
    for check in outcome.checks.iter().rev() {
        let number = stated.get_mut(check.text.as_str()).and_then(Vec::pop);
        let implicit = check.source.is_none() || check.kind == CheckKind::Hazard;
        match (number, check.verdict) {
            (None, None) => {}
            (None, Some(Verdict::Pass)) if implicit => standing += 1,
            _ => lines.push((check.verdict, observation(l, check, number))),
        }
    }
    lines.reverse();
    if lines.len() >= LINES {
        lines.sort_by_key(|(verdict, _)| std::cmp::Reverse(*verdict));
    }
    let others = l.pick("Standing checks held: ", "Surveillances satisfaites\u{a0}: ");
    let others = (standing > 0).then(|| html! { p.pass { small { (others) (standing) } } });
    lines.into_iter().map(|(_, line)| line).chain(others).collect()
}

fn observation(l: Locale, check: &Check, number: Option<&str>) -> Markup {
    html! {
        p class=(check.verdict.map_or("none", Verdict::name)) {
            @if let Some(number) = number { (number) ". " } @else { code { (text::line(&check.text)) } br; }
            @if check.verdict.is_some() { (prose(&check.observed)) } @else { (l.not_reached().to_lowercase()) }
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
                    @if let Some(time) = check.decided.filter(|time| !check.observed.ends_with(&format!("at {}", text::duration(*time)))) { " " small { (l.pick("at ", "à ")) (l.duration(time)) } }
                    br; (prose(&check.observed))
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
