//! A log on the sheet of a workbook that names the most wanted columns.

use std::path::Path;

use super::heading::{SEARCHED_ROWS, Score, Scorer};
use super::{Column, Table, Value};
use crate::text::whole;
use crate::workbook::{self, Content, Grid};
use crate::{Diagnostic, Place};

/// The most cells of a workbook, which is loaded whole.
const CELL_LIMIT: usize = 8_000_000;

pub(super) struct Spreadsheet {
    grid: Grid,
    headings: Vec<String>,
    row: usize,
}

pub(super) fn open(path: &Path, columns: &[Column]) -> Result<Spreadsheet, Diagnostic> {
    let scorer = Scorer::new(columns);
    let grids = workbook::read(path, CELL_LIMIT)?.into_iter();
    let mut rated: Vec<_> =
        grids.filter_map(|grid| Some((best_row(&grid, &scorer)?, grid))).collect();
    rated.sort_by_key(|((score, _), _)| std::cmp::Reverse(*score));
    if let [((best, _), first), ((next, _), second), ..] = &rated[..]
        && best == next
        && best.0 > 0
    {
        let cause = format!("both `{}` and `{}` could be the log", first.name, second.name);
        return Err(Diagnostic::error(whole(path), cause, "hide or delete one of these sheets"));
    }
    let empty = || Diagnostic::error(whole(path), "this log is empty", "check how it was exported");
    let ((_, row), grid) = rated.into_iter().next().ok_or_else(empty)?;
    Ok(Spreadsheet { headings: texts(&grid, row), grid, row })
}

fn texts(grid: &Grid, row: usize) -> Vec<String> {
    (0..grid.width).map(|column| grid.text(row, column)).collect()
}

fn best_row(grid: &Grid, scorer: &Scorer) -> Option<(Score, usize)> {
    let rows: Vec<_> =
        (0..grid.rows.len().min(SEARCHED_ROWS)).map(|row| texts(grid, row)).collect();
    let score = |row: usize| scorer.score(&rows[row], rows.get(row + 1).map(Vec::as_slice));
    (0..rows.len()).rev().map(|row| (score(row), row)).max_by_key(|(score, _)| *score)
}

impl Table for Spreadsheet {
    fn headings(&self) -> &[String] {
        &self.headings
    }

    fn advance(&mut self) -> Result<bool, Diagnostic> {
        let more = self.row + 1 < self.grid.rows.len();
        self.row += usize::from(more);
        Ok(more)
    }

    fn value(&self, column: usize) -> Value<'_> {
        match &self.grid.rows[self.row].1[column].content {
            Content::Empty => Value::Empty,
            Content::Number(number) => Value::Number(*number),
            Content::Text(text) => Value::Text(text.as_bytes()),
        }
    }

    fn place(&self, column: usize) -> Place {
        self.grid.place(self.row, column)
    }

    fn follows_gap(&self) -> bool {
        self.grid.rows[self.row].0 - self.grid.rows[self.row - 1].0 > 1
    }
}
