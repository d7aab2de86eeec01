use rstest::rstest;

use crate::bench::{Bench, near};

#[rstest]
fn a_lag_matches_its_closed_form(#[values(0.001, 1.0, 500.0)] ms: f64) {
    let mut lag = Bench::new("lag", &format!("input = 2, gain = 3, time = {ms}ms"));
    lag.given("output", 1.0).unwrap();
    lag.follows("output", 100, |t| 6.0 - 5.0 * (-t * 1e3 / ms).exp());
}

#[rstest]
#[case::gain("[3]", "[2]", |_| 1.5)]
#[case::integrator("[2]", "[1, 0]", |t| 2.0 * t)]
#[case::fast_pole("[0, 1]", "[0.001, 1]", |t: f64| 1.0 - (-t * 1e3).exp())]
#[case::lead("[2, 1]", "[1, 1]", |t: f64| 1.0 + (-t).exp())]
#[case::damped("[5]", "[1, 2, 5]", |t: f64| 1.0 - (-t).exp() * ((2.0 * t).cos() + 0.5 * (2.0 * t).sin()))]
#[case::triple_fast_pole("[1]", "[1e-9, 3e-6, 3e-3, 1]", |t: f64| 1.0 - (-t * 1e3).exp() * (1.0 + t * 1e3 + 5e5 * t * t))]
#[case::stiff("[1]", "[1e-6, 1.000001, 1]", |t: f64| 1.0 - (-t).exp() / (1.0 - 1e-6))]
fn a_transfer_function_matches_its_step_response(
    #[case] top: &str,
    #[case] bottom: &str,
    #[case] response: fn(f64) -> f64,
) {
    let text = format!("input = 1, numerator = {top}, denominator = {bottom}");
    Bench::new("transfer_function", &text).follows("output", 200, response);
}

#[test]
fn a_state_space_model_matches_its_closed_form() {
    let text = "a = [[0, 1], [-4, 0]], b = [[0, 0], [4, 0]], c = [[1, 0], [0, 1]], \
        d = [[0, 0], [0, 2]], input1 = 1, input2 = 5, initial = [3, 0]";
    let mut model = Bench::new("state_space", text);
    let direct: Vec<_> = model.part.results().iter().map(|result| result.direct).collect();
    assert_eq!(direct, [false, true, false, false]);
    model.follows("output1", 100, |t| 1.0 + 2.0 * (2.0 * t).cos());
    model.follows("output2", 100, |t| 10.0 - 4.0 * (2.0 * t).sin());
}

#[rstest]
#[case(30.0, 3)]
#[case(25.0, 3)]
#[case(1.0, 1)]
fn a_dead_time_delays_by_whole_scans(#[case] ms: f64, #[case] scans: i32) {
    let mut delay = Bench::new("dead_time", &format!("input, time = {ms}ms, initial = -1"));
    for scan in 0..20 {
        assert_eq!(delay.get("output"), f64::from((scan - scans).max(-1)));
        delay.feed("input", scan).run(1);
    }
}

#[rstest]
#[case(-5.0, 10.0, 10.0)]
#[case(0.5, 15.0, 10.0)]
#[case(1.0, 20.0, 20.0)]
#[case(2.5, 5.0, 20.0)]
#[case(9.0, 0.0, 0.0)]
fn a_table_interpolates_or_steps(#[case] input: f64, #[case] line: f64, #[case] step: f64) {
    let table = "input, x = [0, 1, 3], y = [10, 20, 0]";
    assert_eq!(Bench::new("lookup", table).read(&[input]), [line]);
    assert_eq!(
        Bench::new("lookup", &format!("{table}, interpolate = false")).read(&[input]),
        [step]
    );
}

#[test]
fn a_motor_runs_up_and_coasts() {
    let text =
        "forward, backward, max_speed = 100, stall_torque = 4, inertia = 0.01, friction = 0.01";
    let mut motor = Bench::new("motor", text);
    motor.feed("backward", true).follows("speed", 50, |t| -80.0 * (1.0 - (-5.0 * t).exp()));
    motor.follows("angle", 50, |t| -80.0 * (t - 0.2 * (1.0 - (-5.0 * t).exp())));
    let speed = motor.get("speed");
    motor.feed("backward", false).follows("speed", 50, |t| speed * (1.0 - t).exp());
}

#[test]
fn a_loaded_motor_settles_on_its_torque_line() {
    let text = "drive = 0.5, load = 1, max_speed = 100, stall_torque = 4, inertia = 0.0001";
    let mut motor = Bench::new("motor", text);
    near(motor.run(50).get("speed"), 25.0, 1e-7);
    near(motor.get("torque"), 1.0, 1e-7);
}

#[test]
fn a_heater_and_its_probe_match_their_closed_forms() {
    let text =
        "drive = 0.5, power = 200, capacity = 4, loss = 2, ambient = 10, probe_time = 1000ms";
    Bench::new("heater", text).follows("temperature", 200, |t| 60.0 - 50.0 * (-t / 2.0).exp());
    let measured = |t: f64| 60.0 - 100.0 * (-t / 2.0).exp() + 50.0 * (-t).exp();
    Bench::new("heater", text).follows("measured", 200, measured);
}

#[test]
fn a_tank_fills_spills_and_drains() {
    let mut tank = Bench::new("tank", "inflow, outflow, drain, area = 2, height = 1");
    assert_eq!(tank.feed("inflow", 0.5).until("full"), 400);
    assert_eq!(tank.run(10).get("spill"), 0.5);
    tank.feed("inflow", 0).feed("drain", 4).now = 0;
    tank.follows("level", 150, |t| (1.0 - t).max(0.0).powi(2));
    assert!(tank.is("empty") && tank.part.at_rest(&tank.inputs));
    assert_eq!(tank.feed("inflow", 0.25).feed("outflow", 1).run(5).get("discharge"), 0.25);
    assert!(tank.is("empty"));
}

#[test]
fn a_valve_strokes_in_its_time() {
    let mut valve = Bench::new("valve", "open, time = 700ms, capacity = 3, pressure = 4");
    assert_eq!(valve.feed("open", true).until("opened"), 70);
    assert_eq!(valve.run(1).get("flow"), 6.0);
    assert_eq!(valve.feed("open", false).until("closed"), 70);
    let mut motorised = Bench::new("valve", "open, close, time = 1000ms");
    near(motorised.feed("open", true).run(30).feed("open", false).run(30).get("flow"), 0.3, 1e-9);
}

#[rstest]
#[case("linear", 0.25)]
#[case("quick_opening", 0.5)]
#[case("equal_percentage", 0.033_860_162)]
fn a_positioner_settles_on_its_command(#[case] characteristic: &str, #[case] flow: f64) {
    let text = format!("command = 0.25, time = 1000ms, characteristic = {characteristic}");
    let mut valve = Bench::new("valve", &text);
    valve.follows("position", 20, |t| t);
    near(valve.run(40).get("flow"), flow, 1e-8);
    assert!(valve.part.at_rest(&valve.inputs));
}
