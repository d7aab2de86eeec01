use rstest::rstest;

use crate::instance::{Instance, MS, events_at};

fn window(length: f64, lifetime: f64) -> Instance {
    Instance::new("window", &[("start", 0.0), ("length", length * MS), ("lifetime", lifetime * MS)])
}

#[derive(Clone, Copy, PartialEq)]
enum Cause {
    Start,
    Value,
    Activity,
    Validity,
}

/// Reaches each state by instant 20, with the timer under test alone due at 30.
#[rstest]
#[case(1, [2, 1, 1, 1])]
#[case(2, [2, 3, 1, 2])]
#[case(3, [2, 3, 5, 4])]
#[case(4, [2, 3, 6, 4])]
#[case(5, [2, 1, 5, 6])]
#[case(6, [2, 1, 6, 6])]
fn every_cell_of_the_automaton(
    #[case] state: u8,
    #[case] row: [u8; 4],
    #[values(Cause::Start, Cause::Value, Cause::Activity, Cause::Validity)] cause: Cause,
) {
    let due = |timer| if cause == timer { 30.0 } else { 100.0 };
    let length = if matches!(state, 1 | 5 | 6) { 10.0 } else { due(Cause::Activity) };
    let lifetime = if matches!(state, 4 | 6) { 5.0 } else { due(Cause::Validity) };
    let mut block = window(length, lifetime);
    // States 1 and 2 are entered from 3, so their validity timer must have been cancelled.
    block.scan(0, "start value");
    match state {
        1 => block.scan(20, "value"),
        2 => block.set("length", (length - 20.0) * MS).scan(20, "start"),
        _ => block.scan(20, ""),
    };
    assert_eq!(block.get("code"), f64::from(state));
    block.scan(30, ["start", "value", "", ""][cause as usize]);
    assert_eq!(block.get("code"), f64::from(row[cause as usize]));
}

#[test]
fn e1_general_automaton() {
    let mut block = window(10.0, 4.0);
    let rows = [
        (2.0, "value", 1),
        (10.0, "start", 2),
        (11.0, "value", 3),
        (14.999, "", 3),
        (15.0, "", 4),
        (18.0, "value", 3),
        (20.0, "", 5),
        (22.0, "", 6),
        (23.0, "value", 1),
        (30.0, "start", 2),
        (40.0, "value", 1),
        (50.0, "start value", 3),
        (52.0, "start", 2),
        (60.0, "", 2),
        (61.0, "value", 3),
        (62.0, "", 5),
        (63.0, "value", 1),
    ];
    for (ms, events, code) in rows {
        block.scan(ms, events);
        assert_eq!(block.get("code"), f64::from(code), "at {ms}");
        assert_eq!(block.is("on_time"), [11.0, 18.0, 50.0, 61.0].contains(&ms), "at {ms}");
        assert_eq!(block.is("missed"), ms == 40.0, "at {ms}");
    }
    let counts = ["on_time_count", "outside_count", "expired_count", "missed_count"];
    assert_eq!(counts.map(|name| block.get(name)), [4.0, 4.0, 0.0, 1.0]);
}

#[test]
fn closed_end_admits_the_last_instant_and_no_more() {
    let mut block = window(10.0, 4.0);
    block.set("closed_end", true).scan(30, "start");
    assert_eq!(block.scan(40, "value").get("code"), 3.0);
    assert_eq!(block.wake, 40_000_001);
    assert_eq!(block.scan(40.000_001, "").get("code"), 5.0);
}

#[rstest]
#[case(1000.0, &[1000, 2000, 3000], &[0, 1000, 2000, 3000, 6000], "1111 3344 3344 3344 1111", 0.6)]
#[case(2000.0, &[0, 2000], &[0, 2000, 6000], "33444444 33444444 11111111", 2.0 / 3.0)]
fn e5_trace_of_the_thesis(
    #[case] length: f64,
    #[case] starts: &[i32],
    #[case] values: &[i32],
    #[case] want: &str,
    #[case] on_time: f64,
) {
    let (mut block, mut share) = (window(length, 500.0), Instance::new("share", &[]));
    let mut codes = Vec::new();
    for &value in values {
        let samples = (value..value + length as i32).step_by(250).map(|ms| {
            block.scan(ms, &events_at(ms, &[("start", starts), ("value", values)]));
            share.set("good", block.get("on_time")).set("bad", block.get("outside")).step(0);
            block.get("code").to_string()
        });
        codes.push(samples.collect::<String>());
    }
    assert_eq!(codes.join(" "), want);
    assert_eq!(share.get("value"), on_time);
}

#[rstest]
#[case(0.008, 3.0)]
#[case(0.007, 4.0)]
#[case(f64::NAN, 4.0)]
fn a_downstream_stage_inherits_what_is_left_of_the_lifetime(#[case] at: f64, #[case] code: f64) {
    let mut block = window(10.0, 4.0);
    block.set("produced", at).scan(11, "start value");
    assert_eq!((block.get("code"), block.is("on_time")), (code, true));
    assert_eq!(block.is("expired"), code == 4.0);
}

#[test]
fn a_window_without_deadline_stays_open() {
    let mut block = Instance::new("window", &[("start", 0.0)]);
    assert!(block.scan(0, "value").is("outside"));
    block.scan(1, "start");
    assert_eq!(block.wake, i64::MAX);
    assert_eq!(block.scan(1e9, "value").get("code"), 3.0);
}

#[test]
fn a_window_without_earliest_time_reopens_as_it_closes() {
    let mut block = Instance::new("window", &[("length", 10.0 * MS)]);
    assert!(block.scan(0, "value").is("on_time"));
    assert_eq!(block.scan(10, "").get("code"), 2.0);
    assert_eq!(block.scan(45, "value").get("missed_count"), 3.0);
    assert!(block.is("on_time"));
}

#[test]
fn periodic_windows_before_the_first_scan_are_not_missed() {
    let mut block = Instance::new("window", &[("period", 10.0 * MS), ("length", 4.0 * MS)]);
    assert!(block.scan(1002, "value").is("on_time"));
    assert_eq!(block.get("missed_count"), 0.0);
}

#[test]
fn a_window_overtaken_before_it_opens_is_missed() {
    let mut block = window(2.0, 100.0);
    block.set("offset", 5.0 * MS).scan(0, "start");
    assert!(block.scan(3, "start").is("missed"));
}

#[rstest]
#[case("start", 0.0, "start")]
#[case("period", 0.02, "")]
fn a_sliding_window_opens_once_and_keeps_its_end(
    #[case] argument: &str,
    #[case] value: f64,
    #[case] begin: &str,
) {
    let arguments = [(argument, value), ("slide", 0.0), ("offset", 5.0 * MS), ("length", 3.0 * MS)];
    let mut block = Instance::new("window", &arguments);
    let rows = [
        (0, begin, 1),
        (1, "slide", 2),
        (2, "value", 3),
        (3, "slide", 3),
        (8, "", 5),
        (20, begin, 5),
        (26, "value", 1),
        (28, "slide value", 1),
    ];
    for (ms, events, code) in rows {
        assert_eq!(block.scan(ms, events).get("code"), f64::from(code), "at {ms}");
    }
}

#[rstest]
#[case(10.5, true)]
#[case(11.0, false)]
#[case(19.5, true)]
#[case(20.5, true)]
#[case(21.0, false)]
fn a_value_near_a_bound_is_marginal(#[case] ms: f64, #[case] marginal: bool) {
    let mut block = window(10.0, 100.0);
    block.set("uncertainty", MS).scan(10, "start");
    assert_eq!(block.scan(ms, "value").is("marginal"), marginal);
}
