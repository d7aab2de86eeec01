//! `dead_time`: a transport delay on an input that is sampled each scan.

use std::collections::VecDeque;

use crate::arguments::{Arguments, Range};
use crate::{Output, Part, PartError, Ports};

const MOST_CHANGES: usize = 10_000_000;

struct DeadTime {
    ports: Ports,
    time: i64,
    output: f64,
    /// Changes on their way, each with the instant at which it comes out.
    changes: VecDeque<(i64, f64)>,
}

pub(super) fn build(arguments: &mut Arguments) -> Box<dyn Part> {
    arguments.signal("input");
    Box::new(DeadTime {
        time: arguments.required_duration("time"),
        output: arguments.number("initial", Range::Any).unwrap_or(0.0),
        ports: arguments.ports([Output::real("output").settable()]),
        changes: VecDeque::new(),
    })
}

impl Part for DeadTime {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn set(&mut self, _: usize, value: f64) -> Result<(), PartError> {
        self.output = PartError::unless_finite("output", value)?;
        Ok(())
    }

    fn read(&self, _: &[f64], results: &mut [f64]) {
        results[0] = self.output;
    }

    fn advance(&mut self, inputs: &[f64], now: i64, dt: i64) -> Result<(), PartError> {
        let input = PartError::unless_finite("input", inputs[0])?;
        if input != self.changes.back().map_or(self.output, |&(_, value)| value) {
            if self.changes.len() == MOST_CHANGES {
                let cause = format!("more than {MOST_CHANGES} changes are on their way");
                return Err(PartError::new(cause, "shorten `time` or lengthen the scan"));
            }
            self.changes.push_back((now.saturating_add(self.time), input));
        }
        while let Some((_, value)) = self.changes.pop_front_if(|(due, _)| *due <= now + dt) {
            self.output = value;
        }
        Ok(())
    }

    fn at_rest(&self, inputs: &[f64]) -> bool {
        self.changes.is_empty() && inputs[0] == self.output
    }
}
