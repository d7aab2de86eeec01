//! What the run loop relies on in every kind of block.

use std::collections::BTreeSet;

use dryrig_engine::Type;
use dryrig_engine::blocks::BLOCKS;
use proptest::prelude::*;
use rstest::rstest;

use crate::instance::{Instance, MS, seeded};

#[test]
fn names_are_distinct() {
    let distinct = |names: Vec<&str>| names.len() == BTreeSet::from_iter(&names).len();
    assert!(distinct(BLOCKS.iter().map(|kind| kind.name).collect()));
    for kind in BLOCKS {
        assert!(distinct(kind.arguments.iter().map(|each| each.name).collect()), "{}", kind.name);
        assert!(distinct(kind.results.iter().map(|each| each.name).collect()), "{}", kind.name);
    }
}

#[rstest]
#[case("window", &[("length", 0.0)], "length")]
#[case("window", &[("lifetime", -1.0)], "lifetime")]
#[case("window", &[("start", 0.0), ("period", 1.0)], "period")]
#[case("window", &[("slide", 0.0)], "slide")]
#[case("asynchronous", &[("period", 0.0)], "period")]
#[case("chain", &[("rec_end", -1.0)], "rec_end")]
#[case("temporal_coherence", &[], "promptness1")]
#[case("temporal_coherence", &[("promptness1", 1.0), ("promptness2", 1.0), ("refreshment1", 1.0)], "refreshment2")]
#[case("spatial_coherence", &[("copy1", 1.0)], "copy2")]
#[case("link_quality", &[], "pong")]
#[case("link_quality", &[("pong", 0.0), ("q1", 1.0), ("q3", 1.0)], "q3")]
#[case("link_quality", &[("acknowledged", 0.0), ("echo", 0.0)], "echo")]
#[case("ton", &[("pt", -1.0)], "pt")]
#[case("pid", &[("low", 1.0), ("high", 0.0)], "high")]
fn nonsense_is_refused_at_load(
    #[case] kind: &str,
    #[case] given: &[(&str, f64)],
    #[case] at: &str,
) {
    let block = Instance::new(kind, given);
    assert_eq!((block.kind.check)(&block.constants()).unwrap_err().name, at);
}

fn extreme() -> impl Strategy<Value = f64> {
    let values = [f64::NAN, f64::INFINITY, f64::MAX, 9e18, 9e9, 255.0, 3.0, 2.0, 1.0, 1e-9, 0.0];
    (prop::sample::select(values.to_vec()), any::<bool>())
        .prop_map(|(v, neg)| if neg { -v } else { v })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_slots_make_a_block_panic_or_change_its_arguments(
        values in prop::collection::vec(extreme(), 100),
        now in prop::sample::select(vec![i64::MIN, -1, 0, 1, 1 << 40, i64::MAX]),
    ) {
        for kind in BLOCKS {
            let mut block = Instance { kind, slots: values[..kind.size()].to_vec(), wake: 0 };
            block.step(now);
            block.step(now.saturating_add(7));
            let bits = |slots: &[f64]| slots[..kind.arguments.len()].iter().map(|v| v.to_bits()).collect::<Vec<_>>();
            prop_assert_eq!(bits(&block.slots), bits(&values));
        }
    }

    /// A scan that changed nothing promises that nothing will change before its wake-up.
    #[test]
    fn skipping_idle_scans_changes_no_slot(
        omitted in prop::collection::vec(prop::bool::weighted(0.5), 24),
        phases in prop::collection::vec((1..25i64, prop::collection::vec(0..12u8, 24)), 1..8),
    ) {
        for kind in BLOCKS {
            let mut every = Instance::new(kind.name, &[]);
            let mut lazy = every.clone();
            let (mut now, mut idle) = (0, false);
            for (length, draws) in &phases {
                for scan in 0..*length {
                    for (index, argument) in kind.arguments.iter().enumerate() {
                        let draw = if argument.constant { phases[0].1[index] } else { draws[index] };
                        every.slots[index] = match (argument.default, argument.ty) {
                            (Some(default), _) if omitted[index] => default,
                            (_, Type::Event) => f64::from(scan == 0 && draw < 6),
                            (_, Type::Bool) => f64::from(draw < 6),
                            (_, Type::Duration) => f64::from(draw + 1) * MS,
                            _ => f64::from(draw % 4),
                        };
                    }
                    let arguments = ..kind.arguments.len();
                    if !idle || lazy.wake <= now || lazy.slots[arguments] != every.slots[arguments] {
                        lazy.slots[arguments].copy_from_slice(&every.slots[arguments]);
                        let before = lazy.slots.clone();
                        lazy.step(now);
                        idle = before == lazy.slots;
                    }
                    every.step(now);
                    prop_assert_eq!(&lazy.slots, &every.slots, "{} at {}", kind.name, now);
                    now += 1_000_000;
                }
            }
        }
    }
}

#[rstest]
#[case("window", &[("start", 0.0), ("length", 5.0)], "start", 5)]
#[case("window", &[("period", 9.0), ("length", 5.0)], "value", 5)]
#[case("asynchronous", &[("period", 7.0)], "value", 7)]
#[case("punctual", &[("period", 7.0)], "start", 7)]
#[case("chain", &[("prod_end", 3.0)], "produce", 3)]
#[case("link_quality", &[("pong", 0.0), ("q1", 2.0)], "", 2)]
#[case("delay", &[("in", 1.0), ("on", 8.0)], "", 8)]
#[case("periodic", &[("period", 6.0)], "", 6)]
fn a_waiting_block_is_idle_until_its_deadline(
    #[case] kind: &str,
    #[case] arguments: &[(&str, f64)],
    #[case] events: &str,
    #[case] seconds: i64,
) {
    let mut block = Instance::new(kind, arguments);
    let before = block.scan(0, events).scan(1, "").slots.clone();
    assert_eq!(block.scan(2, "").slots, before);
    assert_eq!(block.wake, seconds * 1_000_000_000);
}
