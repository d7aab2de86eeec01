//! Records written, damaged and read back.

mod damage;
mod folder;
mod round_trip;

use std::path::{Path, PathBuf};

use dryrig_record::*;
use tempfile::TempDir;

const MS: i64 = 1_000_000;

fn header() -> Header {
    let parameters = vec![Parameter { name: "delay".into(), value: Value::Duration(5 * MS) }];
    let plan = vec![Plan { id: "1".into(), title: "Fermé".into(), parameters, ..Plan::default() }];
    Header { title: "Gate".into(), period: 10 * MS, seed: u64::MAX, plan, ..Header::default() }
}

fn outcome() -> Outcome {
    let check = Check {
        text: "expect open".into(),
        verdict: Some(Verdict::Pass),
        margin: Some(MS),
        ..Check::default()
    };
    Outcome {
        verdict: Verdict::Pass,
        end: 2990 * MS,
        scans: 300,
        checks: vec![check],
        ..Outcome::default()
    }
}

fn events() -> Vec<Event> {
    let rules = vec![RuleRef { name: "S2".into(), requirement: Some("STOPS".into()) }];
    vec![
        Event::Frame(Frame {
            stale: true,
            ..Frame::new(Direction::Sensors, Fate::Delivered(5 * MS))
        }),
        Event::Frame(Frame {
            corrupted: true,
            ..Frame::new(Direction::Commands, Fate::Lost(Loss::Outage))
        }),
        Event::Action("set bp1 = true".into()),
        Event::Fault { signal: "go".into(), text: "stuck".into() },
        Event::Repair { signal: "go".into() },
        Event::Console("\0\x1b".into()),
        Event::ControllerFault("unstable".into()),
        Event::Correction(Correction {
            by: Corrector::Guard,
            rules,
            end: MS,
            ..Correction::default()
        }),
        Event::Window { block: "w".into(), verdict: Timeliness::Missed },
        Event::Answer { question: "Lit?".into(), answer: "yes".into() },
    ]
}

/// A few chunks, with every kind of value and event. With `skip`, scans with no change are left out.
fn sample_run(skip: bool) -> TempDir {
    let folder = TempDir::new().unwrap();
    let run = Run::create(folder.path(), header(), false).unwrap();
    let signals = [
        Signal::new("open", SignalType::Bool, Role::Actuator),
        Signal::new("level", SignalType::Real, Role::State),
    ];
    let mut recorder = run.scenario(0, &signals).unwrap();
    for scan in (0..300).filter(|scan| !skip || scan % 20 == 0) {
        let phase = scan / 20;
        let level = if phase == 3 { f64::NAN } else { phase as f64 * -1.5 };
        recorder.sample(scan * 10 * MS, &[(phase % 2) as f64, level]).unwrap();
        if let Some(event) = events().get(phase as usize).filter(|_| scan % 20 == 0) {
            recorder.event(scan * 5 * MS, event.clone()).unwrap();
        }
    }
    recorder.finish(&outcome()).unwrap();
    folder
}

fn scenario_file(folder: &Path) -> PathBuf {
    folder.join("record/000000.scans")
}

/// Every entry, as text so that NaN equals itself, and the outcome.
fn contents(folder: &Path) -> (Vec<String>, Outcome) {
    let mut reader = Record::open(folder).unwrap().scenario(0).unwrap();
    let mut entries = Vec::new();
    while let Some(entry) = reader.read().unwrap() {
        entries.push(format!("{entry:?}"));
    }
    (entries, reader.finish().unwrap())
}

fn seeded() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases: 128,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
