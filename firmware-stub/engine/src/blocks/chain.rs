//! `chain`: a value's way through production, emission, reception and consumption.
//!
//! Each stage takes the value from the buffer before it, adds its own code and overwrites the
//! buffer after it. Reading an empty buffer is no action. Late values go on: a status qualifies
//! data and never filters it. The verdict on a value falls when it is consumed.

use super::automaton::{CODES, State};
use super::rules::{Bounds, Chain, ENDS, STARTS};
use super::slots::{
    ABSENT, Checked, NEVER, bound, coded, duration, event, given, known, not_negative, on, require,
    span, split,
};
use super::stage::{Schedule, Stage};
use super::{Argument, BlockKind, Field};
use crate::{Clock, Nanos, Type, flag, nanos, seconds};

const BOUNDS: usize = 4;
const LIFETIME: usize = 12;
const PERIOD: usize = 13;
const START: usize = 14;
const SLIDING_PRODUCER: usize = 15;
const SLIDING_CONSUMER: usize = 16;
const CLOSED_END: usize = 17;
const PRODUCED: usize = 18;
const ARGUMENTS: usize = 19;

/// A value in a buffer: when it was produced, then each stage's code, which is 0 until it acts.
type Value = [f64; 5];
const STAGE_SLOTS: usize = 4 * Stage::SLOTS;
const MEMORY: usize = STAGE_SLOTS + 4 * 5;

const BLAME: &[(i32, &str)] = &[
    (-1, "no data"),
    (0, "none"),
    (1, "production"),
    (2, "emission"),
    (3, "reception"),
    (4, "consumption"),
];

pub(super) static CHAIN: BlockKind = BlockKind {
    name: "chain",
    arguments: &[
        event("produce"),
        event("emit"),
        event("receive"),
        event("consume"),
        bound(STARTS[0]),
        bound(ENDS[0]),
        bound(STARTS[1]),
        bound(ENDS[1]),
        bound(STARTS[2]),
        bound(ENDS[2]),
        bound(STARTS[3]),
        bound(ENDS[3]),
        bound("lifetime"),
        bound("period"),
        event("start").or(ABSENT),
        Argument::constant("sliding_producer", Type::Bool).or(0.0),
        Argument::constant("sliding_consumer", Type::Bool).or(0.0),
        Argument::constant("closed_end", Type::Bool).or(0.0),
        duration("produced").or(ABSENT),
    ],
    results: &[
        coded("production", CODES),
        coded("emission", CODES),
        coded("reception", CODES),
        coded("consumption", CODES),
        Field::new("sp", Type::Int),
        Field::new("se", Type::Int),
        Field::new("sr", Type::Int),
        Field::new("sc", Type::Int),
        coded("blame", BLAME),
        Field::new("age", Type::Duration),
        Field::new("passed", Type::Event),
        Field::new("failed", Type::Event),
        Field::new("expired", Type::Event),
        Field::new("r8_broken", Type::Event),
        Field::new("missed", Type::Event),
        Field::new("missed_count", Type::Int),
    ],
    memory: MEMORY,
    check,
    step,
};

fn check(arguments: &[Option<f64>]) -> Checked {
    for stage in 0..4 {
        not_negative(arguments, BOUNDS + 2 * stage, STARTS[stage])?;
        not_negative(arguments, BOUNDS + 2 * stage + 1, ENDS[stage])?;
    }
    require(
        !(given(arguments, START) && given(arguments, PERIOD)),
        "period",
        "`start` and `period` both say when an occurrence begins",
        "keep one of them",
    )
}

/// The configuration that a chain's arguments describe.
pub(super) fn configuration(arguments: &[Option<f64>]) -> Chain {
    let time = |index| known(arguments, index).map(nanos);
    Chain {
        windows: [0, 2, 4, 6]
            .map(|at| Bounds { start: time(BOUNDS + at), end: time(BOUNDS + at + 1) }),
        sliding_producer: known(arguments, SLIDING_PRODUCER).is_some_and(on),
        sliding_consumer: known(arguments, SLIDING_CONSUMER).is_some_and(on),
        period: time(PERIOD),
        lifetime: time(LIFETIME),
    }
}

fn schedule(arguments: &[f64; ARGUMENTS], stage: usize) -> Schedule {
    let (offset, end) = (span(arguments[BOUNDS + 2 * stage]), arguments[BOUNDS + 2 * stage + 1]);
    let length = if end == ABSENT { NEVER } else { (span(end) - offset).max(0) };
    let once = arguments[PERIOD] == ABSENT && arguments[START] == ABSENT;
    Schedule {
        period: if once { NEVER } else { span(arguments[PERIOD]) },
        offset,
        length: length.saturating_add(on(arguments[CLOSED_END]).into()),
    }
}

/// What one stage did in this scan.
#[derive(Clone, Copy, Default)]
struct Outcome {
    code: f64,
    missed: i64,
    acted: bool,
    expired: bool,
    /// If it acted on time, when that occurrence began.
    on_time: Option<Nanos>,
}

fn step(slots: &mut [f64], clock: &mut Clock) {
    let Some((arguments, results, memory)) = split::<ARGUMENTS, 16, MEMORY>(slots) else { return };
    let (stages, buffers) = memory.split_at_mut(STAGE_SLOTS);
    let (stages, buffers) = (stages.as_chunks_mut().0, buffers.as_chunks_mut::<5>().0);
    let mut outcomes = [Outcome::default(); 4];
    let mut before = Outcome::default();
    for (index, memory) in stages.iter_mut().enumerate() {
        before = run(index, &arguments, memory, buffers, before.on_time, clock);
        outcomes[index] = before;
    }

    let [produced, sp, se, sr, sc] = buffers[3];
    let late = [sp, se, sr, sc].iter().position(|code| *code == f64::from(State::False as u8));
    let [production, emission, reception, consumption] = outcomes;
    let Outcome { acted, expired, .. } = consumption;
    let passed = acted && late.is_none() && !expired;
    let missed: f64 = outcomes.iter().map(|outcome| outcome.missed as f64).sum();
    let [.., age, _, _, _, _, _, misses] = *results;
    *results = [
        production.code,
        emission.code,
        reception.code,
        consumption.code,
        sp,
        se,
        sr,
        sc,
        if sc == 0.0 { -1.0 } else { late.map_or(0.0, |stage| stage as f64 + 1.0) },
        if acted { seconds(clock.now().saturating_sub(produced as Nanos)) } else { age },
        flag(passed),
        flag(acted && !passed),
        flag(expired),
        flag(production.acted && production.on_time.is_none()),
        flag(missed > 0.0),
        misses + missed,
    ];
}

fn run(
    index: usize,
    arguments: &[f64; ARGUMENTS],
    memory: &mut [f64; Stage::SLOTS],
    buffers: &mut [Value],
    upstream: Option<Nanos>,
    clock: &mut Clock,
) -> Outcome {
    let (now, schedule) = (clock.now(), schedule(arguments, index));
    let mut stage = Stage::load(memory);
    if on([0.0, arguments[SLIDING_PRODUCER], 0.0, arguments[SLIDING_CONSUMER]][index]) {
        if let Some(origin) = upstream {
            stage.slide(origin, &schedule, now);
        }
        stage.expire(clock);
    } else {
        stage.advance(&schedule, on(arguments[START]), clock);
    }

    let mut outcome = Outcome::default();
    let mut value = if index == 0 { [now as f64, 0.0, 0.0, 0.0, 0.0] } else { buffers[index - 1] };
    if on(arguments[index]) && (index == 0 || value[index] != 0.0) {
        if index == 2 && arguments[PRODUCED] != ABSENT {
            // With several frames under way, the one that arrives is not the last one emitted.
            value[0] = nanos(arguments[PRODUCED]) as f64;
        }
        let expires = match arguments[LIFETIME] {
            ABSENT => NEVER,
            lifetime => (value[0] as Nanos).saturating_add(span(lifetime)),
        };
        outcome.on_time = stage.value(expires, clock).then_some(stage.origin);
        (outcome.acted, outcome.expired) = (true, expires <= now);
        value[index + 1] = stage.automaton.code();
        buffers[index] = value;
    }
    *memory = stage.store();
    Outcome { code: stage.automaton.code(), missed: stage.missed, ..outcome }
}
