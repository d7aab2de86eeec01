//! `lookup`: a table of points, interpolated or stepped, and flat beyond its ends.

use crate::arguments::Arguments;
use crate::{Output, Part, PartError, Ports};

struct Lookup {
    ports: Ports,
    x: Vec<f64>,
    y: Vec<f64>,
    interpolate: bool,
}

pub(super) fn build(arguments: &mut Arguments) -> Box<dyn Part> {
    arguments.signal("input");
    arguments.require("x");
    arguments.require("y");
    let (x, y) = (arguments.numbers("x"), arguments.numbers("y"));
    let interpolate = arguments.flag("interpolate").unwrap_or(true);
    arguments.ensure(!x.is_empty(), "x", "`x` is empty", "give at least one point");
    let rising = x.is_sorted_by(|a, b| a < b);
    arguments.ensure(
        rising,
        "x",
        "`x` does not rise",
        "list the points in rising order, once each",
    );
    let cause = format!("`x` has {} entries and `y` has {}", x.len(), y.len());
    arguments.ensure(x.len() == y.len(), "y", &cause, "give one `y` for each `x`");
    let ports = arguments.ports([Output::real("output").direct(true)]);
    Box::new(Lookup { ports, x, y, interpolate })
}

impl Part for Lookup {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn read(&self, inputs: &[f64], results: &mut [f64]) {
        let (input, x, y) = (inputs[0], &self.x, &self.y);
        results[0] = match x.partition_point(|&point| point <= input) {
            _ if input.is_nan() => input,
            0 => y[0],
            next if next == x.len() || !self.interpolate => y[next - 1],
            next => {
                let share = (input - x[next - 1]) / (x[next] - x[next - 1]);
                y[next - 1] + share * (y[next] - y[next - 1])
            }
        };
    }

    fn advance(&mut self, inputs: &[f64], _: i64, _: i64) -> Result<(), PartError> {
        PartError::unless_finite("input", inputs[0]).map(drop)
    }

    fn at_rest(&self, _: &[f64]) -> bool {
        true
    }
}
