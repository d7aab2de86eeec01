//! `NAME=LOW..HIGH`: what a search for a margin varies, and the values that it may try.
//!
//! Those are round decimal numbers, so that a limit of 100 ms is found as exactly that.

use std::str::FromStr;

use dryrig_engine::nanos;
use dryrig_input::{Severity, parse_duration};
use dryrig_language::syntax::Quantity;
use dryrig_language::trial::{Action, StepKind, Trial};
use dryrig_language::{Case, Findings};
use dryrig_link::{Override, Scope, Token};
use dryrig_record::{Range, Unit};

use super::CampaignError;
use crate::Setup;

const SHAPE: &str = "write NAME=LOW..HIGH, such as sensors.delay=0ms..1s or both.loss=0%..50%";

/// A link setting or a parameter of the plant, and a range for it.
#[derive(Clone, Debug)]
pub struct Vary {
    pub(super) range: Range,
    /// The power of ten that every value is a multiple of.
    grain: i32,
}

impl FromStr for Vary {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, ends) = text.split_once('=').ok_or(SHAPE)?;
        let (low, high) = ends.split_once("..").ok_or(SHAPE)?;
        let ((low, first), (high, last)) = (amount(low.trim())?, amount(high.trim())?);
        let unit = match (first, last) {
            _ if first == last => first,
            (Unit::Number, unit) if low == 0.0 => unit,
            (unit, Unit::Number) if high == 0.0 => unit,
            _ => return Err("give both ends the same kind of unit, as in 10ms..1s".to_owned()),
        };
        if name.trim().is_empty() {
            return Err(SHAPE.to_owned());
        }
        if low >= high {
            return Err("LOW has to be less than HIGH".to_owned());
        }
        let grain = (decade(high - low) - 6).max(if unit == Unit::Seconds { -9 } else { -300 });
        Ok(Self { range: Range { name: name.trim().to_owned(), unit, low, high }, grain })
    }
}

fn amount(text: &str) -> Result<(f64, Unit), String> {
    let number = |text: &str| text.trim().parse().ok().filter(|value: &f64| value.abs() < 1e300);
    if let Some(percent) = text.strip_suffix('%').and_then(number) {
        return Ok((tidy(percent / 100.0), Unit::Fraction));
    }
    if let Some(value) = number(text) {
        return Ok((value, Unit::Number));
    }
    match parse_duration(text) {
        Ok(time) => Ok((time as f64 / 1e9, Unit::Seconds)),
        Err(problem) => Err(format!("{}; {}", problem.cause, problem.remedy)),
    }
}

fn tidy(value: f64) -> f64 {
    format!("{value:.13e}").parse().unwrap_or(value)
}

/// The exponent of `value` in scientific notation.
fn decade(value: f64) -> i32 {
    let written = format!("{value:.9e}");
    written.split_once('e').and_then(|(_, exponent)| exponent.parse().ok()).unwrap_or(0)
}

/// The multiple of ten to the `power` that is nearest to `value`.
fn rounded(value: f64, power: i32) -> f64 {
    let scaled = |by: f64| format!("{by}e{power}").parse().unwrap_or(value);
    // Adding zero turns -0 into 0.
    scaled((value / scaled(1.0)).round()) + 0.0
}

impl Vary {
    /// Both ends, and round values that cut the range into about so many equal `parts`.
    pub(super) fn samples(&self, parts: u32) -> Vec<f64> {
        let Range { low, high, .. } = self.range;
        let step = (high - low) / f64::from(parts);
        let power = (decade(step) - 1).max(self.grain);
        let inner = (1..parts).map(|part| rounded(low + step * f64::from(part), power));
        let inner = inner.filter(|&value| low < value && value < high);
        let mut values: Vec<_> = [low].into_iter().chain(inner).chain([high]).collect();
        values.dedup();
        values
    }

    /// A value near the middle of two, unless they agree to three digits, and to a thousandth of
    /// the range.
    pub(super) fn between(&self, low: f64, high: f64) -> Option<f64> {
        let span = decade(self.range.high - self.range.low);
        let power = (decade(low.abs().max(high.abs())) - 2).min(span - 3).max(self.grain);
        Some(rounded(low.midpoint(high), power)).filter(|&middle| low < middle && middle < high)
    }

    /// The direction and the name of the link setting, if it is one.
    fn link(&self) -> Option<(Scope, &str)> {
        let (direction, name) = self.range.name.split_once('.')?;
        Some((Scope::named(direction)?, name))
    }

    /// Whether both set the same thing.
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        match (self.link(), other.link()) {
            (Some((a, one)), Some((b, another))) => {
                let shared = a == b || [a, b].contains(&Scope::Both);
                one.eq_ignore_ascii_case(another) && (shared || one.eq_ignore_ascii_case("drift"))
            }
            _ => self.range.name == other.range.name,
        }
    }

    /// The link setting at `value`; none for a parameter of the plant.
    pub(super) fn pinned(&self, value: f64) -> Result<Option<Override>, CampaignError> {
        let Some((scope, name)) = self.link() else { return Ok(None) };
        let token = match self.range.unit {
            Unit::Seconds => Token::Duration(nanos(value)),
            Unit::Fraction => Token::Percent(tidy(value * 100.0)),
            Unit::Number => Token::Number(value),
        };
        let pinned = Override::new(scope, name, token);
        pinned.map(Some).map_err(|error| self.refusal(&error.cause, &error.remedy))
    }

    /// `case`, with the plant's parameter at `value`, if that is what is varied.
    pub(super) fn give(&self, case: Case, value: f64) -> Case {
        let quantity = match self.range.unit {
            _ if self.link().is_some() => return case,
            Unit::Seconds => Quantity::Duration(nanos(value)),
            Unit::Fraction => Quantity::Percent(tidy(value * 100.0)),
            Unit::Number if value.fract() == 0.0 => Quantity::Whole(value),
            Unit::Number => Quantity::Real(value),
        };
        case.given(&self.range.name, quantity)
    }

    /// Checks both ends against `case`, and keeps to whole numbers if the plant takes no others.
    pub(super) fn fit(&mut self, setup: &Setup, case: &Case) -> Result<(), CampaignError> {
        let Range { low, high, unit, .. } = self.range;
        self.admits(setup, case, low)?;
        self.admits(setup, case, high)?;
        let has_room = unit == Unit::Number && low.fract() == 0.0 && high - low >= 1.0;
        if has_room && self.admits(setup, case, low + 0.5).is_err() {
            self.grain = self.grain.max(0);
        }
        Ok(())
    }

    fn admits(&self, setup: &Setup, case: &Case, value: f64) -> Result<(), CampaignError> {
        if self.pinned(value)?.is_some() {
            return Ok(());
        }
        let mut findings = Findings::default();
        let trial = setup.setting().trial(&self.give(case.clone(), value), &mut findings);
        if trial.is_some_and(|trial| self.is_overridden(&trial)) {
            let cause = format!("scenario {} sets it before the first scan", case.id);
            return Err(self.refusal(&cause, "use `given` there instead of `set`"));
        }
        let Some(error) = findings.iter().find(|found| found.severity == Severity::Error) else {
            return Ok(());
        };
        let remedy = format!("{}; or name a link setting, such as `sensors.delay`", error.remedy);
        Err(self.refusal(&error.cause, &remedy))
    }

    fn is_overridden(&self, trial: &Trial) -> bool {
        let wire = trial.inputs.iter().find(|wire| wire.name == self.range.name);
        let mut first = trial.steps.iter().map_while(|step| match &step.kind {
            StepKind::Act(action) => Some(action),
            _ => None,
        });
        wire.is_some_and(|wire| {
            first.any(|action| matches!(*action, Action::Set(slot, _) if slot == wire.plant))
        })
    }

    fn refusal(&self, cause: &str, remedy: &str) -> CampaignError {
        CampaignError::request(format!("cannot vary `{}`: {cause}", self.range.name), remedy)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case("a=0ms..1s", 0.1)]
    #[case("a=0..1h", 0.1)]
    #[case("a=3ms..777ms", 0.0456)]
    #[case("a=0%..50%", 0.0123)]
    #[case("a=-5..5", -1.25)]
    #[case("a=1000..1001", 1000.125)]
    fn halving_ends_exactly_on_a_round_limit(#[case] text: &str, #[case] limit: f64) {
        let vary: Vary = text.parse().unwrap();
        let (mut low, mut high) = (vary.range.low, vary.range.high);
        while let Some(middle) = vary.between(low, high) {
            *if middle <= limit { &mut low } else { &mut high } = middle;
        }
        assert_eq!(low, limit);
    }

    #[test]
    fn samples_are_round_and_distinct() {
        let samples = |text: &str, parts| text.parse::<Vary>().unwrap().samples(parts);
        assert_eq!(samples("a=0%..30%", 3), [0.0, 0.1, 0.2, 0.3]);
        assert_eq!(samples("a=1ns..3ns", 20), [1e-9, 2e-9, 3e-9]);
    }
}
