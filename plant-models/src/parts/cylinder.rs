//! `cylinder`: double-acting if it has a `retract` command, else single-acting with a return spring.

use super::travel::{Travel, direction, whole};
use crate::arguments::{Arguments, Range};
use crate::{Output, Part, PartError, Ports, seconds};

const EXTEND: usize = 0;
const RETRACT: usize = 1;
const JAMMED: usize = 2;

struct Cylinder {
    ports: Ports,
    travel: Travel,
    spring: bool,
    bistable: bool,
    /// Out and back.
    speeds: [f64; 2],
    /// Where the two reed switches close.
    switches: [f64; 2],
    /// The side to which a bistable valve was last thrown.
    thrown: f64,
}

pub(super) fn build(arguments: &mut Arguments) -> Box<dyn Part> {
    for name in ["extend", "retract", "jammed"] {
        arguments.command(name);
    }
    let spring = !arguments.has("retract");
    let stroke = arguments.number("stroke", Range::Positive).unwrap_or(1.0);
    let time = arguments.required_duration("time");
    let back = arguments.duration("retract_time").unwrap_or(time);
    let bistable = arguments.flag("bistable").unwrap_or(false);
    let cause = "a bistable valve needs two commands";
    arguments.ensure(!(bistable && spring), "bistable", cause, "add `retract = …`");
    let margin = arguments.number_within("margin", 0.0, stroke / 2.0, 0.0);
    let initial = arguments.number_within("initial", 0.0, stroke, 0.0);
    Box::new(Cylinder {
        ports: arguments.ports([
            Output::real("position").settable(),
            Output::bool("extended"),
            Output::bool("retracted"),
        ]),
        travel: Travel::new(0.0, stroke, initial),
        spring,
        bistable,
        speeds: [stroke / seconds(time), stroke / seconds(back)],
        switches: [(whole((stroke - margin) * 1e9) / 1e9).min(stroke), margin],
        thrown: 0.0,
    })
}

impl Cylinder {
    fn valve(&self, inputs: &[f64]) -> f64 {
        let retract = if self.spring { f64::from(inputs[EXTEND] == 0.0) } else { inputs[RETRACT] };
        let side = direction(inputs[EXTEND], retract);
        if side == 0.0 && self.bistable { self.thrown } else { side }
    }

    fn velocity(&self, inputs: &[f64]) -> f64 {
        let side = if inputs[JAMMED] != 0.0 { 0.0 } else { self.valve(inputs) };
        side * self.speeds[usize::from(side < 0.0)]
    }
}

impl Part for Cylinder {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn set(&mut self, _: usize, value: f64) -> Result<(), PartError> {
        self.travel.place(PartError::unless_within("position", value, 0.0, self.travel.max)?);
        Ok(())
    }

    fn read(&self, _: &[f64], results: &mut [f64]) {
        let position = self.travel.position();
        let (extended, retracted) = (position >= self.switches[0], position <= self.switches[1]);
        results[..3].copy_from_slice(&[position, extended.into(), retracted.into()]);
    }

    fn advance(&mut self, inputs: &[f64], _: i64, dt: i64) -> Result<(), PartError> {
        self.thrown = self.valve(inputs);
        self.travel.advance(self.velocity(inputs), dt);
        Ok(())
    }

    fn save(&self, state: &mut Vec<u64>) -> bool {
        state.push(self.thrown.to_bits());
        self.travel.save(state);
        true
    }

    fn restore<'s>(&mut self, state: &'s [u64]) -> &'s [u64] {
        self.thrown = f64::from_bits(state[0]);
        self.travel.restore(&state[1..])
    }

    fn at_rest(&self, inputs: &[f64]) -> bool {
        self.thrown == self.valve(inputs) && self.travel.holds(self.velocity(inputs))
    }
}
