//! `margin.json`, `margin.html`, and the sentences that state a margin.

use std::path::Path;

use dryrig_record::{Header, Margin, Point, Unit, Verdict};
use maud::{Markup, html};
use serde_json::{Value, json};

use super::{Report, cause_data, cause_line, plots};
use crate::html::parts::{badge, prose, table};
use crate::locale::Locale;
use crate::{Error, text};

/// Writes `margin.json` and `margin.html` into `folder`.
pub fn write_margin(folder: &Path, header: &Header, margin: &Margin) -> Result<(), Error> {
    let l = Locale(header.language);
    let mut sentences = sentences(l, margin);
    if let (Some(_), Some(cause)) = (header.seeds, margin.beyond().and_then(|it| it.cause.as_ref()))
    {
        let seed = cause.seed;
        sentences.push(l.pick(
            format!("It gives way with seed {seed}."),
            format!("Il cède avec la graine {seed}."),
        ));
    }
    let mut data = data(margin);
    data["seeds"] = json!(header.seeds.unwrap_or(1));
    let (kind, sections) = (l.pick("Margin", "Marge"), sections(l, margin)?);
    Report { header, kind, tone: margin.verdict(), sentences, sections, data }
        .write(folder, "margin")
}

/// What the search found, in English: the limit first, then what qualifies it.
pub fn describe_margin(margin: &Margin) -> Vec<String> {
    sentences(Locale::ENGLISH, margin)
}

pub(super) fn amount(l: Locale, unit: Unit, value: f64) -> String {
    let exact = |value: f64| {
        let value: f64 = format!("{value:.11e}").parse().unwrap_or(value);
        let plain = value == 0.0 || (1e-6..1e15).contains(&value.abs());
        let text = if plain { value.to_string() } else { format!("{value:e}") };
        text.replace('.', l.pick(".", ","))
    };
    match unit {
        Unit::Seconds => {
            l.duration((value * 1e9).round() as i64).replace('\u{a0}', l.pick(" ", "\u{a0}"))
        }
        Unit::Fraction => exact(value * 100.0) + l.pick("%", "\u{a0}%"),
        Unit::Number => exact(value),
    }
}

/// `sensors.delay = 100 ms`, for each name.
fn place(l: Locale, margin: &Margin, values: &[f64]) -> String {
    let settings = margin.ranges.iter().zip(values).map(|(range, &value)| {
        format!("{} = {}", text::short(&range.name), amount(l, range.unit, value))
    });
    text::list(settings, 2)
}

fn conclusion(l: Locale, margin: &Margin) -> String {
    let at = |point: &Point| place(l, margin, &point.values);
    let last = margin.line.iter().take_while(|point| point.passes()).last().map(at);
    match (last.unwrap_or_default(), margin.beyond()) {
        (last, None) => l.pick(
            format!(
                "The book still passes at {last}, the end of the range. Its limit lies beyond."
            ),
            format!(
                "Le cahier est encore conforme à {last}, fin de la plage. Sa limite est au-delà."
            ),
        ),
        (_, Some(point)) if point.verdict() == Verdict::Error => l.pick(
            format!("No limit was found: the bench broke at {}.", at(point)),
            format!("Aucune limite trouvée\u{a0}: le banc a défailli à {}.", at(point)),
        ),
        (_, Some(point)) if margin.limit().is_none() => l.pick(
            format!("There is no margin: the book does not pass even at {}.", at(point)),
            format!("Aucune marge\u{a0}: le cahier n’est pas conforme, même à {}.", at(point)),
        ),
        (last, _) => l.pick(
            format!("The book passes up to {last}."),
            format!("Le cahier est conforme jusqu’à {last}."),
        ),
    }
}

fn sentences(l: Locale, margin: &Margin) -> Vec<String> {
    let at = |point: &Point| place(l, margin, &point.values);
    let mut sentences = vec![conclusion(l, margin)];
    if let Some(point @ Point { cause: Some(cause), .. }) = margin.beyond() {
        let (at, verdict) = (at(point), l.verdict(cause.verdict).to_lowercase());
        let cause = cause_line(l, cause);
        sentences.push(l.pick(
            format!("First to give way, at {at} ({verdict}): {cause}"),
            format!("Premier à céder, à {at} ({verdict})\u{a0}: {cause}"),
        ));
    }
    if let Some([lower, higher]) = margin.reversal().map(|points| points.map(at)) {
        sentences.push(l.pick(
            format!("The result is not monotonic: the book gives way at {lower}, yet passes at {higher}."),
            format!("Le résultat n’est pas monotone\u{a0}: le cahier cède à {lower}, mais est conforme à {higher}."),
        ));
    }
    let mut points = margin.line.iter().chain(margin.map.iter().flatten());
    if let Some(point) = points.find(|point| point.verdict() == Verdict::Error)
        && margin.verdict() != Verdict::Error
    {
        sentences.push(l.pick(
            format!("The bench broke at {}, which says nothing of the controller.", at(point)),
            format!("Le banc a défailli à {}, ce qui ne juge pas le contrôleur.", at(point)),
        ));
    }
    sentences
}

fn data(margin: &Margin) -> Value {
    let point = |point: &Point| {
        json!({
            "values": point.values,
            "verdict": point.verdict(),
            "spare": point.spare.map(text::as_seconds),
            "cause": point.cause.as_ref().map(cause_data),
        })
    };
    let points = |points: &Vec<Point>| points.iter().map(point).collect::<Vec<_>>();
    json!({
        "limit": margin.limit(),
        "vary": margin.ranges,
        "passes_at_high": margin.line.last().is_some_and(Point::passes),
        "monotonic": margin.reversal().is_none(),
        "gives_way": margin.beyond().map(point),
        "points": points(&margin.line),
        "map": margin.map.iter().map(points).collect::<Vec<_>>(),
    })
}

fn sections(l: Locale, margin: &Margin) -> Result<Markup, Error> {
    let Some(range) = margin.ranges.first() else { return Ok(html! {}) };
    let rows = margin.line.iter().map(|point| {
        html! {
            tr {
                td.figure { (amount(l, range.unit, point.values[0])) }
                td { (badge(l, Some(point.verdict()))) }
                td.figure { @if let Some(spare) = point.spare { (l.duration(spare)) } }
                td { @if let Some(cause) = &point.cause { (prose(&cause_line(l, cause))) } }
            }
        }
    });
    let [spare, first] =
        l.pick(["Time to spare", "First to give way"], ["Réserve", "Premier à céder"]);
    let legend = l.pick(
        "● pass · ✕ fail · △ inconclusive · □ the bench broke.",
        "● conforme · ✕ non conforme · △ non concluant · □ défaillance du banc.",
    );
    let diagnostic = margin.beyond().and_then(|point| point.cause.as_ref()?.check.as_ref());
    Ok(html! {
        @if let Some(map) = plots::map(l, margin)? {
            h2 { (l.pick("Pass and fail map", "Carte de conformité")) }
            figure { (map) figcaption { (legend) } }
        }
        h2 { (text::short(&range.name)) }
        figure {
            (plots::line(l, margin, range)?)
            figcaption {
                (legend) " "
                (l.pick(
                    "Above, the least time that any check had to spare. The upright line is the limit.",
                    "En haut, la plus petite réserve de temps des vérifications. Le trait vertical est la limite.",
                ))
            }
        }
        @if let Some(check) = diagnostic { pre.diagnostic.fail { (text::clean(&check.diagnostic, 4000)) } }
        (table("", &[&text::short(&range.name), "Verdict", spare, first], rows))
    })
}
