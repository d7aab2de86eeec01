//! A table of scenarios. A numbered row begins one, and the rows below it without a number go on
//! with it. Each row is read from its conditions to its actions and then its expected results.

use std::collections::BTreeSet;
use std::ops::Range;

use dryrig_input::{Cell, Diagnostic, Place, Severity, Sheet};

use super::cell::{self, item};
use super::draft::{Draft, is_identifier};
use super::headings::{Column, Headings, STEPS, fold, resembles_steps};
use super::{filled, place};
use crate::syntax::plan::OPENERS;
use crate::syntax::token::{in_word, is_blank};

/// The words that a check starts with.
const CHECKS: [&str; 5] = ["expect", "always", "never", "whenever", "validate"];

/// One line of a cell.
type Line = (String, Place);

#[derive(Default)]
struct Scenario {
    id: Option<Line>,
    title: Option<Line>,
    after: Option<Line>,
    covers: Vec<Line>,
    steps: Vec<Line>,
    /// The cells that have been read. A merged one counts once in each scenario that it spans.
    read: BTreeSet<Option<String>>,
}

pub(super) struct Table<'a> {
    pub sheet: &'a Sheet,
    pub headings: Headings,
}

impl Table<'_> {
    /// The first thing written above the headings.
    pub fn title(&self) -> Option<(&str, Place)> {
        let row = self.sheet.rows[..self.headings.row].first()?;
        let at = row.iter().position(|cell| !cell.text.is_empty())?;
        Some((&row[at].text, place(self.sheet, 0, at)))
    }

    pub fn write(&self, draft: &mut Draft) {
        let mut scenario = None::<Scenario>;
        for row in (self.headings.row + 1..self.sheet.rows.len()).filter(|&row| self.counts(row)) {
            if let Some((number, at)) = self.cell(row, Column::Number).filter(|(c, _)| !c.merged) {
                scenario.take().into_iter().for_each(|done| done.write(draft));
                scenario = Some(Scenario {
                    id: draft.identifier(&number.text, &at).map(|id| (id, at)),
                    title: self.cell(row, Column::Title).map(|(cell, at)| (cell.text.clone(), at)),
                    ..Scenario::default()
                });
            }
            self.refuse_strays(row, draft);
            match (&mut scenario, STEPS.iter().find_map(|&column| self.cell(row, column))) {
                (Some(scenario), _) => self.read(row, scenario, draft),
                (None, Some((cell, at))) => {
                    let cause = "these steps belong to no scenario".to_owned();
                    let flaw = (0..cell.text.len(), cause, "give their row a number".to_owned());
                    draft.refuse(&at, &cell.text, flaw);
                }
                (None, None) => {}
            }
        }
        scenario.into_iter().for_each(|last| last.write(draft));
    }

    /// Warnings for the other checks that are not read: above the headings, as a section's title, or
    /// in a column of remarks. They may be prose.
    pub fn overlooked(&self) -> impl Iterator<Item = Diagnostic> {
        let is_read =
            |row, at| row > self.headings.row && !self.headings.ignores(at) && self.counts(row);
        let unread =
            filled(self.sheet).filter(move |&(row, at, text)| has_check(text) && !is_read(row, at));
        unread.map(|(row, at, _)| {
            let remedy = "if it is a check, move it to a scenario's expected results";
            Diagnostic::error(place(self.sheet, row, at), "this cell is not read", remedy)
                .with_severity(Severity::Warning)
        })
    }

    /// Refuses the cells of `row` that nothing reads but that are meant as steps, which would pass unmade.
    fn refuse_strays(&self, row: usize, draft: &mut Draft) {
        let (cells, headings) = (&self.sheet.rows[row], &self.sheet.rows[self.headings.row]);
        for (at, (cell, heading)) in cells.iter().zip(headings).enumerate() {
            if !self.headings.ignores(at)
                || cell.merged
                || cell.text.trim_matches(is_blank).is_empty()
            {
                continue;
            }
            let has_check = has_check(&cell.text);
            let is_delimited = cell.place.cell.is_none();
            let cause = match heading.text.trim_matches(is_blank) {
                "" if has_check || is_delimited => {
                    "this cell has no heading, so it would not be read"
                }
                _ if has_check && (heading.merged || resembles_steps(&heading.text)) => {
                    "this check is in a column that is not read"
                }
                _ => continue,
            };
            let remedy =
                "move steps into the expected results, one to a line; head remarks `Notes`";
            let flaw = (0..cell.text.len(), cause.to_owned(), remedy.to_owned());
            draft.refuse(&place(self.sheet, row, at), &cell.text, flaw);
        }
    }

    /// The cell of `column` in `row`, unless it is empty.
    fn cell(&self, row: usize, column: Column) -> Option<(&Cell, Place)> {
        let at = self.headings.find(column)?;
        let cell = &self.sheet.rows[row][at];
        (!cell.text.trim_matches(is_blank).is_empty()).then(|| (cell, place(self.sheet, row, at)))
    }

    /// Whether `row` is neither the headings again nor the title of a section.
    fn counts(&self, row: usize) -> bool {
        let steps: Vec<_> = STEPS.iter().filter_map(|&column| self.cell(row, column)).collect();
        let is_section = self.cell(row, Column::Number).is_some_and(|(number, at)| {
            let spans_row = steps.iter().all(|(_, step)| step.cell == at.cell);
            let is_prose = !is_identifier(&cell::number(&number.text))
                && number.text.contains(char::is_alphabetic);
            spans_row && (is_prose || !steps.is_empty())
        });
        !is_section && !self.headings.are_repeated_by(&self.sheet.rows[row])
    }

    fn read(&self, row: usize, scenario: &mut Scenario, draft: &mut Draft) {
        for column in STEPS.into_iter().chain([Column::Requirement]) {
            let Some((cell, at)) = self.cell(row, column) else { continue };
            if !scenario.read.insert(at.cell.clone()) {
                continue;
            }
            for line in cell.text.lines().map(item).filter(|line| !line.is_empty()) {
                let (first, rest) = line.split_once(is_blank).unwrap_or((line, ""));
                if column == Column::Requirement {
                    scenario.cover(line, &at, draft);
                } else if ["after", "apre"].contains(&fold(first).as_str()) {
                    scenario.follow(rest, (line, &at), draft);
                } else if let Some(step) = draft.clean(line, &at, self.headings.is_french) {
                    scenario.steps.push((step, at.clone()));
                }
            }
        }
    }
}

impl Scenario {
    fn cover(&mut self, line: &str, at: &Place, draft: &mut Draft) {
        for name in line.split([',', ';']).filter(|name| !name.trim().is_empty()) {
            let id = draft.identifier(name, at);
            let id = id.filter(|id| self.covers.iter().all(|(known, _)| known != id));
            self.covers.extend(id.map(|id| (id, at.clone())));
        }
    }

    fn follow(&mut self, earlier: &str, (line, at): (&str, &Place), draft: &mut Draft) {
        if self.after.is_some() || !self.steps.is_empty() {
            let cause = "this `after` does not come first".to_owned();
            let remedy = "put one `after` at the top of the scenario's conditions".to_owned();
            return draft.refuse(at, line, (0..line.len(), cause, remedy));
        }
        self.after = draft.identifier(earlier, at).map(|id| (id, at.clone()));
    }

    fn write(self, draft: &mut Draft) {
        let Some((id, at)) = &self.id else { return };
        let steps = if self.is_balanced(draft) { &self.steps[..] } else { &[] };
        draft.glue("scenario ");
        draft.piece(id, at);
        let (title, title_at) = self.title.as_ref().map_or(("", at), |(text, at)| (text, at));
        draft.quoted(title, title_at);
        if let Some((earlier, at)) = &self.after {
            draft.glue(" after ");
            draft.piece(earlier, at);
        }
        for (position, (requirement, at)) in self.covers.iter().enumerate() {
            draft.glue(if position == 0 { " covers " } else { ", " });
            draft.piece(requirement, at);
        }
        for (step, at) in steps {
            draft.glue("\n");
            draft.piece(step, at);
        }
        draft.glue("\nend\n");
    }

    /// Checks that every `end` has its construct, as the parser would blame the scenario instead.
    fn is_balanced(&self, draft: &mut Draft) -> bool {
        let (mut open, mut stray) = (Vec::new(), None);
        for line in &self.steps {
            let first = line.0[first_word(&line.0)].to_lowercase();
            if OPENERS.iter().any(|(opener, _)| *opener == first) {
                open.push(line);
            } else if ["scenario", "procedure"].contains(&&*first)
                || (first == "end" && open.pop().is_none())
            {
                stray = stray.or(Some(line));
            }
        }
        let ((line, at), cause, remedy) = match (stray, open.pop()) {
            (Some(line), _) => (
                line,
                "has no place in a row",
                "remove it; a row needs no `end` of its own, and procedures go on a sheet named `Definitions`",
            ),
            (None, Some(line)) => {
                (line, "has no `end`", "add a line `end` after its body, within the scenario")
            }
            (None, None) => return true,
        };
        let cause = format!("this `{}` {cause}", &line[first_word(line)]);
        draft.refuse(at, line, (first_word(line), cause, remedy.to_owned()));
        false
    }
}

fn has_check(text: &str) -> bool {
    text.lines().map(item).any(|line| CHECKS.contains(&&*line[first_word(line)].to_lowercase()))
}

fn first_word(line: &str) -> Range<usize> {
    0..line.len() - line.trim_start_matches(in_word).len()
}
