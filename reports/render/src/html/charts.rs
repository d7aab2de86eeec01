//! Which steps and transitions the book reached.

use dryrig_record::{Chart, Transition};
use maud::{Markup, html};

use super::budget::Budget;
use super::drawing;
use super::parts::meter;
use crate::locale::Locale;
use crate::summary::Summary;
use crate::text;

/// The most steps and transitions that a drawing can show legibly.
const DRAWN: usize = 300;

pub fn all(summary: &Summary) -> Option<Markup> {
    let l = Locale(summary.header.language);
    let mut budget = Budget::kilobytes(600);
    let charts = budget.fill(&summary.header.charts, |one| chart(summary, one));
    let legend = l.pick(
                        "Dashed and marked ✕: never reached. Double outline: initial. An arrow to a name jumps to that step.",
                        "Tirets et ✕\u{a0}: jamais atteint. Double contour\u{a0}: initial. Une flèche vers un nom renvoie à cette étape.",
                    );
    (!summary.header.charts.is_empty())
        .then(|| html! { p.legend { (legend) } @for chart in charts { (chart) } (budget.note(l)) })
}

fn chart(summary: &Summary, chart: &Chart) -> Markup {
    let l = Locale(summary.header.language);
    let reached = |signal: &String| summary.reached.get(signal).copied();
    let steps: Vec<_> =
        chart.steps.iter().map(|step| (reached(&step.signal), text::short(&step.name))).collect();
    let transitions: Vec<_> =
        chart.transitions.iter().map(|t| (reached(&t.signal), describe(chart, t))).collect();
    html! {
        div.chart {
            h3 { (text::short(&chart.name)) }
            (coverage(l, l.pick(["Steps reached", "Never reached"], ["Étapes atteintes", "Jamais atteintes"]), &steps))
            (coverage(l, l.pick(["Transitions fired", "Never fired"], ["Transitions franchies", "Jamais franchies"]), &transitions))
            @if steps.len() + transitions.len() <= DRAWN {
                figure { (drawing::draw(chart, |signal| reached(signal) == Some(false))) }
            } @else {
                p.omitted { (l.pick("Too large to draw.", "Trop grand pour être dessiné.")) }
            }
        }
    }
}

fn coverage(l: Locale, [title, never]: [&str; 2], items: &[(Option<bool>, String)]) -> Markup {
    let with =
        |state| items.iter().filter(move |(reached, _)| *reached == state).map(|(_, name)| name);
    let (count, unknown) = (with(Some(true)).count(), with(None).count());
    let colon = l.pick(": ", "\u{a0}: ");
    html! {
        p {
            b { (title) (colon) (count) "/" (items.len()) } " " (meter(l, count as u64, items.len() as u64))
            @if count + unknown < items.len() { br; (never) (colon) code { (text::list(with(Some(false)), 40)) } }
            @if unknown > 0 { br; (l.pick("Not recorded", "Non enregistrées")) (colon) (unknown) }
        }
    }
}

fn describe(chart: &Chart, transition: &Transition) -> String {
    let names = |steps: &[usize]| {
        let names = steps.iter().filter_map(|&step| chart.steps.get(step)).take(8);
        names.map(|step| text::short(&step.name)).collect::<Vec<_>>().join(" + ")
    };
    format!("{} → {}", names(&transition.from), names(&transition.to))
}
