use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rstest::rstest;

use crate::bench::{Bench, near};

const GATE: &str = "forward, backward, min = 0, max = 300, speed = 100";

#[test]
fn the_gate_opens_and_closes_in_300_scans() {
    let mut leaf = Bench::new("axis", GATE);
    assert!(leaf.is("at_min") && leaf.part.at_rest(&leaf.inputs));
    assert_eq!(leaf.feed("forward", true).until("at_max"), 300);
    assert_eq!(leaf.run(5).get("position"), 300.0);
    assert!(leaf.part.at_rest(&leaf.inputs));
    assert_eq!(leaf.feed("backward", true).run(5).get("position"), 300.0);
    assert_eq!(leaf.feed("forward", false).until("at_min"), 300);
}

#[test]
fn a_given_position_must_lie_between_the_stops() {
    let error = Bench::new("axis", GATE).given("position", 301.0).unwrap_err();
    assert_eq!(error.to_string(), "`position` cannot be 301; give a value from 0 to 300");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    /// The oracle counts in whole hundred-thousandths.
    #[test]
    fn an_axis_never_drifts(
        start in 0..=70_000_i64,
        speed in 1..3000_i64,
        moves in prop::collection::vec((-1..=1_i64, 1..40), 1..30),
    ) {
        let text = format!("forward, backward, max = 0.7, speed = {}", speed as f64 / 1e3);
        let (mut axis, mut expected) = (Bench::new("axis", &text), start);
        axis.given("position", start as f64 / 1e5).unwrap();
        for (side, scans) in moves {
            axis.feed("forward", side > 0).feed("backward", side < 0);
            for _ in 0..scans {
                expected = (expected + side * speed).clamp(0, 70_000);
                prop_assert_eq!(axis.run(1).get("position"), expected as f64 / 1e5);
            }
        }
    }
}

#[test]
fn an_accelerating_axis_follows_its_parabolas() {
    let mut axis = Bench::new("axis", "forward, max = 1000, speed = 100, acceleration = 300");
    let ramp = 1.0 / 3.0;
    let position = |t: f64| if t < ramp { 150.0 * t * t } else { 100.0 * (t - ramp / 2.0) };
    axis.feed("forward", true).follows("position", 100, position);
    near(axis.feed("forward", false).run(34).get("position"), 100.0, 1e-8);
    assert!(!axis.is("moving"));
    axis.feed("forward", true).until("at_max");
    assert_eq!(axis.get("velocity"), 0.0);
}

/// The press of the production cell, whose controller stops it on seeing the bottom switch.
#[rstest]
#[case(0, 100.0, &[])]
#[case(1, 104.0, &[13])]
fn the_press_overruns_only_with_a_delay(
    #[case] delay: usize,
    #[case] rest: f64,
    #[case] overdriven: &[usize],
) {
    let mut press = Bench::new("axis", "forward, max = 104, speed = 400, initial = 52");
    let (mut commands, mut violations) = (vec![true; delay], Vec::new());
    for tick in 1..=20 {
        let bottom = press.get("position") >= 100.0;
        commands.push(!bottom);
        let down = commands[tick - 1];
        violations.extend((bottom && down).then_some(tick));
        press.feed("forward", down).run(1);
    }
    assert_eq!((press.get("position"), &violations[..]), (rest, overdriven));
}

#[rstest]
fn a_cylinder_takes_exactly_its_time(
    #[values(30, 70, 333, 1900)] scans: usize,
    #[values(0.1, 1.0, 250.0)] stroke: f64,
) {
    let text = format!("extend, stroke = {stroke}, time = {}ms, retract_time = 110ms", scans * 10);
    let mut cylinder = Bench::new("cylinder", &text);
    assert_eq!(cylinder.feed("extend", true).until("extended"), scans);
    assert_eq!(cylinder.feed("extend", false).until("retracted"), 11);
}

#[rstest]
#[case::spring("", 0.0)]
#[case::double("retract", 0.1)]
#[case::bistable("retract, bistable = true", 0.5)]
#[case::jammed("retract, jammed = true", 0.0)]
fn a_short_command_leaves_a_cylinder_as_its_valve_would(#[case] more: &str, #[case] position: f64) {
    let mut cylinder = Bench::new("cylinder", &format!("extend, time = 1000ms, {more}"));
    cylinder.feed("extend", true).run(10).feed("extend", false).run(40);
    assert_eq!(cylinder.get("position"), position);
}

#[test]
fn a_reed_switch_closes_within_its_margin() {
    let mut cylinder = Bench::new("cylinder", "extend = true, time = 1000ms, margin = 0.07");
    assert_eq!(cylinder.until("extended"), 93);
}

#[rstest]
#[case(0.0, [0.0, 0.0, 0.0, 1.0])]
#[case(0.29, [29.0, 1.0, 0.0, 0.0])]
#[case(0.305, [30.0, 1.0, 1.0, 0.0])]
#[case(-0.001, [255.0, 0.0, 1.0, 0.0])]
#[case(3.0, [44.0, 0.0, 0.0, 1.0])]
fn an_encoder_counts_in_quadrature(#[case] position: f64, #[case] expected: [f64; 4]) {
    assert_eq!(
        Bench::new("encoder", "position, counts = 100, wrap = 256").read(&[position]),
        expected
    );
}

#[test]
fn a_breaker_trips_and_stays_open_until_reset() {
    let text = "close, reset, current, rating = 10, trip_time = 200ms, instant = 100, time = 30ms";
    let mut breaker = Bench::new("breaker", text);
    assert!(breaker.feed("current", 11).run(19).feed("current", 10).run(50).is("closed"));
    assert_eq!(breaker.feed("current", -11).until("tripped"), 20);
    assert!(!breaker.feed("close", true).run(10).is("closed"));
    assert_eq!(breaker.feed("reset", true).until("closed"), 3);
    assert_eq!(breaker.feed("reset", false).feed("current", 101).until("tripped"), 1);
}

#[test]
fn a_breaker_obeys_open_before_close() {
    let mut breaker = Bench::new("breaker", "open, close = true");
    assert!(!breaker.feed("open", true).run(1).is("closed") && !breaker.run(1).is("closed"));
    assert!(breaker.feed("open", false).run(1).is("closed"));
}
