//! `encoder`: turns a position into a count, two quadrature tracks and an index pulse.

use crate::arguments::{Arguments, Range};
use crate::{Output, Part, PartError, Ports};

struct Encoder {
    ports: Ports,
    counts: f64,
    per: f64,
    wrap: Option<f64>,
}

pub(super) fn build(arguments: &mut Arguments) -> Box<dyn Part> {
    arguments.signal("position");
    let results =
        [Output::int("count"), Output::bool("a"), Output::bool("b"), Output::bool("index")];
    Box::new(Encoder {
        counts: arguments.required_number("counts", Range::Positive),
        per: arguments.number("per", Range::Positive).unwrap_or(1.0),
        wrap: arguments.count("wrap", 2, usize::MAX).map(|wrap| wrap as f64),
        ports: arguments.ports(results.map(|result| result.direct(true))),
    })
}

impl Part for Encoder {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn read(&self, inputs: &[f64], results: &mut [f64]) {
        // 0.29 * 100 is a hair below 29, and must count as 29.
        let count = (inputs[0] * self.counts / self.per + 1e-6).floor();
        let phase = count.rem_euclid(4.0);
        results[..4].copy_from_slice(&[
            self.wrap.map_or(count, |wrap| count.rem_euclid(wrap).abs()),
            f64::from(phase == 1.0 || phase == 2.0),
            f64::from(phase >= 2.0),
            f64::from(count.rem_euclid(self.counts) < 1.0),
        ]);
    }

    fn advance(&mut self, inputs: &[f64], _: i64, _: i64) -> Result<(), PartError> {
        PartError::unless_finite("position", inputs[0]).map(drop)
    }

    fn at_rest(&self, _: &[f64]) -> bool {
        true
    }
}
