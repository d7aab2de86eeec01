//! The wall clock of a run in real time.

use std::time::{Duration, Instant};

/// How long before a deadline sleeping gives way to spinning. Sleep overshoots by less, as a rule.
const SPIN: Duration = Duration::from_micros(if cfg!(target_os = "linux") { 1000 } else { 1500 });

/// Waits for deadlines counted from one origin, so that a late tick does not delay the next.
#[derive(Clone, Copy, Debug)]
pub struct Pacer {
    origin: Instant,
}

impl Pacer {
    /// Makes the present time 0.
    pub fn start() -> Self {
        Self { origin: Instant::now() }
    }

    /// Returns no earlier than `time`, and tells by how many nanoseconds it is late.
    pub fn wait_until(&self, time: i64) -> i64 {
        loop {
            let lateness = self.time_of(Instant::now()).saturating_sub(time);
            if lateness >= 0 {
                return lateness;
            }
            match Duration::from_nanos(lateness.unsigned_abs()).checked_sub(SPIN) {
                Some(sleep) => std::thread::sleep(sleep),
                None => std::hint::spin_loop(),
            }
        }
    }

    /// `instant` in nanoseconds since the start; 0 if it is earlier.
    pub fn time_of(&self, instant: Instant) -> i64 {
        instant.saturating_duration_since(self.origin).as_nanos().try_into().unwrap_or(i64::MAX)
    }
}
