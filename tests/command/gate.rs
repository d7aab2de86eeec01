//! The gate's book, against good and defective controllers.

use rstest::rstest;

use crate::sandbox::{Sandbox, changes};

/// The CSV of every row of a passing run.
pub fn exports(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    sandbox.run(arguments).exits(0).says("Report: out/report.html");
    sandbox.ids("pass").iter().map(|id| sandbox.export(id)).collect()
}

#[test]
fn the_stub_gives_the_same_signals_behind_a_pty_and_in_process() {
    let sandbox = Sandbox::example("gate");
    let serial = exports(&sandbox, "--target serial");
    assert_eq!(sandbox.ids("pass").join(" "), "1 2 3 4 5 6 7 8 9 10 11 12 L1 L2");
    assert_eq!(serial, exports(&sandbox, "--target fast"));
    assert_eq!(changes(&serial[0], "open"), "0:0 0.1:1 3.1:0");
}

#[test]
fn results_depend_on_the_seed_and_not_on_order_or_jobs() {
    let sandbox = Sandbox::example("gate");
    let row = |arguments| {
        sandbox.run(arguments).exits(0);
        sandbox.export("L1")
    };
    let alone = row("--target fast --only L1");
    assert_eq!(alone, row("--target fast --jobs 1"));
    assert_eq!(alone, row("--target fast --jobs 4"));
    assert_ne!(alone, row("--target fast --only L1 --seed 2"));
}

#[test]
fn the_safety_filter_fails_the_rows_that_halt_an_opening_gate() {
    let sandbox = Sandbox::example("gate");
    sandbox.run("--target filtered").exits(1).says("S2").says("at 1.2 s");
    assert_eq!(sandbox.ids("fail"), ["3", "5"]);
    assert!(sandbox.read("out/junit.xml").contains("S2"));
}

const TIMER: &str = "opened.time >= 5s";

#[rstest]
#[case::never_closes_on_a_press("2", &[("press or opened", "opened")], "expect close within")]
#[case::cannot_halt_opening("3", &[("when press and not go", "when false")], "expect not open")]
#[case::cannot_halt_closing("4", &[("when press and not gc", "when false")], "expect not close")]
#[case::resumes_opening("5", &[("halted_opening -> closing", "halted_opening -> opening")], "expect close within")]
#[case::resumes_closing("6", &[("halted_closing -> opening", "halted_closing -> closing")], "expect open within")]
#[case::drives_against_the_closed_stop("7", &[("in closing:", "in closing, closed:")], "hazard overdrive")]
#[case::drives_against_the_open_stop("8", &[("in opening:", "in opening, opened:")], "hazard overdrive")]
#[case::closes_too_soon("9", &[(TIMER, "opened.time >= 4.8s")], "100 ms too early")]
#[case::closes_too_late("9", &[(TIMER, "opened.time >= 5.11s")], "still false after 5.1 s")]
#[case::timer_never_reset("10", &[(TIMER, "ticks >= 500"), ("let press", "let ticks = prev(ticks) + (if go then 1 else 0)\nlet press")], "too early")]
#[case::timer_reset_only_when_it_expires("10", &[(TIMER, "ticks >= 500"), ("let press", "let ticks = if prev(ticks) >= 501 then 0 else prev(ticks) + (if go then 1 else 0)\nlet press")], "too early")]
#[case::reacts_to_the_level("11", &[("rise(bp1)", "bp1")], "expect go between")]
#[case::reacts_to_a_long_level("11", &[("let press = rise(bp1)", "block held: ton(in = bp1, pt = 500ms)\nlet press = rise(bp1) or held.q")], "expect go between")]
#[case::reacts_to_the_release("11", &[("rise(bp1)", "fall(bp1)")], "expect open within")]
#[case::cannot_start_in_mid_travel("12", &[("when not gc and not go", "when false")], "expect open or close")]
fn a_defective_program_fails_the_row_meant_for_it(
    #[case] row: &str,
    #[case] edits: &[(&str, &str)],
    #[case] reason: &str,
) {
    let sandbox = Sandbox::example("gate");
    edits.iter().for_each(|(old, new)| _ = sandbox.replace("gate.control", old, new));
    sandbox.run(&format!("--target fast --only {row}")).exits(1).says(reason);
}
