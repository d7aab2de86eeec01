//! Reports, exports, comparisons and merges, made from records that these tests write.

mod browser;
mod comparison;
mod exports;
mod gate;
mod page;
mod peers;
mod results;
mod scale;
mod shards;

use std::path::Path;

use dryrig_record::{Header, Outcome, Plan, Record, Recorder, Run, Signal, Verdict};
use dryrig_reports::{Format, export, select, write_reports};
use tempfile::TempDir;

const MS: i64 = 1_000_000;

fn read(folder: impl AsRef<Path>, name: &str) -> String {
    std::fs::read_to_string(folder.as_ref().join(name)).unwrap()
}

fn json(folder: impl AsRef<Path>) -> serde_json::Value {
    serde_json::from_str(&read(folder, "results.json")).unwrap()
}

fn exported(folder: impl AsRef<Path>, id: &str, format: Format) -> Vec<u8> {
    let (record, mut bytes) = (Record::open(folder.as_ref()).unwrap(), Vec::new());
    export(&record, select(&record, Some(id), None).unwrap().index, format, &mut bytes).unwrap();
    bytes
}

fn passed(end: i64) -> Outcome {
    Outcome { verdict: Verdict::Pass, end, ..Outcome::default() }
}

/// A run of one scenario, `1`, with its reports.
fn single(signals: &[Signal], play: impl FnOnce(&mut Recorder) -> Outcome) -> TempDir {
    let folder = TempDir::new().unwrap();
    let plan = vec![Plan { id: "1".into(), ..Plan::default() }];
    let run =
        Run::create(folder.path(), Header { plan, period: 10 * MS, ..Header::default() }, false)
            .unwrap();
    let mut recorder = run.scenario(0, signals).unwrap();
    let outcome = play(&mut recorder);
    recorder.finish(&outcome).unwrap();
    write_reports(folder.path()).unwrap();
    folder
}
