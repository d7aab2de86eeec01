//! Measured durations, kept in bounded room however long a run lasts.

use std::collections::BTreeMap;

use dryrig_engine::Nanos;
use dryrig_record::Spread;

/// How many durations there were of each length, rounded up to three digits.
#[derive(Default)]
pub(crate) struct Histogram(BTreeMap<Nanos, u64>);

/// `duration` rounded up to three significant digits, which is all that a measurement means.
pub(crate) fn rounded(duration: Nanos) -> Nanos {
    let unit = 10_i64.pow(duration.max(1).ilog10().saturating_sub(2));
    (duration.max(0) + unit - 1) / unit * unit
}

impl Histogram {
    pub fn add(&mut self, duration: Nanos) {
        *self.0.entry(rounded(duration)).or_default() += 1;
    }

    pub fn spread(&self) -> Spread {
        let total: u64 = self.0.values().sum();
        let percentile = |percent: u64| {
            let mut so_far = 0;
            let reached = self.0.iter().find(|(_, count)| {
                so_far += *count;
                so_far * 100 >= total * percent
            });
            reached.map_or(0, |(duration, _)| *duration)
        };
        Spread { median: percentile(50), p99: percentile(99), max: percentile(100) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_never_understate() {
        let mut histogram = Histogram::default();
        (1..=200).for_each(|step| histogram.add(step * 10_001));
        let Spread { median, p99, max } = histogram.spread();
        assert_eq!((median, p99, max), (1_010_000, 1_990_000, 2_010_000));
    }
}
