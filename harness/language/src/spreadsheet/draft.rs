//! The recipe that a workbook amounts to, with the cell that each piece of it came from.

use std::ops::Range;

use dryrig_input::{Diagnostic, Place};
use nom::Parser;

use super::cell::{self, Flaw};
use crate::source::Span;
use crate::syntax::token::{Input, identifier};

/// Where the pieces of a text came from, in order.
#[derive(Debug, Default)]
pub(crate) struct Origins(Vec<(Range<usize>, Place)>);

impl Origins {
    /// The cell of the bytes `range` of `text`. What lies between two pieces goes with the first.
    pub fn place(&self, text: &str, range: Range<usize>) -> Option<Place> {
        let at = self.0.partition_point(|(piece, _)| piece.start <= range.start);
        let (piece, cell) = &self.0[at.checked_sub(1)?];
        let inside = |offset: usize| offset.clamp(piece.start, piece.end) - piece.start;
        Some(within(cell, &text[piece.clone()], inside(range.start)..inside(range.end)))
    }
}

/// The bytes `range` of `line`, which is one of the lines of `cell`.
pub(super) fn within(cell: &Place, line: &str, range: Range<usize>) -> Place {
    Place { line: cell.line, cell: cell.cell.clone(), ..Place::within(&cell.file, line, range) }
}

#[derive(Default)]
pub(super) struct Draft {
    pub text: String,
    pub origins: Origins,
    pub errors: Vec<Diagnostic>,
}

impl Draft {
    /// Adds words that no cell holds.
    pub fn glue(&mut self, text: &str) {
        self.text.push_str(text);
    }

    pub fn piece(&mut self, text: &str, cell: &Place) {
        let start = self.text.len();
        self.text.push_str(text);
        let cell = Place { text: String::new(), ..cell.clone() };
        self.origins.0.push((start..self.text.len(), cell));
    }

    /// Adds any `text` as a quoted one.
    pub fn quoted(&mut self, text: &str, cell: &Place) {
        let words: Vec<&str> = text.split_whitespace().collect();
        self.glue(" \"");
        self.piece(&words.join(" ").replace('"', "\"\""), cell);
        self.glue("\"");
    }

    /// Notes an error in `line`, which is one of the lines of `cell`.
    pub fn refuse(&mut self, cell: &Place, line: &str, (range, cause, remedy): Flaw) {
        self.errors.push(Diagnostic::error(within(cell, line, range), cause, remedy));
    }

    /// `text` as the identifier of a scenario or a requirement.
    pub fn identifier(&mut self, text: &str, cell: &Place) -> Option<String> {
        let id = cell::number(text);
        if is_identifier(&id) {
            return Some(id);
        }
        let cause = "this cannot be an identifier".to_owned();
        let remedy = "use letters and digits with no space, such as `3` or `L1`; if the spreadsheet made a date of it, format the column as text";
        self.refuse(cell, text, (0..text.len(), cause, remedy.to_owned()));
        None
    }

    /// `line` as the parser is to read it.
    pub fn clean(&mut self, line: &str, cell: &Place, is_french: bool) -> Option<String> {
        let clean = cell::check_formula(line)
            .and_then(|()| if is_french { cell::with_points(line) } else { Ok(line.to_owned()) });
        clean.map_err(|flaw| self.refuse(cell, line, flaw)).ok()
    }
}

pub(super) fn is_identifier(text: &str) -> bool {
    let parsed = identifier.parse(Input::new_extra(text, Span::default()));
    parsed.is_ok_and(|(rest, _)| rest.is_empty())
}
