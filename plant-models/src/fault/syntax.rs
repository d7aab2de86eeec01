//! Parses the words that follow `fault X` in a recipe. A new fault is one row of `FORMS`.

use super::{Amount, Edge, Fault};
use crate::Type::{self, Bool, Event, Int, Real};
use crate::arguments::listing;

/// One word of a `fault` step.
#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    /// A name or keyword, `true` and `false` among them.
    Word(String),
    /// A number, with its sign.
    Number(f64),
    /// A duration in nanoseconds.
    Duration(i64),
    /// A percentage as written: 2.0 for `2%`.
    Percent(f64),
}

/// A mistake in a `fault` step.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}; {remedy}")]
pub struct FaultError {
    /// The index of the token at fault; the number of tokens if one is missing at the end.
    pub token: usize,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
}

type Parsed<T> = Result<T, FaultError>;

/// A fault's first word, the types that it suits, an example, and the parser of its other words.
type Form = (&'static str, &'static [Type], &'static str, fn(&mut Words) -> Parsed<Fault>);

const LEVELS: &[Type] = &[Bool, Int, Real];
const NUMBERS: &[Type] = &[Int, Real];
const ALL: &[Type] = &[Bool, Event, Int, Real];

const FORMS: &[Form] = &[
    ("stuck", LEVELS, "stuck at 1", |words| {
        words.expect("at")?;
        Ok(Fault::Stuck(words.value()?))
    }),
    ("frozen", LEVELS, "frozen", |_| Ok(Fault::Frozen)),
    ("inverted", &[Bool], "inverted", |_| Ok(Fault::Inverted)),
    ("glitch", ALL, "glitch to 0 for 20ms every 1s", glitch),
    ("bounce", &[Bool], "bounce for 30ms", |words| {
        words.skip("for");
        Ok(Fault::Bounce(words.duration()?))
    }),
    ("late", &[Bool, Event], "late edge 50ms", late),
    ("offset", NUMBERS, "offset 0.5", |words| Ok(Fault::Offset(words.amount()?))),
    ("drift", NUMBERS, "drift 0.1 per 1s", |words| {
        let amount = words.amount()?;
        Ok(Fault::Drift(amount, if words.skip("per") { words.duration()? } else { 1_000_000_000 }))
    }),
    ("noise", NUMBERS, "noise 0.02", |words| match words.amount()? {
        Amount::Absolute(size) | Amount::Percent(size) if size <= 0.0 => {
            Err(words.error(words.next - 1, "the size of noise must be above 0"))
        }
        amount => Ok(Fault::Noise(amount)),
    }),
    ("dead", ALL, "dead", |_| Ok(Fault::Dead)),
];

fn glitch(words: &mut Words) -> Parsed<Fault> {
    let mut value = None;
    if words.skip("to") {
        value = Some(words.value()?);
    } else if NUMBERS.contains(&words.ty) {
        return Err(words.error(words.next, "a glitch on a number needs `to` and a value"));
    }
    words.skip("for");
    let length = words.duration()?;
    let every = if words.skip("every") { Some(words.duration()?) } else { None };
    if every.is_some_and(|every| every <= length) {
        return Err(words.error(words.next - 1, "the period must be longer than the glitch"));
    }
    Ok(Fault::Glitch { value, length, every })
}

fn late(words: &mut Words) -> Parsed<Fault> {
    let edges = [("edge", Edge::Both), ("rise", Edge::Rise), ("fall", Edge::Fall)];
    let edge = edges.into_iter().find(|(word, _)| words.skip(word)).map_or(Edge::Both, |e| e.1);
    if words.ty == Event && edge != Edge::Both {
        return Err(words.error(words.next - 1, "an event can only be late as a whole"));
    }
    words.skip("by");
    Ok(Fault::Late(edge, words.duration()?))
}

struct Words<'a> {
    tokens: &'a [Token],
    next: usize,
    ty: Type,
    example: &'static str,
}

impl Words<'_> {
    fn error(&self, token: usize, cause: &str) -> FaultError {
        FaultError {
            token,
            cause: cause.into(),
            remedy: format!("write it like `{}`", self.example),
        }
    }

    fn skip(&mut self, keyword: &str) -> bool {
        let found = matches!(self.tokens.get(self.next), Some(Token::Word(word)) if word.eq_ignore_ascii_case(keyword));
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, keyword: &str) -> Parsed<()> {
        let found = self.skip(keyword).then_some(());
        found.ok_or_else(|| self.error(self.next, &format!("expected `{keyword}`")))
    }

    fn take<T>(&mut self, wanted: &str, convert: impl Fn(&Token) -> Option<T>) -> Parsed<T> {
        let value = self.tokens.get(self.next).and_then(convert);
        self.next += 1;
        value.ok_or_else(|| self.error(self.next - 1, &format!("expected {wanted}")))
    }

    fn duration(&mut self) -> Parsed<i64> {
        self.take("a duration above 0, with its unit", |token| match *token {
            Token::Duration(duration) if duration > 0 => Some(duration),
            _ => None,
        })
    }

    fn amount(&mut self) -> Parsed<Amount> {
        self.take("a number or a percentage", |token| match *token {
            Token::Number(amount) if amount.is_finite() => Some(Amount::Absolute(amount)),
            Token::Percent(percent) if percent.is_finite() => Some(Amount::Percent(percent)),
            _ => None,
        })
    }

    /// A value of the signal's type.
    fn value(&mut self) -> Parsed<f64> {
        let ty = self.ty;
        let (wanted, suits): (_, fn(f64) -> bool) = match ty {
            Real => ("a number", f64::is_finite),
            Int => ("a whole number", |number| number.fract() == 0.0),
            Bool | Event if self.skip("true") => return Ok(1.0),
            Bool | Event if self.skip("false") => return Ok(0.0),
            Bool | Event => ("`true` or `false`", |number| number == 0.0 || number == 1.0),
        };
        self.take(wanted, |token| match *token {
            Token::Number(number) if suits(number) => Some(number),
            _ => None,
        })
    }
}

impl Fault {
    /// The first word of each fault.
    pub fn names() -> Vec<&'static str> {
        FORMS.iter().map(|form| form.0).collect()
    }

    /// Parses the tokens after the signal's name, for a signal of type `ty`.
    pub fn parse(tokens: &[Token], ty: Type) -> Result<Self, FaultError> {
        let mut words = Words { tokens, next: 0, ty, example: "" };
        let refuse = |cause: String| {
            let suited: Vec<_> = FORMS.iter().filter(|f| f.1.contains(&ty)).map(|f| f.0).collect();
            Err(FaultError { token: 0, cause, remedy: format!("use one of {}", listing(&suited)) })
        };
        let Some(&(name, types, example, parse)) = FORMS.iter().find(|form| words.skip(form.0))
        else {
            return refuse(match tokens.first() {
                Some(Token::Word(word)) => format!("there is no fault `{word}`"),
                _ => "expected the kind of fault".into(),
            });
        };
        if !types.contains(&ty) {
            let signal = match ty {
                Bool => "a Boolean",
                Event => "an event",
                Int | Real => "a number",
            };
            return refuse(format!("`{name}` does not apply to {signal}"));
        }
        words.example = example;
        let fault = parse(&mut words)?;
        if words.next < tokens.len() {
            return Err(words.error(words.next, "the fault is complete before this"));
        }
        Ok(fault)
    }
}
