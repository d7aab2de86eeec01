//! `dryrig judge`: a book against recorded logs.

use rstest::rstest;

use crate::sandbox::Sandbox;

const LOG: &str = "time,a,b,frame\n1,0,0,1\n1.1,1,0,1\n1.4,1,1,1\n3,0,1,1\n";

#[rstest]
#[case::in_time("whenever a expect b within 300ms", 0, "after 300 ms")]
#[case::late_between_rows("whenever a expect b within 200ms", 1, "at 1.3 s")]
#[case::a_rule_covers_the_whole_log("never b and not a", 1, "at 3 s")]
#[case::a_wait_ends_between_rows("wait 150ms; expect b between 250ms and 250ms", 0, "after 250 ms")]
#[case::a_status_expires_between_rows("always fresh.status", 1, "at 2.4 s")]
#[case::the_log_ends_first("expect a and not a within 1min", 4, "still undecided")]
#[case::a_wait_outlasts_the_log("always a or not a; wait 1min", 4, "log ends before")]
#[case::nothing_to_act_on("set a = true", 2, "no bench to act on")]
fn a_log_is_judged(#[case] steps: &str, #[case] status: i32, #[case] observed: &str) {
    let declarations = "input a, b: bool\ninput frame: event\nblock fresh: asynchronous(value = frame, period = 1s)";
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
    sandbox
        .dryrig(&format!("export out --scenario 9 --format {format} --out log.{format}"))
        .exits(0);
    for (window, status) in [("5s and 5s", 0), ("5.01s and 6s", 1)] {
        sandbox.write("site.recipe", format!("input go, close: bool\nscenario 1 \"t\"\nwhenever go expect close between {window}\nend"));
        sandbox.dryrig(&format!("judge site.recipe --input log.{format}")).exits(status);
    }
}
