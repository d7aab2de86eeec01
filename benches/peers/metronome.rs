//! `metronome TICKS` ticks at 1 kHz by sleeping and then spinning, and does nothing else. It prints
//! the 99th percentile of its lateness, in nanoseconds.

use std::time::{Duration, Instant};

const SPIN: Duration = Duration::from_micros(300);

fn main() {
    let ticks: u64 = std::env::args().nth(1).and_then(|word| word.parse().ok()).expect("a count");
    let start = Instant::now();
    let tick = |number| {
        let due = start + Duration::from_millis(number);
        std::thread::sleep(due.saturating_duration_since(Instant::now() + SPIN));
        loop {
            match Instant::now().checked_duration_since(due) {
                Some(lateness) => return lateness,
                None => std::hint::spin_loop(),
            }
        }
    };
    let mut lateness: Vec<_> = (1..=ticks).map(tick).collect();
    lateness.sort();
    println!("{}", lateness[(lateness.len() * 99).div_ceil(100) - 1].as_nanos());
}
