//! Figures that a recipe asserts on: the age of data, and the share of events that went well.

use super::slots::{ABSENT, boolean, duration, event, on, split, unchecked};
use super::{BlockKind, Field};
use crate::{Type, flag, nanos, seconds};

/// The end-to-end age of a value at each `read`, or at every scan without one.
pub(super) static AGE: BlockKind = BlockKind {
    name: "age",
    arguments: &[duration("produced"), event("read").or(ABSENT)],
    results: &[Field::new("value", Type::Duration), Field::new("maximum", Type::Duration)],
    memory: 0,
    check: unchecked,
    step: |slots, clock| {
        let Some(([produced, read], [age, maximum], [])) = split(slots) else { return };
        if read == ABSENT {
            clock.follow_time();
        }
        if read == ABSENT || on(read) {
            *age = seconds(clock.now().saturating_sub(nanos(produced)));
            *maximum = maximum.max(*age);
        }
    },
};

/// The share of `good` events among `good` and `bad` ones. It is 0 until there has been one, so
/// that "at least 99%" cannot hold of nothing.
pub(super) static SHARE: BlockKind = BlockKind {
    name: "share",
    arguments: &[event("good"), event("bad"), boolean("reset").or(0.0)],
    results: &[
        Field::new("value", Type::Real),
        Field::new("count", Type::Int),
        Field::new("total", Type::Int),
    ],
    memory: 0,
    check: unchecked,
    step: |slots, _| {
        let Some((arguments, results, [])) = split::<3, 3, 0>(slots) else { return };
        let [good, bad, reset] = arguments.map(on);
        let (count, total) = (results[1] + flag(good), results[2] + flag(good) + flag(bad));
        *results = if reset { [0.0; 3] } else { [count / total.max(1.0), count, total] };
    },
};
