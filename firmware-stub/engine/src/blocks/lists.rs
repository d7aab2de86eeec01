//! Lists of variables: temporal and spatial coherence, and resynchronisation.
//!
//! A block takes up to eight members. Its results can be members of another, for longer lists.

use super::diagnosis::{KNOWLEDGE, knowledge};
use super::slots::{
    ABSENT, Checked, boolean, coded, duration, event, given, on, real, require, split, status,
    unchecked,
};
use super::{Argument, BlockKind, Field};
use crate::{Clock, Type, flag, nanos};

const MEMBERS: usize = 8;

/// Eight optional arguments for each stem, numbered from 1.
macro_rules! members {
    ($($kind:ident $stem:literal),+) => {
        [$(
            $kind(concat!($stem, 1)).or(ABSENT),
            $kind(concat!($stem, 2)).or(ABSENT),
            $kind(concat!($stem, 3)).or(ABSENT),
            $kind(concat!($stem, 4)).or(ABSENT),
            $kind(concat!($stem, 5)).or(ABSENT),
            $kind(concat!($stem, 6)).or(ABSENT),
            $kind(concat!($stem, 7)).or(ABSENT),
            $kind(concat!($stem, 8)).or(ABSENT),
        )+]
    };
}

const TEMPORAL: &[Argument] =
    &members!(boolean "promptness", boolean "refreshment", boolean "freshness");
const SPATIAL: &[Argument] = &members!(real "copy", boolean "present");

/// The statuses of a list at one consumer: each is true if it is true of every member.
pub(super) static TEMPORAL_COHERENCE: BlockKind = BlockKind {
    name: "temporal_coherence",
    arguments: TEMPORAL,
    results: &[
        status("status"),
        status("promptness"),
        coded("refreshment", KNOWLEDGE),
        coded("freshness", KNOWLEDGE),
    ],
    memory: 0,
    check: check_temporal,
    step: temporal,
};

fn check_temporal(arguments: &[Option<f64>]) -> Checked {
    let remedy = "give `promptness1`, `promptness2` and so on";
    require(given(arguments, 0), "promptness1", "a list needs a first member", remedy)?;
    for status in [MEMBERS, 2 * MEMBERS] {
        let used = (0..MEMBERS).any(|member| given(arguments, status + member));
        for member in (0..MEMBERS).filter(|_| used) {
            require(
                given(arguments, status + member) == given(arguments, member),
                TEMPORAL[status + member].name,
                "the members of this list do not all have the same statuses",
                "give each status for every member or for none",
            )?;
        }
    }
    Ok(())
}

/// Whether all the given members are true, if any is given.
fn all(members: &[f64]) -> Option<bool> {
    members.iter().filter(|slot| **slot != ABSENT).map(|slot| on(*slot)).reduce(|a, b| a && b)
}

fn temporal(slots: &mut [f64], _: &mut Clock) {
    let Some((arguments, results, [])) = split::<24, 4, 0>(slots) else { return };
    let [prompt, refreshed, fresh] = [0, 1, 2].map(|at| all(&arguments[at * MEMBERS..][..MEMBERS]));
    let (prompt, stale) = (prompt == Some(true), fresh == Some(false));
    *results = [
        flag(prompt && !stale && refreshed != Some(false)),
        flag(prompt),
        knowledge(prompt && !stale && refreshed.is_some(), refreshed == Some(true)),
        knowledge(fresh.is_some(), !stale),
    ];
}

/// Whether every consumer holds the same copy of one variable. A missing copy makes it false.
pub(super) static SPATIAL_COHERENCE: BlockKind = BlockKind {
    name: "spatial_coherence",
    arguments: SPATIAL,
    results: &[status("status")],
    memory: 0,
    check: |arguments| {
        let (cause, remedy) = ("coherence compares two copies or more", "give `copy1` and `copy2`");
        require(given(arguments, 0), "copy1", cause, remedy)?;
        require(given(arguments, 1), "copy2", cause, remedy)
    },
    step: |slots, _| {
        let Some((arguments, [status], [])) = split::<16, 1, 0>(slots) else { return };
        let (copies, present) = arguments.split_at(MEMBERS);
        let same = copies.iter().all(|copy| *copy == ABSENT || *copy == copies[0]);
        *status = flag(same && all(present) != Some(false));
    },
};

/// The far side of a double buffer. An order copies the value, its status and its expiry.
pub(super) static RESYNCHRONISE: BlockKind = BlockKind {
    name: "resynchronise",
    arguments: &[event("order"), real("value").or(0.0), boolean("status"), duration("expires")],
    results: &[
        Field::new("value", Type::Real),
        status("status"),
        Field::new("expires", Type::Duration),
    ],
    memory: 0,
    check: unchecked,
    step: |slots, clock| {
        let Some(([order, value, origin, expires], copy, [])) = split(slots) else { return };
        if on(order) {
            *copy = [value, origin, expires];
        }
        copy[1] = flag(on(copy[1]) && on(origin) && !clock.reached(nanos(copy[2])));
    },
};
