//! The laws that a delay can follow.

use crate::Stream;

/// How delays spread around their mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Law {
    /// The spread is half the width.
    #[default]
    Uniform,
    /// The spread is the standard deviation.
    Normal,
    /// The spread is the standard deviation of the delay itself, not of its logarithm.
    LogNormal,
}

impl Law {
    /// The most words that a draw takes.
    pub const WORDS: u64 = 2;

    /// One delay, which may be negative.
    pub fn draw(self, mean: f64, spread: f64, stream: &mut Stream) -> f64 {
        match self {
            Self::Uniform => stream.uniform(mean - spread, mean + spread),
            Self::LogNormal if mean > 0.0 => {
                let variance = libm::log1p((spread / mean) * (spread / mean));
                mean * libm::exp(libm::sqrt(variance) * stream.normal() - variance / 2.0)
            }
            // No log-normal law has a mean of zero.
            Self::Normal | Self::LogNormal => mean + spread * stream.normal(),
        }
    }
}
