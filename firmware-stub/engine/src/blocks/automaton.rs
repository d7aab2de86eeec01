//! The six-state automaton of Pascal Lorenz, "Le temps dans les architectures de communication".
//!
//! START opens a window and VALUE is the action that it bounds. The activity timer ends the window
//! and the validity timer ends the value's lifetime. Each timer runs in some states only, so a
//! state and two instants say everything, and the order of two expiries does not matter.

use crate::{Clock, Nanos};

/// The meaning of each code.
pub(super) const CODES: &[(i32, &str)] = &[
    (1, "false"),
    (2, "waiting"),
    (3, "true"),
    (4, "value expired"),
    (5, "window closed"),
    (6, "both expired"),
];

/// A state, numbered as its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    False = 1,
    Waiting = 2,
    True = 3,
    ValueExpired = 4,
    WindowClosed = 5,
    BothExpired = 6,
}

/// One variable at one stage.
#[derive(Clone, Copy, Debug)]
pub(super) struct Automaton {
    pub state: State,
    /// When the latest window ends.
    pub closes: Nanos,
    /// When the latest value that was on time stops being valid.
    pub expires: Nanos,
}

impl Automaton {
    /// How many slots hold one.
    pub const SLOTS: usize = 3;

    /// Reads it from its slots; zeros give the initial state.
    pub fn load(slots: &[f64; Self::SLOTS]) -> Self {
        let state = match slots[0] as u8 {
            2 => State::Waiting,
            3 => State::True,
            4 => State::ValueExpired,
            5 => State::WindowClosed,
            6 => State::BothExpired,
            _ => State::False,
        };
        Self { state, closes: slots[1] as Nanos, expires: slots[2] as Nanos }
    }

    pub fn store(&self) -> [f64; Self::SLOTS] {
        [self.code(), self.closes as f64, self.expires as f64]
    }

    pub fn code(&self) -> f64 {
        f64::from(self.state as u8)
    }

    pub fn is_open(&self) -> bool {
        matches!(self.state, State::Waiting | State::True | State::ValueExpired)
    }

    /// Whether the latest value was on time and is still within its lifetime.
    pub fn is_valid(&self) -> bool {
        matches!(self.state, State::True | State::WindowClosed)
    }

    /// Lets the timers that are due expire. Returns whether that missed a window.
    pub fn expire(&mut self, clock: &mut Clock) -> bool {
        let waiting = self.state == State::Waiting;
        if self.is_open() && clock.reached(self.closes) {
            self.state = match self.state {
                State::True => State::WindowClosed,
                State::ValueExpired => State::BothExpired,
                _ => State::False,
            };
        }
        if self.is_valid() && clock.reached(self.expires) {
            self.state = if self.is_open() { State::ValueExpired } else { State::BothExpired };
        }
        waiting && self.state == State::False
    }

    /// Opens a window. Returns whether the one before it was missed.
    pub fn start(&mut self, closes: Nanos) -> bool {
        self.closes = closes;
        core::mem::replace(&mut self.state, State::Waiting) == State::Waiting
    }

    /// Takes a value that is valid until `expires`. Returns whether it is on time.
    pub fn value(&mut self, expires: Nanos) -> bool {
        let on_time = self.is_open();
        if on_time {
            self.expires = expires;
        }
        self.state = if on_time { State::True } else { State::False };
        on_time
    }
}
