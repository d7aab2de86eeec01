//! Timestamps: a time of day, with or without a date and a zone.
//!
//! Only differences matter, so `01/02/2024` needs no interpretation until the date changes.

use super::clock::too_far;
use crate::Problem;
use crate::duration::{DAY, Decimal, SECOND};
use crate::problem::quoted;

/// A date as a count of days, if read day first and if read month first.
type Readings = [Option<i64>; 2];

#[derive(Default)]
pub(super) struct Calendar {
    /// Days since the first row.
    days: i64,
    /// The previous row's date, if it had one, and its time of day.
    previous: Option<(Option<Readings>, i64)>,
}

impl Calendar {
    /// Nanoseconds since the first row's midnight. `date` is the cell of a separate date column.
    pub fn read(&mut self, text: &str, date: Option<String>) -> Result<i64, Problem> {
        let wrong = |text: &str| {
            let remedy = "write it as `14:03:01.5` or `2024-12-31 14:03:01.5`";
            Problem::new(format!("{} is not a timestamp", quoted(text)), remedy)
        };
        let (own_date, time) = split(text);
        let date = own_date.or(date.as_deref().map(|date| split(date).0.unwrap_or(date)));
        let date = date.map(|date| readings(date).ok_or_else(|| wrong(date))).transpose()?;
        let (time, offset) = zone(time).ok_or_else(|| wrong(text))?;
        if date.is_none() && time.matches(':').count() == 1 && !time.contains(['.', ',', 'M', 'm'])
        {
            let cause =
                format!("{} could be hours and minutes, or minutes and seconds", quoted(text));
            return Err(Problem::new(cause, "write hours, minutes and seconds, as in `14:03:00`"));
        }
        let time = time_of_day(time).ok_or_else(|| wrong(text))?;
        let date = match (self.previous, date) {
            (None, date) => date,
            (Some((Some(before), _)), Some(date)) => Some(self.turn(before, date)?),
            (Some((None, before)), None) => {
                self.days += i64::from(before < DAY && before - time > DAY / 2);
                None
            }
            _ => return Err(Problem::new("only some rows have a date", "give one to all or none")),
        };
        self.previous = Some((date, time));
        self.days
            .checked_mul(DAY)
            .and_then(|days| days.checked_add(time - offset))
            .ok_or_else(too_far)
    }

    /// Moves on to `date`, and drops the readings that this rules out.
    fn turn(&mut self, before: Readings, date: Readings) -> Result<Readings, Problem> {
        let steps = [0, 1].map(|order| Some(date[order]? - before[order]?));
        let step = match steps {
            [Some(step), None] | [None, Some(step)] => step,
            [Some(a), Some(b)] if a == b || a.min(b) < 0 => a.max(b),
            [Some(1), _] | [_, Some(1)] => 1,
            _ => {
                let cause = "the dates do not tell whether the day or the month comes first";
                return Err(Problem::new(cause, "write dates as `2024-12-31`"));
            }
        };
        self.days += step;
        Ok([0, 1].map(|order| date[order].filter(|_| steps[order] == Some(step))))
    }
}

/// The date, if any, and the rest.
fn split(text: &str) -> (Option<&str>, &str) {
    let before_colon = &text[..text.find(':').unwrap_or(0)];
    match before_colon.rfind([' ', 'T', '_', '-']) {
        Some(at) => (Some(text[..at].trim_end_matches([' ', ','])), &text[at + 1..]),
        None => (None, text),
    }
}

fn whole(digits: &str) -> Option<i64> {
    let valid = digits.len() <= 6 && digits.bytes().all(|byte| byte.is_ascii_digit());
    digits.parse().ok().filter(|_| valid)
}

fn readings(date: &str) -> Option<Readings> {
    let parts: Vec<_> = date.split(['-', '/', '.']).collect();
    let [a, b, c] = parts[..] else { return None };
    let (year_first, [a, b, c]) = (a.len() == 4, [whole(a)?, whole(b)?, whole(c)?]);
    let year = if c < 100 { 2000 + c } else { c };
    let readings =
        if year_first { [days(a, b, c); 2] } else { [days(year, b, a), days(year, a, b)] };
    Some(readings).filter(|readings| *readings != [None; 2])
}

/// Days since a fixed day of the Gregorian calendar.
fn days(year: i64, month: i64, day: i64) -> Option<i64> {
    let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let lengths = [31, 28 + i64::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let month = usize::try_from(month - 1).ok()?;
    let years = (year - 1) * 365 + (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
    (1..=*lengths.get(month)?)
        .contains(&day)
        .then(|| years + lengths[..month].iter().sum::<i64>() + day)
}

/// The time without its zone, and that zone's offset.
fn zone(text: &str) -> Option<(&str, i64)> {
    let Some(at) = text.find(['+', '-']) else {
        return Some((text.trim_end_matches("UTC").trim_end_matches('Z').trim_end(), 0));
    };
    let digits = text[at + 1..].replace(':', "");
    let (hours, minutes) = digits.split_at_checked(2)?;
    let minutes = whole(hours)? * 60 + if minutes.is_empty() { 0 } else { whole(minutes)? };
    let sign = if text[at..].starts_with('-') { -1 } else { 1 };
    Some((text[..at].trim_end(), sign * minutes * 60 * SECOND))
}

fn time_of_day(text: &str) -> Option<i64> {
    let text = text.to_ascii_uppercase().replace(',', ".");
    let half = [("AM", 0), ("PM", 12)].into_iter().find(|(mark, _)| text.ends_with(mark));
    let text = if half.is_some() { text[..text.len() - 2].trim_end() } else { &text };
    let (hours, minutes, seconds) = match text.split(':').collect::<Vec<_>>()[..] {
        [minutes, seconds] if seconds.contains('.') => ("0", minutes, seconds.to_owned()),
        [hours, minutes] => (hours, minutes, "0".to_owned()),
        [hours, minutes, seconds] => (hours, minutes, seconds.to_owned()),
        [hours, minutes, seconds, milli] if milli.len() == 3 => {
            (hours, minutes, format!("{seconds}.{milli}"))
        }
        _ => return None,
    };
    let hours = match (whole(hours)?, half) {
        (hours, None) => hours,
        (hours @ 1..=12, Some((_, added))) => hours % 12 + added,
        _ => return None,
    };
    let minutes = whole(minutes).filter(|&minutes| minutes < 60)?;
    let (seconds, _) = Decimal::parse(seconds.as_bytes(), b'.')?.times(SECOND)?;
    let seconds = i64::try_from(seconds).ok().filter(|time| (0..61 * SECOND).contains(time))?;
    Some((hours * 60 + minutes) * 60 * SECOND + seconds)
}
