//! The link: what it did to frames, how windows ended, and the fieldbus's schedule.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::budget::{Budget, left_out};
use super::parts::{meter, table};
use crate::Error;
use crate::locale::Locale;
use crate::plot::{Axis, Figure, Lane, Spans, Tone};
use crate::statistics::{Durations, SAMPLE_SIZE};
use crate::summary::Summary;
use crate::survey::{Survey, Traffic};

/// The most variables that the schedule draws.
const VARIABLES: usize = 40;

pub fn traffic(l: Locale, survey: &Survey) -> Result<Markup, Error> {
    let used: Vec<_> = l
        .directions()
        .into_iter()
        .zip(&survey.traffic)
        .filter(|(_, traffic)| traffic.sent > 0)
        .collect();
    let (mut rows, mut figures) = (Vec::new(), Vec::new());
    for (name, Traffic { delays, .. }) in used.iter().filter(|(_, traffic)| traffic.delays.max > 0)
    {
        let [median, p95, p99] = delays.percentiles([0.5, 0.95, 0.99])?;
        let row = [delays.min as f64, delays.mean(), median, p95, p99, delays.max as f64];
        rows.push(
            html! { tr { th { (name) } @for delay in row { td.figure { (l.about(delay)) } } } },
        );
        if delays.min < delays.max {
            figures.push(distribution(l, name, delays, [median, p95, p99])?);
        }
    }
    let frames = used.iter().map(|(name, traffic)| html! {
        tr {
            th { (name) }
            td.figure { (traffic.sent) }
            td.figure { (traffic.lost) " (" (l.percent(traffic.lost as f64 / traffic.sent as f64)) ")" }
            @for count in [traffic.bursts, traffic.longest_burst, traffic.corrupted, traffic.duplicated, traffic.stale] { td.figure { (count) } }
        }
    });
    let headings = l.pick(
        ["Frames", "Sent", "Lost", "Bursts", "Longest burst", "Corrupted", "Duplicated", "Stale"],
        [
            "Trames",
            "Émises",
            "Perdues",
            "Rafales",
            "Plus longue",
            "Corrompues",
            "Dupliquées",
            "Périmées",
        ],
    );
    let delay = l.pick(
        ["Delay", "Least", "Mean", "Median", "95%", "99%", "Greatest"],
        ["Retard", "Minimum", "Moyenne", "Médiane", "95\u{a0}%", "99\u{a0}%", "Maximum"],
    );
    Ok(html! {
        @if !used.is_empty() {
            h4 { (l.pick("The link, while disturbed", "La liaison, pendant ses perturbations")) }
            (table("figures", &headings, frames))
        }
        @if !rows.is_empty() { (table("figures", &delay, rows)) }
        @for figure in figures { (figure) }
    })
}

fn distribution(
    l: Locale,
    name: &str,
    delays: &Durations,
    percentiles: [f64; 3],
) -> Result<Figure, Error> {
    let margin = delays.max.saturating_sub(delays.min) / 18;
    let axis =
        Axis::new(delays.min.saturating_sub(margin).max(0), delays.max.saturating_add(margin), 0);
    let mut marks = Spans::new(axis, 8);
    for (label, delay) in ["p50", "p95", "p99"].into_iter().zip(percentiles) {
        marks.push(delay as i64, delay as i64, label);
    }
    let lanes = vec![
        Lane::spans(axis, &marks, Tone::Neutral)?.named(l.pick("Percentiles", "Centiles"), ""),
        Lane::bars(axis, &delays.histogram(axis.from, axis.to, 40), l)?
            .named(name, l.pick("share of frames", "part des trames")),
    ];
    let mut caption = l.pick("Distribution of delay.", "Distribution du retard.").to_owned();
    if delays.sampled() {
        caption += &l.pick(
            format!(" Bars and percentiles come from a sample of {SAMPLE_SIZE} frames."),
            format!(" Barres et centiles proviennent d’un échantillon de {SAMPLE_SIZE} trames."),
        );
    }
    Ok(Figure { axis, l, lanes, mark: None, end: axis.to, caption })
}

pub fn windows(l: Locale, survey: &Survey) -> Markup {
    let rows = survey.windows.iter().map(|(block, counts)| {
        html! {
            tr {
                th { (block) }
                @for count in counts { td.figure { (count) } }
                td.figure { (meter(l, counts[0], counts[0] + counts[1] + counts[3])) }
            }
        }
    });
    let headings = l.pick(
        ["Block", "On time", "Outside", "Expired", "Missed windows", "Share on time"],
        ["Bloc", "À temps", "Hors fenêtre", "Expirées", "Fenêtres manquées", "Part à temps"],
    );
    html! {
        @if !survey.windows.is_empty() {
            h4 { (l.pick("Timing windows", "Fenêtres temporelles")) }
            (table("figures", &headings, rows))
        }
    }
}

pub fn schedule(summary: &Summary) -> Result<Option<Markup>, Error> {
    let Some(schedule) = &summary.header.schedule else { return Ok(None) };
    let l = Locale(summary.header.language);
    let count = schedule.microcycles.len();
    let axis = Axis::new(0, schedule.microcycle.saturating_mul(count as i64), 0);
    let mut cycles = Spans::new(axis, 100);
    let mut variables: BTreeMap<&str, (usize, Spans)> = BTreeMap::new();
    for (number, slots) in (0..).zip(&schedule.microcycles) {
        let start = schedule.microcycle.saturating_mul(number);
        cycles.push(start, start, &(number + 1).to_string());
        for slot in slots {
            let (place, from) = (variables.len(), start.saturating_add(slot.start));
            let (_, spans) =
                variables.entry(&slot.name).or_insert_with(|| (place, Spans::new(axis, 64)));
            spans.push(from, from.saturating_add(slot.duration), "");
        }
    }
    let mut variables: Vec<_> = variables.into_iter().collect();
    variables.sort_by_key(|(_, (place, _))| *place);
    let mut lanes = vec![Lane::spans(axis, &cycles, Tone::Neutral)?.named("Microcycle", "")];
    for (name, (_, spans)) in variables.iter().take(VARIABLES) {
        lanes.push(Lane::spans(axis, spans, Tone::Signal)?.named(name, ""));
    }
    let (length, load) = (l.duration(schedule.microcycle), l.percent(schedule.load));
    let caption = l.pick(
        format!("One macrocycle: {count} × {length}. Periodic traffic takes {load} of the bus."),
        format!(
            "Un macrocycle\u{a0}: {count} × {length}. Le trafic périodique occupe {load} du bus."
        ),
    );
    let mut budget = Budget::kilobytes(350);
    let figure =
        budget.admit(html! { (Figure { axis, l, lanes, mark: None, end: axis.to, caption }) });
    Ok(Some(
        html! { (figure.unwrap_or_default()) (budget.note(l)) (left_out(l, variables.len().saturating_sub(VARIABLES))) },
    ))
}
