//! Run folders.

use std::fs;

use super::*;

#[test]
fn an_earlier_run_is_replaced_only_when_asked_and_other_files_stay() {
    let folder = sample_run(false);
    let path = folder.path();
    for name in ["report.html", "notes.txt", "record/1.scans"] {
        fs::write(path.join(name), "text").unwrap();
    }
    assert!(matches!(Run::create(path, header(), false), Err(Error::Exists(_))));
    assert_eq!(contents(path).1, outcome());

    Run::create(path, header(), true).unwrap();
    assert!(contents(path).1.interrupted && !path.join("report.html").exists());
    assert!(path.join("notes.txt").exists() && path.join("record/1.scans").exists());
}

#[test]
fn a_scenario_is_recorded_once_and_only_if_planned() {
    let folder = TempDir::new().unwrap();
    let run = Run::create(folder.path(), header(), false).unwrap();
    run.scenario(0, &[]).unwrap();
    assert!(run.scenario(0, &[]).is_err() && run.scenario(1, &[]).is_err());
}

#[test]
fn what_is_not_this_runs_record_is_refused() {
    let (other, folder) = (sample_run(false), TempDir::new().unwrap());
    assert!(matches!(Record::open(folder.path()), Err(Error::NotARun(_))));

    Run::create(folder.path(), Header { plan: vec![Plan::default()], ..header() }, false).unwrap();
    fs::copy(scenario_file(other.path()), scenario_file(folder.path())).unwrap();
    let error = Record::open(folder.path()).unwrap().outcome(0).unwrap_err();
    assert!(error.to_string().contains("another run"));

    fs::write(folder.path().join("record/run.json"), r#"{"format": 2, "plan": 0}"#).unwrap();
    assert!(matches!(Record::open(folder.path()), Err(Error::Newer { format: 2, .. })));
}
