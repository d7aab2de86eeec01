//! How values and time are held.
//!
//! Every value is an `f64` in a numbered slot: Booleans and events are 0 or 1, whole numbers are
//! exact to 2^53, and durations are seconds. A program's whole state lives in its slots, so
//! copying them saves it and comparing them shows whether a scan changed anything.

use serde::{Deserialize, Serialize};

/// An instant or a duration in nanoseconds.
pub type Nanos = i64;

/// The index of a value in a program's memory.
pub type Slot = u32;

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    /// True or false.
    Bool,
    /// A Boolean that is true for one instant.
    Event,
    /// A whole number.
    Int,
    /// A floating-point number.
    Real,
    /// A real that counts seconds.
    Duration,
}

impl Type {
    /// Whether values of this type are true or false.
    pub fn is_logical(self) -> bool {
        matches!(self, Self::Bool | Self::Event)
    }
}

/// A Boolean as a slot holds it.
#[inline]
pub fn flag(value: bool) -> f64 {
    f64::from(u8::from(value))
}

/// A time as a slot holds a duration.
#[inline]
pub fn seconds(time: Nanos) -> f64 {
    time as f64 / 1e9
}

/// A duration in seconds to the nearest nanosecond, saturating; infinity means never.
#[inline]
pub fn nanos(seconds: f64) -> Nanos {
    let scaled = seconds * 1e9;
    (if scaled < 0.0 { scaled - 0.5 } else { scaled + 0.5 }) as Nanos
}

/// The present instant, and the next at which anything is waiting for time to pass.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    now: Nanos,
    deadline: Nanos,
    awake: bool,
    follows_time: bool,
    /// Whether another scan follows at this same instant.
    open: bool,
}

impl Clock {
    /// A clock for one scan at `now`.
    pub fn at(now: Nanos) -> Self {
        Self { now, deadline: Nanos::MAX, awake: false, follows_time: false, open: false }
    }

    /// A clock for a scan at `now` that another will follow at the same instant.
    pub fn within(now: Nanos) -> Self {
        Self { open: true, ..Self::at(now) }
    }

    /// The instant of this scan.
    #[inline]
    pub fn now(&self) -> Nanos {
        self.now
    }

    /// Whether `deadline` has come. If not, notes that a scan at it may give another result.
    #[inline]
    pub fn reached(&mut self, deadline: Nanos) -> bool {
        if deadline > self.now {
            self.deadline = self.deadline.min(deadline);
        }
        deadline <= self.now
    }

    /// As [`Self::reached`], for a limit that includes its last instant to the very end.
    #[inline]
    pub fn closed(&mut self, limit: Nanos) -> bool {
        self.reached(limit) && !(self.open && limit == self.now)
    }

    /// Notes that a value changes with time alone, as an age does, so that no scan may be left out.
    #[inline]
    pub fn follow_time(&mut self) {
        (self.awake, self.follows_time) = (true, true);
    }

    /// Whether [`Self::follow_time`] was called.
    pub fn follows_time(&self) -> bool {
        self.follows_time
    }

    /// Notes that the next scan may not be left out.
    #[inline]
    pub fn keep_awake(&mut self) {
        self.awake = true;
    }

    /// The earliest instant at which time alone can change a result.
    pub fn wake(&self) -> Nanos {
        if self.awake { self.now } else { self.deadline }
    }

    /// The earliest instant that a timer is waiting for.
    pub fn deadline(&self) -> Nanos {
        self.deadline
    }
}
