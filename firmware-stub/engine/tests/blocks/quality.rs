use rstest::rstest;

use crate::instance::{Instance, MS};

type Levels = Vec<(i32, &'static str)>;

/// Answers each ping after its round trip, and gives the pings' instants and the level changes.
fn run(mut block: Instance, source: &str, round_trips: &[i32], end: i32) -> (Vec<i32>, Levels) {
    let (mut pings, mut levels) = (Vec::<i32>::new(), vec![(0, "Qz")]);
    block.set(source, 0.0);
    for ms in (0..=end).step_by(10) {
        let answered = pings.iter().zip(round_trips).position(|(sent, trip)| sent + trip == ms);
        match (answered, source) {
            (Some(index), "pong") => block.set("echo", index as f64 + 1.0).scan(ms, "pong"),
            // A command sent at instant zero cannot be told from none, hence the nanosecond.
            (Some(index), _) => {
                block.set(source, (f64::from(pings[index]) * MS).max(1e-9)).scan(ms, "")
            }
            (None, _) => block.scan(ms, ""),
        };
        pings.extend(block.is("send").then_some(ms));
        if levels[levels.len() - 1].1 != block.label("level") {
            levels.push((ms, block.label("level")));
        }
        assert!(block.is(&block.label("level").to_lowercase()));
    }
    (pings, levels.split_off(1))
}

fn sensor(arguments: &[(&str, f64)]) -> Instance {
    Instance::new("link_quality", arguments)
}

#[rstest]
fn n1_levels(#[values("pong", "acknowledged")] source: &str) {
    let (pings, levels) = run(sensor(&[]), source, &[200, 500, 1200, 200, 700, 200], 14_000);
    assert_eq!(pings, [0, 1200, 2700, 4900, 6100, 7800, 9000, 14_000]);
    let want = [(200, "Q1"), (3200, "Q2"), (3700, "Q3"), (8000, "Q2")];
    assert_eq!(levels[..4], want);
    assert_eq!(levels[4..], [(10_000, "Q3"), (11_000, "Q4"), (13_000, "Q5")]);
}

#[test]
fn m1_omitted_levels_are_skipped() {
    let (pings, levels) = run(sensor(&[("q1", 0.5), ("q2", 2.0)]), "pong", &[200, 800], 5500);
    assert_eq!(pings, [0, 1200, 3000]);
    assert_eq!(levels, [(200, "Q1"), (1700, "Q2"), (5000, "Q5")]);
}

#[rstest]
fn silence_from_the_start_goes_straight_to_q5(#[values("pong", "acknowledged")] source: &str) {
    assert_eq!(run(sensor(&[]), source, &[], 6000), (vec![0, 5000], vec![(4000, "Q5")]));
}

#[rstest]
fn a_stale_pong_does_not_answer_the_next_ping(#[values("pong", "acknowledged")] source: &str) {
    let (pings, levels) = run(sensor(&[]), source, &[5100, 300, 300, 300], 8000);
    assert_eq!(pings, [0, 5000, 6300, 7600]);
    assert_eq!(levels, [(4000, "Q5"), (7900, "Q1")]);
}

#[test]
fn a_pong_at_the_same_level_restarts_the_count() {
    let (_, levels) = run(sensor(&[]), "pong", &[600, 100, 100, 600, 100, 100, 100], 8000);
    assert_eq!(levels, [(600, "Q2"), (7700, "Q1")]);
}

#[test]
fn watchdogs_fire_between_scans() {
    let mut block = sensor(&[("pong", 0.0)]);
    block.scan(0, "").scan(100, "pong").scan(1100, "");
    assert_eq!(block.wake, 1_600_000_000);
    assert_eq!(block.scan(5101, "pong").label("level"), "Q5");
    assert_eq!(block.wake, 6_100_000_000);
}

#[test]
fn outside_pings_are_timed_one_at_a_time() {
    let mut block = sensor(&[("ping", 0.0), ("pong", 0.0)]);
    assert_eq!(block.scan(9000, "").label("level"), "Qz");
    block.scan(10_000, "ping").scan(10_400, "ping").scan(10_700, "pong");
    assert_eq!((block.label("level"), block.get("round_trip")), ("Q2", 0.7));
    assert_eq!(block.scan(11_000, "ping pong").get("round_trip"), 0.0);
}

#[test]
fn leaving_gives_qz_and_breaking_gives_q5() {
    let mut block = sensor(&[("pong", 0.0)]);
    block.scan(0, "").scan(100, "pong");
    assert_eq!(block.clone().set("broken", true).scan(200, "").label("level"), "Q5");
    block.set("connected", false).scan(200, "").scan(60_000, "");
    assert_eq!((block.label("level"), block.is("send")), ("Qz", false));
}
