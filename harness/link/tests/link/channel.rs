use dryrig_link::{Fate, FrameFault, Link, Loss, Override, Scope, Token, fault_words};
use proptest::prelude::*;
use rstest::rstest;

use crate::step::{BYTES, MS, apply, arrivals, fates, link, seeded};

#[rstest]
#[case("stream", [400, 400, 450])]
#[case("serial", [400, 400, 450])]
#[case("datagram", [400, 150, 450])]
fn p1_delivery(#[case] delivery: &str, #[case] want: [i64; 3]) {
    let mut link = link(&format!("sensors {delivery}"));
    let got = [(0, 400), (1, 50), (2, 250)].map(|(frame, delay)| {
        apply(&mut link, frame * 100, &format!("sensors delay {delay}ms"));
        link.sensors.send(frame * 100 * MS, frame as u64, BYTES).arrival().unwrap() / MS
    });
    assert_eq!(got, want);
}

#[rstest]
#[case("sensors delay 5ms", [5, 15, 25, 35, 45, 55])]
#[case("both DELAY 5ms", [5, 15, 25, 35, 45, 55])]
#[case("commands delay 5ms", [0, 10, 20, 30, 40, 50])]
#[case("sensors outage for 30ms", [-1, -1, -1, 30, 40, 50])]
#[case("sensors outage", [-1; 6])]
#[case("sensors stream outage for 25ms delay 1ms", [26, 26, 26, 31, 41, 51])]
#[case("sensors stream outage", [-1; 6])]
#[case("sensors lose frames 1, 3 to 4", [0, -1, 20, -1, -1, 50])]
#[case("sensors drop next 2 frames", [-1, -1, 20, 30, 40, 50])]
#[case("sensors lose every 3 frames", [0, 10, -1, 30, 40, -1])]
#[case("sensors stream retry 25ms lose frame 1", [0, 35, 35, 35, 40, 50])]
#[case("sensors stream loss 100%", [-1; 6])]
#[case("sensors delay frame 1 by 25ms", [0, 35, 35, 35, 40, 50])]
#[case("sensors reorder frame 1 by 25ms", [0, 35, 20, 30, 40, 50])]
#[case("sensors baud 60000", [2, 12, 22, 32, 42, 52])]
#[case("sensors baud 8000 lose frame 1", [15, -1, 45, 60, 75, 90])]
#[case("sensors loss 100% burst 3", [-1; 6])]
fn steps_give_these_arrivals(#[case] step: &str, #[case] want: [i64; 6]) {
    assert_eq!(arrivals(&mut link(step), 6), want);
}

#[test]
fn settings_that_a_step_does_not_name_are_kept() {
    let mut link = link("both delay 5ms");
    apply(&mut link, 0, "sensors outage");
    assert_eq!(link.sensors.send(0, 0, BYTES), Fate::Lost(Loss::Outage));
    apply(&mut link, 10, "sensors outage off");
    assert_eq!(link.sensors.send(10 * MS, 1, BYTES), Fate::at(15 * MS));
}

#[test]
fn a_link_is_perfect_again_only_once_its_backlog_has_arrived() {
    let mut link = link("sensors delay 25ms");
    assert!(link.commands.is_perfect() && !link.is_perfect());
    link.sensors.send(0, 0, BYTES);
    apply(&mut link, 10, "both perfect");
    assert_eq!(link.sensors.send(10 * MS, 1, BYTES), Fate::at(25 * MS));
    assert!(!link.is_perfect());
    assert_eq!(link.sensors.send(30 * MS, 3, BYTES), Fate::at(30 * MS));
    assert!(link.is_perfect());
}

#[test]
fn a_slow_line_drops_frames_when_its_buffer_is_full() {
    let fates = fates(&mut link("sensors baud 10"), 6000, 1);
    assert_eq!(fates.iter().position(|fate| *fate == Fate::Lost(Loss::Overflow)), Some(5462));
}

#[test]
fn chosen_frames_are_duplicated_and_corrupted() {
    let step = "sensors duplicate frame 0 after 2ms corrupt frame 0 bit 100";
    let want = Fate::Delivered { arrival: 0, duplicate: Some(2 * MS), flipped_bit: Some(4) };
    assert_eq!(fates(&mut link(step), 2, MS), [want, Fate::at(MS)]);
    assert_eq!(link("sensors corrupt 100%").sensors.send(0, 0, 0), Fate::at(0));
}

#[test]
fn the_stubs_clock_drifts_without_jumping() {
    let mut link = link("both drift 100 ppm");
    assert!(link.is_perfect());
    assert_eq!(link.stub_time(10_000 * MS), 10_001 * MS);
    assert_eq!(link.bench_time(10_001 * MS), 10_000 * MS);
    apply(&mut link, 10_000, "both drift -50%");
    assert_eq!(link.stub_time(12_000 * MS), 11_001 * MS);
    apply(&mut link, 12_000, "both perfect");
    assert_eq!(link.stub_time(13_000 * MS), 12_001 * MS);
    assert_eq!(link.bench_time(12_001 * MS), 13_000 * MS);
    assert_eq!(link.bench_time(i64::MAX), i64::MAX);
}

#[test]
fn an_override_outlasts_every_step() {
    let mut link = Link::new(1, "1");
    link.pin(Override::new(Scope::Both, "delay", Token::Duration(7 * MS)).unwrap());
    for step in ["commands loss 1%", "both delay 1ms", "both perfect"] {
        apply(&mut link, 0, step);
        assert_eq!(arrivals(&mut link.clone(), 1), [7]);
    }
    apply(&mut link, 0, "both profile telesurgery");
    assert_eq!(arrivals(&mut link, 1), [82]);
}

#[test]
fn a_wrong_override_is_refused() {
    let error = Override::new(Scope::Both, "dealy", Token::Number(1.0)).unwrap_err();
    assert_eq!((error.token, &*error.remedy), (0, "did you mean `delay`?"));
    assert_eq!(Override::new(Scope::Both, "loss", Token::Percent(101.0)).unwrap_err().token, 1);
}

fn disturbance() -> impl Strategy<Value = String> {
    let clauses = vec![
        "delay 8ms",
        "jitter 20ms",
        "lognormal",
        "loss 20%",
        "burst 3",
        "duplicate 20% after 3ms",
        "corrupt 20%",
        "baud 19200",
        "outage for 35ms",
    ];
    prop::sample::subsequence(clauses, 1..9).prop_map(|clauses| clauses.join(" "))
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn order_holds_and_nothing_arrives_before_it_is_sent(words in disturbance(), stream: bool) {
        let mut link = link(&format!("sensors {words} {}", if stream { "stream" } else { "" }));
        let mut previous = 0;
        for (frame, fate) in (0..).zip(fates(&mut link, 60, 10 * MS)) {
            let Fate::Delivered { arrival, duplicate, flipped_bit } = fate else {
                prop_assert!(!stream);
                continue;
            };
            prop_assert!(arrival >= previous.max(frame * 10 * MS));
            prop_assert!(duplicate.is_none_or(|copy| copy >= arrival));
            prop_assert!(flipped_bit.is_none_or(|bit| bit < 8 * BYTES));
            previous = arrival;
        }
    }

    #[test]
    fn written_faults_reproduce_a_random_run(words in disturbance()) {
        let random = fates(&mut link(&format!("sensors {words} reorder 10%")), 60, 10 * MS);
        let each = (0..).zip(&random).flat_map(|(n, fate)| FrameFault::of(n, n as i64 * 10 * MS, *fate));
        let mut scripted = Link::new(2, "other");
        for words in fault_words(&each.collect::<Vec<_>>()) {
            apply(&mut scripted, 0, &format!("sensors {words}"));
        }
        let chosen = |fate: &Fate| fate.arrival().map_or(Fate::Lost(Loss::Chosen), |_| *fate);
        prop_assert_eq!(fates(&mut scripted, 60, 10 * MS), random.iter().map(chosen).collect::<Vec<_>>());
    }
}
