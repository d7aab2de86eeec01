//! Text that is safe to show, and exact decimal times.

use std::fmt::{self, Write};

use dryrig_record::{Plan, Value};

/// At most `limit` characters of `text`, with control characters spelt out as `\x1b`. Line breaks
/// and tabs stay. Direction overrides are spelt out too, as they could disguise a verdict.
pub fn clean(text: &str, limit: usize) -> String {
    let mut out = String::new();
    let mut characters = text.chars().peekable();
    for _ in 0..limit {
        match characters.next() {
            None => return out,
            Some('\r') if characters.peek() == Some(&'\n') => {}
            Some(c @ ('\n' | '\t')) => out.push(c),
            Some(c) if c.is_control() => out += &format!("\\x{:02x}", c as u32),
            Some(
                c @ ('\u{fffe}' | '\u{ffff}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}'),
            ) => {
                out.extend(c.escape_unicode());
            }
            Some(c) => out.push(c),
        }
    }
    out.extend(characters.next().map(|_| '…'));
    out
}

/// Like [`clean`], on one line of at most 1,000 characters.
pub fn line(text: &str) -> String {
    clean(text.trim(), 1000).replace(['\n', '\t'], " ")
}

/// Like [`line`], for a name or a caption.
pub fn short(text: &str) -> String {
    clean(text.trim(), 120).replace(['\n', '\t'], " ")
}

/// The first `limit` items, and how many more there are.
pub fn list<T: fmt::Display>(items: impl IntoIterator<Item = T>, limit: usize) -> String {
    let mut items = items.into_iter();
    let shown: Vec<_> = items.by_ref().take(limit).map(|item| item.to_string()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{}, … (+{more})", shown.join(", ")),
    }
}

/// An integer divided by a power of ten, shown exactly and with no trailing zero.
pub struct Decimal(pub i64, pub u32);

/// Nanoseconds as exact seconds.
pub fn seconds(nanoseconds: i64) -> Decimal {
    Decimal(nanoseconds, 9)
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (size, scale) = (self.0.unsigned_abs(), 10u64.pow(self.1));
        if self.0 < 0 {
            f.write_char('-')?;
        }
        write!(f, "{}", size / scale)?;
        let (mut fraction, mut digits) = (size % scale, self.1 as usize);
        if fraction == 0 {
            return Ok(());
        }
        while fraction % 10 == 0 {
            (fraction, digits) = (fraction / 10, digits - 1);
        }
        write!(f, ".{fraction:0digits$}")
    }
}

/// Nanoseconds as the nearest number of seconds.
pub fn as_seconds(nanoseconds: i64) -> f64 {
    nanoseconds as f64 / 1e9
}

/// A duration in its natural unit, exactly: `250 ms`, `3.01 s`.
pub fn duration(nanoseconds: i64) -> String {
    let (digits, unit) = match nanoseconds.unsigned_abs() {
        1..1_000 => (0, "ns"),
        1_000..1_000_000 => (3, "µs"),
        1_000_000..1_000_000_000 => (6, "ms"),
        _ => (9, "s"),
    };
    format!("{} {unit}", Decimal(nanoseconds, digits))
}

/// A number to six significant digits; a whole one in full.
pub fn number(value: f64) -> String {
    if value.is_nan() {
        return "—".to_owned();
    }
    if value.fract() == 0.0 && value.abs() < 1e15 {
        return (value as i64).to_string();
    }
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if (1e-4..1e15).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

/// A parameter's value as a recipe writes it.
pub fn value(value: &Value) -> String {
    match value {
        Value::Bool(value) => value.to_string(),
        Value::Int(value) => value.to_string(),
        Value::Real(value) => value.to_string(),
        Value::Duration(value) => duration(*value).replace(' ', "").replace('µ', "u"),
        Value::Text(text) => short(text),
    }
}

/// A point of a sweep: `start = 150, delay = 5ms`.
pub fn parameters(plan: &Plan) -> String {
    list(plan.parameters.iter().map(|p| format!("{} = {}", short(&p.name), value(&p.value))), 20)
}

/// A scenario's id, with its point if it is swept: `12 (start = 150)`.
pub fn point(plan: &Plan) -> String {
    match plan.parameters.is_empty() {
        true => short(&plan.id),
        false => format!("{} ({})", short(&plan.id), parameters(plan)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case(0, "0")]
    #[case(10_000_000, "0.01")]
    #[case(-1, "-0.000000001")]
    #[case(86_400_000_000_001, "86400.000000001")]
    #[case(i64::MIN, "-9223372036.854775808")]
    fn seconds_are_exact(#[case] time: i64, #[case] text: &str) {
        assert_eq!(seconds(time).to_string(), text);
    }

    #[rstest]
    #[case("a\x1b[0m\0\r\nb", "a\\x1b[0m\\x00\nb")]
    #[case("\u{ffff}\u{202e}é", "\\u{ffff}\\u{202e}é")]
    #[case("0123456789ab", "0123456789…")]
    fn control_characters_are_spelt_out(#[case] raw: &str, #[case] shown: &str) {
        assert_eq!(clean(raw, 10), shown);
    }
}
