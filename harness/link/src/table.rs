//! The delay column of a table.
//!
//! The headings are the row above the first that holds a number. A unit is never guessed: it comes
//! from the cell, the heading or the recipe.

use dryrig_input::{Cell, Diagnostic, Sheet, parse_duration, suggestion};

use crate::Nanos;
use crate::trace::{Choice, Sample};

/// What a heading contains when its column is obviously the one.
const OBVIOUS: &[&str] =
    &["delay", "latency", "rtt", "round trip", "round_trip", "délai", "delai", "latence", "retard"];
/// What a cell holds for a frame that was lost.
const LOST: &[&str] = &["", "-", "*", "lost", "timeout", "nan", "na", "n/a", "perdu"];

/// The heading of the column that was read, and its samples.
pub(crate) fn read(sheet: &Sheet, choice: &Choice) -> Result<(String, Vec<Sample>), Diagnostic> {
    let is_data = |cell: &Cell| {
        cell.text.starts_with(|c: char| c.is_ascii_digit())
            || !cell.text.is_empty() && is_lost(cell)
    };
    let first = sheet.rows.iter().position(|row| row.iter().any(is_data)).unwrap_or(1);
    let corner = &sheet.rows[0][0];
    let (column, heading) = match first.checked_sub(1).map(|above| &sheet.rows[above]) {
        Some(headings) => {
            let column = choose(headings, choice.column.as_deref())?;
            (column, headings[column].text.as_str())
        }
        None if sheet.rows[0].len() == 1 && choice.column.is_none() => (0, "delay"),
        None => {
            let remedy = "add a first row that names the columns, one of them `delay [ms]`";
            return Err(error(corner, "this table has no headings", remedy));
        }
    };
    let unit = split_heading(heading).1;
    if unit.is_some() && choice.unit.is_some() && unit != choice.unit {
        let cause = format!("the recipe's unit is not that of `{heading}`");
        return Err(error(&sheet.rows[first - 1][column], cause, "remove `unit` from the step"));
    }
    let cells: Vec<&Cell> = sheet.rows[first..].iter().map(|row| &row[column]).collect();
    check_commas(&cells)?;
    let sample = |cell: &&Cell| {
        let delay = (!is_lost(cell)).then(|| delay(cell, unit.or(choice.unit))).transpose()?;
        Ok(Sample { delay, duplicate: None })
    };
    Ok((heading.to_owned(), cells.iter().map(sample).collect::<Result<_, Diagnostic>>()?))
}

fn error(cell: &Cell, cause: impl Into<String>, remedy: impl Into<String>) -> Diagnostic {
    Diagnostic::error(cell.place.clone(), cause, remedy)
}

fn is_lost(cell: &Cell) -> bool {
    LOST.iter().any(|word| word.eq_ignore_ascii_case(&cell.text))
}

/// How long the unit called `name` is.
pub(crate) fn unit(name: &str) -> Option<Nanos> {
    name.starts_with(char::is_alphabetic).then(|| parse_duration(&format!("1{name}")).ok())?
}

/// The name and the unit of `delay(ms)`, `delay [ms]` or `delay_ms`.
fn split_heading(heading: &str) -> (&str, Option<Nanos>) {
    let bare = heading.trim_end_matches([')', ']']);
    let split = bare.rsplit_once(['(', '[', '_', ' ']);
    // `delay_min` and `rtt min` are minima, not minutes.
    let split = split.filter(|(_, suffix)| bare != heading || suffix.ends_with('s'));
    let found =
        split.and_then(|(name, suffix)| Some((name.trim_end(), Some(unit(suffix.trim())?))));
    found.unwrap_or((heading, None))
}

fn choose(headings: &[Cell], wanted: Option<&str>) -> Result<usize, Diagnostic> {
    let matching = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..headings.len()).filter(|at| test(&headings[*at].text.to_lowercase())).collect()
    };
    let found = match wanted.map(str::to_lowercase) {
        Some(name) => match matching(&|heading| heading == name) {
            exact if !exact.is_empty() => exact,
            _ => matching(&|heading| split_heading(heading).0 == name),
        },
        None if headings.len() == 1 => vec![0],
        None => matching(&|heading| OBVIOUS.iter().any(|word| heading.contains(word))),
    };
    let names = || headings.iter().map(|cell| cell.text.as_str());
    match (&found[..], wanted) {
        (&[column], _) => Ok(column),
        (&[first, second, ..], _) => {
            let (first, second) = (&headings[first].text, &headings[second]);
            let cause = format!("both `{first}` and `{}` could be the delay", second.text);
            Err(error(second, cause, format!("name one in the step: `column \"{first}\"`")))
        }
        ([], Some(name)) => Err(error(
            &headings[0],
            format!("no column is called `{name}`"),
            suggestion(name, names()),
        )),
        ([], None) => Err(error(
            &headings[0],
            "this is neither the output of `ping` nor a table with an obvious delay column",
            format!("add `column \"NAME\"` to the step; {}", suggestion("", names())),
        )),
    }
}

/// Refuses a column such as `51`, `1,084`, where a comma may well group thousands.
fn check_commas(cells: &[&Cell]) -> Result<(), Diagnostic> {
    let decimals = |cell: &Cell| {
        cell.text
            .split_once(',')
            .map(|(_, rest)| rest.bytes().take_while(u8::is_ascii_digit).count())
    };
    let plain = cells.iter().any(|cell| !is_lost(cell) && decimals(cell).is_none());
    let grouped = cells.iter().all(|cell| decimals(cell).is_none_or(|count| count == 3));
    match cells.iter().find(|cell| decimals(cell).is_some()) {
        Some(cell) if plain && grouped => Err(error(
            cell,
            "this comma could mark decimals or thousands",
            "write decimals with a point, and thousands with no mark",
        )),
        _ => Ok(()),
    }
}

fn delay(cell: &Cell, column_unit: Option<Nanos>) -> Result<Nanos, Diagnostic> {
    let digits = cell.text.trim_end_matches(char::is_alphabetic);
    let suffix = &cell.text[digits.len()..];
    let unreadable = || {
        let remedy = "write a delay of zero or more, or leave the cell empty for a lost frame";
        error(cell, "this is not a delay", remedy)
    };
    let number: f64 = digits.trim().replace(',', ".").parse().map_err(|_| unreadable())?;
    let scale = match suffix {
        "" => column_unit.ok_or_else(|| {
            let remedy = "add `unit ms` to the step, or head the column `delay [ms]`";
            error(cell, "this delay has no unit", remedy)
        })?,
        name => unit(name).ok_or_else(unreadable)?,
    };
    let delay = libm::round(number * scale as f64);
    (0.0..1e18).contains(&delay).then_some(delay as Nanos).ok_or_else(unreadable)
}
