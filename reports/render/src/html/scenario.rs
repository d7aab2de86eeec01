//! The scenarios in detail. They share one budget, the worst verdicts first: the more there are,
//! the coarser their plots, and in the end those that passed are left out.

use std::collections::BTreeSet;

use dryrig_record::Verdict;
use maud::{Markup, html};

use super::budget::Budget;
use super::parts::{badge, prose};
use super::{link, tables};
use crate::locale::Locale;
use crate::plot::{Axis, Figure, detail};
use crate::summary::{Scenario, Summary};
use crate::survey::{Choice, Survey, Timeline};
use crate::{Error, text, threads};

/// The least and the most bytes that a scenario's plots aim for.
const SHARE: (usize, usize) = (30_000, 1_200_000);
/// Roughly what one point of a lane costs, in bytes.
const POINT: usize = 50;
/// The most points that a lane draws before it is zoomed: about one to a pixel.
const POINTS: usize = 1000;
/// The most signals in the plot of a scenario that passed, and of any other.
const SIGNALS: (usize, usize) = (24, 48);
/// How many sections are drawn side by side, out of the same remainder of the budget.
const BATCH: usize = 8;

/// The section, and the indices of the scenarios that it holds.
pub fn all(summary: &Summary) -> Result<(Markup, BTreeSet<usize>), Error> {
    let l = Locale(summary.header.language);
    let mut budget = Budget::kilobytes(4600);
    let mut sections = Vec::new();
    let unpassed = summary.scenarios.len() - summary.count(Verdict::Pass);
    let scenarios = summary.worst_first();
    'drawing: for batch in scenarios.chunks(BATCH) {
        // Scenarios that did not pass may take half of what is left, however many passed.
        let (done, left) = (sections.len(), budget.left());
        let share = |scenario: &Scenario| {
            let peers = match scenario.verdict() {
                Verdict::Pass => scenarios.len() - done,
                _ => (scenarios.len() - done).min(2 * (unpassed - done)),
            };
            (left / peers).clamp(SHARE.0, SHARE.1)
        };
        let draw = |scenario: &&Scenario| section(summary, scenario, share(scenario));
        for (scenario, markup) in batch.iter().zip(threads::map(batch, summary.threads, draw)) {
            let mut markup = markup?;
            if markup.0.len() > budget.left() && share(scenario) > SHARE.0 {
                markup = section(summary, scenario, SHARE.0)?;
            }
            let Some(markup) = budget.admit(markup) else { break 'drawing };
            sections.push((scenario.plan.index, markup));
        }
    }
    // The book's order is for paper; styles put the worst first on screen.
    sections.sort_by_key(|(index, _)| *index);
    let omitted = summary.scenarios.len() - sections.len();
    let markup = html! {
        @if omitted > 0 {
            p.omitted { (l.pick(
                format!("Details of {omitted} scenarios are left out to keep this report small; the worst verdicts were kept. To see one, export it or run it alone."),
                format!("Le détail de {omitted} scénarios est omis pour limiter la taille du rapport\u{a0}; les pires verdicts sont conservés. Pour en voir un, exportez-le ou exécutez-le seul."),
            )) }
        }
        div.scenarios.many[sections.len() > 50] { @for (_, section) in &sections { (section) } }
    };
    Ok((markup, sections.into_iter().map(|(index, _)| index).collect()))
}

fn section(summary: &Summary, scenario: &Scenario, share: usize) -> Result<Markup, Error> {
    let Scenario { plan, outcome, console, survey } = scenario;
    let l = Locale(summary.header.language);
    let end = outcome.end.saturating_add(summary.header.period);
    let survey = match survey {
        Some(survey) => survey,
        None => &Survey::read(summary.record, plan.index, end)?,
    };
    let most = if outcome.verdict == Verdict::Pass { SIGNALS.0 } else { SIGNALS.1 };
    let choice = Choice::new(summary.header, scenario, survey, (share / 2500).min(most));
    let figures = figures(summary, scenario, survey, &choice, share)?;
    let deviations = scenario.deviations();
    let diagnostics = deviations.iter().filter(|check| !check.diagnostic.is_empty()).take(5);
    Ok(html! {
        article id={"s" (plan.index)} class=(outcome.verdict) {
            div.opening {
                h3 {
                    span { b { (text::short(&plan.id)) } " " (text::line(&plan.title)) " " small { (text::parameters(plan)) } }
                    (badge(l, Some(outcome.verdict)))
                }
                p.about { (about(l, scenario)) }
                @if let Some(error) = l.error(outcome) { pre.diagnostic { (error) } }
                @for warning in outcome.warnings.iter().take(10) { p.warning { (prose(&l.sentence(warning))) } }
            }
            (tables::checks(l, scenario))
            @for check in diagnostics { pre.diagnostic { (text::clean(&check.diagnostic, 4000)) } }
            @for figure in figures { (figure) }
            (tables::signals(l, survey, &choice))
            (tables::journal(l, survey))
            (tables::corrections(l, survey))
            (link::windows(l, survey))
            (link::traffic(l, survey)?)
            @if let Some(timing) = outcome.timing { (tables::timing(l, timing)) }
            @if !console.is_empty() { h4 { "Console" } pre { (console) } }
        }
    })
}

fn about(l: Locale, Scenario { plan, outcome, .. }: &Scenario) -> String {
    let mut parts = vec![l.duration(outcome.end)];
    if outcome.scans > 0 {
        parts.push(format!("{} {}", outcome.scans, l.pick("scans", "cycles")));
    }
    if !plan.covers.is_empty() {
        parts.push(format!(
            "{} {}",
            l.pick("covers", "couvre"),
            text::list(plan.covers.iter().map(|id| text::short(id)), 20)
        ));
    }
    parts.join(" · ")
}

/// The whole scenario and, where that is too long to show it, a close-up of the first deviation.
fn figures(
    summary: &Summary,
    scenario: &Scenario,
    survey: &Survey,
    choice: &Choice,
    share: usize,
) -> Result<Vec<Figure>, Error> {
    let Some(start) = survey.start else { return Ok(Vec::new()) };
    let l = Locale(summary.header.language);
    let (end, period) = (scenario.outcome.end, summary.header.period);
    // The last scan's values need some width to be seen.
    let tail = period.max(end.saturating_sub(start) / 80);
    let whole = Axis::new(start, end.saturating_add(tail), period);
    let mark = scenario.deviations().first().and_then(|check| check.decided);
    let mut views = vec![(whole, caption(l, survey, choice, mark))];
    let reach =
        if whole.period > 0 { whole.period.saturating_mul(100) } else { whole.length() / 400 };
    if let Some(mark) = mark.filter(|_| reach > 0 && whole.length() / 40 > reach) {
        let axis = Axis::new(
            mark.saturating_sub(reach).max(whole.from),
            mark.saturating_add(reach / 4).min(end.saturating_add(period.max(reach / 50))),
            period,
        );
        views.push((
            axis,
            l.pick("Close-up of the first deviation.", "Gros plan sur le premier écart.")
                .to_owned(),
        ));
    }
    let busy = choice.drawn.iter().filter(|&&index| survey.measures[index].changes > 50).count();
    let links = survey.traffic.iter().filter(|traffic| traffic.sent > 0).count();
    let lanes =
        1 + busy + 3 * links + 2 * survey.windows.len() + summary.header.charts.len().min(12);
    // Half of the share is for what is drawn at first, and what that leaves is for zooming.
    let share = share / views.len();
    let points = (share / 2 / POINT / lanes).clamp(60, POINTS);
    let is_dense = |&&index: &&usize| survey.measures[index].changes >= points as u64;
    let dense = choice.drawn.iter().filter(is_dense).count().max(1);
    let points = (points, share.saturating_sub(points * POINT * lanes) / detail::PIECE / dense);
    let figure = |(axis, caption): (Axis, String)| {
        let timeline =
            Timeline::read(summary.record, scenario.plan.index, survey, choice, axis, points)?;
        Ok(Figure {
            axis,
            l,
            lanes: timeline.lanes(scenario)?,
            mark,
            end: end.saturating_add(period),
            caption,
        })
    };
    views.into_iter().map(figure).collect()
}

fn caption(l: Locale, survey: &Survey, choice: &Choice, mark: Option<i64>) -> String {
    let name = |index: &usize| text::short(&survey.signals[*index].name);
    let mut sentences = Vec::new();
    if let Some(time) = mark.map(|time| l.duration(time)) {
        sentences.push(l.pick(
            format!("The dashed line is the first deviation, at {time}."),
            format!("Le trait tireté marque le premier écart, à {time}."),
        ));
    }
    if !choice.constant.is_empty() {
        let value = |index: &usize| {
            format!(
                "{} = {}",
                name(index),
                l.value(&survey.signals[*index], survey.measures[*index].last)
            )
        };
        sentences.push(format!(
            "{}{}.",
            l.pick("Constant: ", "Constants\u{a0}: "),
            text::list(choice.constant.iter().map(value), 12)
        ));
    }
    if !choice.left_out.is_empty() {
        let (count, names) =
            (choice.left_out.len(), text::list(choice.left_out.iter().map(name), 6));
        sentences.push(l.pick(
            format!("{count} more signals are left out, and are in the export: {names}."),
            format!("{count} autres signaux sont omis et figurent dans l’export\u{a0}: {names}."),
        ));
    }
    sentences.join(" ")
}
