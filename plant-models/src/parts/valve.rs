//! `valve`: a stem that strokes at a limited rate, and the flow that it lets through.
//!
//! `open` alone makes a spring-return valve, `open` and `close` a motorised one, and `command` one
//! with a positioner.

use super::{steady, travel::direction};
use crate::arguments::{Arguments, Range};
use crate::{Output, Part, PartError, Ports, Type, seconds};

const OPEN: usize = 0;
const CLOSE: usize = 1;
const COMMAND: usize = 2;
const PRESSURE: usize = 3;

/// The stem snaps to its target from this close, so that limit switches trip on time.
const SNAP: f64 = 1e-9;
/// A positioner slows down over this share of the stroke.
const APPROACH: f64 = 0.01;
/// The ratio of an equal-percentage valve's largest flow to its smallest.
const RANGEABILITY: f64 = 50.0;

#[derive(Clone, Copy)]
enum Drive {
    Spring,
    Motor,
    Positioner,
}

struct Valve {
    ports: Ports,
    drive: Drive,
    time: f64,
    capacity: f64,
    leak: f64,
    characteristic: fn(f64) -> f64,
    stem: [f64; 1],
}

fn characteristic(name: &str) -> Option<fn(f64) -> f64> {
    match name {
        "linear" => Some(|position| position),
        "quick_opening" => Some(f64::sqrt),
        "equal_percentage" => {
            Some(|position| (libm::pow(RANGEABILITY, position) - 1.0) / (RANGEABILITY - 1.0))
        }
        _ => None,
    }
}

pub(super) fn build(arguments: &mut Arguments) -> Box<dyn Part> {
    arguments.command("open");
    arguments.command("close");
    arguments.input("command", Type::Real, 0.0);
    arguments.input("pressure", Type::Real, 1.0);
    let drive = match ["open", "close", "command"].map(|name| arguments.has(name)) {
        [true, false, false] => Drive::Spring,
        [true, true, false] => Drive::Motor,
        [false, false, true] => Drive::Positioner,
        _ => {
            let remedy = "give `open`, or `open` and `close`, or `command`";
            arguments.problem("command", "a valve needs exactly one way to be driven", remedy);
            Drive::Spring
        }
    };
    let wanted = "`linear`, `equal_percentage` or `quick_opening`";
    let chosen = arguments.word("characteristic", wanted, characteristic);
    Box::new(Valve {
        drive,
        time: seconds(arguments.required_duration("time")),
        capacity: arguments.number("capacity", Range::Positive).unwrap_or(1.0),
        leak: arguments.number_within("leak", 0.0, 1.0, 0.0),
        characteristic: chosen.unwrap_or(|position| position),
        stem: [arguments.number_within("initial", 0.0, 1.0, 0.0)],
        ports: arguments.ports([
            Output::real("position").settable(),
            Output::bool("opened"),
            Output::bool("closed"),
            Output::real("flow").direct(arguments.has("pressure")),
        ]),
    })
}

impl Valve {
    fn position(&self) -> f64 {
        self.stem[0].clamp(0.0, 1.0)
    }

    fn target(&self, inputs: &[f64]) -> f64 {
        match (self.drive, direction(inputs[OPEN], inputs[CLOSE])) {
            (Drive::Positioner, _) => inputs[COMMAND].clamp(0.0, 1.0),
            (Drive::Motor, 0.0) => self.position(),
            (_, side) => side.max(0.0),
        }
    }
}

impl Part for Valve {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn set(&mut self, _: usize, value: f64) -> Result<(), PartError> {
        self.stem = [PartError::unless_within("position", value, 0.0, 1.0)?];
        Ok(())
    }

    fn read(&self, inputs: &[f64], results: &mut [f64]) {
        let position = self.position();
        let pressure = if self.ports.results[3].direct { inputs[PRESSURE] } else { 1.0 };
        let opening = self.leak + (1.0 - self.leak) * (self.characteristic)(position);
        let flow = self.capacity * opening * pressure.abs().sqrt().copysign(pressure);
        let (opened, closed) = (f64::from(position >= 1.0), f64::from(position <= 0.0));
        results[..4].copy_from_slice(&[position, opened, closed, flow]);
    }

    fn advance(&mut self, inputs: &[f64], _: i64, _: i64) -> Result<(), PartError> {
        let (position, target) = (self.position(), self.target(inputs));
        self.stem = [if (target - position).abs() <= SNAP { target } else { position }];
        Ok(())
    }

    fn at_rest(&self, inputs: &[f64]) -> bool {
        steady::<1>(self, inputs)
    }

    fn states(&self) -> &[f64] {
        &self.stem
    }

    fn states_mut(&mut self) -> &mut [f64] {
        &mut self.stem
    }

    fn state_name(&self, _: usize) -> String {
        "position".into()
    }

    fn slopes(&self, inputs: &[f64], slopes: &mut [f64]) {
        let target = self.target(inputs);
        let gap = target - self.position();
        // Towards a seat, the stem keeps its speed to the end.
        let seating = gap != 0.0 && (target == 0.0 || target == 1.0);
        let rate = if seating { gap.signum() } else { (gap / APPROACH).clamp(-1.0, 1.0) };
        slopes[0] = rate / self.time;
    }
}
