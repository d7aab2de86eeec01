//! What a run prints: a line per scenario in the book's order, a bar on a terminal, and a tally.

use std::collections::{BTreeMap, VecDeque};
use std::path::Path;

use dryrig_input::printable;
use dryrig_language::Case;
use dryrig_record::{Outcome, Verdict};
use indicatif::{ProgressBar, ProgressStyle};

use crate::failure::Ended;
use crate::terminal::{coloured, complain, say};

/// More lines for a case, given its index and its outcome.
type Footnote<'a> = &'a dyn Fn(usize, &Outcome) -> Vec<String>;

pub struct Progress<'a> {
    cases: &'a [Case],
    /// The cases that are yet to be printed, and the outcomes that wait for their turn.
    due: VecDeque<usize>,
    early: BTreeMap<usize, Outcome>,
    tally: BTreeMap<Verdict, usize>,
    warnings: Vec<String>,
    width: usize,
    pub bar: ProgressBar,
    pub footnote: Option<Footnote<'a>>,
    /// How many threads make the reports.
    pub jobs: usize,
}

impl<'a> Progress<'a> {
    /// Follows a run of the `cases` at `indices`.
    pub fn new(cases: &'a [Case], indices: &[usize]) -> Self {
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} scenarios, {elapsed} {msg}");
        let bar = ProgressBar::new(indices.len() as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        if !bar.is_hidden() {
            bar.enable_steady_tick(std::time::Duration::from_millis(250));
        }
        Self {
            cases,
            due: indices.iter().copied().collect(),
            early: BTreeMap::new(),
            tally: BTreeMap::new(),
            warnings: Vec::new(),
            width: indices.iter().map(|&index| cases[index].id.chars().count()).max().unwrap_or(0),
            bar,
            footnote: None,
            jobs: 1,
        }
    }

    /// Takes in the outcome of one case.
    pub fn note(&mut self, index: usize, outcome: Outcome) {
        self.bar.inc(1);
        self.early.insert(index, outcome);
        while let Some((index, outcome)) =
            self.due.front().and_then(|index| self.early.remove_entry(index))
        {
            self.due.pop_front();
            self.bar.clone().suspend(|| self.print(index, &outcome));
        }
    }

    fn print(&mut self, index: usize, outcome: &Outcome) {
        let case = &self.cases[index];
        let point = case.key()[case.id.len()..].trim().to_owned();
        let title =
            if point.is_empty() { case.title.clone() } else { format!("{} ({point})", case.title) };
        let mut text = format!(
            "{} {:width$}  {}",
            coloured(outcome.verdict, 12),
            case.id,
            printable(&title),
            width = self.width
        );
        let diagnostics =
            outcome.checks.iter().map(|check| &check.diagnostic).chain(&outcome.error);
        for line in diagnostics.flat_map(|diagnostic| diagnostic.lines()) {
            text += &format!("\n    {}", printable(line));
        }
        for line in self.footnote.iter().flat_map(|footnote| footnote(index, outcome)) {
            text += &format!("\n    {}", printable(&line));
        }
        say(text);
        *self.tally.entry(outcome.verdict).or_default() += 1;
        let new: Vec<_> = outcome
            .warnings
            .iter()
            .filter(|warning| !self.warnings.contains(warning))
            .cloned()
            .collect();
        self.warnings.extend(new);
    }

    /// Prints what is left, writes the reports into `folder`, and gives the run's status.
    pub fn finish(mut self, folder: &Path) -> Ended {
        self.bar.finish_and_clear();
        for (index, outcome) in std::mem::take(&mut self.early) {
            self.due.retain(|&due| due != index);
            self.print(index, &outcome);
        }
        self.warnings
            .iter()
            .for_each(|warning| complain(format_args!("warning: {}", printable(warning))));
        let mut counts: Vec<String> =
            self.tally.iter().map(|(verdict, count)| format!("{count} {verdict}")).collect();
        counts.extend((!self.due.is_empty()).then(|| format!("{} not run", self.due.len())));
        let verdict = dryrig_reports::write_reports_on(folder, self.jobs)
            .map_err(crate::failure::Failure::bench)?;
        say(format_args!(
            "\nVerdict: {} ({})",
            coloured(verdict, 0),
            if counts.is_empty() { "no scenario".to_owned() } else { counts.join(", ") }
        ));
        say(format_args!("Report: {}", folder.join("report.html").display()));
        Ok(verdict.into())
    }
}
