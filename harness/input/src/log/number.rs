//! Numbers and levels as loggers and spreadsheets write them.
//!
//! A file has one decimal mark. A number such as `1,234`, which means different things under each,
//! is read only if its mark is the file's.

use crate::Problem;
use crate::problem::quoted;

/// A file's decimal mark.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    byte: u8,
    /// Whether a number has shown it, or been read with it.
    settled: bool,
}

impl Mark {
    pub fn known(byte: u8) -> Self {
        Self { byte, settled: true }
    }

    pub fn presumed(byte: u8) -> Self {
        Self { byte, settled: false }
    }

    /// The fast path: at most 15 digits, without sign, as a whole number and its decimal places.
    #[inline]
    pub fn plain(self, text: &[u8]) -> Option<(i64, usize)> {
        if text.is_empty() || text.len() > 15 {
            return None;
        }
        let (mut digits, mut places) = (0, 0);
        for (at, &byte) in text.iter().enumerate() {
            if byte.is_ascii_digit() {
                digits = digits * 10 + i64::from(byte - b'0');
            } else if byte == self.byte && self.settled && places == 0 && at + 1 < text.len() {
                places = text.len() - at - 1;
            } else {
                return None;
            }
        }
        Some((digits, places))
    }

    /// `number` with a decimal point and no grouping, or `None` if it is no number.
    pub fn normalise(&mut self, number: &str) -> Result<Option<String>, Problem> {
        let Some(shape) = Shape::of(number) else { return Ok(None) };
        match shape.mark {
            Some(mark) if mark == self.byte || !(self.settled || shape.ambiguous) => {
                *self = Self::known(mark);
            }
            Some(_) if shape.ambiguous => {
                let (whole, decimal) = (shape.plain.replace('.', ""), &shape.plain);
                let cause = format!("{} could be {whole} or {decimal}", quoted(number));
                let remedy = "save the file with no thousands separator and one decimal mark: \
                              a point between commas, a comma between semicolons";
                return Err(Problem::new(cause, remedy));
            }
            Some(_) => {
                let cause = format!("{} has another decimal mark than the rest", quoted(number));
                let remedy = format!("write all decimals with `{}`", char::from(self.byte));
                return Err(Problem::new(cause, remedy));
            }
            None => {}
        }
        Ok(Some(shape.plain))
    }
}

/// What can be told from a number alone.
struct Shape {
    plain: String,
    mark: Option<u8>,
    /// Whether the mark could also set thousands apart.
    ambiguous: bool,
}

impl Shape {
    fn of(number: &str) -> Option<Self> {
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let unsigned = number.strip_prefix(['-', '+']).unwrap_or(number);
        let sign = &number[..number.len() - unsigned.len()];
        let (digits, power) =
            unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
        let lone = |&at: &usize| digits.find(&digits[at..=at]) == Some(at);
        let mark = digits.rfind(['.', ',']).filter(lone);
        let (whole, fraction) = mark.map_or((digits, ""), |at| (&digits[..at], &digits[at + 1..]));
        let groups: Vec<&str> = match whole.chars().find(|c| ".,' \u{2019}".contains(*c)) {
            Some(separator) => whole.split(separator).collect(),
            None => vec![whole],
        };
        let leads = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
        let grouped = groups.len() == 1 || (leads && groups[1..].iter().all(|g| g.len() == 3));
        let valid = grouped
            && groups.iter().all(|group| is_digits(group))
            && is_digits(fraction)
            && whole.len() + fraction.len() > 0
            && (power.is_empty() || power[1..].parse::<i16>().is_ok());
        valid.then(|| Self {
            plain: match mark {
                Some(_) => format!("{sign}{}.{fraction}{power}", groups.concat()),
                None => format!("{sign}{}{power}", groups.concat()),
            },
            mark: mark.map(|at| digits.as_bytes()[at]),
            ambiguous: leads && groups.len() == 1 && fraction.len() == 3 && power.is_empty(),
        })
    }
}

/// The decimal mark that `cell` proves, if any.
pub(super) fn evident_mark(cell: &[u8]) -> Option<u8> {
    cell.iter().find(|byte| b".,".contains(byte))?;
    let cell = clean(&crate::text::decode(cell));
    Shape::of(split_unit(&cell).0).filter(|shape| !shape.ambiguous)?.mark
}

/// `text` without outer spaces and quotes, and with typographic spaces and signs made plain.
pub(super) fn clean(text: &str) -> String {
    let is_wrapping = |c: char| c.is_whitespace() || "\"'“”„‘’«»\u{feff}\u{200b}".contains(c);
    let plain = |c: char| match c {
        '\u{2212}' | '\u{2013}' => '-',
        c if c.is_whitespace() => ' ',
        c => c,
    };
    text.trim_matches(is_wrapping).chars().map(plain).collect()
}

/// `12.5 cm` as `12.5` and `cm`.
pub(super) fn split_unit(cell: &str) -> (&str, &str) {
    let is_power = |at: usize| {
        let digits = cell[at + 1..].trim_start_matches(['-', '+']);
        digits.starts_with(|c: char| c.is_ascii_digit())
    };
    let starts_unit = |&(at, c): &(usize, char)| match c {
        'e' | 'E' => !is_power(at),
        c => c.is_alphabetic() || "%°".contains(c),
    };
    let at = cell.char_indices().find(starts_unit).map_or(cell.len(), |(at, _)| at);
    (cell[..at].trim_end(), &cell[at..])
}

/// The level that a word stands for.
pub(super) fn level(word: &str) -> Option<bool> {
    const PAIRS: [(&str, &str); 9] = [
        ("true", "false"),
        ("on", "off"),
        ("yes", "no"),
        ("high", "low"),
        ("vrai", "faux"),
        ("oui", "non"),
        ("wahr", "falsch"),
        ("verdadero", "falso"),
        ("vero", "falso"),
    ];
    PAIRS.iter().find_map(|(high, low)| {
        let is_high = word.eq_ignore_ascii_case(high);
        (is_high || word.eq_ignore_ascii_case(low)).then_some(is_high)
    })
}
