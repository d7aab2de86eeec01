//! What a consumer can conclude from the Boolean statuses.
//!
//! A status that came with the value says nothing about the present once a later stage is late,
//! so it is then unknown rather than true or false.

use super::slots::{
    after, boolean, coded, duration, event, on, positive, split, status, unchecked,
};
use super::{BlockKind, Field};
use crate::{Clock, Nanos, Type, flag, seconds};

/// The values of a status that may be unknown.
pub(super) const KNOWLEDGE: &[(i32, &str)] = &[(-1, "unknown"), (0, "false"), (1, "true")];

/// `status` as a slot of [`KNOWLEDGE`] holds it.
pub(super) fn knowledge(known: bool, status: bool) -> f64 {
    if known { flag(status) } else { -1.0 }
}

const FINDINGS: &[(i32, &str)] = &[
    (0, "no data"),
    (1, "good"),
    (2, "production fault"),
    (3, "transport fault"),
    (4, "consumption fault"),
];

fn finding(has_data: bool, refreshed: bool, prompt: bool, fresh: bool) -> f64 {
    match (has_data, fresh, prompt, refreshed) {
        (false, ..) => 0.0,
        (_, false, ..) => 4.0,
        (_, _, false, _) => 3.0,
        (.., false) => 2.0,
        _ => 1.0,
    }
}

/// Names the step at fault. There is no data until promptness has once been true.
pub(super) static DIAGNOSIS: BlockKind = BlockKind {
    name: "diagnosis",
    arguments: &[boolean("refreshment"), boolean("promptness"), boolean("freshness").or(1.0)],
    results: &[
        coded("code", FINDINGS),
        Field::new("good", Type::Bool),
        coded("production", KNOWLEDGE),
        coded("transport", KNOWLEDGE),
    ],
    memory: 0,
    check: unchecked,
    step: |slots, _| {
        let Some((arguments, results, [])) = split::<3, 4, 0>(slots) else { return };
        let [refreshed, prompt, fresh] = arguments.map(on);
        *results = [
            finding(prompt || on(results[0]), refreshed, prompt, fresh),
            flag(refreshed && prompt && fresh),
            knowledge(fresh && prompt, refreshed),
            knowledge(fresh, prompt),
        ];
    },
};

/// The statuses as Cegelec's FULLFIP chip computes them: refreshment when the frame is sent and
/// promptness when the value is read. The results describe the latest read.
pub(super) static FULLFIP: BlockKind = BlockKind {
    name: "fullfip",
    arguments: &[
        event("write"),
        event("send"),
        event("receive"),
        event("read"),
        duration("production_period"),
        duration("consumption_period"),
    ],
    results: &[
        status("refreshment"),
        status("promptness"),
        coded("code", FINDINGS),
        Field::new("age", Type::Duration),
    ],
    memory: 10,
    check: |arguments| {
        positive(arguments, 4, "production_period")?;
        positive(arguments, 5, "consumption_period")
    },
    step: fullfip,
};

fn fullfip(slots: &mut [f64], clock: &mut Clock) {
    let Some((arguments, results, memory)) = split::<6, 4, 10>(slots) else { return };
    let [write, send, receive, read, production_period, consumption_period] = arguments;
    let [buffers @ .., received_at] = memory;
    // Each buffer holds whether it has a value, when that was written, and its refreshment.
    let ([producer, frame, consumer], _) = buffers.as_chunks_mut::<3>() else { return };
    let now = clock.now();
    if on(write) {
        *producer = [1.0, now as f64, 0.0];
    }
    if on(send) && on(producer[0]) {
        *frame = [1.0, producer[1], flag(now < after(producer[1] as Nanos, production_period))];
    }
    if on(receive) && on(frame[0]) {
        (*consumer, *received_at) = (*frame, now as f64);
    }
    if on(read) && on(consumer[0]) {
        let [_, written, refreshed] = *consumer;
        let prompt = now < after(*received_at as Nanos, consumption_period);
        let age = seconds(now.saturating_sub(written as Nanos));
        *results = [refreshed, flag(prompt), finding(true, on(refreshed), prompt, true), age];
    }
}
