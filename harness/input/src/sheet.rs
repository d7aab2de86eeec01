//! Small tables, read whole as text: books and delay tables.

use std::collections::BTreeMap;
use std::path::Path;

use crate::record::{self, DELIMITERS, OpenQuote, Span, UNDIVIDED};
use crate::text::whole;
use crate::workbook::{self, Budget, Grid};
use crate::{Diagnostic, Place, read_text};

/// The most cells that a sheet may have.
const CELL_LIMIT: usize = 1_000_000;
/// The most of a line that a cell keeps for messages.
const LINE_LIMIT: usize = 400;

/// One cell of a [`Sheet`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    /// Its content, trimmed. Lines end with a line feed. A workbook's numbers have a decimal point.
    pub text: String,
    /// Where it is.
    pub place: Place,
    /// Whether it is covered by a merged cell that begins above or to the left, whose text and
    /// place it repeats.
    pub merged: bool,
}

/// A delimited file, or one sheet of a workbook.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sheet {
    /// The sheet's name; empty for a delimited file.
    pub name: String,
    /// The rows that are not empty, titles and headings included. All have the same length.
    pub rows: Vec<Vec<Cell>>,
    /// The number of each row, from 1, counting the empty ones.
    numbers: Vec<usize>,
}

impl Sheet {
    /// What a spreadsheet calls the cell `rows[row][column]`, such as `C4`.
    pub fn address(&self, row: usize, column: usize) -> String {
        format!("{}{}", workbook::letters(column as u32), self.numbers[row])
    }
}

/// Reads a delimited file, or a workbook in which only one visible sheet holds anything.
pub fn read_sheet(path: impl AsRef<Path>) -> Result<Sheet, Diagnostic> {
    let mut sheets = read_sheets(&path)?;
    if let [first, second, ..] = &sheets[..] {
        let cause = format!("both `{}` and `{}` hold a table", first.name, second.name);
        let remedy = "hide or delete all sheets but one";
        return Err(Diagnostic::error(whole(path.as_ref()), cause, remedy));
    }
    Ok(sheets.remove(0))
}

/// Reads a delimited file, or every visible sheet of a workbook that holds anything: at least one.
pub fn read_sheets(path: impl AsRef<Path>) -> Result<Vec<Sheet>, Diagnostic> {
    let path = path.as_ref();
    let mut sheets = match workbook::is_workbook(path)? {
        true => workbook::read(path, CELL_LIMIT)?.iter().map(from_grid).collect(),
        false => vec![from_text(path, &read_text(path)?)?],
    };
    sheets.retain(|sheet| !sheet.rows.is_empty());
    match sheets.is_empty() {
        true => Err(Diagnostic::error(whole(path), "this table is empty", "add headings and rows")),
        false => Ok(sheets),
    }
}

fn from_grid(grid: &Grid) -> Sheet {
    let row = |row: usize| {
        let cell = |column: usize| Cell {
            text: grid.text(row, column),
            place: grid.place(row, column),
            merged: grid.rows[row].1[column].origin.is_some(),
        };
        (0..grid.width).map(cell).collect()
    };
    let numbers = grid.rows.iter().map(|(number, _)| *number as usize + 1).collect();
    Sheet { name: grid.name.clone(), rows: (0..grid.rows.len()).map(row).collect(), numbers }
}

fn from_text(path: &Path, text: &str) -> Result<Sheet, Diagnostic> {
    let (file, bytes) = (path.display().to_string(), text.as_bytes());
    let (delimiter, mut at) = record::declared_delimiter(bytes).unwrap_or_else(|| (guess(text), 0));
    let (mut line, mut spans, mut rows) = (usize::from(at > 0), Vec::new(), Vec::new());
    let (budget, mut width) = (Budget::new(CELL_LIMIT), 0);
    let (mut numbers, mut number) = (Vec::new(), 0);
    while at < bytes.len() {
        number += 1;
        let extent = record::split(&bytes[at..], delimiter, &mut spans).map_err(|quote| {
            OpenQuote::problem().at(Place::within(&file, text, at + quote.at..at + quote.at + 1))
        })?;
        let record = &text[at..at + extent.length];
        let is_used = |span: &Span| !span.text(record.as_bytes()).is_empty();
        if let Some(last) = spans.iter().rposition(is_used) {
            width = width.max(last + 1);
            budget.check(width * (rows.len() + 1)).map_err(|problem| problem.at(whole(path)))?;
            numbers.push(number);
            rows.push(cells(&file, record, line, &spans[..=last]));
        }
        (at, line) = (at + extent.length, line + extent.lines);
    }
    for row in &mut rows {
        let last = &row[row.len() - 1].place;
        let place = Place { column: last.column + last.length, length: 0, ..last.clone() };
        row.resize(width, Cell { text: String::new(), place, merged: false });
    }
    Ok(Sheet { name: String::new(), rows, numbers })
}

/// Walks `record` once, however many cells it has. `line` is the number of lines before it.
fn cells(file: &str, record: &str, line: usize, spans: &[Span]) -> Vec<Cell> {
    let (mut line, mut column, mut line_start, mut walked) = (line + 1, 1, 0, 0);
    let cell = |span: &Span| {
        for (offset, character) in record[walked..span.start].char_indices() {
            column += 1;
            if character == '\n' {
                (line, column, line_start) = (line + 1, 1, walked + offset + 1);
            }
        }
        walked = span.start;
        let first_line = |text: &str| -> String {
            text.chars().take_while(|&c| c != '\n').take(LINE_LIMIT).collect()
        };
        let length = first_line(&record[span.start..span.end]).chars().count();
        let text = first_line(&record[line_start..]);
        let place = Place { file: file.to_owned(), line, column, length, text, cell: None };
        Cell { text: span.text(record.as_bytes()), place, merged: false }
    };
    spans.iter().map(cell).collect()
}

/// The delimiter that gives the most rows of one width.
fn guess(text: &str) -> u8 {
    let sample = &text.as_bytes()[..text.len().min(1 << 18)];
    let best = |delimiters: &[u8]| {
        let scored = delimiters.iter().rev().filter_map(|&d| Some((agreement(sample, d)?, d)));
        scored.max_by_key(|(rows, _)| *rows).map(|(_, delimiter)| delimiter)
    };
    let (marks, blanks) = DELIMITERS.split_at(3);
    best(marks).or_else(|| best(blanks)).unwrap_or(UNDIVIDED)
}

fn agreement(mut sample: &[u8], delimiter: u8) -> Option<usize> {
    // For each width: how many rows have it, and whether the first of them could head a table.
    let mut widths = BTreeMap::<usize, (usize, bool)>::new();
    let (mut spans, mut records) = (Vec::new(), 0);
    while let Ok(extent) = record::split(sample, delimiter, &mut spans) {
        let (record, rest) = sample.split_at(extent.length);
        if !record.trim_ascii().is_empty() {
            // Under a lone heading, `1,5` is a number rather than two cells.
            let heads = records == 0 || record.iter().any(u8::is_ascii_alphabetic);
            widths.entry(spans.len()).or_insert((0, heads)).0 += 1;
            records += 1;
        }
        sample = rest;
        if sample.is_empty() {
            break;
        }
    }
    let lone = widths.remove(&1).map_or(0, |(rows, _)| rows);
    let (rows, heads) = widths.into_values().max()?;
    // Spaces also occur within cells (`10 ms`), so they must divide most rows, headings included.
    let convincing =
        if delimiter == b' ' { lone == 0 && rows * 2 > records } else { rows > 1 || lone == 0 };
    (heads && convincing).then_some(rows)
}
