//! `heater`: one thermal mass that loses heat to its surroundings, and a probe that may lag it.

use super::steady;
use crate::arguments::{Arguments, Range};
use crate::{Output, Part, PartError, Ports, Type, seconds};

const ON: usize = 0;
const DRIVE: usize = 1;
const AMBIENT: usize = 2;
const LOAD: usize = 3;

struct Heater {
    ports: Ports,
    power: f64,
    capacity: f64,
    loss: f64,
    probe_time: Option<f64>,
    /// The temperature, and the probe's if it lags.
    states: Vec<f64>,
}

pub(super) fn build(arguments: &mut Arguments) -> Box<dyn Part> {
    arguments.input("on", Type::Bool, f64::from(arguments.has("drive")));
    arguments.input("drive", Type::Real, 1.0);
    let ambient = arguments.input("ambient", Type::Real, 20.0).unwrap_or(20.0);
    arguments.input("load", Type::Real, 0.0);
    let initial = arguments.number("initial", Range::Any).unwrap_or(ambient);
    let probe_time = arguments.duration("probe_time").map(seconds);
    Box::new(Heater {
        power: arguments.required_number("power", Range::Positive),
        capacity: arguments.required_number("capacity", Range::Positive),
        loss: arguments.required_number("loss", Range::NotNegative),
        probe_time,
        states: vec![initial; 1 + usize::from(probe_time.is_some())],
        ports: arguments.ports([
            Output::real("temperature").unit("°C").settable(),
            Output::real("measured").unit("°C"),
        ]),
    })
}

impl Part for Heater {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn set(&mut self, _: usize, value: f64) -> Result<(), PartError> {
        self.states.fill(PartError::unless_finite("temperature", value)?);
        Ok(())
    }

    fn read(&self, _: &[f64], results: &mut [f64]) {
        results[..2].copy_from_slice(&[self.states[0], self.states[self.states.len() - 1]]);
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
        let heat = if inputs[ON] != 0.0 { self.power * inputs[DRIVE].clamp(0.0, 1.0) } else { 0.0 };
        let lost = self.loss * (self.states[0] - inputs[AMBIENT]) + inputs[LOAD];
        slopes[0] = (heat - lost) / self.capacity;
        if let Some(time) = self.probe_time {
            slopes[1] = (self.states[0] - self.states[1]) / time;
        }
    }
}
