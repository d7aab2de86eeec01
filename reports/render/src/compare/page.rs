//! The comparison as a page, with the old run's signals under the new one's.

use dryrig_record::{Entry, Record, SignalType, Verdict};
use maud::{Markup, html};

use super::divergence::Divergence;
use super::{Comparison, Difference};
use crate::html::budget::{Budget, left_out};
use crate::html::parts::{badge, page, table};
use crate::locale::Locale;
use crate::plot::{Axis, Figure, Lane, Tone, Trace};
use crate::{Error, facts, text};

pub fn render(comparison: &Comparison) -> Result<Markup, Error> {
    let header = comparison.records[1].header();
    let l = Locale(header.language);
    let mut budget = Budget::kilobytes(8000);
    let points = (10_000 / comparison.differences.len().max(1)).clamp(60, 1000);
    let mut articles = Vec::new();
    for difference in &comparison.differences {
        let figure = difference
            .divergence
            .as_ref()
            .map(|divergence| figure(l, &comparison.records, divergence, points));
        let Some(article) = budget.admit(article(l, difference, figure.transpose()?)) else {
            break;
        };
        articles.push(article);
    }
    let names = l.pick(["Old", "New"], ["Ancienne", "Nouvelle"]);
    let runs = comparison.records.iter().zip(comparison.verdicts).zip(names).map(
        |((record, verdict), name)| {
            html! {
                tr {
                    th { (name) }
                    td.code { (text::line(&record.folder().to_string_lossy())) }
                    td { (facts::date(&text::short(&record.header().date))) }
                    td { (badge(l, Some(verdict))) }
                }
            }
        },
    );
    let kind = l.pick("Comparison of two runs", "Comparaison de deux exécutions");
    let tone = if comparison.is_regression() { Verdict::Fail } else { Verdict::Pass };
    let body = html! {
        header {
            p.kind { (kind) }
            h1 { (text::line(&header.title)) }
            div class={"verdict " (tone)} { p { b { (comparison.conclusion(l)) } } }
            (table("", &l.pick(["Run", "Folder", "Date", "Verdict"], ["Exécution", "Dossier", "Date", "Verdict"]), runs))
            ul.notes { @for cause in comparison.causes(l) { li { (cause) } } }
        }
        @for article in &articles { (article) }
        (left_out(l, comparison.differences.len() - articles.len()))
    };
    Ok(page(l, kind, &body))
}

fn article(l: Locale, difference: &Difference, figure: Option<Figure>) -> Markup {
    let plan = &difference.plan;
    let [old, new] = difference
        .verdicts
        .map(|verdict| html! { @if verdict.is_some() { (badge(l, verdict)) } @else { "absent" } });
    html! {
        article.fail[difference.regression].none[!difference.regression] {
            h3 {
                span {
                    b { (text::point(plan)) } " " (text::line(&plan.title))
                    @if difference.regression { " · " b { (l.pick("regression", "régression")) } }
                }
                span { (old) " → " (new) }
            }
            ul.notes { @for finding in difference.findings(l) { li { (finding) } } }
            @if let Some(figure) = figure { (figure) }
        }
    }
}

fn figure(
    l: Locale,
    records: &[Record; 2],
    divergence: &Divergence,
    points: usize,
) -> Result<Figure, Error> {
    let Divergence { start, scenarios: [(_, old_end), (_, new_end)], .. } = *divergence;
    let (end, period) = (old_end.max(new_end), records[1].header().period);
    let tail = period.max(end.saturating_sub(start) / 80);
    let axis = Axis::new(start, end.saturating_add(tail), period);
    let [old, new] =
        [0, 1].map(|side| traces(&records[side], divergence, side, axis, tail, points));
    let mut lanes = Vec::new();
    for ((split, old), new) in divergence.signals.iter().zip(old?).zip(new?) {
        let signal = &split.signal;
        if !signal.labels.is_empty() {
            for (trace, note) in
                [old, new].iter().zip(l.pick(["old", "new"], ["ancienne", "nouvelle"]))
            {
                lanes.push(
                    Lane::band(axis, trace, l, |value| l.value(signal, value))?
                        .named(&signal.name, note),
                );
            }
            continue;
        }
        let values = [old.pieces(), new.pieces()]
            .concat()
            .into_iter()
            .flat_map(|piece| [piece.min, piece.max]);
        let range = values
            .filter(|value| value.is_finite())
            .fold([f64::NAN; 2], |[low, high], value| [low.min(value), high.max(value)]);
        let draw = |trace| match signal.ty {
            SignalType::Bool | SignalType::Event => Lane::digital(axis, trace, Tone::Signal),
            _ => Lane::analogue(axis, trace, range, Tone::Signal, |value| l.number(value)),
        };
        lanes.push(draw(&new)?.overlay(draw(&old)?).named(&signal.name, l.role(signal.role)));
    }
    let caption = l.pick(
        "The first signals to differ. Solid: the new run, which the cursor reads. Dashed: the old run.",
        "Les premiers signaux à différer. Trait plein\u{a0}: la nouvelle exécution, que lit le curseur. Tirets\u{a0}: l’ancienne.",
    );
    Ok(Figure {
        axis,
        l,
        lanes,
        mark: Some(divergence.signals[0].time),
        end: end.saturating_add(period),
        caption: caption.to_owned(),
    })
}

/// One run's diverging signals, which stop `tail` after that run's end.
fn traces(
    record: &Record,
    divergence: &Divergence,
    side: usize,
    axis: Axis,
    tail: i64,
    points: usize,
) -> Result<Vec<Trace>, Error> {
    let (index, end) = divergence.scenarios[side];
    let mut traces: Vec<_> = divergence.signals.iter().map(|_| Trace::new(axis, points)).collect();
    let mut reader = record.scenario(index)?;
    while let Some((time, entry)) = reader.read()? {
        let Entry::Changes(changes) = entry else { continue };
        for &(signal, value) in changes {
            if let Some(place) =
                divergence.signals.iter().position(|split| split.indices[side] == signal)
            {
                traces[place].push(time, value);
            }
        }
    }
    traces.iter_mut().for_each(|trace| trace.push(end.saturating_add(tail), f64::NAN));
    Ok(traces)
}
