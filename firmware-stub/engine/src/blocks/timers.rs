//! Timers: those of IEC 61131-3, Grafcet's delay, a debouncer and a periodic tick.
//!
//! An input keeps its value from one scan to the next, so a timer that runs out in between, or at
//! the very scan where its input changes, has run out before that change.

use super::slots::{
    Checked, after, boolean, duration, not_negative, on, periods, positive, rose, span, split,
};
use super::{Argument, BlockKind, Field};
use crate::{Clock, Nanos, Type, flag, seconds};

const Q: Field = Field::new("q", Type::Bool);

const fn standard(name: &'static str, step: fn(&mut [f64], &mut Clock)) -> BlockKind {
    const ARGUMENTS: &[Argument] = &[boolean("in"), duration("pt")];
    const RESULTS: &[Field] = &[Q, Field::new("et", Type::Duration)];
    let check = |arguments: &[Option<f64>]| not_negative(arguments, 1, "pt");
    BlockKind { name, arguments: ARGUMENTS, results: RESULTS, memory: 2, check, step }
}

/// Sets `et` for a timer that started at `since`, and says whether it still runs.
fn running(since: f64, pt: f64, et: &mut f64, clock: &mut Clock) -> bool {
    let elapsed = clock.now().saturating_sub(since as Nanos);
    *et = seconds(elapsed.min(span(pt)));
    let runs = !clock.reached(after(since as Nanos, pt));
    if runs {
        clock.follow_time();
    }
    runs
}

/// True once its input has been true for `pt`.
pub(super) static TON: BlockKind = standard("ton", |slots, clock| {
    let Some(([input, pt], [q, et], [before, since])) = split(slots) else { return };
    if rose(input, before) {
        *since = clock.now() as f64;
    }
    if !on(input) {
        (*q, *et) = (0.0, 0.0);
    } else if !on(*q) {
        *q = flag(!running(*since, pt, et, clock));
    }
});

/// True until its input has been false for `pt`.
pub(super) static TOF: BlockKind = standard("tof", |slots, clock| {
    let Some(([input, pt], [q, et], [was_off, since])) = split(slots) else { return };
    if rose(flag(!on(input)), was_off) {
        *since = clock.now() as f64;
    }
    if on(input) {
        (*q, *et) = (1.0, 0.0);
    } else if on(*q) {
        *q = flag(running(*since, pt, et, clock));
    }
});

/// True for `pt` from a rise of its input. Rises during the pulse are ignored.
pub(super) static TP: BlockKind = standard("tp", |slots, clock| {
    let Some(([input, pt], [q, et], [before, since])) = split(slots) else { return };
    let mut pulsing = on(*q) && running(*since, pt, et, clock);
    if rose(input, before) && !pulsing {
        *since = clock.now() as f64;
        pulsing = running(*since, pt, et, clock);
    }
    if !pulsing && !on(input) {
        *et = 0.0;
    }
    *q = flag(pulsing);
});

/// Grafcet's `t1/X/t2`: it follows a rise after `on` and a fall after `off`, if they last.
pub(super) static DELAY: BlockKind = BlockKind {
    name: "delay",
    arguments: &[boolean("in"), duration("on").or(0.0), duration("off").or(0.0)],
    results: &[Q],
    memory: 2,
    check: |arguments| not_negative(arguments, 1, "on").and(not_negative(arguments, 2, "off")),
    step: |slots, clock| {
        let Some(([input, rise, fall], [q], memory)) = split(slots) else { return };
        follow(input, [fall, rise], q, memory, clock);
    },
};

/// It starts as its input, then follows each change that lasts for `time`.
pub(super) static DEBOUNCE: BlockKind = BlockKind {
    name: "debounce",
    arguments: &[boolean("in"), duration("time")],
    results: &[Q],
    memory: 3,
    check: |arguments| not_negative(arguments, 1, "time"),
    step: |slots, clock| {
        let Some(([input, time], [q], [started, memory @ ..])) = split::<2, 1, 3>(slots) else {
            return;
        };
        if rose(1.0, started) {
            (*q, memory[0]) = (flag(on(input)), flag(on(input)));
        }
        follow(input, [time; 2], q, memory, clock);
    },
};

fn follow(input: f64, delays: [f64; 2], q: &mut f64, memory: &mut [f64; 2], clock: &mut Clock) {
    let mut settle = |[level, since]: [f64; 2]| {
        if *q != level && clock.reached(after(since as Nanos, delays[usize::from(on(level))])) {
            *q = level;
        }
        clock.now()
    };
    let now = settle(*memory);
    if flag(on(input)) != memory[0] {
        *memory = [flag(on(input)), now as f64];
        settle(*memory);
    }
}

/// An event at `offset` and every `period` after it, seen at the first scan from then on.
pub(super) static PERIODIC: BlockKind = BlockKind {
    name: "periodic",
    arguments: &[
        Argument::constant("period", Type::Duration),
        Argument::constant("offset", Type::Duration).or(0.0),
    ],
    results: &[
        Field::new("tick", Type::Event),
        Field::new("count", Type::Int),
        Field::new("at", Type::Duration),
    ],
    memory: 0,
    check: check_periodic,
    step: |slots, clock| {
        let Some(([period, offset], [tick, count, at], [])) = split(slots) else { return };
        let (period, offset) = (span(period), span(offset));
        let instant = |index: i64| offset.saturating_add(index.saturating_mul(period));
        let due = periods(clock.now().saturating_sub(offset), period).saturating_add(1).max(0);
        *tick = flag(due as f64 > *count);
        if on(*tick) {
            (*count, *at) = (due as f64, seconds(instant(due - 1)));
        }
        clock.reached(instant(due));
    },
};

fn check_periodic(arguments: &[Option<f64>]) -> Checked {
    positive(arguments, 0, "period")?;
    not_negative(arguments, 1, "offset")
}
