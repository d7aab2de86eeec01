//! Stands in for the compiler: splits a step into tokens and applies it.

use dryrig_input::parse_duration;
use dryrig_link::{Change, Fate, Link, Nanos, Scope, StepError, Token, Traces, parse_changes};
use proptest::test_runner::{Config, RngSeed};

pub const MS: Nanos = 1_000_000;
pub const BYTES: usize = 12;

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn token(word: &str) -> Token<'_> {
    if let Some(text) = word.strip_prefix('"') {
        Token::Text(text.trim_end_matches('"'))
    } else if let Some(Ok(percent)) = word.strip_suffix('%').map(str::parse) {
        Token::Percent(percent)
    } else if let Ok(number) = word.parse() {
        Token::Number(number)
    } else {
        parse_duration(word).map_or(Token::Word(word), Token::Duration)
    }
}

/// Parses what follows `link`. Token indices start after the scope.
pub fn parse(step: &str, traces: &mut Traces) -> Result<Vec<Change>, StepError> {
    let spaced = step.replace(',', " , ");
    let mut words = spaced.split_whitespace();
    let scope = Scope::named(words.next().unwrap()).unwrap();
    parse_changes(scope, &words.map(token).collect::<Vec<_>>(), traces)
}

pub fn apply(link: &mut Link, ms: Nanos, step: &str) {
    for change in parse(step, &mut Traces::default()).unwrap() {
        link.apply(ms * MS, &change);
    }
}

pub fn link(step: &str) -> Link {
    let mut link = Link::new(1, "1");
    apply(&mut link, 0, step);
    link
}

/// The fates of `count` sensor frames sent `gap` apart.
pub fn fates(link: &mut Link, count: u64, gap: Nanos) -> Vec<Fate> {
    (0..count).map(|frame| link.sensors.send(frame as Nanos * gap, frame, BYTES)).collect()
}

/// When frames sent every 10 ms arrive, in milliseconds; -1 if they never do.
pub fn arrivals(link: &mut Link, count: u64) -> Vec<Nanos> {
    fates(link, count, 10 * MS).iter().map(|fate| fate.arrival().map_or(-1, |at| at / MS)).collect()
}
