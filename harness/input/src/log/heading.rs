//! Headings, and which wanted column each stands for.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

use super::number::{clean, level};
use super::{Column, Table, clock};
use crate::problem::quoted;
use crate::{Diagnostic, Place, closest, printable};

/// How far down a file its headings may be.
pub(super) const SEARCHED_ROWS: usize = 200;

/// A heading taken apart: `Delay (ms)` has the name `Delay` and the unit `ms`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Heading {
    /// The name as written, without quotes or outer spaces.
    pub name: String,
    /// The name in lower case, with `_` for each run of spaces or hyphens.
    pub key: String,
    /// What stands in the final brackets; may be empty.
    pub unit: String,
}

impl Heading {
    /// Takes `text` apart.
    pub fn new(text: &str) -> Self {
        let text: String = clean(text.trim_start_matches('#')).nfc().collect();
        let bracketed = |(open, close)| text.strip_suffix(close)?.rsplit_once(open);
        // In `DI[3]` or `data[7:0]`, the brackets are part of the name.
        let is_unit = |unit: &str| unit.chars().any(|c| !c.is_ascii_digit() && c != ':');
        let parts = [('[', ']'), ('(', ')')].into_iter().find_map(bracketed);
        let (name, unit) = parts.filter(|(_, unit)| is_unit(unit)).unwrap_or((&text, ""));
        Self { name: name.trim().to_owned(), key: key(name), unit: unit.trim().to_owned() }
    }
}

pub(super) fn key(name: &str) -> String {
    let words = name.split(|c: char| c.is_whitespace() || c == '-').filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase().nfc().collect()
}

/// Rates rows as the headings of a log.
pub(super) struct Scorer(BTreeSet<String>);

/// Wanted columns named; whether data of the same width follows; whether time is named; whether
/// it is several words and no data.
pub(super) type Score = (usize, bool, bool, bool);

impl Scorer {
    pub fn new(columns: &[Column]) -> Self {
        Self(columns.iter().map(|column| key(&column.name)).collect())
    }

    pub fn score(&self, row: &[String], next: Option<&[String]>) -> Score {
        let is_data = |cell: &String| {
            let cell = clean(cell);
            cell.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit())
                || level(&cell).is_some()
        };
        let headings: Vec<_> = row.iter().map(|text| Heading::new(text)).collect();
        let named: BTreeSet<_> =
            headings.iter().map(|h| &h.key).filter(|key| self.0.contains(*key)).collect();
        let heads_data = next.is_some_and(|next| {
            next.len() == row.len() && next.iter().any(is_data) && !row.iter().any(is_data)
        });
        let timed = headings.iter().any(|heading| clock::rank(heading).is_some());
        (named.len(), heads_data, timed, !row.iter().any(is_data) && row.len() > 1)
    }
}

/// For each wanted column, the index of its heading. The exact spelling goes before any other.
pub(super) fn find(
    table: &dyn Table,
    headings: &[Heading],
    columns: &[Column],
) -> Result<Vec<Option<usize>>, Diagnostic> {
    let is_taken = |heading: &Heading| columns.iter().any(|column| column.name == heading.name);
    let all = |test: &dyn Fn(&Heading) -> bool| -> Vec<usize> {
        (0..headings.len()).filter(|&index| test(&headings[index])).collect()
    };
    let mut found = Vec::new();
    for column in columns {
        let wanted = key(&column.name);
        let mut matches = all(&|heading| heading.name == column.name);
        let exact = !matches.is_empty();
        matches.extend(all(&|heading| heading.key == wanted && !is_taken(heading)));
        if let [_, second, ..] = matches[..] {
            return Err(repeated(table, second, &column.name));
        }
        if let Some(&index) =
            matches.first().filter(|_| !exact && found.contains(&matches.first().copied()))
        {
            let cause = format!("this heading could be `{}` or another signal", column.name);
            return Err(Diagnostic::error(
                table.place(index),
                cause,
                "match the name's letter case",
            ));
        }
        found.push(matches.first().copied());
    }
    let absent = columns.iter().zip(&found).filter(|(column, at)| column.required && at.is_none());
    match absent.map(|(column, _)| column.name.as_str()).collect::<Vec<_>>() {
        names if names.is_empty() => Ok(found),
        names => Err(missing(table, headings, &found, &names)),
    }
}

pub(super) fn repeated(table: &dyn Table, index: usize, name: &str) -> Diagnostic {
    let cause = format!("two columns could be `{name}`");
    Diagnostic::error(table.place(index), cause, "rename or delete one of them")
}

fn missing(
    table: &dyn Table,
    headings: &[Heading],
    found: &[Option<usize>],
    names: &[&str],
) -> Diagnostic {
    let list = |names: &mut dyn Iterator<Item = &str>| {
        names.take(24).map(|name| quoted(&printable(name))).collect::<Vec<_>>().join(", ")
    };
    let cause = format!("this log has no column for {}", list(&mut names.iter().copied()));
    let spare = || (0..headings.len()).filter(|index| !found.contains(&Some(*index)));
    let near = names.iter().find_map(|name| {
        let near = closest(name, spare().map(|index| headings[index].name.as_str()))?;
        Some((name, spare().find(|&index| headings[index].name == near)?))
    });
    match near {
        Some((name, index)) => {
            let remedy = format!("if this column is `{name}`, rename it");
            Diagnostic::error(table.place(index), cause, remedy)
        }
        None => {
            let present = list(&mut table.headings().iter().map(String::as_str));
            let remedy = format!("name each column after its signal; the headings are {present}");
            Diagnostic::error(Place { length: 0, ..table.place(0) }, cause, remedy)
        }
    }
}
