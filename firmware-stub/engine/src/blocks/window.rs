//! `window`: one activity window with the lifetime of its values, and a verdict on each value.
//!
//! Windows are half-open. At one instant, expiries come first, then the start, then the value.

use super::automaton::CODES;
use super::slots::{
    ABSENT, Checked, NEVER, bound, coded, duration, event, expiry, given, not_negative, on,
    positive, require, span, split,
};
use super::stage::{Schedule, Stage};
use super::{Argument, BlockKind, Field};
use crate::{Clock, Type, flag};

pub(super) static WINDOW: BlockKind = BlockKind {
    name: "window",
    arguments: &[
        event("start").or(ABSENT),
        event("value"),
        duration("length").or(f64::INFINITY),
        duration("lifetime").or(f64::INFINITY),
        duration("produced").or(ABSENT),
        Argument::constant("closed_end", Type::Bool).or(0.0),
        bound("period"),
        Argument::constant("offset", Type::Duration).or(0.0),
        event("slide").or(ABSENT),
        duration("uncertainty").or(0.0),
    ],
    results: &[
        coded("code", CODES),
        Field::new("open", Type::Bool),
        Field::new("valid", Type::Bool),
        Field::new("on_time", Type::Event),
        Field::new("outside", Type::Event),
        Field::new("expired", Type::Event),
        Field::new("missed", Type::Event),
        Field::new("marginal", Type::Event),
        Field::new("on_time_count", Type::Int),
        Field::new("outside_count", Type::Int),
        Field::new("expired_count", Type::Int),
        Field::new("missed_count", Type::Int),
    ],
    memory: Stage::SLOTS,
    check,
    step,
};

fn check(arguments: &[Option<f64>]) -> Checked {
    positive(arguments, 2, "length")?;
    positive(arguments, 3, "lifetime")?;
    positive(arguments, 6, "period")?;
    not_negative(arguments, 7, "offset")?;
    not_negative(arguments, 9, "uncertainty")?;
    let (start, period) = (given(arguments, 0), given(arguments, 6));
    require(
        !(start && period),
        "period",
        "`start` and `period` both say when the window opens",
        "keep one of them",
    )?;
    require(
        start || period || !given(arguments, 8),
        "slide",
        "a sliding window keeps its end, which is measured from `start` or `period`",
        "add one of them, or give this event as `start`",
    )
}

fn step(slots: &mut [f64], clock: &mut Clock) {
    let Some((arguments, results, memory)) = split::<10, 12, { Stage::SLOTS }>(slots) else {
        return;
    };
    let [start, value, length, lifetime, produced, closed_end, period, offset, slide, uncertainty] =
        arguments;
    let now = clock.now();
    let length = span(length).saturating_add(on(closed_end).into());
    // With no earliest time, each window opens as the one before it ends.
    let period = if start == ABSENT && period == ABSENT { length.max(1) } else { span(period) };
    let schedule = Schedule { period, offset: span(offset), length };
    let mut stage = Stage::load(memory);
    if slide == ABSENT {
        stage.advance(&schedule, on(start), clock);
    } else {
        if on(start) {
            stage.begin(now);
        }
        if let Some(origin) = stage.occurrence(&schedule, now).filter(|_| on(slide)) {
            stage.slide(origin, &schedule, now);
        }
        stage.expire(clock);
    }

    let (mut on_time, mut outside, mut expired, mut marginal) = (false, false, false, false);
    if on(value) {
        let expires = expiry(produced, lifetime, now);
        on_time = stage.value(expires, clock);
        outside = !on_time;
        expired = expires <= now;
        let near = |bound| bound != NEVER && now.abs_diff(bound) < span(uncertainty).unsigned_abs();
        marginal = near(expires) || stage.bounds(&schedule).into_iter().any(near);
    }
    let [.., on_times, outsides, expiries, misses] = *results;
    *results = [
        stage.automaton.code(),
        flag(stage.automaton.is_open()),
        flag(stage.automaton.is_valid()),
        flag(on_time),
        flag(outside),
        flag(expired),
        flag(stage.missed > 0),
        flag(marginal),
        on_times + flag(on_time),
        outsides + flag(outside),
        expiries + flag(expired),
        misses + stage.missed as f64,
    ];
    *memory = stage.store();
}
