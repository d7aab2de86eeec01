//! `once`, `historically` and `since`, against their definitions.

use proptest::prelude::*;

use crate::controller::{Controller, MS, compile, seeded};

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn each_agrees_with_a_search_of_the_whole_past(
        samples in prop::collection::vec((prop::bool::weighted(0.85), prop::bool::weighted(0.35)), 60),
        (from, width, bounds) in (0..9usize, 0..6usize, 0..3),
        ty in prop::sample::select(vec!["bool", "event"]),
    ) {
        let (from, to, window) = match bounds {
            0 => (0, usize::MAX, String::new()),
            1 => (0, width, format!(", {width}0ms")),
            _ => (from, from + width, format!(", {from}0ms, {}0ms", from + width)),
        };
        let mut checks = Controller::new(&format!(
            "input a, b: {ty}; output o = once(b{window}); output h = historically(a{window}); \
             output s = since(a, b{window})"
        ));
        for (now, &(a, b)) in samples.iter().enumerate() {
            checks.scan(["-", "a", "b", "a b"][usize::from(a) + 2 * usize::from(b)]);
            let window = || (0..=now).filter(|then| (from..=to).contains(&(now - then)));
            let kept = |then: usize| samples[then + 1..=now].iter().all(|sample| sample.0);
            let want = [
                window().any(|then| samples[then].1),
                window().all(|then| samples[then].0),
                window().any(|then| samples[then].1 && kept(then)),
            ];
            prop_assert_eq!((["o", "h", "s"].map(|name| checks.is(name)), checks.fault()), (want, String::new()));
        }
    }
}

#[test]
fn a_longer_window_takes_no_more_room() {
    let slots = |window| {
        compile(&format!("input a: bool; output o = once(a, {window})"), MS)
            .0
            .unwrap()
            .program
            .memory
            .len()
    };
    assert_eq!(slots("10ms"), slots("100h"));
    assert_eq!(slots("10ms, 20ms"), slots("100h, 200h"));
}

#[test]
fn a_steady_input_is_idle_until_the_window_reaches_it() {
    let mut check = Controller::new("input a: bool; output o = once(a, 5s, 6s)");
    assert_eq!((0..40).find_map(|_| check.scan("a").machine.idle_until()), Some(5000 * MS));
    assert!(check.scan_at(5000 * MS, "a").is("o"));
}

#[test]
fn a_ring_that_overflows_says_so() {
    let mut check = Controller::new("input a: event; output o = once(a, 1s, 1s)");
    let fault =
        (0..200).map(|k| check.scan_at(k * MS, "a").fault()).find(|fault| !fault.is_empty());
    assert_eq!(fault.as_deref(), Some("history-overflow"));
}
