//! `link_quality`: Philippe Le Parc's network sensor, which grades a link by its round trips.
//!
//! One ping is outstanding at a time. The level drops the moment a limit passes unanswered, and
//! improves only after three better pongs in a row. A pong exactly on a limit is within it.

use super::slots::{
    ABSENT, Checked, NEVER, after, boolean, bound, coded, duration, event, given, known,
    not_negative, on, positive, require, span, split,
};
use super::{Argument, BlockKind, Field};
use crate::{Clock, Nanos, Type, flag, nanos, seconds};

const Q5: u8 = 5;
/// Above the others, so that `level <= 2` is false while nobody is connected.
const QZ: u8 = 6;
const LIMITS: [&str; 4] = ["q1", "q2", "q3", "q4"];
const DEFAULT_LIMITS: [f64; 4] = [0.5, 1.0, 2.0, 4.0];
const PONGS_TO_IMPROVE: u8 = 3;

pub(super) static LINK_QUALITY: BlockKind = BlockKind {
    name: "link_quality",
    arguments: &[
        bound(LIMITS[0]),
        bound(LIMITS[1]),
        bound(LIMITS[2]),
        bound(LIMITS[3]),
        duration("pause").or(1.0),
        duration("acknowledged").or(ABSENT),
        event("pong").or(ABSENT),
        Argument::signal("echo", Type::Int).or(ABSENT),
        event("ping").or(ABSENT),
        boolean("connected").or(1.0),
        boolean("broken").or(0.0),
    ],
    results: &[
        coded("level", &[(1, "Q1"), (2, "Q2"), (3, "Q3"), (4, "Q4"), (5, "Q5"), (6, "Qz")]),
        Field::new("round_trip", Type::Duration),
        Field::new("number", Type::Int),
        Field::new("send", Type::Event),
        Field::new("q1", Type::Bool),
        Field::new("q2", Type::Bool),
        Field::new("q3", Type::Bool),
        Field::new("q4", Type::Bool),
        Field::new("q5", Type::Bool),
        Field::new("qz", Type::Bool),
    ],
    memory: 6,
    check,
    step,
};

fn check(arguments: &[Option<f64>]) -> Checked {
    let mut below = 0.0;
    for (index, name) in LIMITS.into_iter().enumerate() {
        positive(arguments, index, name)?;
        if let Some(limit) = known(arguments, index) {
            let remedy = "make it longer than the limit of the level before";
            require(limit > below, name, "the limits must increase from `q1` to `q4`", remedy)?;
            below = limit;
        }
    }
    not_negative(arguments, 4, "pause")?;
    require(
        given(arguments, 5) != given(arguments, 6),
        "pong",
        "the sensor needs exactly one source of answers",
        "give `acknowledged = sensors.acknowledged`, or a `pong` event",
    )?;
    let (cause, remedy) = ("`echo` is the number that a pong carries", "give `pong`, or drop it");
    require(given(arguments, 6) || !given(arguments, 7), "echo", cause, remedy)
}

struct Sensor {
    /// The longest round trip of each level; `None` for one that is left out.
    limits: [Option<Nanos>; 4],
    pause: f64,
    level: u8,
    /// When the outstanding ping was sent.
    sent: Option<Nanos>,
    next_ping: Nanos,
    /// How many pongs in a row were better than the level, and the worst of them.
    streak: (u8, u8),
}

impl Sensor {
    fn class(&self, round_trip: Nanos) -> u8 {
        let within = |limit: &Option<Nanos>| limit.is_some_and(|limit| round_trip <= limit);
        self.limits.iter().position(within).map_or(Q5, |index| index as u8 + 1)
    }

    fn enter(&mut self, level: u8) {
        (self.level, self.streak) = (level, (0, 0));
    }

    fn finish_ping(&mut self, at: Nanos) {
        (self.sent, self.next_ping) = (None, after(at, self.pause));
    }

    /// Fires the watchdogs that are due up to and including `until`.
    fn watch(&mut self, until: Nanos) {
        let Some(sent) = self.sent else { return };
        let class = self.class(until.saturating_sub(sent).saturating_add(1));
        if class == Q5 {
            self.enter(Q5);
            let last = self.limits.into_iter().flatten().max().unwrap_or(0);
            self.finish_ping(sent.saturating_add(last));
        } else if class > self.level {
            self.enter(class);
        }
    }

    fn pong(&mut self, round_trip: Nanos, now: Nanos) {
        let class = self.class(round_trip);
        let (count, worst) = (self.streak.0.saturating_add(1), self.streak.1.max(class));
        if self.level == QZ || class >= self.level {
            self.enter(class);
        } else if count >= PONGS_TO_IMPROVE {
            self.enter(worst);
        } else {
            self.streak = (count, worst);
        }
        self.finish_ping(now);
    }

    /// The next instant at which a watchdog fires.
    fn deadline(&self, now: Nanos) -> Nanos {
        let Some(sent) = self.sent else { return NEVER };
        let instants = self.limits.into_iter().flatten().map(|limit| sent.saturating_add(limit));
        instants.filter(|instant| *instant > now).min().unwrap_or(NEVER)
    }
}

fn step(slots: &mut [f64], clock: &mut Clock) {
    let Some((arguments, results, memory)) = split::<11, 10, 6>(slots) else { return };
    let [limits @ .., pause, acknowledged, pong, echo, ping, connected, broken] = arguments;
    let [level, mut round_trip, mut number, ..] = *results;
    let [outstanding, sent, next_ping, count, worst, was_connected] = *memory;
    let limits = if limits == [ABSENT; 4] { DEFAULT_LIMITS } else { limits };
    let mut sensor = Sensor {
        limits: limits.map(|limit| (limit != ABSENT).then(|| span(limit))),
        pause,
        level: if on(level) { level as u8 } else { QZ },
        sent: on(outstanding).then_some(sent as Nanos),
        next_ping: next_ping as Nanos,
        streak: (count as u8, worst as u8),
    };
    let now = clock.now();

    sensor.watch(now.saturating_sub(1));
    if on(broken) || (on(was_connected) && !on(connected)) {
        sensor.enter(if on(broken) { Q5 } else { QZ });
        (sensor.sent, sensor.next_ping) = (None, 0);
    }
    let mut answer = |sensor: &mut Sensor, number: f64| {
        let Some(sent) = sensor.sent else { return false };
        // `acknowledged` may read zero before anything has been, so zero proves nothing.
        let answered = nanos(acknowledged) >= sent.max(1) && now > sent
            || on(pong) && (echo == ABSENT || echo == number);
        if answered {
            round_trip = seconds(now.saturating_sub(sent));
            sensor.pong(now.saturating_sub(sent), now);
        }
        answered
    };
    let answered = answer(&mut sensor, number);
    sensor.watch(now);
    let idle = on(connected) && !on(broken) && sensor.sent.is_none();
    let send = idle && if ping == ABSENT { clock.reached(sensor.next_ping) } else { on(ping) };
    if send {
        (sensor.sent, number) = (Some(now), number + 1.0);
        // An outside ping can be answered within its own scan.
        if on(ping) && !answered {
            answer(&mut sensor, number);
        }
    }
    clock.reached(sensor.deadline(now));

    let [q1, q2, q3, q4, q5, qz] = [1, 2, 3, 4, Q5, QZ].map(|level| flag(sensor.level == level));
    *results = [sensor.level.into(), round_trip, number, flag(send), q1, q2, q3, q4, q5, qz];
    *memory = [
        flag(sensor.sent.is_some()),
        sensor.sent.unwrap_or(0) as f64,
        sensor.next_ping as f64,
        sensor.streak.0.into(),
        sensor.streak.1.into(),
        flag(on(connected)),
    ];
}
