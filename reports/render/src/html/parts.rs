//! What every page and section shares.

use std::collections::BTreeSet;

use dryrig_record::{Check, CheckKind, Plan, Verdict};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::locale::Locale;
use crate::text;

/// Whatever a record holds, the page can fetch nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

pub fn page(l: Locale, title: &str, body: &Markup) -> Markup {
    let hint = l.pick(
        "Drag to zoom · Shift-drag to pan · Double-click to reset",
        "Glisser pour zoomer · Maj + glisser pour déplacer · Double-clic pour tout voir",
    );
    // Each printed page names its run. In a CSS string, any character can be written by its number.
    let footer: String = title.chars().map(|c| format!("\\{:x} ", u32::from(c))).collect();
    html! {
        (DOCTYPE)
        html lang=(l.pick("en", "fr")) style={"--footer:'" (footer) "'"} {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (title) }
                style { (PreEscaped(include_str!("report.css"))) (PreEscaped(include_str!("plot.css"))) }
            }
            body {
                main { (body) }
                template #controls {
                    div.controls {
                        span { (hint) }
                        button data-zoom="0.5" aria-label=(l.pick("Zoom in", "Zoomer")) { "+" }
                        button data-zoom="2" aria-label=(l.pick("Zoom out", "Dézoomer")) { "−" }
                        button data-zoom="1e9" { (l.pick("All", "Tout")) }
                    }
                }
                script { (PreEscaped(include_str!("plot.js"))) }
            }
        }
    }
}

/// A verdict in a word and a sign, so that it reads without colour.
pub fn badge(l: Locale, verdict: Option<Verdict>) -> Markup {
    let Some(verdict) = verdict else { return html! { span.badge.none { (l.not_reached()) } } };
    html! { span class={"badge " (verdict)} { (l.verdict(verdict)) } }
}

/// A sentence, with the names that it puts between backticks set as code.
pub fn prose(sentence: &str) -> Markup {
    let sentence = text::line(sentence);
    // A line never breaks between a number and its unit.
    let is_unit = |word: &str| {
        ["ns", "µs", "ms", "s", "min", "h"].contains(&word.trim_end_matches([',', ':', ';', '.']))
    };
    let sentence = sentence.split(' ').fold(String::new(), |text, word| {
        let joins = is_unit(word) && text.ends_with(|c: char| c.is_ascii_digit());
        let space = if joins {
            "\u{a0}"
        } else if text.is_empty() {
            ""
        } else {
            " "
        };
        text + space + word
    });
    let paired = sentence.matches('`').count().is_multiple_of(2);
    html! {
        @if paired {
            @for (place, part) in sentence.split('`').enumerate() { @if place % 2 == 1 { code { (part) } } @else { (part) } }
        } @else {
            (sentence)
        }
    }
}

/// A check's step as code, or the sentence that names one which no step makes.
pub fn title(l: Locale, check: &Check) -> Markup {
    let is_step = check.source.is_some()
        && !matches!(
            check.kind,
            CheckKind::Filter | CheckKind::Status | CheckKind::Fault | CheckKind::Model
        );
    html! { @if is_step && !check.text.contains('`') { code { (l.title(check)) } } @else { (prose(&l.title(check))) } }
}

pub fn table(class: &str, headings: &[&str], rows: impl IntoIterator<Item = Markup>) -> Markup {
    html! {
        table class=(class) {
            thead { tr { @for heading in headings { th { (heading) } } } }
            tbody { @for row in rows { (row) } }
        }
    }
}

/// A share, as a bar and a figure.
pub fn meter(l: Locale, part: u64, whole: u64) -> Markup {
    let share = part as f64 / whole.max(1) as f64;
    html! { span.meter { i style={"width:" ((share * 100.0) as u8) "%"} {} } " " (l.percent(share)) }
}

/// The indices of the scenarios that have a section to link to.
pub struct Links(pub BTreeSet<usize>);

impl Links {
    pub fn to(&self, plan: &Plan, text: &str) -> Markup {
        html! { @if self.0.contains(&plan.index) { a href={"#s" (plan.index)} { (text) } } @else { (text) } }
    }

    /// Links to scenarios, each named once however many points it has.
    pub fn list<'a>(&self, plans: impl IntoIterator<Item = &'a Plan>) -> Markup {
        let mut plans: Vec<_> = plans.into_iter().collect();
        plans.dedup_by_key(|plan| &plan.id);
        PreEscaped(text::list(plans.iter().map(|plan| self.to(plan, &text::short(&plan.id)).0), 30))
    }
}
