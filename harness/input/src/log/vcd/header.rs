//! The declarations of a dump: its unit of time and its variables.

use super::EXPORT_AGAIN;
use super::words::Words;
use crate::duration::unit_length;
use crate::{Diagnostic, Problem};

/// The most bytes that all declarations together may take in memory.
const LIMIT: usize = 128 << 20;

pub(super) struct Variable {
    /// Its scopes and its name, joined with dots.
    pub path: String,
    /// The short code that value changes use. Several variables may share one.
    pub code: String,
    pub kind: String,
    pub width: usize,
    pub line: usize,
}

pub(super) struct Header {
    /// The length of one tick.
    pub femtoseconds: i128,
    pub variables: Vec<Variable>,
}

pub(super) fn read(words: &mut Words) -> Result<Header, Diagnostic> {
    let (mut scopes, mut variables, mut femtoseconds) = (Vec::new(), Vec::new(), None);
    let mut size = 0;
    while words.advance()? && words.word().starts_with(b"$") {
        let (keyword, line) = (words.word().to_owned(), words.window.line);
        let place = words.place(line);
        let wrong = |cause: &str| Diagnostic::error(place.clone(), cause, EXPORT_AGAIN);
        let section = words.until_end()?;
        size += section.iter().chain(&scopes).map(|word| word.len() + 24).sum::<usize>();
        match (&keyword[..], &section[..]) {
            _ if size > LIMIT => {
                return Err(Diagnostic::error(
                    place,
                    "this dump declares too much",
                    "dump fewer signals",
                ));
            }
            (b"$timescale", _) => {
                let tick = timescale(&section.concat());
                femtoseconds = Some(tick.ok_or_else(|| wrong("this is not a time scale"))?);
            }
            (b"$scope", [.., name]) => scopes.push(name.clone()),
            (b"$upscope", _) => drop(scopes.pop()),
            (b"$var", [kind, width, code, name @ ..]) if !name.is_empty() => {
                let width = width.parse().map_err(|_| wrong("this variable has no width"))?;
                let path =
                    scopes.iter().cloned().chain([reference(name)]).collect::<Vec<_>>().join(".");
                variables.push(Variable {
                    path,
                    code: code.clone(),
                    kind: kind.clone(),
                    width,
                    line,
                });
            }
            (b"$var", _) => return Err(wrong("a variable has a type, a width, a code and a name")),
            (b"$enddefinitions", _) => {
                let remedy = "add a first line such as `$timescale 1 ns $end`";
                let untimed =
                    || words.window.blame(Problem::new("this dump has no time scale", remedy));
                return Ok(Header { femtoseconds: femtoseconds.ok_or_else(untimed)?, variables });
            }
            _ => {}
        }
    }
    Err(words.unexpected("a declaration or `$enddefinitions`"))
}

/// A variable's name without its range of bits. A single bit keeps its index.
fn reference(words: &[String]) -> String {
    let name = words.join(" ").replace(" [", "[");
    let name = match name.rsplit_once('[') {
        Some((name, range)) if range.contains(':') => name,
        _ => &name,
    };
    name.trim_start_matches('\\').to_owned()
}

fn timescale(text: &str) -> Option<i128> {
    let (count, unit) = text.split_at(text.find(char::is_alphabetic)?);
    let unit = match unit {
        "fs" => 1,
        "ps" => 1_000,
        unit => i128::from(unit_length(unit)?) * 1_000_000,
    };
    Some(i128::from(count.parse::<u32>().ok().filter(|&count| count > 0)?) * unit)
}
