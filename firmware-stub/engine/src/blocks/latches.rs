//! The bistables and edge detectors of IEC 61131-3, and a buffer for one value.

use super::slots::{boolean, event, on, real, rose, split, unchecked};
use super::{BlockKind, Field};
use crate::{Type, flag, seconds};

/// Setting wins.
pub(super) static SR: BlockKind = BlockKind {
    name: "sr",
    arguments: &[boolean("s1"), boolean("r")],
    results: &[Field::new("q1", Type::Bool)],
    memory: 0,
    check: unchecked,
    step: |slots, _| {
        let Some(([set, reset], [q1], [])) = split(slots) else { return };
        *q1 = flag(on(set) || (on(*q1) && !on(reset)));
    },
};

/// Resetting wins.
pub(super) static RS: BlockKind = BlockKind {
    name: "rs",
    arguments: &[boolean("s"), boolean("r1")],
    results: &[Field::new("q1", Type::Bool)],
    memory: 0,
    check: unchecked,
    step: |slots, _| {
        let Some(([set, reset], [q1], [])) = split(slots) else { return };
        *q1 = flag(!on(reset) && (on(set) || on(*q1)));
    },
};

/// The input counts as false before the first scan, so one that starts true rises.
pub(super) static R_TRIG: BlockKind = BlockKind {
    name: "r_trig",
    arguments: &[boolean("clk")],
    results: &[Field::new("q", Type::Event)],
    memory: 1,
    check: unchecked,
    step: |slots, _| {
        let Some(([clk], [q], [before])) = split(slots) else { return };
        *q = flag(rose(clk, before));
    },
};

/// The input counts as false before the first scan, so one that starts false does not fall.
pub(super) static F_TRIG: BlockKind = BlockKind {
    name: "f_trig",
    arguments: &[boolean("clk")],
    results: &[Field::new("q", Type::Event)],
    memory: 1,
    check: unchecked,
    step: |slots, _| {
        let Some(([clk], [q], [before])) = split(slots) else { return };
        *q = flag(on(*before) && !on(clk));
        *before = flag(on(clk));
    },
};

/// Keeps a value and its status as they were at the latest `when`, as a frame or a buffer does.
pub(super) static HOLD: BlockKind = BlockKind {
    name: "hold",
    arguments: &[event("when"), real("value").or(0.0), boolean("status").or(1.0)],
    results: &[
        Field::new("value", Type::Real),
        Field::new("status", Type::Bool),
        Field::new("present", Type::Bool),
        Field::new("at", Type::Duration),
    ],
    memory: 0,
    check: unchecked,
    step: |slots, clock| {
        let Some(([when, value, status], results, [])) = split(slots) else { return };
        if on(when) {
            *results = [value, flag(on(status)), 1.0, seconds(clock.now())];
        }
    },
};
