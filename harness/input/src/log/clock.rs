//! The time of each row.
//!
//! Elapsed times are kept as they are. Timestamps, and times that start below zero, are counted
//! from the first row.

use super::calendar::Calendar;
use super::heading::repeated;
use super::number::{Mark, clean, split_unit};
use super::{Heading, Table, Value};
use crate::duration::{Decimal, SECOND, spelled_unit, unit_length, unknown_unit};
use crate::problem::quoted;
use crate::text::decode;
use crate::{Diagnostic, Problem, closest, format_duration};

/// The time between rows, where the log does not say.
const STEP: i64 = 10_000_000;
/// A first time beyond this, about three years, is counted from some epoch.
const EPOCH: i64 = 100_000_000 * SECOND;
/// The headings of a time column, best first.
const NAMES: [&str; 14] = [
    "time",
    "temps",
    "zeit",
    "elapsed",
    "elapsed_time",
    "timestamp",
    "horodatage",
    "datetime",
    "date_time",
    "date/time",
    "utc_time",
    "heure",
    "t",
    "date",
];

/// Those of them that may head a spreadsheet's day numbers, which lie in this range from 1954 to 2119.
const DATED: [&str; 6] = ["timestamp", "horodatage", "datetime", "date_time", "date/time", "date"];
const DAY_NUMBERS: std::ops::Range<i64> = 20_000 * SECOND..80_000 * SECOND;

pub(super) struct Clock {
    pub column: Option<usize>,
    /// A column that holds the date apart from the time of day.
    date_column: Option<usize>,
    /// The heading's unit, or else the second.
    unit: i64,
    /// What the last digit counts for, by the number of decimals; 0 if less than a nanosecond.
    steps: [i64; 15],
    /// Whether the heading suggests dates and gives no unit, so that a number may count days.
    dated: bool,
    /// The columns that nothing reads, in a log without a time column.
    pub unread: Vec<usize>,
    calendar: Calendar,
    /// Whether the first row has a timestamp.
    stamped: bool,
    origin: i64,
    latest: Option<i64>,
}

/// How good a name for the time column `heading` is (0 is best), and the unit that it gives.
pub(super) fn rank(heading: &Heading) -> Option<(usize, &str)> {
    let position = |key: &str| NAMES.iter().position(|name| *name == key);
    position(&heading.key).map(|rank| (rank, heading.unit.as_str())).or_else(|| {
        let (name, unit) = heading.key.rsplit_once(['_', '/'])?;
        length(unit)
            .and(Some((position(name.trim_end_matches("_in").trim_end_matches('_'))?, unit)))
    })
}

fn length(unit: &str) -> Option<i64> {
    unit_length(spelled_unit(unit).unwrap_or(unit))
}

fn steps(unit: i64) -> [i64; 15] {
    std::array::from_fn(|places| {
        let power = 10i64.pow(places as u32);
        if unit % power == 0 { unit / power } else { 0 }
    })
}

impl Clock {
    /// `taken` are the headings of wanted columns.
    pub fn new(
        table: &dyn Table,
        headings: &[Heading],
        taken: &[Option<usize>],
    ) -> Result<Self, Diagnostic> {
        let spare = || {
            let all = headings.iter().enumerate();
            all.filter(|(index, heading)| heading.key == "time" || !taken.contains(&Some(*index)))
        };
        let mut named: Vec<_> = spare().filter_map(|(at, h)| Some((rank(h)?, at))).collect();
        named.sort_by_key(|&((rank, _), at)| (rank, at));
        let unit = match named[..] {
            [((best, _), _), ((next, _), at), ..] if best == next => {
                return Err(repeated(table, at, "time"));
            }
            // A format such as `hh:mm:ss`, or a time zone, is no unit.
            [((_, unit), _), ..] if unit.is_empty() || unit.contains(':') || unit == "UTC" => {
                SECOND
            }
            [((_, unit), at), ..] => {
                length(unit).ok_or_else(|| unknown_unit(unit).at(table.place(at)))?
            }
            [] => match spare().find(|(at, heading)| resembles_time(*at, heading)) {
                Some((at, _)) => return Err(unnamed_time().at(table.place(at))),
                None => SECOND,
            },
        };
        let column = named.first().map(|(_, at)| *at);
        let date = spare().find(|(at, heading)| heading.key == "date" && Some(*at) != column);
        let dated =
            |at: &usize| DATED.contains(&&*headings[*at].key) && headings[*at].unit.is_empty();
        let unread = spare().filter(|(_, heading)| column.is_none() && !is_expectation(heading));
        Ok(Self {
            column,
            dated: column.as_ref().is_some_and(dated),
            unread: unread.map(|(at, _)| at).collect(),
            date_column: date.map(|(at, _)| at),
            unit,
            steps: steps(unit),
            calendar: Calendar::default(),
            stamped: false,
            origin: 0,
            latest: None,
        })
    }

    /// Takes the unit from the present row, if that is a row of units, and tells whether it is.
    pub fn take_unit<T: Table + ?Sized>(&mut self, table: &T) -> bool {
        let Some(Value::Text(cell)) = self.column.map(|column| table.value(column)) else {
            return false;
        };
        let unit = length(clean(&decode(cell)).trim_matches(['[', ']', '(', ')']));
        let Some(unit) = unit.filter(|&unit| self.unit == SECOND || self.unit == unit) else {
            return false;
        };
        (self.unit, self.steps, self.dated) = (unit, steps(unit), false);
        true
    }

    #[inline]
    pub fn read<T: Table + ?Sized>(
        &mut self,
        table: &T,
        mark: &mut Mark,
    ) -> Result<i64, Diagnostic> {
        let Some(column) = self.column else {
            if self.latest.is_none()
                && let Some(&at) = self.unread.iter().find(|&&at| may_be_time(at, table.value(at)))
            {
                return Err(unnamed_time().at(table.place(at)));
            }
            return Ok(*self.latest.insert(self.latest.map_or(0, |latest| latest + STEP)));
        };
        let cell = table.value(column);
        if let (Some(latest), Some(time)) = (self.latest, self.plain(cell, *mark))
            && time >= latest
        {
            return Ok(*self.latest.insert(time));
        }
        let date = self.date_column.map(|column| table.value(column));
        self.read_with_care(cell, date, mark).map_err(|problem| problem.at(table.place(column)))
    }

    #[inline]
    fn plain(&self, cell: Value<'_>, mark: Mark) -> Option<i64> {
        let (Value::Text(text), false) = (cell, self.stamped) else { return None };
        let (digits, places) = mark.plain(text)?;
        let step = Some(self.steps[places]).filter(|&step| step > 0)?;
        digits.checked_mul(step)?.checked_sub(self.origin)
    }

    fn read_with_care(
        &mut self,
        cell: Value<'_>,
        date: Option<Value<'_>>,
        mark: &mut Mark,
    ) -> Result<i64, Problem> {
        let text = |cell| match cell {
            Value::Text(text) => clean(&decode(text)),
            Value::Number(number) => number.to_string(),
            _ => String::new(),
        };
        let (time, stamped) = match cell {
            Value::Nanoseconds(time) => (time, false),
            Value::Number(number) if (number * self.unit as f64).abs() < 1e14 => {
                ((number * self.unit as f64).round() as i64, false)
            }
            Value::Number(_) => (self.elapsed(&text(cell), &mut Mark::known(b'.'))?, false),
            _ => match text(cell) {
                stamp if stamp.contains(':') => (self.calendar.read(&stamp, date.map(text))?, true),
                elapsed => (self.elapsed(&elapsed, mark)?, false),
            },
        };
        if self.latest.is_none() {
            let is_bare =
                !matches!(cell, Value::Nanoseconds(_)) && split_unit(&text(cell)).1.is_empty();
            if self.dated && !stamped && is_bare && DAY_NUMBERS.contains(&time) {
                let cause = "this number may count seconds, or days as in a spreadsheet";
                return Err(Problem::new(cause, "add `[s]` or `[d]` to the column's heading"));
            }
            self.stamped = stamped;
            self.origin = if stamped || !(0..EPOCH).contains(&time) { time } else { 0 };
        } else if stamped != self.stamped {
            let cause = "this column mixes timestamps and elapsed times";
            return Err(Problem::new(cause, "write all times in the same way"));
        }
        let (time, latest) = (time.checked_sub(self.origin).ok_or_else(too_far)?, self.latest);
        if let Some(latest) = latest.filter(|&latest| time < latest) {
            let cause =
                format!("time goes back by {}", format_duration(latest.saturating_sub(time)));
            let remedy = "put the oldest row first; if the logger restarted or its clock was set, \
                          split the log here";
            return Err(Problem::new(cause, remedy));
        }
        Ok(*self.latest.insert(time))
    }

    fn elapsed(&self, text: &str, mark: &mut Mark) -> Result<i64, Problem> {
        let (number, unit) = split_unit(text.strip_prefix("T#").unwrap_or(text));
        let plain = mark.normalise(number)?;
        let Some(number) = plain.and_then(|plain| Decimal::parse(plain.as_bytes(), b'.')) else {
            let cause = match text {
                "" => "this row has no time".to_owned(),
                text => format!("{} is not a time", quoted(text)),
            };
            return Err(Problem::new(cause, "write it as `1.5`, `1500 ms` or `14:03:01.5`"));
        };
        let unit = if unit.is_empty() {
            Ok(self.unit)
        } else {
            length(unit).ok_or_else(|| unknown_unit(unit))
        };
        number.times(unit?).and_then(|(time, _)| time.try_into().ok()).ok_or_else(too_far)
    }
}

/// Taking such a log's rows to be 10 ms apart would misjudge every deadline.
fn resembles_time(index: usize, heading: &Heading) -> bool {
    let is_time = |word: &str| word != "t" && NAMES.contains(&word);
    let misspelt = heading.key != "timer" && closest(&heading.key, ["time", "timestamp"]).is_some();
    let mut words = heading.key.split(|c: char| !c.is_alphabetic());
    let is_unit = |text: &str| text.chars().count() > 1 && length(text).is_some();
    let has_unit =
        length(&heading.unit).is_some() || heading.key.rsplit('_').next().is_some_and(is_unit);
    !is_expectation(heading) && (words.any(is_time) || (index == 0 && (misspelt || has_unit)))
}

/// Whether the column holds the answers that a replay should give.
fn is_expectation(heading: &Heading) -> bool {
    heading.key.starts_with("want_")
}

/// Whatever its heading: a clock in any column, or in the first a number with decimals or a unit.
fn may_be_time(index: usize, cell: Value<'_>) -> bool {
    match cell {
        Value::Nanoseconds(_) => true,
        Value::Number(number) => index == 0 && number.fract() != 0.0,
        Value::Text(text) => {
            let text = clean(&decode(text));
            let is_clock = |three: &[u8]| matches!(three, [b'0'..=b'9', b':', b'0'..=b'5']);
            let is_measure = text.contains(['.', ',']) || length(split_unit(&text).1).is_some();
            text.starts_with(|c: char| c.is_ascii_digit())
                && (text.as_bytes().windows(3).any(is_clock) || (index == 0 && is_measure))
        }
        Value::Empty | Value::Undefined => false,
    }
}

pub(super) fn unnamed_time() -> Problem {
    Problem::new(
        "this column may hold the time, but is not named `time`",
        "name it `time` or `time [ms]`; if it is something else, delete it or add a `time` column",
    )
}

pub(super) fn too_far() -> Problem {
    Problem::new("this time is beyond 292 years", "give the unit in the heading, as in `time [ms]`")
}
