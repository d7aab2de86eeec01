//! Recorded plants, and plants that are other programs.

use rstest::rstest;

use super::{alone, assert_hashed, lines};
use crate::sandbox::{Sandbox, changes};

const LOG: &str = "time [ms],level,full,tick\n0,1,0,\n20,3,1,1\n45,8,0,\n";

fn recorded(options: &str, steps: &str) -> Sandbox {
    let outputs = r#"outputs = ["level", "full: bool", "tick: event"]"#;
    let sandbox =
        alone(&format!(r#"block log: recorded(path = "log.csv", {outputs}{options})"#), steps);
    sandbox.write("log.csv", LOG);
    sandbox
}

#[rstest]
#[case("", "0:1 0.02:3 0.05:8")]
#[case(", interpolate = true", "0:1 0.01:2 0.02:3 0.03:5 0.04:7 0.05:8")]
fn a_log_is_held_or_interpolated(#[case] options: &str, #[case] level: &str) {
    let sandbox = recorded(options, "expect log.ended within 1s");
    sandbox.run("").exits(0);
    let csv = sandbox.export("1");
    assert_eq!(changes(&csv, "log.level"), level);
    assert_eq!(changes(&csv, "log.full"), "0:0 0.02:1 0.05:0");
    assert_eq!(changes(&csv, "log.tick"), "0:0 0.02:1 0.03:0");
    assert_hashed(&sandbox, &["log.csv"]);
}

#[rstest]
#[case("", 3, "the log ends at 0.045 s")]
#[case(", hold_last = true", 0, "")]
fn a_log_is_not_frozen_unasked(#[case] options: &str, #[case] status: i32, #[case] says: &str) {
    recorded(options, "expect log.level < 9 for 1h").run("").exits(status).says(says);
}

#[rstest]
#[case("log.csv", "20,3", "20,x", "log.csv:3:4: `level` is a finite number")]
#[case("log.csv", "level", "height", "`level`")]
#[case("b.plant", "log.csv", "absent.csv", "absent.csv")]
#[case("b.plant", "full: bool", "full: truth", "a list of names")]
fn a_wrong_log_is_refused_at_load(
    #[case] file: &str,
    #[case] old: &str,
    #[case] new: &str,
    #[case] message: &str,
) {
    let sandbox = recorded("", "expect log.full within 1s");
    sandbox.replace(file, old, new).run("").exits(2).says(message).says("b.plant:1:");
}

#[test]
fn a_path_starts_from_the_file_where_it_is_written() {
    let sandbox = alone(
        r#"include "lib/play"; block p: play("log.csv")"#,
        "expect p.given.level == 1 and p.own.level == 5",
    );
    let block =
        |name, path| format!(r#"block {name}: recorded(path = {path}, outputs = ["level"])"#);
    let definition = format!(
        "define play(file); {}; {}; end",
        block("given", "file"),
        block("own", "\"log.csv\"")
    );
    sandbox.write("lib/play", lines(&definition)).write("lib/log.csv", "level\n5\n");
    sandbox.write("log.csv", LOG).run("").exits(0);
}

/// A plant whose program answers with `script`, which has the values of `time`, `on` and `wait`.
#[cfg(unix)]
fn external(script: &str, steps: &str) -> Sandbox {
    let plant = r#"manual on: bool
        block p: external(command = ["sh", "plant.sh"], outputs = ["on: bool", "wait"], on = on, wait = 1.5s)"#;
    let sandbox = alone(plant, steps);
    sandbox.write("plant.sh", format!("while read -r line; do eval \"$line\"; {script}; done"));
    sandbox
}

#[cfg(unix)]
#[test]
fn a_program_takes_inputs_of_any_type_and_is_hashed() {
    let steps = "wait 1s; set on = true; expect p.on and p.wait == 1.5 between 10ms and 10ms";
    let sandbox = external("echo time=$time on=$on wait=$wait", steps);
    sandbox.run("").exits(0);
    assert_hashed(&sandbox, &["plant.sh"]);
}

#[cfg(unix)]
#[test]
fn a_program_that_dies_is_an_error_of_one_scenario() {
    let sandbox = external(
        "[ $on = 1 ] && exit 7; echo on=0 wait=0",
        "set on = true; expect not p.on for 1s",
    );
    sandbox.append("b.recipe", &lines("scenario 2 \"t\"; expect not p.on for 100ms; end"));
    sandbox.run("--jobs 1").exits(3).says("at 0.01 s, `sh plant.sh` ended with exit status: 7");
    assert_eq!(sandbox.ids("pass"), ["2"]);
}
