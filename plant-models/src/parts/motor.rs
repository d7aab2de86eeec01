//! `motor`: a straight torque-speed line driving an inertia. Unpowered, it coasts.

use super::{steady, travel::direction};
use crate::arguments::{Arguments, Range};
use crate::{Output, Part, PartError, Ports, Type};

const FORWARD: usize = 0;
const BACKWARD: usize = 1;
const DRIVE: usize = 2;
const LOAD: usize = 3;

struct Motor {
    ports: Ports,
    max_speed: f64,
    stall_torque: f64,
    inertia: f64,
    friction: f64,
    /// Speed and angle.
    states: [f64; 2],
}

pub(super) fn build(arguments: &mut Arguments) -> Box<dyn Part> {
    let switched = arguments.has("backward") || !arguments.has("drive");
    arguments.input("forward", Type::Bool, f64::from(!switched));
    arguments.command("backward");
    arguments.input("drive", Type::Real, 1.0);
    arguments.input("load", Type::Real, 0.0);
    Box::new(Motor {
        max_speed: arguments.required_number("max_speed", Range::Positive),
        stall_torque: arguments.required_number("stall_torque", Range::Positive),
        inertia: arguments.required_number("inertia", Range::Positive),
        friction: arguments.number("friction", Range::NotNegative).unwrap_or(0.0),
        ports: arguments.ports([
            Output::real("speed").unit("rad/s").settable(),
            Output::real("angle").unit("rad").settable(),
            Output::real("torque").unit("N·m").direct(true),
        ]),
        states: [0.0; 2],
    })
}

impl Motor {
    fn torque(&self, inputs: &[f64]) -> f64 {
        let side = direction(inputs[FORWARD], inputs[BACKWARD]);
        if side == 0.0 {
            return 0.0;
        }
        self.stall_torque
            * (side * inputs[DRIVE].clamp(-1.0, 1.0) - self.states[0] / self.max_speed)
    }
}

impl Part for Motor {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn set(&mut self, result: usize, value: f64) -> Result<(), PartError> {
        let state = result.min(1);
        self.states[state] = PartError::unless_finite(&self.state_name(state), value)?;
        Ok(())
    }

    fn read(&self, inputs: &[f64], results: &mut [f64]) {
        results[..3].copy_from_slice(&[self.states[0], self.states[1], self.torque(inputs)]);
    }

    fn advance(&mut self, _: &[f64], _: i64, _: i64) -> Result<(), PartError> {
        Ok(())
    }

    fn at_rest(&self, inputs: &[f64]) -> bool {
        steady::<2>(self, inputs)
    }

    fn states(&self) -> &[f64] {
        &self.states
    }

    fn states_mut(&mut self) -> &mut [f64] {
        &mut self.states
    }

    fn state_name(&self, state: usize) -> String {
        self.ports.results[state].name.clone()
    }

    fn slopes(&self, inputs: &[f64], slopes: &mut [f64]) {
        let speed = self.states[0];
        slopes[0] = (self.torque(inputs) - self.friction * speed - inputs[LOAD]) / self.inertia;
        slopes[1] = speed;
    }
}
