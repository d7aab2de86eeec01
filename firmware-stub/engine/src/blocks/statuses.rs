//! The three Boolean statuses of the FIP fieldbus, and the status of a request.
//!
//! Refreshment, promptness and consumption freshness are the same blocks fed with a different
//! `value`: the write, the reception or the read. All start false.

use super::automaton::{Automaton, State};
use super::slots::{
    ABSENT, Checked, NEVER, after, coded, duration, event, expiry, on, positive, split, status,
};
use super::{Argument, BlockKind, Field};
use crate::{Clock, Nanos, Type, flag, seconds};

/// True while the latest value is younger than `period`.
pub(super) static ASYNCHRONOUS: BlockKind = BlockKind {
    name: "asynchronous",
    arguments: &[event("value"), duration("period")],
    results: &[status("status"), Field::new("expires", Type::Duration)],
    memory: 1,
    check: |arguments| positive(arguments, 1, "period"),
    step: |slots, clock| {
        let Some(([value, period], results, [deadline])) = split::<2, 2, 1>(slots) else { return };
        if on(value) {
            *deadline = after(clock.now(), period) as f64;
        }
        let deadline = *deadline as Nanos;
        let fresh = (on(value) || on(results[0])) && !clock.reached(deadline);
        *results = [flag(fresh), seconds(deadline)];
    },
};

const SYNCHRONISED: &[Argument] = &[event("start"), event("value"), duration("period")];

/// True from a value until the end of the window that it fell in.
pub(super) static SYNCHRONOUS: BlockKind = BlockKind {
    name: "synchronous",
    arguments: SYNCHRONISED,
    results: &[status("status")],
    memory: Automaton::SLOTS,
    check: |arguments| positive(arguments, 2, "period"),
    step: |slots, clock| synchronised(slots, clock, |automaton| automaton.state == State::True),
};

/// True if the latest value fell in the latest window, even once that has closed.
pub(super) static PUNCTUAL: BlockKind = BlockKind {
    name: "punctual",
    arguments: SYNCHRONISED,
    results: &[status("status")],
    memory: Automaton::SLOTS,
    check: |arguments| positive(arguments, 2, "period"),
    step: |slots, clock| synchronised(slots, clock, Automaton::is_valid),
};

fn synchronised(slots: &mut [f64], clock: &mut Clock, holds: fn(&Automaton) -> bool) {
    let Some(([start, value, period], [status], memory)) = split(slots) else { return };
    let mut automaton = Automaton::load(memory);
    if on(start) {
        automaton.start(after(clock.now(), period));
    }
    automaton.expire(clock);
    if on(value) {
        automaton.value(NEVER);
    }
    *status = flag(holds(&automaton));
    *memory = automaton.store();
}

const EXCHANGE_RESULTS: &[Field] = &[
    coded("code", &[(1, "false"), (2, "waiting"), (3, "true")]),
    Field::new("status", Type::Bool),
    Field::new("waiting", Type::Bool),
    Field::new("missed", Type::Event),
];

const fn exchange_arguments(start: &'static str, value: &'static str) -> [Argument; 5] {
    [
        event(start),
        event(value),
        duration("timeout").or(f64::INFINITY),
        duration("lifetime").or(f64::INFINITY),
        duration("produced").or(ABSENT),
    ]
}

/// The side that asks: its request opens the window and the confirmation is the value.
pub(super) static CLIENT: BlockKind = BlockKind {
    name: "client",
    arguments: &exchange_arguments("request", "confirmation"),
    results: EXCHANGE_RESULTS,
    memory: Automaton::SLOTS,
    check: check_exchange,
    step: exchange,
};

/// The side that answers: the indication opens the window and its response is the value.
pub(super) static SERVER: BlockKind = BlockKind {
    name: "server",
    arguments: &exchange_arguments("indication", "response"),
    results: EXCHANGE_RESULTS,
    memory: Automaton::SLOTS,
    check: check_exchange,
    step: exchange,
};

fn check_exchange(arguments: &[Option<f64>]) -> Checked {
    positive(arguments, 2, "timeout")?;
    positive(arguments, 3, "lifetime")
}

fn exchange(slots: &mut [f64], clock: &mut Clock) {
    let Some(([start, value, timeout, lifetime, produced], results, memory)) = split(slots) else {
        return;
    };
    let mut automaton = Automaton::load(memory);
    let mut missed = on(start) && automaton.start(after(clock.now(), timeout));
    missed |= automaton.expire(clock);
    if on(value) {
        automaton.value(expiry(produced, lifetime, clock.now()));
        automaton.expire(clock);
    }
    let (valid, waiting) = (automaton.is_valid(), automaton.state == State::Waiting);
    let code = 1.0 + flag(waiting) + 2.0 * flag(valid);
    *results = [code, flag(valid), flag(waiting), flag(missed)];
    *memory = automaton.store();
}
