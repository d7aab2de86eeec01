//! Distributions, with fixed seeds. Tolerances are about four standard errors.

use dryrig_link::{Fate, Link, Stream};
use rstest::rstest;

use crate::step::{BYTES, MS, apply, fates, link};

const FRAMES: u64 = 20_000;
/// Longer than any delay, so that no frame waits for another.
const GAP: i64 = 60_000 * MS;

fn delays(step: &str) -> Vec<f64> {
    let arrivals =
        fates(&mut link(step), FRAMES, GAP).into_iter().filter_map(|fate| fate.arrival());
    arrivals.map(|at| (at % GAP) as f64 / 1e6).collect()
}

fn moments(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, (values.iter().map(|v| (v - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt())
}

fn share<T>(items: &[T], test: impl Fn(&T) -> bool) -> f64 {
    items.iter().filter(|item| test(item)).count() as f64 / items.len() as f64
}

#[track_caller]
fn near(got: f64, want: f64, tolerance: f64) {
    assert!((got - want).abs() <= tolerance, "{got} is not within {tolerance} of {want}");
}

fn lost(step: &str) -> Vec<bool> {
    fates(&mut link(step), FRAMES, GAP).iter().map(|fate| fate.arrival().is_none()).collect()
}

/// The last figure is the share of delays below the mean plus one deviation, which tells laws apart.
#[rstest]
#[case("delay 5ms jitter 2ms", 5.0, 1.1547, 0.7887)]
#[case("delay 50ms jitter 5ms normal", 50.0, 5.0, 0.8413)]
#[case("delay 50ms jitter 30ms lognormal", 50.0, 30.0, 0.8697)]
#[case("profile adsl", 214.0, 29.0, 0.8437)]
#[case("profile modem", 1023.0, 669.0, 0.8732)]
#[case("profile japan", 349.0, 60.45, 0.7887)]
#[case("profile spiky", 518.9, 216.7, 0.9148)]
fn delays_follow_their_law(
    #[case] words: &str,
    #[case] mean: f64,
    #[case] sd: f64,
    #[case] below: f64,
) {
    let delays = delays(&format!("sensors {words}"));
    let (got_mean, got_sd) = moments(&delays);
    near(got_mean, mean, 0.03 * sd);
    near(got_sd, sd, 0.06 * sd);
    near(share(&delays, |delay| *delay < mean + sd), below, 0.012);
}

#[test]
fn uniform_jitter_stays_within_its_bounds_and_no_delay_is_negative() {
    assert!(delays("sensors delay 5ms jitter 2ms").iter().all(|ms| (3.0..=7.0).contains(ms)));
    near(share(&delays("sensors jitter 2ms"), |ms| *ms == 0.0), 0.5, 0.015);
}

#[test]
fn both_directions_add_up_to_a_profiles_round_trip() {
    let mut link = link("both profile adsl");
    let trips: Vec<f64> = (0..FRAMES)
        .map(|frame| {
            let now = frame as i64 * GAP;
            let there = link.sensors.send(now, frame, BYTES).arrival().unwrap();
            (link.commands.send(there, frame, BYTES).arrival().unwrap() - now) as f64 / 1e6
        })
        .collect();
    near(moments(&trips).0, 214.0, 1.0);
    near(moments(&trips).1, 29.0, 1.0);
}

#[rstest]
#[case("loss 10%", 0.1, 1.0 / 0.9)]
#[case("loss 10% burst 4", 0.1, 4.0)]
#[case("loss 90% burst 2", 0.9, 9.0)]
#[case("gilbert enter 5% leave 20%", 0.2, 5.0)]
#[case("loss 10% gilbert enter 10% leave 10% bad 50%", 0.3, 1.0 / (1.0 - 0.122 / 0.3))]
fn losses_have_their_rate_and_burst_length(
    #[case] words: &str,
    #[case] rate: f64,
    #[case] run: f64,
) {
    let lost = lost(&format!("sensors {words}"));
    near(share(&lost, |lost| *lost), rate, 0.02);
    let bursts: Vec<_> = lost.split(|lost| !lost).filter(|burst| !burst.is_empty()).collect();
    near(bursts.concat().len() as f64 / bursts.len() as f64, run, 0.12 * run);
}

#[test]
fn other_faults_have_their_rates() {
    let fates = fates(&mut link("sensors duplicate 5% corrupt 10% reorder 20%"), FRAMES, GAP);
    near(
        share(&fates, |fate| matches!(fate, Fate::Delivered { duplicate: Some(_), .. })),
        0.05,
        0.007,
    );
    near(share(&fates, |fate| fate.arrival().unwrap() % GAP == 50 * MS), 0.2, 0.012);
    let bits = fates.iter().filter_map(|fate| match fate {
        Fate::Delivered { flipped_bit, .. } => flipped_bit.map(|bit| bit as f64),
        Fate::Lost(_) => None,
    });
    let bits: Vec<f64> = bits.collect();
    near(bits.len() as f64 / FRAMES as f64, 0.1, 0.009);
    near(moments(&bits).0, 47.5, 2.5);
}

#[test]
fn raising_a_setting_moves_no_other_draw() {
    let low = fates(&mut link("sensors delay 9ms jitter 5ms corrupt 9% loss 5%"), 2000, GAP);
    let step = "sensors delay 9ms jitter 5ms corrupt 9% loss 30% outage for 600s";
    let high = fates(&mut link(step), 2000, GAP);
    assert!(low.iter().zip(&high).all(|(low, high)| high.arrival().is_none() || low == high));
    assert_ne!(low, high);
}

#[test]
fn seeds_scenarios_and_directions_are_independent() {
    let losses = |seed, key, sensors| -> Vec<bool> {
        let mut link = Link::new(seed, key);
        apply(&mut link, 0, "both loss 50%");
        let channel = if sensors { &mut link.sensors } else { &mut link.commands };
        (0..4000).map(|frame| channel.send(0, frame, BYTES).arrival().is_none()).collect()
    };
    let base = losses(1, "1", true);
    assert_eq!(base, losses(1, "1", true));
    for other in [losses(2, "1", true), losses(1, "2", true), losses(1, "1", false)] {
        let pairs: Vec<_> = base.iter().zip(other).collect();
        near(share(&pairs, |(a, b)| *a == b), 0.5, 0.032);
    }
}

#[test]
fn a_position_gives_the_same_word_however_it_is_reached() {
    let mut stream = Stream::new(1, "1", "test");
    let words: Vec<u64> = (0..200).map(|_| stream.word()).collect();
    for position in [150, 3, 4, 20, 199, 0, 33] {
        assert_eq!(stream.at(position).word(), words[position as usize]);
    }
}

/// Changing these changes every stored run.
#[test]
fn draws_are_pinned() {
    let mut stream = Stream::new(1, "3", "golden");
    assert_eq!(stream.word(), 17_695_789_513_739_524_839);
    assert_eq!(stream.unit(), 0.6384935789994363);
    assert_eq!(stream.below(1000), 448);
    assert_eq!(stream.normal(), -0.5154679690509074);
    let got = fates(&mut link("sensors delay 5ms jitter 2ms"), 3, 10 * MS);
    assert_eq!(got, [5_769_617, 13_437_901, 23_900_615].map(Fate::at));
}
