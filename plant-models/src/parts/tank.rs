//! `tank`: a vessel of constant section, filled, pumped out, and drained by gravity.

use super::steady;
use crate::arguments::{Arguments, Range};
use crate::{Output, Part, PartError, Ports, Type};

const INFLOW: usize = 0;
const OUTFLOW: usize = 1;
const DRAIN: usize = 2;

/// The level snaps to a limit within this share of the height, which rounding alone may leave.
const SNAP: f64 = 1e-11;

struct Tank {
    ports: Ports,
    area: f64,
    height: f64,
    level: [f64; 1],
}

pub(super) fn build(arguments: &mut Arguments) -> Box<dyn Part> {
    for name in ["inflow", "outflow", "drain"] {
        arguments.input(name, Type::Real, 0.0);
    }
    let area = arguments.required_number("area", Range::Positive);
    let height = arguments.required_number("height", Range::Positive);
    let level = [arguments.number_within("initial", 0.0, height, 0.0)];
    let ports = arguments.ports([
        Output::real("level").unit("m").settable(),
        Output::real("volume").unit("m³"),
        Output::bool("empty"),
        Output::bool("full"),
        Output::real("discharge").unit("m³/s").direct(true),
        Output::real("spill").unit("m³/s").direct(true),
    ]);
    Box::new(Tank { ports, area, height, level })
}

impl Tank {
    fn level(&self) -> f64 {
        self.level[0].clamp(0.0, self.height)
    }

    /// What leaves at the bottom, and what goes over the rim.
    fn flows(&self, inputs: &[f64]) -> (f64, f64) {
        let (level, inflow) = (self.level(), inputs[INFLOW]);
        let demand = inputs[OUTFLOW] + inputs[DRAIN] * level.sqrt();
        if level <= 0.0 && demand > inflow {
            (inflow, 0.0)
        } else if level >= self.height && inflow > demand {
            (demand, inflow - demand)
        } else {
            (demand, 0.0)
        }
    }
}

impl Part for Tank {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn set(&mut self, _: usize, value: f64) -> Result<(), PartError> {
        self.level = [PartError::unless_within("level", value, 0.0, self.height)?];
        Ok(())
    }

    fn read(&self, inputs: &[f64], results: &mut [f64]) {
        let (level, (discharge, spill)) = (self.level(), self.flows(inputs));
        let (empty, full) = (f64::from(level <= 0.0), f64::from(level >= self.height));
        results[..6].copy_from_slice(&[level, level * self.area, empty, full, discharge, spill]);
    }

    fn advance(&mut self, inputs: &[f64], _: i64, _: i64) -> Result<(), PartError> {
        let (level, near) = (self.level(), self.height * SNAP);
        let rising = inputs[INFLOW] > self.flows(inputs).0;
        self.level[0] = match rising {
            true if level >= self.height - near => self.height,
            false if level <= near => 0.0,
            _ => level,
        };
        Ok(())
    }

    fn at_rest(&self, inputs: &[f64]) -> bool {
        steady::<1>(self, inputs)
    }

    fn states(&self) -> &[f64] {
        &self.level
    }

    fn states_mut(&mut self) -> &mut [f64] {
        &mut self.level
    }

    fn state_name(&self, _: usize) -> String {
        "level".into()
    }

    fn slopes(&self, inputs: &[f64], slopes: &mut [f64]) {
        let (discharge, spill) = self.flows(inputs);
        slopes[0] = (inputs[INFLOW] - discharge - spill) / self.area;
    }
}
