//! `breaker`: a circuit breaker with remote commands and a definite-time overcurrent trip.

use crate::arguments::{Arguments, Range};
use crate::{Output, Part, PartError, Ports, Type};

const OPEN: usize = 0;
const CLOSE: usize = 1;
const RESET: usize = 2;
const CURRENT: usize = 3;

struct Breaker {
    ports: Ports,
    rating: f64,
    instant: f64,
    trip_time: i64,
    time: i64,
    closed: bool,
    tripped: bool,
    /// How long the current has been above the rating.
    overloaded: i64,
    /// How long the contacts have been on their way; once begun, the move completes.
    moving: i64,
}

pub(super) fn build(arguments: &mut Arguments) -> Box<dyn Part> {
    for name in ["open", "close", "reset"] {
        arguments.command(name);
    }
    arguments.input("current", Type::Real, 0.0);
    let rating = arguments.number("rating", Range::Positive).unwrap_or(f64::INFINITY);
    let instant = arguments.number("instant", Range::Positive).unwrap_or(f64::INFINITY);
    let trip_time = arguments.duration("trip_time").unwrap_or(0);
    let time = arguments.duration("time").unwrap_or(0);
    let closed = arguments.flag("initial").unwrap_or(true);
    let ports =
        arguments.ports([Output::bool("closed").settable(), Output::bool("tripped").settable()]);
    let (tripped, overloaded, moving) = (false, 0, 0);
    Box::new(Breaker {
        ports,
        rating,
        instant,
        trip_time,
        time,
        closed,
        tripped,
        overloaded,
        moving,
    })
}

impl Breaker {
    fn commanded(&self, inputs: &[f64]) -> bool {
        let (open, close) = (inputs[OPEN] != 0.0, inputs[CLOSE] != 0.0);
        if self.closed { open } else { close && !open && !self.tripped }
    }

    fn current(&self, inputs: &[f64]) -> f64 {
        if self.closed { inputs[CURRENT].abs() } else { 0.0 }
    }
}

impl Part for Breaker {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn set(&mut self, result: usize, value: f64) -> Result<(), PartError> {
        let on = value != 0.0;
        if result == 0 {
            (self.closed, self.tripped) = (on, self.tripped && !on);
        } else {
            (self.tripped, self.closed) = (on, self.closed && !on);
        }
        Ok(())
    }

    fn read(&self, _: &[f64], results: &mut [f64]) {
        results[..2].copy_from_slice(&[self.closed.into(), self.tripped.into()]);
    }

    fn advance(&mut self, inputs: &[f64], _: i64, dt: i64) -> Result<(), PartError> {
        let current = PartError::unless_finite("current", self.current(inputs))?;
        self.tripped &= inputs[RESET] == 0.0;
        self.overloaded = if current > self.rating { self.overloaded + dt } else { 0 };
        if current > self.instant || self.overloaded >= self.trip_time.max(1) {
            (self.closed, self.tripped, self.overloaded, self.moving) = (false, true, 0, 0);
        } else if self.moving > 0 || self.commanded(inputs) {
            self.moving += dt;
            if self.moving >= self.time {
                (self.closed, self.moving) = (!self.closed, 0);
            }
        }
        Ok(())
    }

    fn at_rest(&self, inputs: &[f64]) -> bool {
        let busy = self.moving > 0 || self.overloaded > 0 || self.commanded(inputs);
        let resetting = self.tripped && inputs[RESET] != 0.0;
        !busy && !resetting && self.current(inputs) <= self.rating.min(self.instant)
    }
}
