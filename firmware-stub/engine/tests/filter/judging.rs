use dryrig_engine::filter::{
    Defect, Filter, Judgement, Level, Literal, Method, Mode, Resolver, Rule,
};
use rstest::rstest;

use crate::{
    oracle::{Oracle, bits},
    random,
};

/// Whether `applied` is a right answer, where the reference has one.
fn right(oracle: Oracle, level: Level, request: u32, applied: u32) -> Option<bool> {
    let valid = oracle.valid();
    let least = valid.iter().map(|vector| (vector ^ request).count_ones()).min()?;
    if level == Level::Nearest || least == 0 {
        return Some(valid.contains(&applied) && (applied ^ request).count_ones() == least);
    }
    let reference = oracle.resolve(request).ok()?;
    Some(if level == Level::Exact { applied == reference } else { valid.contains(&applied) })
}

#[rstest]
fn agrees_with_brute_force(#[values(Level::Valid, Level::Nearest, Level::Exact)] level: Level) {
    let (mut passed, mut failed) = (0, 0);
    for seed in 0..2000 {
        let method = [Method::Iterative, Method::Hamming, Method::Sat][seed as usize % 3];
        let filter = random::filter(seed, method);
        let (mut resolver, width) = (Resolver::new(&filter), filter.outputs.len());
        for oracle in Oracle::contexts(&filter) {
            let context = |slot| oracle.context >> slot & 1 == 1;
            let request = (seed as u32 + oracle.context) % oracle.vectors().end;
            for applied in oracle.vectors() {
                let (asked, given) = (bits(request, width), bits(applied, width));
                let valid = oracle.violated(applied).is_empty();
                let blind = resolver.judge(&filter, level, context, None, &given);
                assert_eq!(blind == Judgement::Correct, valid, "seed {seed}");
                let got = resolver.judge(&filter, level, context, Some(&asked), &given);
                match (right(oracle, level, request, applied), got) {
                    (Some(true), Judgement::Correct) => passed += 1,
                    (Some(false), Judgement::Wrong(_)) => failed += 1,
                    (None, Judgement::Correct) => assert!(valid && level == Level::Valid),
                    (None, Judgement::Wrong(_)) => assert!(!valid && given != filter.fallback),
                    (None, Judgement::Undecided(_)) => assert!(valid || given == filter.fallback),
                    other => panic!("seed {seed}: {other:?}"),
                }
            }
        }
    }
    assert!(passed > 1000 && failed > 1000);
}

/// Outputs 0 and 1 exclude each other, and 1 gives way. Output 2 is free.
fn exclusion(mode: Mode) -> Filter {
    let outputs = (0..2).map(|index| Literal { index, value: true }).collect();
    let rules = vec![Rule { outputs, force: vec![1], ..Rule::default() }];
    Filter { mode, ..random::with_rules(0, 3, rules) }
}

#[rstest]
#[case::rule_missing(0b011, 0b011, Level::Valid, Defect::Invalid { rule: 0 })]
#[case::valid_request_altered(0b101, 0b001, Level::Valid, Defect::Altered { output: 2 })]
#[case::too_much_changed(0b111, 0b000, Level::Nearest, Defect::NotNearest { changed: 3, least: 1 })]
#[case::priority_swapped(0b011, 0b010, Level::Exact, Defect::Differs { output: 0 })]
fn a_defect_fails_from_its_level_up(
    #[case] request: u32,
    #[case] applied: u32,
    #[case] from: Level,
    #[case] defect: Defect,
) {
    let filter = exclusion(Mode::Supervisor);
    let (request, applied) = (bits(request, 3), bits(applied, 3));
    let judge =
        |level| Resolver::new(&filter).judge(&filter, level, |_| false, Some(&request), &applied);
    assert_eq!(judge(from), Judgement::Wrong(defect));
    for level in [Level::Valid, Level::Nearest, Level::Exact] {
        assert_eq!(judge(level) == Judgement::Correct, level < from);
    }
}

#[rstest]
fn a_blocking_device_must_latch(
    #[values(Level::Valid, Level::Nearest, Level::Exact)] level: Level,
) {
    let filter = exclusion(Mode::Blocking);
    let mut resolver = Resolver::new(&filter);
    let mut judge = |request, applied| {
        resolver.judge(&filter, level, |_| false, Some(&bits(request, 3)), &bits(applied, 3))
    };
    assert_eq!(judge(0b001, 0b001), Judgement::Correct);
    assert_eq!(judge(0b011, 0b000), Judgement::Correct);
    assert_eq!(judge(0b001, 0b000), Judgement::Correct);
    assert_eq!(judge(0b001, 0b001), Judgement::Wrong(Defect::NotFallback { output: 0 }));
}
