//! Recorded signals, streamed a row at a time.
//!
//! A format is a [`Table`]: headings, then rows of raw cells. [`Log`] holds all that the formats
//! share: it finds the wanted columns, converts their cells and keeps time in order.

mod calendar;
mod channel;
mod clock;
mod delimited;
mod heading;
mod number;
mod spreadsheet;
mod vcd;
mod window;

use std::path::Path;

use channel::Channel;
use clock::Clock;
use delimited::Delimited;
pub use heading::Heading;
use number::Mark;
use window::Window;

use crate::{Diagnostic, Place, workbook};

/// The type of a [`Column`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnKind {
    /// 0 or 1.
    Bool,
    /// 1 in the rows where it occurs, else 0.
    Event,
    /// A whole number.
    Int,
    /// A finite number.
    Real,
}

/// A column that the caller wants.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    /// The signal's name.
    pub name: String,
    /// Its type.
    pub kind: ColumnKind,
    /// Whether a log without it is an error. If not, it reads as 0: see [`Log::has`].
    pub required: bool,
}

impl Column {
    /// A column that the log must have.
    pub fn required(name: impl Into<String>, kind: ColumnKind) -> Self {
        Self { name: name.into(), kind, required: true }
    }

    /// A column that the log may lack.
    pub fn optional(name: impl Into<String>, kind: ColumnKind) -> Self {
        Self { name: name.into(), kind, required: false }
    }
}

/// One row of a [`Log`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row<'a> {
    /// Nanoseconds: never negative, and never less than the previous row's.
    pub time: i64,
    /// One value for each wanted column.
    pub values: &'a [f64],
}

/// A raw cell of a [`Table`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value<'a> {
    /// Nothing.
    Empty,
    /// Text, in UTF-8 or Windows-1252.
    Text(&'a [u8]),
    /// A number, or a Boolean as 0 or 1.
    Number(f64),
    /// A duration, or a timestamp counted from 1970.
    Nanoseconds(i64),
    /// A level that is neither 0 nor 1: `x` or `z`.
    Undefined,
}

/// A log format. Implement it to give [`Log::from_table`] another.
pub trait Table: Send {
    /// The headings, as written.
    fn headings(&self) -> &[String];

    /// Moves to the next row that is not empty, and tells whether there is one.
    fn advance(&mut self) -> Result<bool, Diagnostic>;

    /// A cell of the present row, by its heading's index.
    fn value(&self, column: usize) -> Value<'_>;

    /// Where that cell is; before the first row, where its heading is.
    fn place(&self, column: usize) -> Place;

    /// Whether empty rows came just before the present one.
    fn follows_gap(&self) -> bool {
        false
    }
}

/// Delimited text stands apart so that its cells are read without a virtual call.
enum Source {
    Delimited(Box<Delimited>),
    Other(Box<dyn Table>),
}

/// A log being read.
pub struct Log {
    source: Source,
    state: State,
}

struct State {
    channels: Vec<Channel>,
    clock: Clock,
    mark: Mark,
    values: Vec<f64>,
    started: bool,
}

impl Log {
    /// Opens delimited text, a value change dump or a workbook, told apart by their content.
    pub fn open(path: impl AsRef<Path>, columns: &[Column]) -> Result<Self, Diagnostic> {
        let path = path.as_ref();
        if workbook::is_workbook(path)? {
            return Self::from_table(Box::new(spreadsheet::open(path, columns)?), columns);
        }
        let window = Window::open(path)?;
        if vcd::is_dump(path, window.unread()) {
            return Self::from_table(Box::new(vcd::Dump::open(window, columns)?), columns);
        }
        let table = Delimited::open(window, columns)?;
        let state = State::new(&table, columns, table.mark())?;
        Ok(Self { source: Source::Delimited(Box::new(table)), state })
    }

    /// Reads `columns` from a table in any format.
    pub fn from_table(table: Box<dyn Table>, columns: &[Column]) -> Result<Self, Diagnostic> {
        let state = State::new(&*table, columns, Mark::presumed(b'.'))?;
        Ok(Self { source: Source::Other(table), state })
    }

    /// Every heading, as written.
    pub fn headings(&self) -> &[String] {
        self.table().headings()
    }

    /// Whether the log has the wanted column of this index.
    pub fn has(&self, column: usize) -> bool {
        self.state.channels.iter().any(|channel| channel.slot == column)
    }

    /// Whether the log gives times. If not, its rows are 10 ms apart.
    pub fn has_time(&self) -> bool {
        self.state.clock.column.is_some()
    }

    /// Refuses a log without times whose first column nothing reads, as that is where they would be.
    pub fn refuse_unnamed_time(&self) -> Result<(), Diagnostic> {
        match self.state.clock.unread.first() {
            Some(0) => Err(clock::unnamed_time().at(self.table().place(0))),
            _ => Ok(()),
        }
    }

    /// Where the present row is.
    pub fn place(&self) -> Place {
        self.table().place(self.state.clock.column.unwrap_or(0))
    }

    /// The next row, or `None` at the end. A log without any row is an error.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>, Diagnostic> {
        match &mut self.source {
            Source::Delimited(table) => self.state.next_row(&mut **table),
            Source::Other(table) => self.state.next_row(&mut **table),
        }
    }

    fn table(&self) -> &dyn Table {
        match &self.source {
            Source::Delimited(table) => &**table,
            Source::Other(table) => &**table,
        }
    }
}

impl State {
    fn new(table: &dyn Table, columns: &[Column], mark: Mark) -> Result<Self, Diagnostic> {
        let headings: Vec<_> = table.headings().iter().map(|text| Heading::new(text)).collect();
        let found = heading::find(table, &headings, columns)?;
        let channel = |(slot, source): (usize, &Option<usize>)| {
            source.map(|source| Channel::new(slot, source, &columns[slot], &headings[source]))
        };
        Ok(Self {
            channels: found.iter().enumerate().filter_map(channel).collect(),
            clock: Clock::new(table, &headings, &found)?,
            mark,
            values: vec![0.0; columns.len()],
            started: false,
        })
    }

    #[inline]
    fn next_row<T: Table + ?Sized>(
        &mut self,
        table: &mut T,
    ) -> Result<Option<Row<'_>>, Diagnostic> {
        if !table.advance()?
            || (!self.started && self.clock.take_unit(table) && !table.advance()?)
        {
            return if self.started { Ok(None) } else { Err(no_rows(table.place(0))) };
        }
        if self.clock.column.is_none() && self.started && table.follows_gap() {
            self.check_gap(table.place(0))?;
        }
        let time = self.clock.read(table, &mut self.mark)?;
        for channel in &mut self.channels {
            let (cell, value) = (table.value(channel.source), &mut self.values[channel.slot]);
            if let Err(problem) = channel.read(cell, &mut self.mark, value) {
                return Err(problem.at(table.place(channel.source)));
            }
        }
        self.started = true;
        Ok(Some(Row { time, values: &self.values }))
    }

    /// Where rows count time and hold only events, an empty one may well be meant as a scan.
    fn check_gap(&self, place: Place) -> Result<(), Diagnostic> {
        if self.channels.iter().any(|channel| channel.kind != ColumnKind::Event) {
            return Ok(());
        }
        let cause = "the empty row above may be a scan without events, or no scan at all";
        Err(Diagnostic::error(place, cause, "write 0 in it, delete it, or add a `time` column"))
    }
}

fn no_rows(place: Place) -> Diagnostic {
    Diagnostic::error(Place::file(place.file), "this log has no rows", "check how it was exported")
}
