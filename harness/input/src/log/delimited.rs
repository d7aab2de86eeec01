//! A log as delimited text.
//!
//! The headings are the early line, and the delimiter the one, that name the most wanted columns.

use super::heading::{self, SEARCHED_ROWS};
use super::number::{self, Mark};
use super::window::Window;
use super::{Column, Table, Value};
use crate::record::{self, DELIMITERS, Extent, OpenQuote, Span, UNDIVIDED};
use crate::{Diagnostic, Place, Problem};

pub(super) struct Delimited {
    window: Window,
    delimiter: u8,
    headings: Vec<String>,
    /// The present record, which starts the window.
    cells: Vec<Span>,
    extent: Extent,
    gap: bool,
}

impl Delimited {
    pub fn open(mut window: Window, columns: &[Column]) -> Result<Self, Diagnostic> {
        let declared = record::declared_delimiter(window.unread());
        if let Some((_, length)) = declared {
            window.consume(length, 1);
        }
        let declared = declared.map(|(delimiter, _)| delimiter);
        let Some((start, delimiter)) = find_headings(window.unread(), declared, columns) else {
            let remedy = "a log has a row of headings, then a row for each scan";
            return Err(window.blame(Problem::new("this log is empty", remedy)));
        };
        window.consume(start, record::count_lines(&window.unread()[..start]));
        let (cells, extent) = (Vec::new(), Extent { length: 0, lines: 0 });
        let mut table = Self { window, delimiter, headings: Vec::new(), cells, extent, gap: false };
        table.next_record()?;
        table.headings = texts(table.window.unread(), &table.cells, delimiter);
        if table.cells.len() > 1 && delimiter == b' ' && table.window.unread().starts_with(b"# ") {
            table.cells.remove(0);
        }
        Ok(table)
    }

    /// The decimal mark that the first rows show, or else the one that goes with the delimiter.
    pub fn mark(&self) -> Mark {
        let (mut sample, mut cells) = (&self.window.unread()[self.extent.length..], Vec::new());
        let mut lead = 0;
        for _ in 0..2000 {
            let Ok(extent) = record::split(sample, self.delimiter, &mut cells) else { break };
            if extent.length == sample.len() && (!self.window.complete || sample.is_empty()) {
                break;
            }
            let shown = cells.iter().filter_map(|cell| number::evident_mark(cell.bytes(sample)));
            lead += shown.map(|mark| if mark == b',' { 1 } else { -1 }).sum::<i64>();
            sample = &sample[extent.length..];
        }
        match lead {
            1.. => Mark::known(b','),
            ..0 => Mark::known(b'.'),
            0 => Mark::presumed(if self.delimiter == b';' { b',' } else { b'.' }),
        }
    }

    #[inline]
    fn next_record(&mut self) -> Result<bool, Diagnostic> {
        self.window.consume(self.extent.length, self.extent.lines);
        self.extent = Extent { length: 0, lines: 0 };
        loop {
            let (unread, complete) = (self.window.unread(), self.window.complete);
            match record::split(unread, self.delimiter, &mut self.cells) {
                // A line end has up to three bytes, which must not be torn apart.
                Ok(extent) if complete || extent.length + 2 < unread.len() => {
                    self.extent = extent;
                    return Ok(extent.length > 0);
                }
                Err(quote) if complete || !quote.may_close => {
                    return Err(OpenQuote::problem().at(self.window.place(quote.at, quote.at + 1)));
                }
                _ => self.window.extend()?,
            }
        }
    }

    fn is_empty(&self, cells: &[Span]) -> bool {
        cells.iter().all(|cell| cell.text(self.window.unread()).is_empty())
    }

    #[cold]
    fn check_width(&self) -> Result<(), Diagnostic> {
        let (found, wanted) = (self.cells.len(), self.headings.len());
        if found > wanted && self.is_empty(&self.cells[wanted..]) {
            return Ok(());
        }
        let remedy = match self.delimiter {
            _ if found < wanted => "add the missing cells, or delete the row if it was cut short",
            b',' => "with commas between cells, write decimals with a point",
            _ => "give every column a heading, and quote any cell that holds the delimiter",
        };
        let cause = format!("this row has {found} cells, but there are {wanted} headings");
        Err(Diagnostic::error(self.place(wanted), cause, remedy))
    }
}

impl Table for Delimited {
    fn headings(&self) -> &[String] {
        &self.headings
    }

    #[inline]
    fn advance(&mut self) -> Result<bool, Diagnostic> {
        self.gap = false;
        while self.next_record()? {
            let record = self.window.unread();
            if !record[0].is_ascii_digit() {
                if record.starts_with(b"# ") {
                    continue;
                } else if self.is_empty(&self.cells) {
                    self.gap = true;
                    continue;
                }
            }
            if self.cells.len() != self.headings.len() {
                self.check_width()?;
            }
            return Ok(true);
        }
        Ok(false)
    }

    #[inline]
    fn value(&self, column: usize) -> Value<'_> {
        Value::Text(self.cells[column].bytes(self.window.unread()))
    }

    fn place(&self, column: usize) -> Place {
        match self.cells.get(column).or(self.cells.last()) {
            Some(cell) => self.window.place(cell.start, cell.end),
            None => self.window.place(0, 0),
        }
    }

    fn follows_gap(&self) -> bool {
        self.gap
    }
}

/// The cells of a record as headings, without a comment sign before them or empty ones after.
fn texts(record: &[u8], cells: &[Span], delimiter: u8) -> Vec<String> {
    let mut texts: Vec<_> = cells.iter().map(|cell| cell.text(record)).collect();
    if texts.len() > 1 && delimiter == b' ' && record.starts_with(b"# ") {
        texts.remove(0);
    }
    while texts.pop_if(|text| text.is_empty()).is_some() {}
    texts
}

/// The offset of the headings in `sample`, and the delimiter.
fn find_headings(sample: &[u8], declared: Option<u8>, columns: &[Column]) -> Option<(usize, u8)> {
    let all = [DELIMITERS.as_slice(), &[UNDIVIDED]].concat();
    let delimiters = declared.map_or(all, |delimiter| vec![delimiter]);
    let (mut best, mut start) = (None, 0);
    let scorer = heading::Scorer::new(columns);
    for _ in 0..SEARCHED_ROWS {
        for &delimiter in &delimiters {
            let mut rows = rows(&sample[start..], delimiter);
            let Some(row) = rows.next().filter(|row| !row.is_empty()) else { continue };
            // A lone heading is read undivided, so that `1,5` below it stays one number.
            if row.len() == 1 && delimiter != UNDIVIDED && declared.is_none() {
                continue;
            }
            let score = scorer.score(&row, rows.take(8).find(|row| !row.is_empty()).as_deref());
            if best.is_none_or(|(most, _)| score > most) {
                best = Some((score, (start, delimiter)));
            }
        }
        start += record::line_length(&sample[start..]);
    }
    best.map(|(_, found)| found)
}

fn rows(mut sample: &[u8], delimiter: u8) -> impl Iterator<Item = Vec<String>> {
    let mut cells = Vec::new();
    std::iter::from_fn(move || {
        let extent = record::split(sample, delimiter, &mut cells).ok()?;
        let row = texts(sample, &cells, delimiter);
        sample = &sample[extent.length..];
        (extent.length > 0).then_some(row)
    })
}
