//! The controller that every device runs, and what it must answer.
//!
//! It gives back its inputs, a little changed, and counts its scans and the events that it saw.

use dryrig_engine::{Code, Op, Output, Port, Program, Type, reserved};
use dryrig_ports::{Controller, Image, Kind, PortError, Signal, Wiring};

pub const PERIOD: i64 = 10_000_000;

pub fn signal(name: &str, kind: Kind) -> Signal {
    Signal { name: name.into(), kind }
}

pub fn wiring() -> Wiring {
    use Kind::*;
    let inputs = [("b", Bool), ("e", Event), ("n", Int), ("x", Real), ("spare", Real)];
    let outputs = [("on", Bool), ("less", Int), ("same", Real)];
    Wiring {
        inputs: inputs.map(|(name, kind)| signal(name, kind)).into(),
        outputs: outputs.map(|(name, kind)| signal(name, kind)).into(),
        statuses: vec!["scans".into()],
        period: PERIOD,
    }
}

pub fn program() -> Program {
    let [b, e, n, x, on, less, scans, events, ping, now] = [5, 6, 7, 8, 9, 10, 11, 12, 13, 14];
    let port = |name: &str, ty, slot| Port { name: name.into(), ty, slot };
    let output = |name: &str, ty, slot, request| Output {
        name: name.into(),
        ty,
        slot,
        request,
        present: reserved::ONE,
    };
    let code = vec![
        Op::AndNot(on, b, e),
        Op::Subtract(less, n, reserved::ONE),
        Op::Add(scans, scans, reserved::ONE),
        Op::Add(events, events, e),
        Op::Copy(ping, e),
        Op::Since(now, reserved::ZERO),
    ];
    Program {
        period: PERIOD,
        memory: (0..15).map(|slot| f64::from(slot == reserved::ONE)).collect(),
        inputs: vec![
            port("n", Type::Int, n),
            port("x", Type::Real, x),
            port("b", Type::Bool, b),
            port("e", Type::Event, e),
        ],
        outputs: vec![
            output("same", Type::Real, x, x),
            output("on", Type::Bool, on, b),
            output("less", Type::Int, less, less),
        ],
        statuses: vec![
            port("scans", Type::Int, scans),
            port("events", Type::Int, events),
            port("ping", Type::Event, ping),
            port("now", Type::Duration, now),
            port("produced", Type::Duration, reserved::PRODUCED),
            port("acknowledged", Type::Duration, reserved::ACKNOWLEDGED),
        ],
        scan: Code { start: 0, end: code.len() as u32 },
        code,
        reads_link: true,
        ..Program::default()
    }
}

pub fn image(sequence: u32, values: &[f64]) -> Image<'_> {
    let produced = i64::from(sequence) * PERIOD;
    Image { sequence, produced, acknowledged: sequence / 2, values }
}

/// The place of a status in this controller's answers.
pub fn status(controller: &dyn Controller, name: &str) -> usize {
    controller.description().statuses.iter().position(|status| status.name == name).unwrap()
}

/// A scenario under way. It panics on any answer that the mirror would not give.
pub struct Scenario<'a> {
    controller: &'a mut dyn Controller,
    /// Makes this scenario's values unlike another's.
    salt: u32,
    scans: u32,
}

impl<'a> Scenario<'a> {
    pub fn start(controller: &'a mut dyn Controller, salt: u32) -> Result<Self, PortError> {
        controller.reset(0, image(0, &[0.0; 5]))?;
        Ok(Self { controller, salt, scans: 0 })
    }

    pub fn run(&mut self, scans: u32) -> Result<(), PortError> {
        let counter = status(self.controller, "scans");
        for _ in 0..scans {
            let time = i64::from(self.scans) * PERIOD;
            self.scans += 1;
            let n = f64::from(self.scans + 1000 * self.salt);
            let (b, x) = (f64::from(self.scans % 2), -n / 8.0);
            self.controller.deliver(image(self.scans, &[b, 0.0, n, x, 0.0]), None)?;
            let answer = self.controller.scan(time)?;
            assert_eq!(answer.applied, [b, n - 1.0, x]);
            assert_eq!(answer.statuses[counter], f64::from(self.scans));
            assert!(answer.latched.is_none_or(|latched| latched == self.scans));
        }
        Ok(())
    }
}
