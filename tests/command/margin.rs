//! `dryrig margin`.

use rstest::rstest;
use serde_json::{Value, json};

use crate::sandbox::{Ran, Sandbox};

fn margin(sandbox: &Sandbox, arguments: &str) -> Ran {
    sandbox.dryrig(&format!("margin . --out out --overwrite {arguments}"))
}

fn result(sandbox: &Sandbox) -> Value {
    sandbox.json("out/margin.json")
}

/// A bench whose one scenario has these `steps`, and whose lamp follows a button.
fn bench(steps: &str) -> Sandbox {
    let plant = "actuator lamp: bool\nmanual button: bool\nparam x = 0\nparam y = 0\nparam n: int = 0\n\
                 manual z: real\nsensor root = sqrt(7 - y + z)";
    let recipe = format!("scenario 1 \"t\"\n{}\nend", steps.replace("; ", "\n"));
    Sandbox::bench(plant, "input button: bool\noutput lamp = button", &recipe)
}

#[test]
fn the_gate_closes_by_itself_up_to_100_ms_of_delay() {
    let sandbox = Sandbox::example("gate");
    margin(&sandbox, "--only 9 --vary sensors.delay=0ms..1s")
        .exits(0)
        .says("100 ms")
        .says("overdrive");
    let result = result(&sandbox);
    assert_eq!(result["limit"], 0.1);
    assert_eq!((&result["monotonic"], &result["passes_at_high"]), (&json!(true), &json!(false)));
    assert_eq!(result["gives_way"]["cause"]["check"], "hazard overdrive");
    assert!(sandbox.read("out/margin.html").contains("<svg"));
    // An ordinary run agrees, on both sides.
    for (delay, status) in [("100ms", 0), ("101ms", 1)] {
        let sandbox = Sandbox::example("gate");
        let row = "closed gate\" covers BUTTON\n";
        sandbox.replace("gate.recipe", row, &format!("{row}link sensors delay {delay}\n"));
        sandbox.run("--target fast --only 9").exits(status);
    }
}

#[rstest]
#[case::a_parameter("expect x <= 2.5", "x=0..10", 0, json!(2.5), "passes up to x = 2.5")]
#[case::over_the_books_own("given x = 1; expect x <= 2.5", "x=0..10", 0, json!(2.5), "x = 2.51")]
#[case::a_whole_number("expect n < 4", "n=0..7", 0, json!(3.0), "n = 4 (fail)")]
#[case::a_percentage("expect x <= 0.125", "x=0%..50%", 0, json!(0.125), "12.5%")]
#[case::high_passes("expect x < 11", "x=0..10", 0, json!(10.0), "still passes at x = 10")]
#[case::low_fails("expect x < 0", "x=0..10", 1, json!(null), "does not pass even at x = 0")]
#[case::a_gap("expect x <= 2 or x > 3", "x=0..10", 0, json!(2.0), "not monotonic")]
#[case::more_is_better("expect x > 3", "x=0..10", 1, json!(null), "yet passes at x = 3.5")]
#[case::undecided("wait until x <= 4 within 0s; expect not lamp", "x=0..10", 0, json!(4.0), "(inconclusive)")]
#[case::a_broken_bench("expect root >= 0", "y=0..10", 3, json!(null), "the bench broke at y = 7.01")]
#[case::broken_past_the_limit("expect root >= 2", "y=0..10", 0, json!(3.0), "bench broke at y = 7.5")]
#[case::both_ways("wait 50ms; set button = true; expect lamp within 60ms", "both.delay=0..1s", 0, json!(0.03), "30 ms")]
fn the_limit_is_the_last_value_before_the_book_gives_way(
    #[case] steps: &str,
    #[case] vary: &str,
    #[case] status: i32,
    #[case] limit: Value,
    #[case] message: &str,
) {
    let sandbox = bench(steps);
    margin(&sandbox, &format!("--vary {vary}")).exits(status).says(message);
    assert_eq!(result(&sandbox)["limit"], limit);
}

#[test]
fn more_seeds_find_a_lower_limit_whatever_the_jobs() {
    let sandbox = bench("wait 50ms; set button = true; expect lamp within 20ms");
    let limit = |options: &str| {
        margin(&sandbox, &format!("--vary sensors.loss=0%..100% {options}")).exits(0);
        result(&sandbox)["limit"].as_f64().unwrap()
    };
    let alone = [1, 2, 3].map(|seed| limit(&format!("--seed {seed}")));
    assert_ne!(alone[0], alone[1]);
    assert_eq!(limit("--seeds 3 --jobs 1"), alone.into_iter().fold(1.0, f64::min));
    let one_job = sandbox.read("out/margin.json");
    limit("--seeds 3 --jobs 4");
    assert_eq!(sandbox.read("out/margin.json"), one_job);
}

#[test]
fn two_names_give_a_map() {
    let sandbox = bench("expect x + 2 * y <= 8");
    margin(&sandbox, "--vary x=0..10 --vary y=0..5").exits(0);
    let result = result(&sandbox);
    let cells: Vec<_> =
        result["map"].as_array().unwrap().iter().flat_map(|row| row.as_array().unwrap()).collect();
    assert_eq!((cells.len(), &result["limit"]), (121, &json!(8.0)));
    for cell in cells {
        let [x, y] = [0, 1].map(|at| cell["values"][at].as_f64().unwrap());
        assert_eq!(cell["verdict"] == "pass", x + 2.0 * y <= 8.0, "{cell}");
    }
    assert_eq!(sandbox.read("out/margin.html").matches("<svg").count(), 2);
}

#[rstest]
#[case("x", "NAME=LOW..HIGH")]
#[case("x=3..1", "less than")]
#[case("x=1s..5%", "same kind of unit")]
#[case("x=0..inf", "inf")]
#[case("sensors.delay=0..10mms", "ms")]
#[case("sensors.delay=0..10", "cannot vary `sensors.delay`")]
#[case("sensors.dealy=0ms..1s", "`delay`")]
#[case("both.loss=0%..150%", "cannot vary `both.loss`")]
#[case("lamp=0..1", "cannot be given a value")]
#[case("speed=0..1", "cannot vary `speed`")]
#[case("both.delay=0..1s --vary sensors.delay=0..1s", "the same thing")]
#[case("x=0..1 --vary y=0..1 --vary n=0..1", "one or two")]
fn a_wrong_range_runs_nothing(#[case] vary: &str, #[case] message: &str) {
    let sandbox = bench("expect x < 1");
    margin(&sandbox, &format!("--vary {vary}")).exits(2).says(message);
    assert!(!sandbox.path("out/margin.json").exists());
}

#[test]
fn an_earlier_result_is_neither_overwritten_unasked_nor_left_to_mislead() {
    let sandbox = bench("expect x < 1");
    margin(&sandbox, "--vary x=0..1").exits(0);
    sandbox.dryrig("margin . --out out --vary x=0..1").exits(2).says("--overwrite");
    sandbox.append("bench.toml", "[target.gone]\nprotocol = 'line'\ncommand = ['./gone']");
    margin(&sandbox, "--target gone --vary x=0..1").exits(3).says("gone");
    assert!(!sandbox.path("out/margin.json").exists());
}

#[test]
fn a_value_that_the_scenario_overrides_has_no_margin() {
    margin(&bench("set z = 1; expect not lamp"), "--vary z=0..5").exits(2).says("sets it before");
}
