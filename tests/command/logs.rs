//! `dryrig judge`: a book against recorded logs.

use rstest::rstest;

use crate::sandbox::Sandbox;

const LOG: &str = "time,a,b,frame,n\n1,0,0,1,1\n1.1,1,0,1,2\n1.4,1,1,1,3\n1.4,1,1,0,4\n3,0,1,1,5\n";

#[rstest]
#[case::in_time("whenever a expect b within 300ms", 0, "after 300 ms")]
#[case::late_between_rows("whenever a expect b within 200ms", 1, "at 1.3 s")]
#[case::a_rule_covers_the_whole_log("never b and not a", 1, "at 3 s")]
#[case::a_wait_ends_between_rows("wait 150ms; expect b between 250ms and 250ms", 0, "after 250 ms")]
#[case::a_status_expires_between_rows("always fresh.status", 1, "at 2.4 s")]
#[case::the_log_ends_first("expect a and not a within 1min", 4, "still undecided")]
#[case::a_wait_outlasts_the_log("always a or not a; wait 1min", 4, "log ends before")]
#[case::an_age_grows_between_rows("always time - beat.at < 1.5s", 1, "at 2.9 s")]
#[case::a_deadline_is_no_row("always n != prev(n, 0); wait 50ms", 0, "throughout 2 s")]
#[case::nor_does_it_shift_a_computed_value(
    "always rows <= 5; wait 50ms; wait 100ms",
    0,
    "throughout 2 s"
)]
#[case::a_limit_takes_in_all_its_rows("wait 100ms; expect n = 4 within 300ms", 0, "after 300 ms")]
#[case::to_the_last("expect n < 4 for 400ms", 1, "at 1.4 s")]
#[case::an_event_is_forgotten_between_rows(
    "wait 400ms; always once(rise(b), 1s)",
    1,
    "at 2.400000001 s"
)]
#[case::a_timer_expires_at_its_instant("expect late.q between 1.2s and 2s", 1, "after 1.155 s")]
#[case::an_action_takes_in_all_its_rows(
    "action \"A\" for 400ms; maintains n < 4; end",
    1,
    "at 1.4 s"
)]
#[case::nothing_to_act_on("set a = true", 2, "no bench to act on")]
fn a_log_is_judged(#[case] steps: &str, #[case] status: i32, #[case] observed: &str) {
    let declarations = "input a, b: bool\ninput frame: event\nblock fresh: asynchronous(value = frame, period = 1s)\n\
        input n: int\nblock beat: hold(when = frame)\nlet rows = prev(rows) + 1\nblock late: ton(in = b, pt = 755ms)";
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", LOG).write(
        "site.recipe",
        format!("{declarations}\nscenario 1 \"t\"\n{}\nend", steps.replace("; ", "\n")),
    );
    let ran = sandbox.dryrig("judge site.recipe --input log.csv --out out").exits(status);
    let told = if status == 2 { ran.stderr } else { sandbox.read("out/results.json") };
    assert!(told.contains(observed), "{told}");
}

#[rstest]
fn an_export_is_judged_as_its_run_was(#[values("csv", "vcd", "parquet")] format: &str) {
    let sandbox = Sandbox::example("gate");
    sandbox.run("--target fast --only 9").exits(0);
    sandbox.dryrig(&format!("export out --scenario 9 --out log.{format}")).exits(0);
    for (window, status) in [("5s and 5s", 0), ("5.01s and 6s", 1)] {
        sandbox.write("site.recipe", format!("input go, close: bool\nscenario 1 \"t\"\nwhenever go expect close between {window}\nend"));
        sandbox.dryrig(&format!("judge site.recipe --input log.{format}")).exits(status);
    }
}

#[rstest]
#[case::a_narrow_band_of_an_age("never time - beat.at > 5s and time - beat.at < 5.1s", "")]
#[case::a_late_device_against_a_timer(
    "wait 1s",
    "reference spec within 20ms\ninput a: bool\nblock t: ton(in = a, pt = 5s)\noutput b = t.q\nend"
)]
fn a_long_gap_hides_nothing(#[case] step: &str, #[case] model: &str) {
    let sandbox = Sandbox::new();
    let declarations = "input a, b: bool\nblock beat: hold(when = rise(a))";
    sandbox.write("l.recipe", format!("{declarations}\n{model}\nscenario 1 \"t\"\n{step}\nend"));
    sandbox.write("l.csv", "time,a,b\n0,0,0\n1,1,0\n3601,1,1\n3602,1,1\n");
    sandbox.dryrig("judge l.recipe --input l.csv --out out").exits(1).says("at 6");
}

#[test]
fn a_log_without_times_is_refused_or_earns_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("l.recipe", "input a: bool\nscenario 1 \"t\"\nalways a\nend");
    sandbox.write("l.csv", "Tijd,a\n0,1\n1,1\n");
    sandbox.dryrig("judge l.recipe --input l.csv").exits(2).says("may hold the time");
    sandbox.write("l.csv", "a,Sample\n1,0\n1,1\n");
    sandbox.dryrig("judge l.recipe --input l.csv --out out").exits(0).says("10 ms apart");
    assert!(sandbox.read("out/report.html").contains("no time column"));
}
