//! Monitors of redundant sensors. A disagreement is a fault once it has lasted for `tolerate`.

use super::slots::{after, boolean, coded, not_negative, on, rose, split};
use super::{Argument, BlockKind, Field};
use crate::{Clock, Nanos, Type, flag};

const TOLERATE: Argument = Argument::constant("tolerate", Type::Duration).or(0.0);
const VALUE: Field = Field::new("value", Type::Bool);
const FAULT: Field = Field::new("fault", Type::Bool);

/// A contact `a` and its complement `b`. While they are equal, `value` keeps the last valid one.
pub(super) static DUAL_RAIL: BlockKind = BlockKind {
    name: "dual_rail",
    arguments: &[boolean("a"), boolean("b"), TOLERATE],
    results: &[VALUE, FAULT, coded("code", &[(0, "valid"), (1, "broken"), (2, "stuck")])],
    memory: 2,
    check: |arguments| not_negative(arguments, 2, "tolerate"),
    step: |slots, clock| {
        let Some(([a, b, tolerate], [value, fault, code], memory)) = split(slots) else { return };
        if on(a) != on(b) {
            *value = flag(on(a));
        }
        *fault = flag(lasts(on(a) == on(b), tolerate, memory, clock));
        *code = *fault * (1.0 + flag(on(a)));
    },
};

/// The majority of three sensors, and the one that is outvoted.
pub(super) static TWO_OUT_OF_THREE: BlockKind = BlockKind {
    name: "two_out_of_three",
    arguments: &[boolean("a"), boolean("b"), boolean("c"), TOLERATE],
    results: &[VALUE, FAULT, coded("code", &[(0, "agreed"), (1, "a"), (2, "b"), (3, "c")])],
    memory: 2,
    check: |arguments| not_negative(arguments, 3, "tolerate"),
    step: |slots, clock| {
        let Some(([a, b, c, tolerate], results, memory)) = split(slots) else { return };
        let votes = [a, b, c].map(on);
        let value = votes.iter().filter(|&&vote| vote).count() >= 2;
        let odd = votes.iter().position(|&vote| vote != value);
        let fault = lasts(odd.is_some(), tolerate, memory, clock);
        let code = odd.filter(|_| fault).map_or(0.0, |index| (index + 1) as f64);
        *results = [flag(value), flag(fault), code];
    },
};

fn lasts(wrong: bool, tolerate: f64, [before, since]: &mut [f64; 2], clock: &mut Clock) -> bool {
    if rose(flag(wrong), before) {
        *since = clock.now() as f64;
    }
    wrong && clock.reached(after(*since as Nanos, tolerate))
}
