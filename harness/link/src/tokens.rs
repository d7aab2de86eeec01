//! The tokens of a `link` step, and a cursor that reads checked values from them.

use dryrig_input::Diagnostic;

use crate::Nanos;

/// One token of a `link` step, with constants already substituted.
///
/// Commas and semicolons may be left out or passed as words.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    /// A bare word, in any letter case.
    Word(&'a str),
    /// A number without a unit.
    Number(f64),
    /// A duration.
    Duration(Nanos),
    /// A percentage: `2%` is 2.0.
    Percent(f64),
    /// Quoted text, without its quotes.
    Text(&'a str),
}

/// What is wrong with a `link` step.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct StepError {
    /// The index of the token at fault. If one is missing it is the last, or 0 in an empty step.
    pub token: usize,
    /// What is wrong.
    pub cause: String,
    /// What to do.
    pub remedy: String,
    /// If the fault is on a line of a recording, the message that shows that line.
    pub inner: Option<Diagnostic>,
}

impl StepError {
    pub(crate) fn new(token: usize, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { token, cause: cause.into(), remedy: remedy.into(), inner: None }
    }
}

pub(crate) struct Cursor<'a> {
    tokens: &'a [Token<'a>],
    pub index: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(tokens: &'a [Token<'a>]) -> Self {
        Self { tokens, index: 0 }
    }

    pub fn peek(&self) -> Option<Token<'a>> {
        self.tokens.get(self.index).copied()
    }

    pub fn skip(&mut self) {
        self.index += 1;
    }

    /// Takes the next token if it is one of `words`.
    pub fn accept(&mut self, words: &[&str]) -> bool {
        let found = matches!(self.peek(), Some(Token::Word(word))
            if words.iter().any(|each| each.eq_ignore_ascii_case(word)));
        self.index += usize::from(found);
        found
    }

    /// The value that follows one of `words`, if that comes next.
    pub fn option<T>(
        &mut self,
        words: &[&str],
        read: fn(&mut Self) -> Result<T, StepError>,
    ) -> Result<Option<T>, StepError> {
        self.accept(words).then(|| read(self)).transpose()
    }

    /// Blames the next token, or the last if there is none.
    pub fn error(&self, cause: impl Into<String>, remedy: impl Into<String>) -> StepError {
        StepError::new(self.index.min(self.tokens.len().saturating_sub(1)), cause, remedy)
    }

    /// Says that `what` should come next.
    pub fn expected(&self, what: &str, remedy: impl Into<String>) -> StepError {
        match self.index.checked_sub(1).and_then(|index| self.tokens.get(index)) {
            Some(Token::Word(word)) => self.error(format!("`{word}` needs {what}"), remedy),
            _ => self.error(format!("expected {what}"), remedy),
        }
    }

    /// Takes the next token as `value`.
    pub fn take<T>(&mut self, value: T) -> Result<T, StepError> {
        self.skip();
        Ok(value)
    }

    pub fn duration(&mut self) -> Result<Nanos, StepError> {
        match self.peek() {
            Some(Token::Duration(time @ 0..)) => self.take(time),
            Some(Token::Duration(_)) => {
                Err(self.error("this duration cannot be negative", "write 0ms or more"))
            }
            Some(Token::Number(number)) => {
                Err(self.expected("a duration", format!("add a unit, as in `{number}ms`")))
            }
            _ => Err(self.expected("a duration", "write one such as `5ms`")),
        }
    }

    pub fn positive_duration(&mut self) -> Result<Nanos, StepError> {
        if self.peek() == Some(Token::Duration(0)) {
            return Err(self.error("this duration cannot be zero", "write one such as `100ms`"));
        }
        self.duration()
    }

    /// A percentage, as a number from 0 to 1.
    pub fn share(&mut self) -> Result<f64, StepError> {
        match self.peek() {
            Some(Token::Percent(percent @ 0.0..=100.0)) => self.take(percent / 100.0),
            Some(Token::Percent(percent)) => {
                Err(self
                    .error(format!("{percent}% is not a share of the frames"), "write 0% to 100%"))
            }
            _ => Err(self.expected("a percentage", "write one with its sign, such as `2%`")),
        }
    }

    /// A whole number of at least `least`.
    pub fn whole(&mut self, least: u64) -> Result<u64, StepError> {
        const EXACT: f64 = (1u64 << 53) as f64;
        match self.peek() {
            Some(Token::Number(n)) if n.fract() == 0.0 && (least as f64..EXACT).contains(&n) => {
                self.take(n as u64)
            }
            _ => Err(self.expected("a whole number", format!("write {least} or more"))),
        }
    }

    pub fn text(&mut self, what: &str, example: &str) -> Result<&'a str, StepError> {
        match self.peek() {
            Some(Token::Text(text)) => self.take(text),
            _ => Err(self.expected(what, format!("write it in quotes, as in `\"{example}\"`"))),
        }
    }
}
