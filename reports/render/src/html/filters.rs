//! What the filters corrected over the whole book, by requirement, and the rules never exercised.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::budget::Budget;
use super::parts::{self, Links};
use crate::locale::Locale;
use crate::summary::{Summary, Tally};
use crate::text;

pub fn table(summary: &Summary, links: &Links) -> Option<Markup> {
    let header = summary.header;
    if header.rules.is_empty() && summary.corrections.is_empty() {
        return None;
    }
    let l = Locale(header.language);
    let key = |rule: &dryrig_record::Rule| (text::short(&rule.filter), text::short(&rule.name));
    let written: BTreeMap<_, _> =
        header.rules.iter().map(|rule| (key(rule), rule.text.as_str())).collect();
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (rule, tally) in &summary.corrections {
        groups
            .entry((tally.requirement.is_none(), &tally.requirement))
            .or_default()
            .push((rule, tally));
    }
    let mut budget = Budget::kilobytes(300);
    let rules = groups.values().flat_map(|rules| rules.iter().enumerate());
    let corrected = budget.fill(rules, |(place, (rule, tally))| {
        html! {
            @if place == 0 { tr.group { th colspan="5" { (requirement(summary, tally.requirement.as_deref())) } } }
            (row(summary, links, rule, written.get(*rule).copied().unwrap_or_default(), tally))
        }
    });
    let idle = header.rules.iter().filter(|rule| !summary.corrections.contains_key(&key(rule)));
    let idle = budget.fill(idle, |rule| {
        html! {
            tr {
                td { b { (text::short(&rule.name)) } " " small { (text::short(&rule.filter)) } }
                td.code { (text::line(&rule.text)) }
                td { (text::line(rule.requirement.as_deref().unwrap_or_default())) }
            }
        }
    });
    let headings = l.pick(
        ["Rule", "First correction", "Intervals", "Total time", "Scenarios"],
        ["Règle", "Première correction", "Intervalles", "Durée totale", "Scénarios"],
    );
    Some(html! {
        @if corrected.is_empty() {
            p { (l.pick("No correction was recorded.", "Aucune correction n’a été enregistrée.")) }
        } @else {
            (parts::table("corrected", &headings, corrected))
        }
        @if !idle.is_empty() {
            h3 { (l.pick("Rules never exercised", "Règles jamais sollicitées")) }
            p { (l.pick(
                "No recorded request broke these rules, so this run does not show that they are enforced.",
                "Aucune demande enregistrée n’a enfreint ces règles\u{a0}: cette exécution ne montre donc pas qu’elles sont appliquées.",
            )) }
            (parts::table("", &l.pick(["Rule", "Statement", "Requirement"], ["Règle", "Énoncé", "Exigence"]), idle))
        }
        (budget.note(l))
    })
}

fn requirement(summary: &Summary, id: Option<&str>) -> String {
    let l = Locale(summary.header.language);
    let Some(id) = id else {
        return l.pick("With no stated requirement", "Sans exigence indiquée").to_owned();
    };
    match summary.header.requirements.iter().find(|requirement| requirement.id == id) {
        Some(requirement) => format!("{id} · {}", text::line(&requirement.text)),
        None => id.to_owned(),
    }
}

fn row(
    summary: &Summary,
    links: &Links,
    (filter, name): &(String, String),
    written: &str,
    tally: &Tally,
) -> Markup {
    let l = Locale(summary.header.language);
    let plans = || tally.scenarios.iter().map(|&place| summary.scenarios[place].plan);
    let (time, sentence) = &tally.first;
    html! {
        tr {
            td { b { (name) } " " small { (filter) } br; code { (text::line(written)) } }
            td { (parts::prose(&l.sentence(sentence))) " " small { (l.pick("scenario ", "scénario ")) (links.list(plans().take(1))) ", " (l.duration(*time)) } }
            td.figure { (tally.count) }
            td.figure { (l.duration(tally.duration)) }
            td { (links.list(plans())) }
        }
    }
}
