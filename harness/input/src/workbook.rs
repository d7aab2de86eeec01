//! An `.xlsx` workbook, loaded within limits as grids of cells.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::path::Path;

use calamine::{DataRef, Dimensions, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use crate::text::{unreadable, whole};
use crate::{Diagnostic, Place, Problem, open_file};

/// The most bytes that an archive may unpack to, and that its cells may hold.
const EXPANSION_LIMIT: usize = 256 << 20;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Content {
    #[default]
    Empty,
    Number(f64),
    Text(Box<str>),
}

#[derive(Clone, Default)]
pub(crate) struct Slot {
    pub content: Content,
    /// The row and column of the merged cell that covers this one.
    pub origin: Option<(u32, u32)>,
}

/// A visible sheet.
pub(crate) struct Grid {
    pub file: String,
    pub name: String,
    pub width: usize,
    /// The rows that hold anything, each with its number from 0 and `width` cells.
    pub rows: Vec<(u32, Vec<Slot>)>,
}

impl Grid {
    pub fn text(&self, row: usize, column: usize) -> String {
        match &self.rows[row].1[column].content {
            Content::Empty => String::new(),
            Content::Number(number) => number.to_string(),
            Content::Text(text) => text.to_string(),
        }
    }

    pub fn place(&self, row: usize, column: usize) -> Place {
        let (number, slots) = &self.rows[row];
        let (number, across) = slots[column].origin.unwrap_or((*number, column as u32));
        let text = self.text(row, column).lines().next().unwrap_or_default().to_owned();
        Place {
            file: self.file.clone(),
            line: number as usize + 1,
            column: 1,
            length: text.chars().count(),
            text,
            cell: Some(format!("{}!{}{}", self.name, letters(across), u64::from(number) + 1)),
        }
    }
}

pub(crate) fn letters(column: u32) -> String {
    let before = (column / 26).checked_sub(1).map(letters).unwrap_or_default();
    format!("{before}{}", char::from(b'A' + (column % 26) as u8))
}

/// What a file may still make us allocate.
pub(crate) struct Budget {
    limit: usize,
    cells: usize,
    bytes: usize,
}

impl Budget {
    pub fn new(limit: usize) -> Self {
        Self { limit, cells: 0, bytes: 0 }
    }

    /// Whether `cells` more would fit.
    pub fn check(&self, cells: usize) -> Result<(), Problem> {
        if self.cells.saturating_add(cells) > self.limit {
            let cause = format!("this table has more than {} cells", self.limit);
            return Err(Problem::new(cause, "delete what is not needed; save a long log as CSV"));
        }
        Ok(())
    }

    fn keep(&mut self, content: &Content) -> Result<(), Problem> {
        if let Content::Text(text) = content {
            self.bytes += text.len();
        }
        if self.bytes > EXPANSION_LIMIT { Err(too_large()) } else { Ok(()) }
    }
}

fn too_large() -> Problem {
    let cause = format!("this workbook unpacks to more than {} MiB", EXPANSION_LIMIT >> 20);
    Problem::new(cause, "save the sheet as CSV")
}

fn damaged(error: impl Display) -> Problem {
    Problem::new(format!("this is not a readable workbook: {error}"), "save it as .xlsx or as CSV")
}

/// Goes by content, since exports named `.xlsx` are often delimited text.
pub(crate) fn is_workbook(path: &Path) -> Result<bool, Diagnostic> {
    let mut start = Vec::new();
    let read = open_file(path)?.take(4).read_to_end(&mut start);
    read.map(|_| start == b"PK\x03\x04").map_err(|error| unreadable(&error).at(whole(path)))
}

/// Loads the visible sheets, which together may have `cell_limit` cells.
pub(crate) fn read(path: &Path, cell_limit: usize) -> Result<Vec<Grid>, Diagnostic> {
    let load = |mut file: BufReader<File>| -> Result<Vec<Grid>, Problem> {
        check_expansion(&mut file)?;
        let mut book = Xlsx::new(file).map_err(damaged)?;
        let shown = book.sheets_metadata().iter().filter(|sheet| {
            sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
        });
        let names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
        let mut budget = Budget::new(cell_limit);
        names.into_iter().map(|name| read_grid(&mut book, path, name, &mut budget)).collect()
    };
    load(BufReader::new(open_file(path)?)).map_err(|problem| problem.at(whole(path)))
}

/// Unpacks everything once, since the sizes that an archive declares may be wrong.
fn check_expansion(file: &mut BufReader<File>) -> Result<(), Problem> {
    let mut archive = zip::ZipArchive::new(&mut *file).map_err(damaged)?;
    let mut left = EXPANSION_LIMIT as u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        if part.size() > left {
            return Err(too_large());
        }
        let size = io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    file.rewind().map_err(damaged)
}

fn read_grid(
    book: &mut Xlsx<BufReader<File>>,
    path: &Path,
    name: String,
    budget: &mut Budget,
) -> Result<Grid, Problem> {
    let merges = book.merge_cells_by_sheet_name(&name).map_err(damaged)?;
    let mut reader = book.worksheet_cells_reader(&name).map_err(damaged)?;
    let (mut rows, mut width) = (BTreeMap::<u32, Vec<Slot>>::new(), 0);
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        // A script may write a formula without its result, which must not read as an empty cell.
        let content = match (&cell.value, &cell.formula) {
            (DataRef::Empty, Some(_)) => Content::Text("#UNCALCULATED!".into()),
            (value, _) => content(value),
        };
        if content != Content::Empty {
            let (row, column) = cell.pos;
            width = width.max(column as usize + 1);
            budget.check(width.saturating_mul(rows.len() + 1))?;
            budget.keep(&content)?;
            let slots = rows.entry(row).or_default();
            slots.resize(width, Slot::default());
            slots[column as usize].content = content;
        }
    }
    rows.values_mut().for_each(|slots| slots.resize(width, Slot::default()));
    budget.cells += width * rows.len();
    for merge in merges {
        spread(&mut rows, merge, budget)?;
    }
    Ok(Grid { file: path.display().to_string(), name, width, rows: rows.into_iter().collect() })
}

/// Repeats a merged cell over the rows and columns in use that it covers.
fn spread(
    rows: &mut BTreeMap<u32, Vec<Slot>>,
    Dimensions { start, end }: Dimensions,
    budget: &mut Budget,
) -> Result<(), Problem> {
    let first = rows.get(&start.0).and_then(|slots| slots.get(start.1 as usize));
    let content = first.map(|slot| slot.content.clone()).unwrap_or_default();
    for (&row, slots) in rows.range_mut(start.0..=end.0.max(start.0)) {
        for (column, slot) in (start.1..=end.1).zip(slots.iter_mut().skip(start.1 as usize)) {
            if slot.origin.is_some() {
                return Err(damaged("its merged cells overlap"));
            } else if (row, column) != start {
                budget.keep(&content)?;
                *slot = Slot { content: content.clone(), origin: Some(start) };
            }
        }
    }
    Ok(())
}

fn content(data: &DataRef<'_>) -> Content {
    let text = |text: &str| match text.trim() {
        "" => Content::Empty,
        text => Content::Text(text.replace("\r\n", "\n").replace('\r', "\n").into()),
    };
    match data {
        DataRef::Empty => Content::Empty,
        DataRef::Int(number) => Content::Number(*number as f64),
        // A spreadsheet shows 15 digits; the rest is noise from its formulas.
        DataRef::Float(number) if number.abs() < 1e9 => {
            Content::Number(format!("{number:.14e}").parse().unwrap_or(*number))
        }
        DataRef::Float(number) => Content::Number(*number),
        DataRef::Bool(level) => text(if *level { "true" } else { "false" }),
        DataRef::SharedString(string) => text(string),
        DataRef::String(string) | DataRef::DateTimeIso(string) | DataRef::DurationIso(string) => {
            text(string)
        }
        DataRef::DateTime(moment) => text(&timestamp(moment)),
        DataRef::Error(error) => text(&error.to_string()),
    }
}

fn timestamp(moment: &ExcelDateTime) -> String {
    // Small serial numbers are clock times, which reach 1 and beyond when added up past midnight.
    if moment.is_duration() || moment.as_f64() < 366.0 {
        let micros = (moment.as_f64() * 86_400e6).round() as i64;
        let (seconds, micros) = (micros.div_euclid(1_000_000), micros.rem_euclid(1_000_000));
        let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
        return format!("{hours:02}:{minutes:02}:{:02}.{micros:06}", seconds % 60);
    }
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}")
}
