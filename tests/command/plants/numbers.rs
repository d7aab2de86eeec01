//! A broken number is a bench error wherever something depends on it, and nowhere else.

use rstest::rstest;

use super::{alone, bench, lines};
use crate::sandbox::Sandbox;

/// `x` is negative from 0.5 s on.
const STEPS: &str = "wait 500ms; set x = -1; expect x < 0 for 1s";

fn with(line: &str, steps: &str) -> Sandbox {
    alone(&format!("manual x: real = 0.25; {line}"), steps)
}

#[rstest]
#[case(
    "hazard h = sqrt(x) > 1",
    "`sqrt(x)`, on which `h` depends, is not a number at 500 ms (./b.plant:2:12)"
)]
#[case("hazard h = not (2 * ln(x) + 1 < 9)", "`ln(x)`, on which `h` depends")]
#[case("hazard h = x < 0 and sqrt(x) > 1", "on which `h` depends")]
#[case("hazard h = x > 9 or sqrt(x) > 1", "on which `h` depends")]
#[case("hazard h = (x + 1) / (x + 1) > 1", "`(x + 1) / (x + 1)`, on which `h` depends")]
#[case("hazard h = max(sqrt(x), 0) > 1", "on which `h` depends")]
#[case("sensor y = if sqrt(x) > 1 then 1 else 0", "on which `y` depends")]
#[case("sensor y = sqrt(x)", "`y` is not a number at 500 ms (./b.plant:2:12)")]
#[case("sensor y = 1 / (x + 1)", "`y` is infinite at 500 ms (./b.plant:2:8)")]
#[case("hazard h = x > 0 and rise(sqrt(x) > 1)", "`sqrt(x)` is not a number")]
#[case("block t: ton(in = sqrt(x) > 1, pt = 1s)", "`sqrt(x)` is not a number")]
#[case("block a: axis(forward = sqrt(x) > 1, max = 1, speed = 1)", "`sqrt(x)` is not a number")]
#[case(
    "chart c(evolve = once); initial a; a -> b when sqrt(x) > 1; end",
    "`sqrt(x)` is not a number"
)]
#[case("state y = 0; der y = sqrt(x)", "`der y` is not a number at 500 ms")]
#[case("state y = 0; der y = 0; reset y = 1 when sqrt(x) > 1", "`sqrt(x)` is not a number")]
#[case("define d(u); hazard h = sqrt(u) > 1; end; block b: d(x)", "on which `b.h` depends")]
#[case("state y = 1; der y = y * y", "`y` grows without bound at 1 s (./b.plant:3:5)")]
#[case(
    "state y = 0.255; state z = 0; der y = -1; der z = sqrt(y)",
    "`z` is not a number at 255 ms"
)]
fn a_broken_number_in_a_plant_is_a_bench_error(#[case] line: &str, #[case] message: &str) {
    with(line, STEPS).run("").exits(3).says(message);
}

#[rstest]
#[case("hazard h = x > 0 and sqrt(x) > 1")]
#[case("hazard h = sqrt(x) > 1 and x > 0")]
#[case("hazard h = sqrt(x) > 1 and not x < 0")]
#[case("hazard h = not (x < 0 or sqrt(x) < 1)")]
#[case("hazard h = (if x > 0 then 2 * sqrt(x) else 0) > 1")]
#[case("sensor y = if x < 0 then 0 else sqrt(x)")]
#[case("state y = 0; der y = if x > 0 then sqrt(x) else 0")]
#[case("state y = 0; der y = 1; reset y = sqrt(x) when x > 0")]
#[case("chart c(evolve = once); initial a; a -> b when true; a -> z when sqrt(x) > 1; end")]
fn a_guarded_one_is_not(#[case] line: &str) {
    with(line, STEPS).run("").exits(0);
}

#[rstest]
#[case("set x = -1; never sqrt(x) > 1; wait 1s", 3)]
#[case("set x = -1; expect not sqrt(x) > 1", 3)]
#[case("set x = -1; expect sqrt(x) < 1", 3)]
#[case("whenever sqrt(x) > 1 expect x > 0; set x = -1; expect x < 0", 3)]
#[case("set x = -1; wait 10ms; set x = sqrt(x); expect not x > 0", 3)]
#[case("set x = -1; never x > 0 and sqrt(x) > 1; wait 1s", 0)]
#[case("expect sqrt(x) < 1; set x = -1; expect x < 0 for 1s", 0)]
#[case("set x = -1; expect not (x > 0 and sqrt(x) > 1); set x = 4; expect x > 0 for 1s", 0)]
fn a_recipe_is_held_to_the_same_while_its_step_runs(#[case] steps: &str, #[case] status: i32) {
    with("", steps).run("").exits(status);
}

#[test]
fn a_broken_number_that_a_controller_reports_passes_no_check() {
    let control = "input x: real; let root = sqrt(x)";
    let sandbox = bench("manual x: real = -1", control, "never controller.root > 1; wait 1s");
    sandbox.run("").exits(3).says("`controller.root` is not a number");
}

#[test]
fn a_judged_log_is_held_to_the_same() {
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", "x\n1\n-1\n");
    sandbox.write("r.recipe", lines("input x: real; scenario 1 \"t\"; never sqrt(x) > 2; end"));
    sandbox.dryrig("judge r.recipe --input log.csv --out out").exits(3).says("`sqrt(x)`");
}

#[test]
fn the_rest_of_the_book_goes_on() {
    let sandbox = with("hazard h = sqrt(x) > 1", STEPS);
    sandbox.append("b.recipe", &lines("scenario 2 \"t\"; expect x > 0; end")).run("").exits(3);
    assert_eq!((sandbox.ids("error"), sandbox.ids("pass")), (vec!["1".into()], vec!["2".into()]));
}
