//! Every signal fault, on a sensor and on an actuator.

use rstest::rstest;

use super::{bench, curve};
use crate::sandbox::{Sandbox, changes};

/// The controller copies each sensor to an actuator. `s` is true from 30 ms to 80 ms, and `r` is 2
/// then and 1 otherwise. The fault lasts from 10 ms to 120 ms.
fn faulted(signal: &str, fault: &str) -> Sandbox {
    let plant = "actuator a: bool; actuator b: real
        sensor s = time >= 30ms and time < 80ms; sensor r: real = if s then 2 else 1";
    let control = "input s: bool; input r: real; output a = s; output b = r";
    let steps = format!(
        "wait 10ms; fault {signal} {fault}; wait 110ms; repair {signal}; expect not s for 30ms"
    );
    let sandbox = bench(plant, control, &steps);
    sandbox.run("").exits(0);
    sandbox
}

/// The faulty signal, as the controller sees a sensor and as the plant receives an actuator.
#[track_caller]
fn assert_fault([sensor, actuator]: [&str; 2], fault: &str, truth: &str, expected: &str) {
    let csv = faulted(sensor, fault).export("1");
    assert_eq!(changes(&csv, &format!("controller.{sensor}")), expected, "the sensor");
    assert_eq!(changes(&csv, sensor), truth);
    let csv = faulted(actuator, fault).export("1");
    assert_eq!(changes(&csv, actuator), expected, "the actuator");
    assert_eq!(changes(&csv, &format!("controller.{actuator}")), truth);
}

#[rstest]
#[case("stuck at true", "0:0 0.01:1 0.12:0")]
#[case("frozen", "0:0")]
#[case("dead", "0:0")]
#[case("inverted", "0:0 0.01:1 0.03:0 0.08:1 0.12:0")]
#[case("glitch for 10ms", "0:0 0.01:1 0.02:0 0.03:1 0.08:0")]
#[case("glitch for 10ms every 40ms", "0:0 0.01:1 0.02:0 0.03:1 0.05:0 0.06:1 0.08:0 0.09:1 0.1:0")]
#[case("bounce for 20ms", "0:0 0.03:1 0.04:0 0.05:1 0.08:0 0.09:1 0.1:0")]
#[case("late edge 20ms", "0:0 0.05:1 0.1:0")]
#[case("late rise 20ms", "0:0 0.05:1 0.08:0")]
#[case("late fall 20ms", "0:0 0.03:1 0.1:0")]
fn a_boolean_is_faulted_and_repaired(#[case] fault: &str, #[case] expected: &str) {
    assert_fault(["s", "a"], fault, "0:0 0.03:1 0.08:0", expected);
}

#[rstest]
#[case("stuck at 7", "0:1 0.01:7 0.12:1")]
#[case("frozen", "0:1")]
#[case("dead", "0:1 0.01:0 0.12:1")]
#[case("offset -0.5", "0:1 0.01:0.5 0.03:1.5 0.08:0.5 0.12:1")]
#[case("offset 50%", "0:1 0.01:1.5 0.03:3 0.08:1.5 0.12:1")]
#[case("glitch to 9 for 10ms", "0:1 0.01:9 0.02:1 0.03:2 0.08:1")]
#[case(
    "drift 1 per 10ms",
    "0:1 0.02:2 0.03:4 0.04:5 0.05:6 0.06:7 0.07:8 0.09:9 0.1:10 0.11:11 0.12:1"
)]
fn a_number_is_faulted_and_repaired(#[case] fault: &str, #[case] expected: &str) {
    assert_fault(["r", "b"], fault, "0:1 0.03:2 0.08:1", expected);
}

#[rstest]
#[case("r", "controller.r", "r")]
#[case("b", "b", "controller.b")]
fn noise_has_its_size_and_follows_the_seed(
    #[case] on: &str,
    #[case] noisy: &str,
    #[case] clean: &str,
) {
    let steps = format!("fault {on} noise 0.5; expect {clean} == 3 for 20s");
    let sandbox = bench("actuator b: real; sensor r = 3.0", "input r: real; output b = r", &steps);
    let [first, again, other] = [1, 1, 2].map(|seed| {
        sandbox.run(&format!("--seed {seed}")).exits(0);
        curve(&sandbox.export("1"), noisy)
    });
    let variance = first.iter().map(|(_, v)| (v - 3.0).powi(2)).sum::<f64>() / first.len() as f64;
    assert!((variance.sqrt() - 0.5).abs() < 0.03, "{variance}");
    assert!(first == again && first != other);
}

#[rstest]
#[case::hides_no_hazard("set level = 2; fault high stuck at false; expect not controller.high", 1)]
#[case::raises_no_hazard("fault high stuck at true; expect controller.high and not high for 1s", 0)]
fn hazards_use_the_truth(#[case] steps: &str, #[case] status: i32) {
    let plant = "manual level: real; sensor high = level > 1; hazard spill = high";
    bench(plant, "input high: bool", steps).run("").exits(status);
}

#[test]
fn the_plots_show_a_fault() {
    let report = faulted("s", "inverted").read("out/report.html");
    let mut bands = report.split("<span class=\"fault\"").skip(1);
    assert!(bands.any(|band| band.split("</span>").next().unwrap().contains("inverted")));
}
