//! The spread of each timed check over the points of a sweep.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::budget::Budget;
use super::parts;
use crate::locale::Locale;
use crate::statistics::Durations;
use crate::summary::{Scenario, Summary};
use crate::{Error, text};

#[derive(Default)]
struct Spread<'a> {
    measured: Durations,
    tightest: Option<(i64, &'a Scenario<'a>)>,
}

pub fn table(summary: &Summary) -> Result<Option<Markup>, Error> {
    let l = Locale(summary.header.language);
    let mut budget = Budget::kilobytes(100);
    let mut rows = Vec::new();
    for points in summary.scenarios.chunk_by(|a, b| a.plan.id == b.plan.id) {
        for ((_, check), Spread { measured, tightest }) in spreads(points) {
            if measured.count < 2 {
                continue;
            }
            let [median] = measured.percentiles([0.5])?;
            rows.extend(budget.admit(html! {
                tr {
                    th { (text::short(&points[0].plan.id)) }
                    td.code { (text::line(check)) }
                    td.figure { (measured.count) }
                    @for time in [measured.min, median as i64, measured.max] { td.figure { (l.duration(time)) } }
                    td {
                        @if let Some((margin, scenario)) = tightest {
                            (l.duration(margin)) " " small { (text::parameters(scenario.plan)) }
                        }
                    }
                }
            }));
        }
    }
    let headings = l.pick(
        ["Sweep", "Check", "Points", "Fastest", "Median", "Slowest", "Least margin"],
        ["Balayage", "Vérification", "Points", "Minimum", "Médiane", "Maximum", "Marge minimale"],
    );
    Ok((!rows.is_empty()).then(|| html! { (parts::table("", &headings, rows)) (budget.note(l)) }))
}

/// By each check's place and text.
fn spreads<'a>(points: &'a [Scenario<'a>]) -> BTreeMap<(usize, &'a str), Spread<'a>> {
    let mut spreads: BTreeMap<_, Spread> = BTreeMap::new();
    for scenario in points {
        for (place, check) in scenario.outcome.checks.iter().enumerate() {
            let spread = spreads.entry((place, check.text.as_str())).or_default();
            check.measured.into_iter().for_each(|time| spread.measured.push(time));
            if let Some(margin) = check
                .margin
                .filter(|margin| spread.tightest.is_none_or(|(least, _)| *margin < least))
            {
                spread.tightest = Some((margin, scenario));
            }
        }
    }
    spreads
}
