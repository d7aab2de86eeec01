//! Times the scans of a large net and a small one, for benches/run.py. Each line is a title and the
//! nanoseconds of both, between tabs.

use std::fmt::Write;
use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use dryrig_engine::{Machine, flag};
use dryrig_language::{FileKind, Findings, Sources, compile_control};

const PERIOD: i64 = 10_000_000;
const TOKENS: usize = 10;
const SCANS: u32 = if cfg!(debug_assertions) { 20_000 } else { 1_000_000 };

fn machine(text: String) -> Machine {
    let (mut sources, mut findings) = (Sources::default(), Findings::default());
    let file = sources.parse(Path::new("bench.control"), text, FileKind::Control, &mut findings);
    let model = compile_control(&sources, &file, None, PERIOD, &mut findings);
    Machine::new(model.unwrap_or_else(|| panic!("{findings}")).program).expect("a valid program")
}

/// A ring of places with evenly spaced tokens, which all move while the input is true.
fn ring(places: usize) -> Machine {
    let mut text = "input go: bool\nnet ring\n".to_owned();
    for place in 0..places {
        let _ = writeln!(text, "p{place} -> p{} when go", (place + 1) % places);
    }
    for token in 0..TOKENS {
        let _ = writeln!(text, "initial p{}", token * places / TOKENS);
    }
    machine(text + "end")
}

/// The nanoseconds that a scan takes, at best of five runs, with the first input true at every
/// scan whose number is a multiple of `every`.
fn time(machine: &mut Machine, every: u32) -> f64 {
    let run = |_| {
        machine.reset();
        let start = Instant::now();
        for scan in 0..SCANS {
            machine.set_input(0, flag(scan % every == 0));
            black_box(&mut *machine).scan(i64::from(scan) * PERIOD);
        }
        start.elapsed().as_secs_f64() * 1e9 / f64::from(SCANS)
    };
    (0..5).map(run).fold(f64::INFINITY, f64::min)
}

fn main() {
    let (mut small, mut large) = (ring(100), ring(10_000));
    for (label, every) in [("waiting", SCANS), ("moving at every scan", 1)] {
        let (small, large) = (time(&mut small, every), time(&mut large, every));
        println!("10,000 places, {TOKENS} tokens {label}\t{large}\t{small}");
    }
}
