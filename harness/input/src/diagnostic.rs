//! One layout for everything that is wrong with a user's file: cause, place, line, caret, remedy.

use std::fmt;
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

/// The most characters of a line that a message shows.
const EXCERPT: usize = 160;
/// The most bytes of a line that a place keeps, since a long line may hold thousands of places.
const KEPT: usize = 4096;
/// The longest word that a message quotes whole, or finds a spelling for.
const WORD: usize = 400;

/// Where in a file something stands.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    /// The file, as the user named it.
    pub file: String,
    /// The line, from 1; 0 where the whole file is meant.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    /// How many characters to underline.
    pub length: usize,
    /// The text of the line, or its start if it is very long; empty if the place lies beyond that.
    pub text: String,
    /// For a spreadsheet, the sheet and cell (`Book!C4`), which messages show instead of the line.
    pub cell: Option<String>,
}

impl Place {
    /// A file as a whole.
    pub fn file(file: impl Into<String>) -> Self {
        Self { file: file.into(), ..Self::default() }
    }

    /// The bytes `range` of a file that holds `text`.
    pub fn within(file: impl Into<String>, text: &str, range: Range<usize>) -> Self {
        let start = text.floor_char_boundary(range.start);
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        let end = text.floor_char_boundary(range.end.clamp(start, line_end));
        let kept = text.floor_char_boundary(line_end.min(line_start + KEPT));
        let line = if start > kept { "" } else { &text[line_start..kept] };
        Self {
            file: file.into(),
            line: text[..start].matches('\n').count() + 1,
            column: text[line_start..start].chars().count() + 1,
            length: text[start..end].chars().count(),
            text: line.trim_end().to_owned(),
            cell: None,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.cell, self.line) {
            (Some(cell), _) => write!(f, "{}: {cell}", self.file),
            (None, 0) => f.write_str(&self.file),
            (None, line) => write!(f, "{}:{line}:{}", self.file, self.column.max(1)),
        }
    }
}

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    /// The file cannot be used.
    Error,
    /// The file loads, but breaks a static check.
    Failure,
    /// The file loads, but may not mean what its author thinks.
    Warning,
}

/// Something wrong with a user's file.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Diagnostic {
    /// Where it is.
    pub place: Box<Place>,
    /// How much it matters.
    pub severity: Severity,
    /// What is wrong.
    pub cause: String,
    /// What to do; may be empty.
    pub remedy: String,
}

impl Diagnostic {
    /// An error at `place`.
    pub fn error(place: Place, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        let (cause, remedy) = (cause.into(), remedy.into());
        Self { place: Box::new(place), severity: Severity::Error, cause, remedy }
    }

    /// The same with another severity.
    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }
}

impl std::error::Error for Diagnostic {}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = match self.severity {
            Severity::Error => "error",
            Severity::Failure => "fail",
            Severity::Warning => "warning",
        };
        let place = &self.place;
        let number = place.line.to_string();
        let pad = " ".repeat(number.len());
        write!(
            f,
            "{label}: {}\n{pad}--> {}",
            abridged(&self.cause),
            printable(&place.to_string())
        )?;
        if !place.text.is_empty() {
            let before = place.column.saturating_sub(1);
            let skipped = before.saturating_sub(EXCERPT / 2);
            let shown: Vec<char> = place.text.chars().skip(skipped).take(EXCERPT).collect();
            let text = |range: Range<usize>| {
                let chars = shown.iter().take(range.end).skip(range.start);
                printable(&chars.collect::<String>())
            };
            let start = before - skipped;
            let indent = " ".repeat(text(0..start).width());
            let caret = "^".repeat(text(start..start.saturating_add(place.length)).width().max(1));
            write!(f, "\n{pad} |\n{number} | {}\n{pad} | {indent}{caret}", text(0..EXCERPT))?;
        }
        if !self.remedy.is_empty() {
            write!(f, "\n{pad} = help: {}", abridged(&self.remedy))?;
        }
        Ok(())
    }
}

/// `text` made [`printable`], with each overlong word cut short.
fn abridged(text: &str) -> String {
    let word = |word: &str| match word.char_indices().nth(WORD) {
        Some((at, _)) => format!("{}… ", &word[..at]),
        None => word.to_owned(),
    };
    printable(&text.split_inclusive(' ').map(word).collect::<String>())
}

/// `text` without the control characters that would steer a terminal. Line feeds stay.
pub fn printable(text: &str) -> String {
    let shown = |c: char| match c {
        '\t' => ' ',
        c if c.is_control() && c != '\n' => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    text.chars().map(shown).collect()
}

/// The candidate that `word` is most likely a misspelling of.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = (word.len() <= WORD).then(|| word.to_lowercase())?;
    let length = word.chars().count();
    let allowed = (length / 3).clamp(1, 4);
    candidates
        .into_iter()
        .filter(|name| name.chars().count().abs_diff(length) <= allowed)
        .map(|name| (strsim::osa_distance(&word, &name.to_lowercase()), name))
        .filter(|(distance, _)| *distance <= allowed && *distance < length)
        .min()
        .map(|(_, name)| name)
}

/// A remedy for an unknown `word`: the likely spelling, or else the first few `candidates`.
pub fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 24;
    let names: Vec<&str> = candidates.into_iter().collect();
    match closest(word, names.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None if names.is_empty() => "declare it first".to_owned(),
        None => {
            let listed: Vec<_> =
                names.iter().take(LISTED).map(|name| format!("`{name}`")).collect();
            let more = if names.len() > LISTED { ", …" } else { "" };
            format!("choose among {}{more}", listed.join(", "))
        }
    }
}
