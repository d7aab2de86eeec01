//! What many seeds add to a run's reports: failure rates, and shrunk recipes.

use std::fs;
use std::path::Path;

use dryrig_record::{Header, Plan, Seeds, Shrunk};
use maud::{Markup, html};
use serde_json::{Value, json};

use crate::html::budget::Budget;
use crate::html::parts::{self, Links};
use crate::locale::Locale;
use crate::summary::{Scenario, Summary};
use crate::{Error, text};

/// A scenario's failure rate, in an English line.
pub fn describe_seeds(seeds: &Seeds) -> String {
    let (l, Seeds { fail, inconclusive, error, .. }) = (Locale::ENGLISH, seeds);
    let ([low, high], rate) = (seeds.interval().map(|end| l.percent(end)), l.percent(seeds.rate()));
    let mut line =
        format!("{fail} of {} seeds fail: {rate} (95% interval: {low} to {high})", seeds.runs());
    for (count, what) in [(inconclusive, "inconclusive"), (error, "broke the bench")] {
        line.extend((*count > 0).then(|| format!("; {count} {what}")));
    }
    line
}

/// The run's seed, or its first and last.
pub fn span(header: &Header) -> String {
    match header.seeds {
        Some(count @ 2..) => format!("{}–{}", header.seed, header.seed.wrapping_add(count - 1)),
        _ => header.seed.to_string(),
    }
}

fn file_name(plan: &Plan) -> String {
    Shrunk::file_name(plan.index, &plan.id, !plan.parameters.is_empty())
}

/// A scenario's entry in `results.json`.
pub fn data(plan: &Plan, seeds: &Seeds) -> Value {
    let shrunk = seeds.shrunk.as_ref().map(|shrunk| {
        json!({"recipe": file_name(plan), "frames": shrunk.frames, "minimal": shrunk.minimal})
    });
    json!({
        "runs": seeds.runs(),
        "pass": seeds.pass,
        "fail": seeds.fail,
        "inconclusive": seeds.inconclusive,
        "error": seeds.error,
        "failure_rate": seeds.rate(),
        "interval": seeds.interval(),
        "recorded": seeds.recorded,
        "shrunk": shrunk,
    })
}

/// Writes the shrunk recipes into `folder`, in the place of those of an earlier run.
pub fn write_recipes(summary: &Summary, folder: &Path) -> Result<(), Error> {
    for Scenario { plan, outcome, .. } in &summary.scenarios {
        let (Some(seeds), path) = (&outcome.seeds, folder.join(file_name(plan))) else { continue };
        let written = match &seeds.shrunk {
            Some(shrunk) => fs::write(&path, &shrunk.recipe),
            None if path.exists() => fs::remove_file(&path),
            None => continue,
        };
        written.map_err(Error::file(&path))?;
    }
    Ok(())
}

pub fn table(summary: &Summary, links: &Links) -> Option<Markup> {
    let l = Locale(summary.header.language);
    let mut budget = Budget::kilobytes(200);
    let scenarios = summary.worst_first().into_iter();
    let seeded = scenarios.filter_map(|it| Some((it.plan, it.outcome.seeds.as_ref()?)));
    let rows = budget.fill(seeded, |(plan, seeds)| {
        let [low, high] = seeds.interval().map(|end| l.percent(end));
        html! {
            tr {
                th { (links.to(plan, &text::point(plan))) }
                td.figure { (seeds.fail) " / " (seeds.runs()) }
                td.figure { (seeds.inconclusive.saturating_add(seeds.error)) }
                td.figure { (parts::meter(l, seeds.fail, seeds.runs())) }
                td.figure { (low) " – " (high) }
                td.figure { (seeds.recorded) }
                td.code { @if seeds.shrunk.is_some() { (file_name(plan)) } }
            }
        }
    });
    let headings = l.pick(
        ["Scenario", "Failed", "Undecided", "Rate", "95% interval", "Seed shown", "Shrunk recipe"],
        [
            "Scénario",
            "Échecs",
            "Indécis",
            "Taux",
            "Intervalle à 95\u{a0}%",
            "Graine montrée",
            "Recette réduite",
        ],
    );
    let about = l.pick(
        "Each scenario was played once with each seed, and this report shows its worst run. The interval is Wilson's; its upper end counts undecided runs as failures.",
        "Chaque scénario a été joué une fois par graine, et ce rapport montre sa pire exécution. L’intervalle est celui de Wilson\u{a0}; sa borne haute compte les exécutions indécises comme des échecs.",
    );
    (!rows.is_empty())
        .then(|| html! { p.scope { (about) } (parts::table("", &headings, rows)) (budget.note(l)) })
}
