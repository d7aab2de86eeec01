//! One stage of a transfer: an automaton, and the schedule that opens its windows.
//!
//! An occurrence begins at a start event or at each multiple of a period. A fixed window opens
//! `offset` later, at that exact instant even between scans. A sliding window is opened by the
//! stage before it instead, once per occurrence, and keeps the end that the fixed one would have.

use super::automaton::Automaton;
use super::slots::{NEVER, periods};
use crate::{Clock, Nanos};

/// Where a window lies in its occurrence.
#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    /// The time between occurrences, or 0 if events begin them.
    pub period: Nanos,
    pub offset: Nanos,
    pub length: Nanos,
}

impl Schedule {
    fn end(&self, origin: Nanos) -> Nanos {
        origin.saturating_add(self.offset).saturating_add(self.length)
    }
}

/// The state of a stage during one scan.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stage {
    pub automaton: Automaton,
    /// When the occurrence of the latest window began.
    pub origin: Nanos,
    /// When the latest window opened.
    opened: Nanos,
    ever_opened: bool,
    /// When the occurrence began whose window has yet to open.
    pending: Option<Nanos>,
    /// How many windows this scan found missed.
    pub missed: i64,
}

impl Stage {
    /// How many slots hold one.
    pub const SLOTS: usize = Automaton::SLOTS + 5;

    pub fn load(slots: &[f64; Self::SLOTS]) -> Self {
        let [automaton @ .., origin, opened, ever_opened, pending, is_pending] = slots;
        Self {
            automaton: Automaton::load(automaton),
            origin: *origin as Nanos,
            opened: *opened as Nanos,
            ever_opened: *ever_opened != 0.0,
            pending: (*is_pending != 0.0).then_some(*pending as Nanos),
            missed: 0,
        }
    }

    pub fn store(&self) -> [f64; Self::SLOTS] {
        let [state, closes, expires] = self.automaton.store();
        [
            state,
            closes,
            expires,
            self.origin as f64,
            self.opened as f64,
            crate::flag(self.ever_opened),
            self.pending.unwrap_or(0) as f64,
            crate::flag(self.pending.is_some()),
        ]
    }

    /// Brings a fixed window up to now; `start` begins an occurrence.
    pub fn advance(&mut self, schedule: &Schedule, start: bool, clock: &mut Clock) {
        if schedule.period > 0 && self.pending.is_none() {
            // Occurrences that were over before the first scan were not observed, so not missed.
            let over = periods(clock.now().saturating_sub(schedule.end(0)), schedule.period);
            self.pending = Some(over.saturating_add(1).max(0).saturating_mul(schedule.period));
        }
        self.open_due(schedule, clock);
        if start {
            // A window that is overtaken before it opens can never be met.
            self.miss(self.pending.is_some().into());
            self.pending = Some(clock.now());
            self.open_due(schedule, clock);
        }
        self.expire(clock);
    }

    fn open_due(&mut self, schedule: &Schedule, clock: &mut Clock) {
        let Some(mut origin) = self.pending else { return };
        let opens = origin.saturating_add(schedule.offset);
        if !clock.reached(opens) {
            return;
        }
        self.pending = None;
        if schedule.period > 0 {
            let unseen = periods(clock.now().saturating_sub(opens), schedule.period);
            self.miss(unseen);
            origin = origin.saturating_add(unseen.saturating_mul(schedule.period));
            let next = origin.saturating_add(schedule.period);
            clock.reached(next.saturating_add(schedule.offset));
            self.pending = Some(next);
        }
        self.open(origin, origin.saturating_add(schedule.offset), schedule);
    }

    /// Notes that an occurrence of a sliding window begins now.
    pub fn begin(&mut self, now: Nanos) {
        self.pending = Some(now);
    }

    /// When the present occurrence of a sliding window began, if one has.
    pub fn occurrence(&self, schedule: &Schedule, now: Nanos) -> Option<Nanos> {
        match schedule.period {
            0 => self.pending,
            period => Some(periods(now, period).saturating_mul(period)),
        }
    }

    /// Opens the sliding window of the occurrence that began at `origin`, unless it already
    /// opened or its end has passed.
    pub fn slide(&mut self, origin: Nanos, schedule: &Schedule, now: Nanos) {
        if !(self.ever_opened && origin <= self.origin) && now < schedule.end(origin) {
            self.open(origin, now, schedule);
        }
    }

    fn open(&mut self, origin: Nanos, at: Nanos, schedule: &Schedule) {
        let missed = self.automaton.start(schedule.end(origin));
        self.miss(missed.into());
        (self.origin, self.opened, self.ever_opened) = (origin, at, true);
    }

    pub fn expire(&mut self, clock: &mut Clock) {
        let missed = self.automaton.expire(clock);
        self.miss(missed.into());
    }

    fn miss(&mut self, windows: i64) {
        self.missed = self.missed.saturating_add(windows);
    }

    /// Takes a value that is valid until `expires`. Returns whether it is on time.
    pub fn value(&mut self, expires: Nanos, clock: &mut Clock) -> bool {
        let on_time = self.automaton.value(expires);
        self.expire(clock);
        on_time
    }

    /// The bounds of the latest window and the start of the next, as far as they are known.
    pub fn bounds(&self, schedule: &Schedule) -> [Nanos; 3] {
        let next = self.pending.map_or(NEVER, |origin| origin.saturating_add(schedule.offset));
        if self.ever_opened { [self.opened, self.automaton.closes, next] } else { [next; 3] }
    }
}
