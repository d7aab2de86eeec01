//! Numeric settings held from outside the recipe, as a search for margins needs.

use dryrig_input::suggestion;

use crate::change::Setting;
use crate::loss::Bursts;
use crate::tokens::{Cursor, StepError};
use crate::{Scope, Token, words};

/// What kind of number a setting takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// A [`Token::Duration`].
    Duration,
    /// A [`Token::Percent`].
    Percent,
    /// A [`Token::Number`].
    Number,
}

type Reader = fn(&mut Cursor) -> Result<Setting, StepError>;

static NUMERIC: &[(&str, Quantity, Reader)] = &[
    ("delay", Quantity::Duration, |at| at.duration().map(Setting::Delay)),
    ("jitter", Quantity::Duration, |at| at.duration().map(Setting::Jitter)),
    ("retry", Quantity::Duration, |at| at.positive_duration().map(Setting::Retry)),
    ("loss", Quantity::Percent, |at| at.share().map(Setting::Loss)),
    ("duplicate", Quantity::Percent, |at| at.share().map(|rate| Setting::Duplicate(rate, None))),
    ("reorder", Quantity::Percent, |at| at.share().map(|rate| Setting::Reorder(rate, None))),
    ("corrupt", Quantity::Percent, |at| at.share().map(Setting::Corrupt)),
    ("drift", Quantity::Percent, words::drift),
    ("burst", Quantity::Number, |at| words::burst(at).map(Bursts::Length).map(Setting::Bursts)),
    ("baud", Quantity::Number, words::baud),
];

/// A value for one numeric setting, for [`crate::Link::pin`].
///
/// A pinned `delay` replaces the recipe's own, and adds to a profile or a recording.
#[derive(Clone, Debug, PartialEq)]
pub struct Override {
    pub(crate) scope: Scope,
    pub(crate) setting: Setting,
}

impl Override {
    /// The settings that can be overridden, and what each takes.
    pub fn settings() -> impl Iterator<Item = (&'static str, Quantity)> {
        NUMERIC.iter().map(|(name, quantity, _)| (*name, *quantity))
    }

    /// Setting `name` at `value`. An error blames token 0 for the name and 1 for the value.
    pub fn new(scope: Scope, name: &str, value: Token) -> Result<Self, StepError> {
        let Some((_, _, read)) = NUMERIC.iter().find(|entry| entry.0.eq_ignore_ascii_case(name))
        else {
            let remedy = suggestion(name, NUMERIC.iter().map(|entry| entry.0));
            return Err(StepError::new(0, format!("a link has no number called `{name}`"), remedy));
        };
        let tokens = [Token::Word(name), value];
        let mut cursor = Cursor::new(&tokens);
        cursor.skip();
        Ok(Self { scope, setting: read(&mut cursor)? })
    }
}
