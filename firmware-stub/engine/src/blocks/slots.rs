//! What all blocks do with their slots: splitting them, reading times, and checking arguments.

use super::{Argument, BadArgument, Field};
use crate::{Nanos, Type, nanos};

/// The instant that never comes.
pub(super) const NEVER: Nanos = Nanos::MAX;

/// The default of an argument whose absence has a meaning. Unlike NaN it equals itself, so
/// comparing slots still shows that a scan changed nothing.
pub(super) const ABSENT: f64 = f64::NEG_INFINITY;

/// The arguments, results and memory of an instance.
pub(super) type Parts<'a, const A: usize, const R: usize, const M: usize> =
    ([f64; A], &'a mut [f64; R], &'a mut [f64; M]);

/// Splits an instance's slots, or gives `None` if there are too few.
#[inline]
pub(super) fn split<const A: usize, const R: usize, const M: usize>(
    slots: &mut [f64],
) -> Option<Parts<'_, A, R, M>> {
    let (arguments, rest) = slots.split_first_chunk_mut()?;
    let (results, rest) = rest.split_first_chunk_mut()?;
    Some((*arguments, results, rest.first_chunk_mut()?))
}

/// Whether a Boolean or an event is true. An absent one is not.
#[inline]
pub(super) fn on(slot: f64) -> bool {
    slot > 0.0
}

/// A duration in nanoseconds. Negative ones and NaN count as zero.
#[inline]
pub(super) fn span(seconds: f64) -> Nanos {
    nanos(seconds).max(0)
}

/// The instant `seconds` after `from`.
#[inline]
pub(super) fn after(from: Nanos, seconds: f64) -> Nanos {
    from.saturating_add(span(seconds))
}

/// When a value stops being valid. One whose production time is NaN never was.
pub(super) fn expiry(produced: f64, lifetime: f64, now: Nanos) -> Nanos {
    if produced.is_nan() {
        now
    } else if span(lifetime) == NEVER {
        NEVER
    } else {
        after(if produced == ABSENT { now } else { nanos(produced) }, lifetime)
    }
}

/// How many whole periods fit in `time`, rounding down.
pub(super) fn periods(time: Nanos, period: Nanos) -> i64 {
    time.div_euclid(period.max(1))
}

/// A compulsory event argument.
pub(super) const fn event(name: &'static str) -> Argument {
    Argument::signal(name, Type::Event)
}

/// A compulsory Boolean argument.
pub(super) const fn boolean(name: &'static str) -> Argument {
    Argument::signal(name, Type::Bool)
}

/// A compulsory real argument.
pub(super) const fn real(name: &'static str) -> Argument {
    Argument::signal(name, Type::Real)
}

/// A duration that is known at load and may be left out.
pub(super) const fn bound(name: &'static str) -> Argument {
    Argument::constant(name, Type::Duration).or(ABSENT)
}

/// Whether `signal` has just become true. `before` remembers it.
pub(super) fn rose(signal: f64, before: &mut f64) -> bool {
    !on(core::mem::replace(before, crate::flag(on(signal)))) && on(signal)
}

/// A compulsory duration argument that may vary.
pub(super) const fn duration(name: &'static str) -> Argument {
    Argument::signal(name, Type::Duration)
}

/// A Boolean result that reports draw as a band.
pub(super) const fn status(name: &'static str) -> Field {
    Field { name, ty: Type::Bool, labels: &[(0, "false"), (1, "true")] }
}

/// A whole-number result whose values have names.
pub(super) const fn coded(name: &'static str, labels: &'static [(i32, &'static str)]) -> Field {
    Field { name, ty: Type::Int, labels }
}

/// The result of a check at load.
pub(super) type Checked = Result<(), BadArgument>;

/// The check of a block that accepts any arguments.
pub(super) fn unchecked(_: &[Option<f64>]) -> Checked {
    Ok(())
}

/// Argument `index`, if it is given and known at load.
pub(super) fn known(arguments: &[Option<f64>], index: usize) -> Option<f64> {
    arguments.get(index).copied().flatten().filter(|value| *value != ABSENT)
}

/// Whether argument `index`, whose default is [`ABSENT`], is given.
pub(super) fn given(arguments: &[Option<f64>], index: usize) -> bool {
    arguments.get(index).is_some_and(|value| *value != Some(ABSENT))
}

/// Blames argument `name` unless `holds`.
pub(super) fn require(
    holds: bool,
    name: &'static str,
    cause: &'static str,
    remedy: &'static str,
) -> Checked {
    if holds { Ok(()) } else { Err(BadArgument { name, cause, remedy }) }
}

/// Refuses a duration that is known to be zero or less.
pub(super) fn positive(arguments: &[Option<f64>], index: usize, name: &'static str) -> Checked {
    let holds = known(arguments, index).is_none_or(|value| nanos(value) > 0);
    require(holds, name, "this duration must be longer than zero", "write one such as 10ms")
}

/// Refuses a duration that is known to be negative.
pub(super) fn not_negative(arguments: &[Option<f64>], index: usize, name: &'static str) -> Checked {
    let holds = known(arguments, index).is_none_or(|value| value >= 0.0);
    require(holds, name, "this duration cannot be negative", "write 0s or more")
}
