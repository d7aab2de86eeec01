//! The tables of a scenario's section.

use dryrig_record::{Check, CheckKind, Correction, Event, SignalType, Timing, Verdict};
use maud::{Markup, html};

use super::budget::{Budget, left_out};
use super::parts::{badge, prose, table, title};
use crate::locale::Locale;
use crate::summary::Scenario;
use crate::survey::{Choice, Survey};
use crate::text;

pub fn checks(l: Locale, scenario: &Scenario) -> Markup {
    let mut checks: Vec<(usize, &Check)> = (1..).zip(&scenario.outcome.checks).collect();
    // A plant may have dozens of hazards, and those that never occurred would bury the rest.
    let is_absent = |check: &Check| {
        check.kind == CheckKind::Hazard
            && check.verdict == Some(Verdict::Pass)
            && check.measured.is_none()
    };
    let absent: Vec<_> = scenario.outcome.checks.iter().filter(|check| is_absent(check)).collect();
    let folded = (absent.len() > 3).then(|| {
        checks.retain(|(_, check)| !is_absent(check));
        let names = absent.iter().map(|check| text::short(check.text.trim_start_matches("hazard ")));
        let lead = l.pick("Hazards that never occurred: ", "Dangers jamais survenus\u{a0}: ");
        html! { tr { td colspan="4" { (lead) code { (text::list(names, 40)) } } td { (badge(l, Some(Verdict::Pass))) } } }
    });
    checks.sort_by_key(|(_, check)| std::cmp::Reverse(check.verdict));
    let mut budget = Budget::kilobytes(60);
    let rows = budget.fill(&checks, |(_, check)| html! {
        tr {
            td { (title(l, check)) }
            td { (prose(&l.sentence(&check.observed))) }
            @for time in [check.measured, check.margin] { td.figure { @if let Some(time) = time { (l.duration(time)) } } }
            td { (badge(l, check.verdict)) }
        }
    });
    let mut rows: Vec<_> = checks.iter().zip(rows).collect();
    rows.sort_by_key(|((number, _), _)| *number);
    let headings = l.pick(
        ["Check", "Observed", "Measured", "Margin", "Verdict"],
        ["Vérification", "Observé", "Mesuré", "Marge", "Verdict"],
    );
    html! {
        @if !rows.is_empty() || folded.is_some() { (table("checks", &headings, rows.into_iter().map(|(_, row)| row).chain(folded))) }
        (budget.note(l))
    }
}

pub fn signals(l: Locale, survey: &Survey, choice: &Choice) -> Markup {
    let drawn = choice.drawn.iter().map(|&index| (&survey.signals[index], &survey.measures[index]));
    let numbers = drawn.filter(|(signal, _)| {
        matches!(signal.ty, SignalType::Int | SignalType::Real) && signal.labels.is_empty()
    });
    let rows: Vec<_> = numbers
        .map(|(signal, measure)| html! {
            tr {
                th { (text::short(&signal.name)) " " small { (text::short(signal.unit.as_deref().unwrap_or_default())) } }
                @for value in [measure.min, measure.mean(), measure.max, measure.last] { td.figure { (l.number(value)) } }
            }
        })
        .collect();
    let headings = l.pick(
        ["Signal", "Least", "Mean", "Greatest", "Final"],
        ["Signal", "Minimum", "Moyenne", "Maximum", "Final"],
    );
    html! { @if !rows.is_empty() { (table("figures", &headings, rows)) } }
}

pub fn corrections(l: Locale, survey: &Survey) -> Markup {
    let requirements = |correction: &Correction| {
        let mut all: Vec<_> = correction
            .rules
            .iter()
            .filter_map(|rule| rule.requirement.as_deref())
            .map(text::short)
            .collect();
        all.dedup();
        text::list(all, 6)
    };
    let mut corrections: Vec<_> = survey.corrections.first.iter().collect();
    corrections.sort_by_cached_key(|(time, correction)| (requirements(correction), *time));
    let rows = corrections.iter().map(|(time, correction)| {
        let outputs = correction.outputs.iter().map(|output| {
            format!("{} {} → {}", text::short(&output.name), u8::from(output.requested), u8::from(output.applied))
        });
        html! {
            tr {
                td.figure { (l.duration(*time)) " – " (l.duration(correction.end)) }
                td { (text::list(correction.rules.iter().map(|rule| text::short(&rule.name)), 10)) " " small { (requirements(correction)) } }
                td.code { (text::list(outputs, 10)) }
                td { (prose(&l.sentence(&correction.sentence))) }
            }
        }
    });
    let headings = l.pick(
        ["Interval", "Rules", "Requested → applied", "Explanation"],
        ["Intervalle", "Règles", "Demandé → appliqué", "Explication"],
    );
    html! {
        @if !corrections.is_empty() {
            h4 { "Corrections" }
            (table("", &headings, rows))
            (left_out(l, survey.corrections.left_out()))
        }
    }
}

pub fn journal(l: Locale, survey: &Survey) -> Markup {
    let rows = survey.journal.first.iter().filter_map(|(time, event)| {
        let (kind, text) = match event {
            Event::Fault { signal, text } => (l.pick("Fault injected", "Défaut injecté"), format!("{signal} {text}")),
            Event::Repair { signal } => (l.pick("Fault repaired", "Défaut levé"), signal.clone()),
            Event::ControllerFault(text) => (l.pick("Controller fault", "Défaut du contrôleur"), text.clone()),
            Event::Answer { question, answer } => (l.pick("Operator", "Opérateur"), format!("{} → {answer}", text::short(question))),
            _ => return None,
        };
        Some(html! { tr { td.figure { (l.duration(*time)) } td { (kind) } td { (text::line(&text)) } } })
    });
    html! {
        @if survey.journal.count > 0 {
            (table("", &l.pick(["Instant", "Event", "Details"], ["Instant", "Événement", "Détails"]), rows))
            (left_out(l, survey.journal.left_out()))
        }
    }
}

pub fn timing(l: Locale, timing: Timing) -> Markup {
    let spreads = [
        (l.pick("Lateness of the harness", "Retard du banc"), timing.lateness),
        (l.pick("Round trip of the port", "Aller-retour du port"), timing.round_trip),
    ];
    let rows = spreads.map(|(name, spread)| html! {
        tr { th { (name) } @for time in [spread.median, spread.p99, spread.max] { td.figure { (l.about(time as f64)) } } }
    });
    let uncertainty = l.about(timing.uncertainty as f64);
    html! {
        (table("figures", &l.pick(["Real time", "Median", "99%", "Greatest"], ["Temps réel", "Médiane", "99\u{a0}%", "Maximum"]), rows))
        p { (l.pick(
            format!("Timing uncertainty: {uncertainty}. A check with a smaller margin is inconclusive."),
            format!("Incertitude temporelle\u{a0}: {uncertainty}. Une vérification de marge inférieure est non concluante."),
        )) }
    }
}
