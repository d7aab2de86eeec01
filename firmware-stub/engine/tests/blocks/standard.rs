use rstest::rstest;

use crate::instance::{Instance, MS, intervals};

/// Feeds Boolean waveforms, one character a millisecond, and gives a result as digits.
fn wave(mut block: Instance, inputs: &[(&str, &str)], result: &str) -> String {
    let sample = |ms: usize| {
        for (name, wave) in inputs {
            block.set(name, wave.as_bytes()[ms] == b'1');
        }
        block.scan(ms as f64, "").get(result).to_string()
    };
    (0..inputs[0].1.len()).map(sample).collect()
}

#[rstest]
#[case("ton", "pt", "0110111110011100", "0000000110000000")]
#[case("tof", "pt", "0010010000011000", "0011111110011111")]
#[case("tp", "pt", "0101001111100100", "0111001110000111")]
#[case("debounce", "time", "1100100001110000", "1111111100001110")]
fn timers(#[case] kind: &str, #[case] time: &str, #[case] input: &str, #[case] want: &str) {
    assert_eq!(wave(Instance::new(kind, &[(time, 3.0 * MS)]), &[("in", input)], "q"), want);
}

#[rstest]
#[case("ton", [true, true, true, false])]
#[case("tof", [false, false, false, true])]
#[case("tp", [true, true, true, false])]
fn elapsed_time_stops_at_the_preset(#[case] kind: &str, #[case] inputs: [bool; 4]) {
    let mut block = Instance::new(kind, &[("pt", 10.0 * MS)]);
    block.set("in", !inputs[0]).scan(0, "");
    let rows = inputs.into_iter().zip([1, 5, 30, 31]);
    let times: Vec<_> =
        rows.map(|(level, ms)| block.set("in", level).scan(ms, "").get("et")).collect();
    assert_eq!(times, [0.0, 0.004, 0.01, 0.0]);
}

#[test]
fn t1_grafcet_delay() {
    let mut block = Instance::new("delay", &[("on", 0.3), ("off", 0.2)]);
    let active = |ms| [100..250, 1000..1500, 1600..1650].iter().any(|range| range.contains(&ms));
    let mut sparse = block.clone();
    assert_eq!(
        intervals(2500, |ms| block.set("in", active(ms)).scan(ms, "").is("q")),
        [(1300, 1850)]
    );
    let seen = [100, 250, 1000, 1500, 1600, 1650, 1850];
    let got = seen.map(|ms| sparse.set("in", active(ms)).scan(ms, "").is("q"));
    assert_eq!(got, [false, false, false, true, true, true, false]);
}

#[rstest]
#[case("sr", &[("s1", "010010"), ("r", "000110")], "q1", "011011")]
#[case("rs", &[("s", "010010"), ("r1", "000110")], "q1", "011000")]
#[case("r_trig", &[("clk", "110110")], "q", "100100")]
#[case("f_trig", &[("clk", "011001")], "q", "000100")]
fn bistables_and_edges(
    #[case] kind: &str,
    #[case] inputs: &[(&str, &str)],
    #[case] result: &str,
    #[case] want: &str,
) {
    assert_eq!(wave(Instance::new(kind, &[]), inputs, result), want);
}

#[rstest]
#[case("ctu", &[("cu", "11010111"), ("r", "00000100")], "11122000", "q", "00011000")]
#[case("ctd", &[("cd", "10110100"), ("ld", "10000001")], "22111002", "q", "00000110")]
#[case("ctud", &[("cu", "10101000"), ("cd", "00001010"), ("r", "00000001"), ("ld", "00000001")], "11222210", "qu", "00111100")]
#[case("ctud", &[("cd", "01010"), ("ld", "10000")], "21100", "qd", "00011")]
fn counters(
    #[case] kind: &str,
    #[case] inputs: &[(&str, &str)],
    #[case] values: &str,
    #[case] result: &str,
    #[case] want: &str,
) {
    let block = Instance::new(kind, &[("pv", 2.0)]);
    assert_eq!(wave(block.clone(), inputs, "cv"), values);
    assert_eq!(wave(block, inputs, result), want);
}

#[test]
fn periodic_ticks_do_not_drift_with_the_scans() {
    let mut block = Instance::new("periodic", &[("period", 10.0 * MS), ("offset", 2.0 * MS)]);
    let ticks: Vec<_> = (0..45).step_by(3).filter(|ms| block.scan(*ms, "").is("tick")).collect();
    assert_eq!(ticks, [3, 12, 24, 33, 42]);
    assert_eq!((block.scan(75, "").get("count"), block.get("at")), (8.0, 0.072));
}

fn near(got: f64, want: f64) {
    assert!((got - want).abs() < 1e-6, "{got} is not {want}");
}

#[test]
fn pid_adds_its_three_terms_and_does_not_kick() {
    let mut block =
        Instance::new("pid", &[("setpoint", 1.0), ("kp", 2.0), ("ki", 3.0), ("kd", 0.5)]);
    near(block.scan(0, "").get("out"), 2.0);
    near(block.set("measure", 0.2).scan(100, "").get("out"), 1.6 + 0.3 - 1.0);
    near(block.set("setpoint", 2.0).scan(200, "").get("out"), 3.6 + 0.54);
    block.set("smoothing", 0.3).set("measure", 0.6);
    near(block.scan(300, "").get("out"), 2.8 + 1.08 - 0.5);
}

#[rstest]
fn pid_leaves_its_limit_as_soon_as_the_error_turns(#[values(1.0, -1.0)] sign: f64) {
    let arguments = [("setpoint", sign), ("kp", 0.5), ("ki", 1.0), ("low", -1.0), ("high", 1.0)];
    let mut block = Instance::new("pid", &arguments);
    (0..100).for_each(|tenth| _ = block.scan(100 * tenth, ""));
    assert_eq!((block.get("out"), block.is("saturated"), block.wake), (sign, true, i64::MAX));
    near(block.set("measure", 1.2 * sign).scan(10_000, "").get("out"), 0.4 * sign);
}

#[test]
fn pid_settles_a_lag_and_survives_a_broken_measure() {
    let mut block = Instance::new("pid", &[("setpoint", 5.0), ("kp", 2.0), ("ki", 4.0)]);
    let mut level = 0.0;
    for step in 0..3000 {
        block.set("measure", if step == 50 { f64::NAN } else { level }).scan(10 * step, "");
        assert_eq!(block.is("invalid"), step == 50);
        level += 0.01 * (block.get("out") - level);
    }
    near(level, 5.0);
    assert_eq!(block.set("enable", false).scan(30_000, "").get("out"), 0.0);
}
