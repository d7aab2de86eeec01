//! The words, numbers and marks of the language, as nom parsers.
//!
//! Each parser skips the blanks before its token. No word is reserved: a parser asks for a keyword
//! where one may stand, in any letter case. A soft error means "not this, try another"; [`must`]
//! turns it into the failure that the user reads.

use nom::bytes::complete::{tag, take_till, take_while, take_while1};
use nom::character::complete::{char, digit1, one_of, satisfy};
use nom::combinator::{opt, recognize, verify};
use nom::error::{ErrorKind, ParseError};
use nom::multi::many0_count;
use nom::sequence::preceded;
use nom::{Err, IResult, Input as _, Parser};
use nom_locate::LocatedSpan;
use unicode_normalization::UnicodeNormalization;

use crate::source::{Problem, Span};

/// What is left of a line. The extra field is the span of the whole line.
pub type Input<'a> = LocatedSpan<&'a str, Span>;
pub type Parsed<'a, T> = IResult<Input<'a>, T, Problem>;

/// A name or an identifier as it was written.
#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    /// Its letters, in composed form.
    pub text: String,
    /// Where it stands.
    pub span: Span,
}

impl ParseError<Input<'_>> for Problem {
    fn from_error_kind(input: Input<'_>, _: ErrorKind) -> Self {
        Self::new(span_of(input.take(0)), "", "")
    }

    fn append(_: Input<'_>, _: ErrorKind, other: Self) -> Self {
        other
    }
}

pub fn span_of(text: Input<'_>) -> Span {
    let start = text.extra.start + text.location_offset() as u32;
    Span { file: text.extra.file, start, end: start + text.len() as u32 }
}

/// The span of what was parsed between `before` and `after`.
pub fn span_between(before: Input<'_>, after: Input<'_>) -> Span {
    let (start, end) = (span_of(skip(before)).start, span_of(after).start);
    Span { file: before.extra.file, start: start.min(end), end }
}

pub fn fail<T>(
    span: Span,
    cause: impl Into<String>,
    remedy: impl Into<String>,
) -> Parsed<'static, T> {
    Err(Err::Failure(Problem::new(span, cause, remedy)))
}

pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')
}

pub fn starts_word(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

pub fn in_word(c: char) -> bool {
    unicode_ident::is_xid_continue(c)
}

/// The mark that ends a text begun with `c`. Word processors curl the straight ones.
pub fn closing_quotes(c: char) -> Option<&'static str> {
    match c {
        '"' => Some("\""),
        '“' | '”' | '„' => Some("”“\""),
        '«' => Some("»"),
        _ => None,
    }
}

/// `input` past its blanks and comments.
pub fn skip(input: Input<'_>) -> Input<'_> {
    let comment = recognize((char('#'), take_till(|c| c == '\n')));
    let skipped: Parsed<'_, _> = many0_count(take_while1(is_blank).or(comment)).parse(input);
    skipped.map_or(input, |(rest, _)| rest)
}

fn letters(input: Input<'_>) -> Parsed<'_, Input<'_>> {
    recognize((satisfy(starts_word), take_while(in_word))).parse(input)
}

fn named(text: Input<'_>) -> Name {
    Name { text: text.nfc().collect(), span: span_of(text) }
}

/// A name without dots.
pub fn word(input: Input<'_>) -> Parsed<'_, Name> {
    letters.map(named).parse(skip(input))
}

/// A name with any fields: `leaf.position`.
pub fn path(input: Input<'_>) -> Parsed<'_, Name> {
    let field = (char('.'), take_while1(in_word));
    recognize((letters, many0_count(field))).map(named).parse(skip(input))
}

/// The identifier of a scenario, requirement or rule: `3`, `L1`, `FAT-2.1`.
pub fn identifier(input: Input<'_>) -> Parsed<'_, Name> {
    let more = many0_count((one_of(".-/"), take_while1(in_word)));
    recognize((take_while1(in_word), more)).map(named).parse(skip(input))
}

pub fn keyword<'a>(text: &'static str) -> impl Fn(Input<'a>) -> Parsed<'a, Span> {
    move |input| {
        let whole = recognize((letters, opt((char('.'), letters))));
        let found = verify(whole, |found: &Input<'_>| found.eq_ignore_ascii_case(text));
        found.map(span_of).parse(skip(input))
    }
}

pub fn mark<'a>(text: &'static str) -> impl Fn(Input<'a>) -> Parsed<'a, Span> {
    move |input| tag(text).map(span_of).parse(skip(input))
}

/// Text between quotes. Two straight quotes in a row stand for one; nothing else is special.
pub fn text(input: Input<'_>) -> Parsed<'_, Name> {
    let (mut rest, quote) = satisfy(|c| closing_quotes(c).is_some()).parse(skip(input))?;
    let closing = closing_quotes(quote).unwrap_or_default();
    let mut text = String::new();
    loop {
        let (after, piece) = take_till(|c| c == '\n' || closing.contains(c)).parse(rest)?;
        text.push_str(&piece);
        let Ok((after, _)) = one_of::<_, _, Problem>(closing).parse(after) else {
            let span = span_between(input, after);
            return fail(
                span,
                "this text has no closing quote",
                "end it with `\"` on the same line",
            );
        };
        if quote != '"' || !after.starts_with('"') {
            let text = if quote == '«' { text.trim().to_owned() } else { text };
            return Ok((after, Name { text, span: span_between(input, after) }));
        }
        text.push('"');
        rest = after.take_from(1);
    }
}

/// A number with its unit, if any.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    /// Written without a point or an exponent.
    Whole(f64),
    /// Any other plain number.
    Real(f64),
    /// A percentage, as the number before the sign.
    Percent(f64),
    /// A duration in nanoseconds.
    Duration(i64),
}

pub fn quantity(input: Input<'_>) -> Parsed<'_, Quantity> {
    let exponent = (one_of("eE"), opt(one_of("+-")), digit1);
    let mut digits = recognize((digit1, opt((char('.'), digit1)), opt(exponent)));
    let (rest, digits) = digits.parse(skip(input))?;
    let Some(value) = digits.parse::<f64>().ok().filter(|value| value.is_finite()) else {
        return fail(span_of(digits), "this number is too large", "keep numbers below 1e308");
    };
    if let Ok((rest, _)) = mark("%")(rest) {
        return Ok((rest, Quantity::Percent(value)));
    }
    // A word after a space is a unit only if it is one: `5 then` is not a misspelt duration.
    let is_unit = |unit: &Input<'_>| dryrig_input::parse_duration(&format!("1{unit}")).is_ok();
    let spaced = preceded(take_while1(|c| c != '\n' && is_blank(c)), verify(letters, is_unit));
    let (rest, unit) = opt(letters.or(spaced)).parse(rest)?;
    match unit.map(|unit| dryrig_input::parse_duration(&format!("{digits}{unit}"))) {
        Some(Ok(nanos)) => Ok((rest, Quantity::Duration(nanos))),
        Some(Err(bad)) => fail(span_between(input, rest), bad.cause, bad.remedy),
        None if digits.bytes().all(|b| b.is_ascii_digit()) => Ok((rest, Quantity::Whole(value))),
        None => Ok((rest, Quantity::Real(value))),
    }
}

/// The problem of finding something other than `wanted` at `input`.
pub fn unexpected(input: Input<'_>, wanted: &str, remedy: &str) -> Problem {
    let rest = skip(input);
    let length = match rest.chars().next() {
        None => {
            let cause = format!("expected {wanted}, but the line ends");
            return Problem::new(span_of(input.take(0)), cause, remedy);
        }
        Some(c) if in_word(c) => rest.find(|c| !in_word(c) && c != '.').unwrap_or(rest.len()),
        Some(c) => c.len_utf8(),
    };
    let found = rest.take(length);
    let digit_follows = rest[length..].starts_with(|c: char| c.is_ascii_digit());
    let remedy = match *found {
        "&" => "write `and`",
        "|" => "write `or`",
        "!" => "write `not`",
        "'" => "put text between double quotes",
        "," if digit_follows => "write decimals with a point: `2.5`",
        "." if digit_follows => "write a digit before the point: `0.5`",
        _ => remedy,
    };
    let shown: String = found.chars().take(40).collect();
    Problem::new(span_of(found), format!("expected {wanted}, found `{shown}`"), remedy)
}

/// `parser`, which has to match here.
pub fn must<'a, T>(
    mut parser: impl Parser<Input<'a>, Output = T, Error = Problem>,
    wanted: &'static str,
    remedy: &'static str,
) -> impl FnMut(Input<'a>) -> Parsed<'a, T> {
    move |input| match parser.parse(input) {
        Err(Err::Error(_)) => Err(Err::Failure(unexpected(input, wanted, remedy))),
        other => other,
    }
}

/// One or more of `item`, with commas between them.
pub fn list<'a, T>(
    mut item: impl FnMut(Input<'a>) -> Parsed<'a, T>,
) -> impl FnMut(Input<'a>) -> Parsed<'a, Vec<T>> {
    move |input| {
        let (mut rest, first) = item(input)?;
        let mut items = vec![first];
        while let Ok((after, _)) = mark(",")(rest) {
            let (after, next) = must(&mut item, "another item", "remove the last comma")(after)?;
            items.push(next);
            rest = after;
        }
        Ok((rest, items))
    }
}
