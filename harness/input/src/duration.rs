//! Durations as text, in exact decimal arithmetic: `0.1s` is 100,000,000 ns and nothing near it.

use crate::problem::quoted;
use crate::{Problem, closest};

pub(crate) const SECOND: i64 = 1_000_000_000;
pub(crate) const DAY: i64 = 86_400 * SECOND;

/// The micro sign and the Greek letter look alike, and keyboards give either.
const UNITS: [(&str, i64); 9] = [
    ("ns", 1),
    ("us", 1_000),
    ("\u{b5}s", 1_000),
    ("\u{3bc}s", 1_000),
    ("ms", 1_000_000),
    ("s", SECOND),
    ("min", 60 * SECOND),
    ("h", 3_600 * SECOND),
    ("d", DAY),
];

/// The nanoseconds in `unit`, whatever its letter case.
pub(crate) fn unit_length(unit: &str) -> Option<i64> {
    UNITS.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit)).map(|(_, length)| *length)
}

/// The unit that a word such as `sec` or `minutes` stands for.
pub(crate) fn spelled_unit(word: &str) -> Option<&'static str> {
    let word = word.to_lowercase();
    Some(match word.strip_suffix('s').unwrap_or(&word) {
        "nsec" | "nanosecond" | "nanoseconde" | "nano" => "ns",
        "usec" | "microsecond" | "microseconde" | "micro" => "us",
        "msec" | "millisecond" | "milliseconde" | "milli" => "ms",
        "sec" | "second" | "seconde" => "s",
        "mn" | "min" | "minute" => "min",
        "hr" | "hour" | "heure" => "h",
        "day" | "jour" | "j" => "d",
        _ => return None,
    })
}

/// Reads a number and its unit (`10ms`, `2.9 s`) as nanoseconds.
pub fn parse_duration(text: &str) -> Result<i64, Problem> {
    let text = text.trim();
    let wrong = |why: &str, remedy: &str| Problem::new(format!("{} {why}", quoted(text)), remedy);
    let digits = text.trim_end_matches(char::is_alphabetic);
    let (unit, digits) = (&text[digits.len()..], digits.trim_end());
    let Some(number) = Decimal::parse(digits.replace('_', "").as_bytes(), b'.') else {
        let remedy = match digits.contains(',') {
            true => "write decimals with a point, as in `2.5s`",
            false => "write one number and one unit, as in `250ms` or `1.5s`",
        };
        return Err(wrong("is not a duration", remedy));
    };
    if number.negative {
        return Err(wrong("is negative", "a duration is zero or more"));
    }
    if unit.is_empty() {
        return Err(wrong("has no unit", &format!("write `{digits}s` or `{digits}ms`")));
    }
    let length = unit_length(unit).ok_or_else(|| unknown_unit(unit))?;
    match number.times(length).map(|(count, exact)| (i64::try_from(count), exact)) {
        Some((Ok(count), true)) => Ok(count),
        Some((Ok(_), false)) => Err(wrong("is finer than a nanosecond", "round it")),
        _ => Err(wrong("is too long", "a duration is at most 292 years")),
    }
}

pub(crate) fn unknown_unit(unit: &str) -> Problem {
    let near = || closest(unit, ["ms", "min", "ns", "us"]);
    let remedy = match spelled_unit(unit).or_else(near) {
        _ if unit == "m" => "did you mean `ms` or `min`?".to_owned(),
        Some(name) => format!("did you mean `{name}`?"),
        None => "use `ns`, `us`, `ms`, `s`, `min`, `h` or `d`".to_owned(),
    };
    Problem::new(format!("{} is not a unit of time", quoted(unit)), remedy)
}

/// Writes nanoseconds exactly, in a unit that reads well: `2.9 s`, `100 ms`, `24 h`.
pub fn format_duration(nanoseconds: i64) -> String {
    let (sign, count) = (if nanoseconds < 0 { "-" } else { "" }, nanoseconds.unsigned_abs());
    let second = SECOND.unsigned_abs();
    let (unit, length) = match count {
        0 => ("s", second),
        _ if count.is_multiple_of(3_600 * second) => ("h", 3_600 * second),
        _ if count.is_multiple_of(60 * second) && count > 60 * second => ("min", 60 * second),
        1_000_000_000.. => ("s", second),
        1_000_000.. => ("ms", 1_000_000),
        1_000.. => ("µs", 1_000),
        _ => ("ns", 1),
    };
    let fraction = format!(".{:01$}", count % length, length.ilog10() as usize);
    let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
    format!("{sign}{}{fraction} {unit}", count / length)
}

/// `digits` times ten to the power `exponent`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decimal {
    negative: bool,
    digits: i128,
    exponent: i32,
    /// Whether digits beyond those kept were not all zero.
    cut: bool,
}

impl Decimal {
    /// Reads `-12.5e3`, with `mark` between the whole part and the fraction.
    pub fn parse(text: &[u8], mark: u8) -> Option<Self> {
        // Leaves room in an i128 for a product with the longest unit.
        const MOST: i128 = 10i128.pow(22);
        let negative = text.first() == Some(&b'-');
        let text = &text[usize::from(negative || text.first() == Some(&b'+'))..];
        let mut number = Self { negative, digits: 0, exponent: 0, cut: false };
        let (mut fraction, mut any) = (false, false);
        for (at, &byte) in text.iter().enumerate() {
            match byte {
                b'0'..=b'9' if number.digits < MOST => {
                    number.digits = number.digits * 10 + i128::from(byte - b'0');
                    number.exponent -= i32::from(fraction);
                    any = true;
                }
                b'0'..=b'9' => {
                    number.exponent += i32::from(!fraction);
                    number.cut |= byte != b'0';
                }
                b'e' | b'E' => {
                    let power: i16 = str::from_utf8(&text[at + 1..]).ok()?.parse().ok()?;
                    number.exponent += i32::from(power);
                    break;
                }
                _ if byte == mark && !fraction => fraction = true,
                _ => return None,
            }
        }
        any.then_some(number)
    }

    /// The nearest whole number to `self * factor`, and whether it is exact.
    pub fn times(self, factor: i64) -> Option<(i128, bool)> {
        let product = self.digits * i128::from(factor);
        let (count, exact) = match 10i128.checked_pow(self.exponent.unsigned_abs()) {
            _ if product == 0 => (0, true),
            power if self.exponent >= 0 => (product.checked_mul(power?)?, true),
            Some(power) => ((product + power / 2) / power, product % power == 0),
            None => (0, false),
        };
        Some((if self.negative { -count } else { count }, exact && !self.cut))
    }
}
