//! `axis`: a carriage driven both ways between two hard stops, with an optional acceleration.

use super::travel::{Travel, direction};
use crate::arguments::{Arguments, Range};
use crate::{Output, Part, PartError, Ports, seconds};

struct Axis {
    ports: Ports,
    travel: Travel,
    acceleration: Option<f64>,
    velocity: f64,
}

pub(super) fn build(arguments: &mut Arguments) -> Box<dyn Part> {
    arguments.command("forward");
    arguments.command("backward");
    arguments.speed("speed");
    let min = arguments.number("min", Range::Any).unwrap_or(0.0);
    let max = arguments.required_number("max", Range::Any);
    arguments.ensure(min < max, "max", "`max` is not above `min`", "swap or correct the limits");
    let initial = arguments.number_within("initial", min, max, min);
    let acceleration = arguments.number("acceleration", Range::Positive);
    let ports = arguments.ports([
        Output::real("position").settable(),
        Output::real("velocity"),
        Output::bool("at_min"),
        Output::bool("at_max"),
        Output::bool("moving"),
    ]);
    Box::new(Axis { ports, travel: Travel::new(min, max, initial), acceleration, velocity: 0.0 })
}

fn wanted_velocity(inputs: &[f64]) -> f64 {
    direction(inputs[0], inputs[1]) * inputs[2]
}

impl Axis {
    /// Ramps towards `wanted`, and moves by the exact area under that ramp.
    fn accelerate(&mut self, wanted: f64, acceleration: f64, dt: i64) {
        let (span, gap) = (seconds(dt), wanted - self.velocity);
        let ramp = gap.abs() / acceleration;
        let (reached, mean) = if ramp <= span * (1.0 + 1e-9) {
            (wanted, wanted - gap * ramp / (2.0 * span))
        } else {
            let gain = (acceleration * span).copysign(gap);
            (self.velocity + gain, self.velocity + gain / 2.0)
        };
        self.travel.advance(mean, dt);
        self.velocity = if self.travel.holds(reached) { 0.0 } else { reached };
    }
}

impl Part for Axis {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn set(&mut self, _: usize, value: f64) -> Result<(), PartError> {
        let travel = &mut self.travel;
        travel.place(PartError::unless_within("position", value, travel.min, travel.max)?);
        Ok(())
    }

    fn read(&self, _: &[f64], results: &mut [f64]) {
        results[..5].copy_from_slice(&[
            self.travel.position(),
            self.velocity,
            f64::from(self.travel.at_min()),
            f64::from(self.travel.at_max()),
            f64::from(self.velocity != 0.0),
        ]);
    }

    fn advance(&mut self, inputs: &[f64], _: i64, dt: i64) -> Result<(), PartError> {
        let wanted = wanted_velocity(inputs);
        PartError::unless_finite("speed", inputs[2])?;
        match self.acceleration {
            None => self.velocity = self.travel.advance(wanted, dt),
            Some(acceleration) => self.accelerate(wanted, acceleration, dt),
        }
        Ok(())
    }

    fn save(&self, state: &mut Vec<u64>) -> bool {
        state.push(self.velocity.to_bits());
        self.travel.save(state);
        true
    }

    fn restore<'s>(&mut self, state: &'s [u64]) -> &'s [u64] {
        self.velocity = f64::from_bits(state[0]);
        self.travel.restore(&state[1..])
    }

    fn at_rest(&self, inputs: &[f64]) -> bool {
        self.velocity == 0.0 && self.travel.holds(wanted_velocity(inputs))
    }
}
