#![cfg(unix)]

use dryrig_plant::PartError;
use rstest::rstest;

use crate::bench::Bench;

/// Runs a shell script as a plant for three scans.
fn run(script: &str, timeout: u32) -> Result<Vec<Vec<f64>>, PartError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("plant.sh"), script).unwrap();
    let text = format!(
        "command = ['sh', 'plant.sh'], outputs = ['x', 'on: bool'], timeout = {timeout}ms, u, pump = true"
    );
    let mut plant = Bench::within("external", &text, folder.path());
    let mut rows = vec![plant.start()?.read(&[])];
    for scan in 1..=3 {
        plant.feed("u", f64::from(scan) / 2.0).scan()?;
        rows.push(plant.read(&[]));
    }
    Ok(rows)
}

#[test]
fn a_program_sees_time_and_inputs_and_gives_outputs() {
    let script = r#"while read -r t u p; do echo note >&2; printf '%s on=%s x=%s\r\n' "$t" "${p#pump=}" "${u#u=}"; done"#;
    assert_eq!(run(script, 30_000).unwrap(), [[0.0, 1.0], [0.5, 1.0], [1.0, 1.0], [1.5, 1.0]]);
}

#[rstest]
#[case(
    "read l; echo x=1 on=0; read l; echo oops >&2; exit 7",
    "at 0.01 s, `sh plant.sh` ended with exit status: 7 (it last printed: oops)"
)]
#[case("read l; echo x=1", "left out `on`")]
#[case("read l; echo x=1 on=2", "sent `on=2`, which does not suit")]
#[case("read l; echo x=nan on=1", "sent `x=nan`")]
#[case("read l; echo x=1 x=2 on=1", "a second value")]
#[case("read l; echo y=1", "which is no output; send only `x`, `on`")]
#[case("read l; printf 'Hello\\033\\n'", "sent `Hello\u{fffd}`, which is not NAME=VALUE")]
#[case("read l; printf 'x=1 on=1\\nx=1 on=1\\n' | cat; read l", "more than one line")]
#[case("read l; echo time=5 x=1 on=1", "not the time asked for")]
#[case("read l; printf 'on=1 x=12'", "in the middle of a line")]
#[case("read l; printf '\\377\\n'", "not UTF-8")]
#[case("read l; exec cat /dev/zero", "1 MiB")]
fn a_bad_answer_is_an_error(#[case] script: &str, #[case] expected: &str) {
    let error = run(script, 30_000).unwrap_err().to_string();
    assert!(error.contains(expected), "{error}");
}

#[test]
fn silence_is_an_error() {
    assert!(run("exec sleep 60", 50).unwrap_err().cause.contains("no answer within 50ms"));
}

#[test]
fn a_missing_program_is_named_when_it_starts() {
    let mut plant = Bench::new("external", "command = ['./absent'], outputs = []");
    assert!(plant.start().err().unwrap().cause.starts_with("`./absent` cannot be started"));
}
