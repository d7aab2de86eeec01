//! Following a scenario as it is played, instead of storing it.

use crate::{Event, Signal};

/// Receives what a [`Recorder`](crate::Recorder) would have written.
pub trait Observer: std::fmt::Debug + Send + Sync {
    /// A scenario starts, with these signals.
    fn start(&self, signals: &[Signal]);

    /// A scan has ended, with one value per signal.
    fn sample(&self, time: i64, values: &[f64]);

    /// Something happened at `time`, which may lie before the last sample.
    fn event(&self, time: i64, event: Event);
}
