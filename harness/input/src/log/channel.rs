//! One wanted column: from raw cells to values of its type.

use super::number::{Mark, clean, level, split_unit};
use super::{Column, ColumnKind, Heading, Value};
use crate::Problem;
use crate::problem::quoted;
use crate::text::decode;

/// Each is exact, so dividing 15 digits by one rounds correctly.
const POWERS: [f64; 15] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
/// Above this, not every whole number has a value of its own.
const LARGEST_INT: f64 = 9_007_199_254_740_991.0;

pub(super) struct Channel {
    /// Its index among the wanted columns.
    pub slot: usize,
    /// Its index among the headings.
    pub source: usize,
    pub kind: ColumnKind,
    name: String,
    /// The unit of the heading, or else of the first value.
    unit: String,
    /// Whether a number may come without that unit.
    bare: bool,
    /// Whether it has had a value.
    known: bool,
}

impl Channel {
    pub fn new(slot: usize, source: usize, column: &Column, heading: &Heading) -> Self {
        let (name, unit) = (column.name.clone(), heading.unit.clone());
        Self { slot, source, kind: column.kind, name, unit, bare: true, known: false }
    }

    /// Updates `value`, which holds the previous row's.
    #[inline]
    pub fn read(
        &mut self,
        cell: Value<'_>,
        mark: &mut Mark,
        value: &mut f64,
    ) -> Result<(), Problem> {
        if let (Value::Text(text), true) = (cell, self.known && self.bare) {
            let quick = match (text, self.kind) {
                ([digit @ (b'0' | b'1')], _) => Some(f64::from(digit - b'0')),
                (_, ColumnKind::Bool | ColumnKind::Event) => None,
                ([b'-', digits @ ..], _) => self.plain(digits, *mark).map(|number| -number),
                _ => self.plain(text, *mark),
            };
            if let Some(number) = quick {
                *value = number;
                return Ok(());
            }
        }
        self.read_with_care(cell, mark, value)
    }

    #[inline]
    fn plain(&self, text: &[u8], mark: Mark) -> Option<f64> {
        match mark.plain(text)? {
            (digits, 0) => Some(digits as f64),
            (digits, places) => {
                (self.kind == ColumnKind::Real).then(|| digits as f64 / POWERS[places])
            }
        }
    }

    fn read_with_care(
        &mut self,
        cell: Value<'_>,
        mark: &mut Mark,
        value: &mut f64,
    ) -> Result<(), Problem> {
        let number = match cell {
            Value::Empty | Value::Text([]) => None,
            Value::Number(number) => Some(number),
            Value::Nanoseconds(count) => Some(count as f64 / 1e9),
            Value::Text(text) => self.parse(&decode(text), mark)?,
            Value::Undefined => {
                let cause = format!("`{}` is undefined here (x or z)", self.name);
                let remedy =
                    "give the signal a level throughout, or cut this part from the capture";
                return Err(Problem::new(cause, remedy));
            }
        };
        match number {
            Some(number) if self.accepts(number) => (*value, self.known) = (number, true),
            Some(number) => return Err(self.unfit(&number.to_string())),
            None if self.kind == ColumnKind::Event => *value = 0.0,
            None if self.known => {}
            None => {
                let cause = format!("`{}` has no value at the start of the log", self.name);
                return Err(Problem::new(cause, "give every signal a value in the first row"));
            }
        }
        Ok(())
    }

    fn accepts(&self, number: f64) -> bool {
        match self.kind {
            ColumnKind::Bool | ColumnKind::Event => number == 0.0 || number == 1.0,
            ColumnKind::Int => number.fract() == 0.0 && number.abs() <= LARGEST_INT,
            ColumnKind::Real => number.is_finite(),
        }
    }

    fn parse(&mut self, text: &str, mark: &mut Mark) -> Result<Option<f64>, Problem> {
        let is_level = matches!(self.kind, ColumnKind::Bool | ColumnKind::Event);
        if let Some(level) = level(text).filter(|_| is_level) {
            return Ok(Some(f64::from(level)));
        }
        let text = clean(text);
        if text.is_empty() {
            return Ok(None);
        } else if let Some(level) = level(&text).filter(|_| is_level) {
            return Ok(Some(f64::from(level)));
        } else if let Some(digits) = ["0x", "0X", "16#"].iter().find_map(|p| text.strip_prefix(p)) {
            let number = u32::from_str_radix(digits, 16).map_err(|_| self.unfit(&text))?;
            return Ok(Some(number.into()));
        }
        let (number, unit) = split_unit(&text);
        let plain = mark.normalise(number)?.filter(|_| unit.is_empty() || !is_level);
        let number = plain.and_then(|plain| fast_float2::parse(plain).ok());
        let number = number.ok_or_else(|| self.unfit(&text))?;
        self.check_unit(&text, unit)?;
        Ok(Some(number))
    }

    /// Units are not converted, so a column must keep to one.
    fn check_unit(&mut self, text: &str, unit: &str) -> Result<(), Problem> {
        if unit == self.unit || (unit.is_empty() && self.bare) {
            return Ok(());
        } else if unit == "%" {
            let cause = format!("{} could be a number of percent or a fraction", quoted(text));
            return Err(Problem::new(cause, "write the number that the signal has, without `%`"));
        } else if !self.known
            && self.unit.is_empty()
            && !unit.contains(|c: char| c.is_ascii_digit())
        {
            (self.unit, self.bare) = (unit.to_owned(), false);
            return Ok(());
        }
        let cause = format!("{} is not in the unit of the rest of `{}`", quoted(text), self.name);
        Err(Problem::new(cause, "units are not converted: write the whole column in the same one"))
    }

    fn unfit(&self, text: &str) -> Problem {
        let (what, remedy) = match self.kind {
            ColumnKind::Bool => ("a Boolean", "write 0 or 1, true or false, on or off"),
            ColumnKind::Event => {
                ("an event", "write 1 where it occurs, and 0 or nothing elsewhere")
            }
            ColumnKind::Int => ("a whole number", "write at most 15 digits, with no fraction"),
            ColumnKind::Real => ("a finite number", "write a number such as 12.5"),
        };
        Problem::new(format!("`{}` is {what}, and cannot be {}", self.name, quoted(text)), remedy)
    }
}
