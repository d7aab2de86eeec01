//! FMUs of both versions in a plant. The test FMU's `x` lags `gain * u` by 0.5 s.

#[path = "../../../plant-models/tests/plant/fmu/package.rs"]
mod package;

use std::process::Command;

use rstest::rstest;

use super::{alone, assert_follows, assert_hashed, curve, lines};
use crate::sandbox::Sandbox;
use package::{Entries, entries, pack};

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/plant-models/tests/plant/fmu");

fn with_fmu(entries: &Entries, plant: &str, steps: &str) -> Sandbox {
    let sandbox = alone(plant, steps);
    sandbox.write("m.fmu", std::fs::read(pack(entries).path().join("m.fmu")).unwrap());
    sandbox
}

#[rstest]
fn an_fmu_matches_its_closed_form_and_is_hashed(#[values(2, 3)] version: usize) {
    let plant =
        r#"manual u: real = 1; block m: fmu(path = "m.fmu", u = u, gain = 3); sensor y = m.x"#;
    let sandbox =
        with_fmu(&entries(version), plant, "given m.x = 0.5; expect m.high within 1s; wait 1s");
    sandbox.run("").exits(0);
    assert_follows(&sandbox.export("1"), "y", |t| 3.0 - 2.5 * (-2.0 * t).exp());
    assert_hashed(&sandbox, &["m.fmu"]);
}

#[rstest]
fn a_crash_is_an_error_of_one_scenario(#[values(2, 3)] version: usize) {
    let plant = r#"param mishap = 0; block m: fmu(path = "m.fmu", u = 1, mishap = mishap)"#;
    let sandbox = with_fmu(&entries(version), plant, "given mishap = 1; expect m.high within 1s");
    sandbox.append("b.recipe", &lines("scenario 2 \"t\"; expect m.high within 1s; end"));
    sandbox.run("--jobs 1").exits(3).says("at 0.06 s, `m.fmu` crashed").says("about to crash");
    assert_eq!((sandbox.ids("error"), sandbox.ids("pass")), (vec!["1".into()], vec!["2".into()]));
}

#[rstest]
#[case("binaries/win32/model.dll", "it has binaries for `win32`")]
#[case("../model.so", "leads outside its folder")]
fn an_unusable_archive_is_refused_at_load(#[case] library: &str, #[case] message: &str) {
    let mut entries = entries(2);
    entries[2].0 = library.into();
    let sandbox = with_fmu(&entries, r#"block m: fmu(path = "m.fmu")"#, "expect m.high");
    sandbox.run("").exits(2).says(message).says("b.plant:1:21");
}

#[rstest]
#[ignore = "needs FMPy"]
fn a_run_agrees_with_fmpy(#[values(2, 3)] version: usize) {
    let plant = r#"block m: fmu(path = "m.fmu", u = round(time / 10ms) mod 37 / 25, gain = 3)"#;
    let sandbox = with_fmu(&entries(version), plant, "expect m.x < 9 for 3s");
    sandbox.run("").exits(0);
    let mut python = Command::new(std::env::var_os("DRYRIG_PYTHON").unwrap_or("python3".into()));
    python.arg(format!("{SOURCES}/peer.py")).arg(sandbox.path("m.fmu")).arg("300");
    let output = python.arg(sandbox.path("unpacked")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let (rows, csv) = (String::from_utf8(output.stdout).unwrap(), sandbox.export("1"));
    for (at, name) in ["m.x", "m.high", "m.steps"].into_iter().enumerate() {
        let theirs = rows.lines().map(|row| row.split(' ').nth(at).unwrap().parse().unwrap());
        let ours: Vec<f64> = curve(&csv, name).into_iter().map(|(_, value)| value).collect();
        assert_eq!(ours, theirs.collect::<Vec<f64>>(), "{name}");
    }
}
