//! A value change dump (IEEE 1364) as a table, with a row for each timestamp.
//!
//! Only the wanted variables are decoded, and errors keep the line of the change that caused them.

mod header;
mod words;

use std::collections::BTreeMap;
use std::path::Path;

use header::Variable;
use words::Words;

use super::heading::key;
use super::window::Window;
use super::{Column, ColumnKind, Table, Value, clock};
use crate::{Diagnostic, Place};

const EXPORT_AGAIN: &str = "the dump is damaged or cut short: export it again";

pub(super) fn is_dump(path: &Path, start: &[u8]) -> bool {
    let keywords = ["$date", "$version", "$comment", "$timescale", "$scope", "$var"];
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("vcd"))
        || keywords.iter().any(|keyword| start.trim_ascii_start().starts_with(keyword.as_bytes()))
}

/// A column. The first is the time.
struct Trace {
    value: Value<'static>,
    /// The line of the latest change, or else of the declaration.
    line: usize,
    /// For a signed type, its width.
    signed: Option<usize>,
    /// Whether its type is `event`.
    event: bool,
    /// Whether a 1 lasts only for the row in which it is written.
    fleeting: bool,
}

pub(super) struct Dump {
    words: Words,
    femtoseconds: i128,
    headings: Vec<String>,
    traces: Vec<Trace>,
    /// The wanted columns that each declared code feeds.
    codes: BTreeMap<Vec<u8>, Vec<usize>>,
    fleeting: Vec<usize>,
    /// The tick and line of the timestamp that opens the next row.
    next: Option<(u64, usize)>,
    /// Whether any value has been given.
    started: bool,
    /// The section of repeated values that is being read, if any.
    section: Option<Section>,
    bits: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Initial,
    Repeated,
}

impl Dump {
    pub fn open(mut window: Window, columns: &[Column]) -> Result<Self, Diagnostic> {
        // sigrok puts this line before the declarations.
        if window.unread().starts_with(b"META ") {
            window.consume(crate::record::line_length(window.unread()), 1);
        }
        let mut words = Words::new(window);
        let header::Header { femtoseconds, variables } = header::read(&mut words)?;
        let (mut headings, mut codes) = (vec!["time".to_owned()], BTreeMap::new());
        let trace =
            |line| Trace { value: Value::Empty, line, signed: None, event: false, fleeting: false };
        let mut traces = vec![trace(1)];
        for variable in &variables {
            let signed =
                ["integer", "int", "shortint", "longint", "byte"].contains(&&*variable.kind);
            let (signed, event) = (signed.then_some(variable.width), variable.kind == "event");
            traces.push(Trace { signed, event, ..trace(variable.line) });
            headings.push(variable.path.clone());
            codes.insert(variable.code.clone().into_bytes(), Vec::new());
        }
        let mut wanted = vec![false; traces.len()];
        for column in columns {
            let Some(index) = select(&variables, &column.name, columns, &words)? else { continue };
            let trace = &mut traces[index + 1];
            trace.fleeting = trace.event || column.kind == ColumnKind::Event;
            wanted[index + 1] = true;
            headings[index + 1].clone_from(&column.name);
            codes.entry(variables[index].code.clone().into_bytes()).or_default().push(index + 1);
        }
        shorten(&mut headings, &wanted, columns);
        let fleeting = (0..traces.len()).filter(|&index| traces[index].fleeting).collect();
        let (next, bits) = (Some((0, words.window.line)), Vec::new());
        Ok(Self {
            words,
            femtoseconds,
            headings,
            traces,
            codes,
            fleeting,
            next,
            started: false,
            section: None,
            bits,
        })
    }

    /// Applies the change that starts with the present word.
    fn change(&mut self) -> Result<(), Diagnostic> {
        let (kind, rest) = (self.words.word()[0].to_ascii_lowercase(), &self.words.word()[1..]);
        self.bits.clear();
        let code = if b"brs".contains(&kind) {
            self.bits.extend_from_slice(rest);
            self.words.advance()?;
            self.words.word()
        } else if b"01xzuwlh-".contains(&kind) {
            self.bits.push(kind);
            rest
        } else {
            return Err(self.words.unexpected("a timestamp or a value change"));
        };
        let columns =
            self.codes.get(code).ok_or_else(|| self.words.unexpected("a declared code"))?;
        for &column in columns {
            let trace = &mut self.traces[column];
            let value = match kind {
                b'r' => fast_float2::parse(&self.bits).ok().map(Value::Number),
                b's' => None,
                _ => vector(&self.bits, trace.signed),
            };
            let value = value.ok_or_else(|| self.words.unexpected("a number before this code"))?;
            // Listing a variable's state does not make an event occur, nor undo one.
            let listed =
                self.section.is_some_and(|section| trace.event || section == Section::Repeated);
            let occurred = trace.value == Value::Number(1.0) && value == Value::Number(0.0);
            if !(trace.fleeting && (listed || occurred)) {
                (trace.value, trace.line) = (value, self.words.window.line);
            }
        }
        self.started = true;
        Ok(())
    }

    fn keyword(&mut self) -> Result<(), Diagnostic> {
        match self.words.word() {
            b"$dumpvars" | b"$dumpoff" => self.section = Some(Section::Initial),
            b"$dumpall" | b"$dumpon" => self.section = Some(Section::Repeated),
            b"$end" => self.section = None,
            _ => drop(self.words.until_end()?),
        }
        Ok(())
    }

    fn timestamp(&self) -> Result<u64, Diagnostic> {
        let digits = str::from_utf8(&self.words.word()[1..]).ok();
        digits
            .and_then(|digits| digits.parse().ok())
            .ok_or_else(|| self.words.unexpected("a timestamp"))
    }
}

impl Table for Dump {
    fn headings(&self) -> &[String] {
        &self.headings
    }

    fn advance(&mut self) -> Result<bool, Diagnostic> {
        let Some((mut tick, mut line)) = self.next.take() else { return Ok(false) };
        for &column in &self.fleeting {
            self.traces[column].value = Value::Number(0.0);
        }
        while self.next.is_none() && self.words.advance()? {
            match self.words.word()[0] {
                b'#' => match (self.timestamp()?, self.words.window.line) {
                    stamp if !self.started => (tick, line) = stamp,
                    stamp => self.next = Some(stamp).filter(|stamp| stamp.0 != tick),
                },
                b'$' => self.keyword()?,
                _ => self.change()?,
            }
        }
        let time = i128::from(tick).checked_mul(self.femtoseconds);
        let time = time.and_then(|time| i64::try_from((time / 500_000 + 1) / 2).ok());
        let time = time.ok_or_else(|| clock::too_far().at(self.words.place(line)))?;
        (self.traces[0].value, self.traces[0].line) = (Value::Nanoseconds(time), line);
        Ok(self.started)
    }

    fn value(&self, column: usize) -> Value<'_> {
        self.traces[column].value
    }

    fn place(&self, column: usize) -> Place {
        self.words.place(self.traces[column].line)
    }
}

/// The least nested variable whose path ends with `name`, in that letter case if there is one.
fn select(
    variables: &[Variable],
    name: &str,
    columns: &[Column],
    words: &Words,
) -> Result<Option<usize>, Diagnostic> {
    let ends_with = |path: &str, name: &str| {
        path.strip_suffix(name).is_some_and(|scopes| scopes.is_empty() || scopes.ends_with('.'))
    };
    // `controller.open` is not `open` where both are wanted, nor is `A` `a`.
    let is_another = |path: &str| {
        let longer = |other: &&Column| other.name != name && other.name.len() >= name.len();
        columns.iter().filter(longer).any(|other| ends_with(path, &other.name))
    };
    let wanted = key(name);
    let rate = |(index, variable): (usize, &Variable)| {
        let path = &variable.path;
        let fits = ends_with(&key(path), &wanted) && !is_another(path);
        fits.then(|| ((!ends_with(path, name), path.matches('.').count()), index))
    };
    let fitting: Vec<_> = variables.iter().enumerate().filter_map(rate).collect();
    let Some(&(best, index)) = fitting.iter().min() else { return Ok(None) };
    let mut rivals =
        fitting.iter().filter(|(rating, _)| *rating == best).map(|(_, at)| &variables[*at]);
    match rivals.find(|rival| rival.code != variables[index].code) {
        None => Ok(Some(index)),
        Some(rival) => {
            let cause =
                format!("both `{}` and `{}` could be `{name}`", variables[index].path, rival.path);
            Err(Diagnostic::error(
                words.place(rival.line),
                cause,
                "rename one, or leave it out of the dump",
            ))
        }
    }
}

/// Drops the scopes of the variables that are not wanted, where no confusion can follow.
fn shorten(headings: &mut [String], wanted: &[bool], columns: &[Column]) {
    let last = |path: &str| path.rsplit('.').next().unwrap_or(path).to_owned();
    let mut uses = BTreeMap::<String, usize>::new();
    for name in headings.iter().chain(columns.iter().map(|column| &column.name)) {
        *uses.entry(key(&last(name))).or_default() += 1;
    }
    for (heading, _) in headings.iter_mut().zip(wanted).filter(|(_, wanted)| !**wanted) {
        if uses[&key(&last(heading))] == 1 {
            *heading = last(heading);
        }
    }
}

/// The number that `bits` spell, most significant first.
fn vector(bits: &[u8], signed: Option<usize>) -> Option<Value<'static>> {
    let mut number = 0i128;
    for bit in bits {
        number = number.checked_mul(2)?
            + match bit.to_ascii_lowercase() {
                b'0' | b'l' => 0,
                b'1' | b'h' => 1,
                b'x' | b'z' | b'u' | b'w' | b'-' => return Some(Value::Undefined),
                _ => return None,
            };
    }
    if let Some(width @ 2..=64) = signed
        && number >> (width - 1) == 1
    {
        number -= 1 << width;
    }
    (!bits.is_empty()).then_some(Value::Number(number as f64))
}
