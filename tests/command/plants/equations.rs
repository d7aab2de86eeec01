//! `state`, `der` and `reset` against closed forms.

use rstest::rstest;

use super::{alone, assert_follows, curve};
use crate::sandbox::changes;

const BALL: &str = "state h = 1; state v = 0; der h = v; der v = -9.81
reset v = -0.8 * v, h = 0 when h <= 0 and v < 0";

/// The height of the ball, from its flights one by one.
fn ball(mut time: f64) -> f64 {
    let mut speed = (2.0 * 9.81_f64).sqrt();
    time += speed / 9.81;
    while time > 2.0 * speed / 9.81 && speed > 1e-9 {
        time -= 2.0 * speed / 9.81;
        speed *= 0.8;
    }
    (speed * time - 9.81 * time * time / 2.0).max(0.0)
}

#[rstest]
#[case::a_pole_of_one_millisecond("state y = 0; der y = (1 - y) / 1ms", |t: f64| 1.0 - (-t / 1e-3).exp())]
#[case::a_lag_of_one_millisecond("block l: lag(input = 1, time = 1ms); let y = l.output", |t: f64| 1.0 - (-t / 1e-3).exp())]
#[case::a_fast_pole_behind_a_ramp("state y = 0; der y = (time / 1s - y) / 1ms", |t: f64| t - 1e-3 * (1.0 - (-t / 1e-3).exp()))]
#[case::an_oscillator("state y = 1; state v = 0; der y = v; der v = -400 * y", |t: f64| (20.0 * t).cos())]
#[case::a_state_into_a_lag(
    "state x = 1; der x = -2 * x; block l: lag(input = x, time = 1ms); let y = l.output",
    |t: f64| ((-2.0 * t).exp() - (-t / 1e-3).exp()) / 0.998
)]
#[case::a_lag_into_a_state(
    "block l: lag(input = 1, time = 100ms); state y = 0; der y = (l.output - y) / 100ms",
    |t: f64| 1.0 - (1.0 + 10.0 * t) * (-10.0 * t).exp()
)]
#[case::a_loop_through_a_lag("block l: lag(input = 3 * (1 - y), time = 1s); let y = l.output", |t: f64| 0.75 * (1.0 - (-4.0 * t).exp()))]
#[case::a_rate_that_reads_the_time("state y = 0; der y = cos(5 * time / 1s)", |t: f64| (5.0 * t).sin() / 5.0)]
#[case::a_transfer_function(
    "block g: transfer_function(input = 1, numerator = [2], denominator = [1, 3, 2]); let y = g.output",
    |t: f64| 1.0 - 2.0 * (-t).exp() + (-2.0 * t).exp()
)]
#[case::a_state_space(
    "block g: state_space(input = 0, a = [[0, 1], [-9, 0]], b = [[0], [1]], c = [[1, 0]], initial = [1, 0]); let y = g.output",
    |t: f64| (3.0 * t).cos()
)]
#[case::a_motor("block m: motor(forward = true, max_speed = 100, stall_torque = 2, inertia = 0.01); let y = m.speed", |t: f64| 100.0 * (1.0 - (-2.0 * t).exp()))]
#[case::a_heater("block h: heater(on = true, power = 50, capacity = 4, loss = 2); let y = h.temperature", |t: f64| 45.0 - 25.0 * (-t / 2.0).exp())]
#[case::a_draining_tank("block k: tank(area = 1, height = 2, drain = 0.4, initial = 1); let y = k.level", |t: f64| (1.0 - 0.2 * t).powi(2))]
#[case::a_bouncing_ball(&format!("{BALL}; let y = h"), ball)]
#[case::a_sawtooth_faster_than_the_scan("state y = 0; der y = 1; reset y = y - 0.00301 when y >= 0.00301", |t: f64| t % 0.00301)]
#[case::a_reset_before_the_equation_breaks(
    "state y = 1; der y = -1 + 0 * sqrt(y - 0.2); reset y = 1 when y <= 0.2015",
    |t: f64| 1.0 - t % 0.7985
)]
fn a_plant_matches_its_closed_form(#[case] plant: &str, #[case] exact: fn(f64) -> f64) {
    let sandbox = alone(plant, "expect y < 1000 for 3s");
    sandbox.run("").exits(0);
    assert_follows(&sandbox.export("1"), "y", exact);
}

#[test]
fn a_ball_comes_to_rest_on_the_floor() {
    let steps = "always h >= 0; wait 4.2s; expect h < 1e-6 and abs(v) < 1e-3 for 500ms";
    alone(BALL, steps).run("").exits(0);
}

#[rstest]
#[case::a_condition_counts_once("go", "0:0 0.11:1 0.41:2")]
#[case::an_event_counts_at_its_scan("change(go)", "0:0 0.11:1 0.31:2 0.41:3")]
#[case::a_condition_that_starts_true("not go", "0:0 0.01:1 0.31:2")]
#[case::an_instant_between_scans("time >= 255ms", "0:0 0.26:1")]
fn a_reset_happens_when_its_condition_becomes_true(#[case] when: &str, #[case] expected: &str) {
    let plant = format!("manual go: bool; state n = 0; der n = 0; reset n = n + 1 when {when}");
    let steps = "wait 100ms; pulse go for 200ms; wait 300ms; set go = true; expect n < 9 for 1s";
    let sandbox = alone(&plant, steps);
    sandbox.run("").exits(0);
    assert_eq!(changes(&sandbox.export("1"), "n"), expected);
}

#[test]
fn the_values_of_a_reset_are_all_read_first() {
    let plant =
        "state a = 1; state b = 2; der a = 0; der b = 0; reset a = b, b = a when time >= 1s";
    alone(plant, "expect a == 2 and b == 1 between 1s and 1s").run("").exits(0);
}

#[test]
fn a_rate_that_starts_after_a_long_rest_starts_on_time() {
    let sandbox = alone(
        "state y = 0; der y = if time > 100.005s then 1 else 0",
        "expect y > 0.1 within 200s",
    );
    sandbox.run("").exits(0);
    let csv = sandbox.export("1");
    assert_follows(&csv, "y", |t| (t - 100.005).max(0.0));
    assert_eq!(curve(&csv, "y")[1].0, 100.01);
}

#[rstest]
#[case("let a = b + 1; sensor b = 2 * a", "algebraic loop: a → b → a")]
#[case(
    "block t: lookup(input = u, x = [0, 1], y = [0, 1]); let u = t.output",
    "algebraic loop: u → t → u"
)]
#[case("state x = 0", "the state `x` has no `der`")]
#[case("state x = 0; der x = 1; der x = 2", "`x` has a second `der`")]
#[case("let x = 0; reset x = 1 when true", "there is no state `x`")]
#[case("state x = 0; der x = 1; reset x = 0", "expected `when`")]
#[case("state x = 0; der x = 1; reset x = 0 when x", "expected a condition")]
#[case("state x = 0; der x = 1; reset x = 0, x = 1 when x > 2", "`x` is reset twice")]
#[case(
    "manual open: bool; block a: axis(forward = opne, max = 1, speed = 1)",
    "did you mean `open`"
)]
#[case("block v: valve(open = true, time = 1s, characteristic = lineer)", "linear")]
fn a_wrong_plant_is_refused_at_load(#[case] plant: &str, #[case] message: &str) {
    alone(plant, "wait 1s").run("").exits(2).says(message).says("b.plant:");
}
