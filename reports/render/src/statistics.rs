//! Order statistics, from polars. It only ever sees a bounded sample.

use polars::prelude::{ChunkQuantile, Float64Chunked, QuantileMethod};

use crate::Error;

/// The most values that percentiles are computed from.
pub const SAMPLE_SIZE: usize = 20_000;

/// A stream of durations. The count, extremes and mean are exact. So are the percentiles up to
/// [`SAMPLE_SIZE`] values, beyond which they come from a uniform sample.
#[derive(Default)]
pub struct Durations {
    pub count: u64,
    pub min: i64,
    pub max: i64,
    sum: i128,
    sample: Vec<f64>,
}

impl Durations {
    pub fn push(&mut self, duration: i64) {
        (self.min, self.max) = match self.count {
            0 => (duration, duration),
            _ => (self.min.min(duration), self.max.max(duration)),
        };
        self.count += 1;
        self.sum += i128::from(duration);
        if self.sample.len() < SAMPLE_SIZE {
            self.sample.push(duration as f64);
        } else if let Some(slot) = self.sample.get_mut((scramble(self.count) % self.count) as usize)
        {
            *slot = duration as f64;
        }
    }

    pub fn mean(&self) -> f64 {
        self.sum as f64 / self.count as f64
    }

    pub fn sampled(&self) -> bool {
        self.count > SAMPLE_SIZE as u64
    }

    /// For each share, the least value that this share of the values does not exceed.
    pub fn percentiles<const N: usize>(&self, shares: [f64; N]) -> Result<[f64; N], Error> {
        let column = Float64Chunked::from_vec("duration".into(), self.sample.clone());
        let mut found = [f64::NAN; N];
        for (slot, share) in found.iter_mut().zip(shares) {
            let value = column.quantile(share, QuantileMethod::Equiprobable);
            *slot = value.map_err(Error::format("statistics"))?.unwrap_or(f64::NAN);
        }
        Ok(found)
    }

    /// The share of the values in each of `bars` equal parts of a range.
    pub fn histogram(&self, from: i64, to: i64, bars: usize) -> Vec<f64> {
        let mut shares = vec![0.0; bars];
        for value in &self.sample {
            let bar = (value - from as f64) / (to as f64 - from as f64) * bars as f64;
            shares[(bar as usize).min(bars - 1)] += 1.0 / self.sample.len() as f64;
        }
        shares
    }
}

/// SplitMix64's output function: fixed, so that a record always gives the same report.
pub fn scramble(number: u64) -> u64 {
    let mut bits = number.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

#[cfg(test)]
mod tests {
    use super::*;

    fn up_to(last: i64) -> Durations {
        let mut durations = Durations::default();
        (1..=last).for_each(|duration| durations.push(duration));
        durations
    }

    #[test]
    fn percentiles_of_a_short_stream_are_exact() {
        assert_eq!(up_to(200).percentiles([0.5, 0.95, 0.99]).unwrap(), [100.0, 190.0, 198.0]);
    }

    #[test]
    fn a_long_stream_is_sampled_evenly() {
        let durations = up_to(400_000);
        let [median] = durations.percentiles([0.5]).unwrap();
        assert!((median - 200_000.0).abs() < 5_000.0, "{median}");
        assert_eq!((durations.min, durations.max, durations.mean()), (1, 400_000, 200_000.5));
    }
}
