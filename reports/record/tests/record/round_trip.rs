//! What is written is what is read.

use proptest::prelude::*;
use rstest::rstest;

use super::*;

fn value() -> impl Strategy<Value = f64> {
    let edges =
        [0.0, -0.0, 1.0, -1.0, 0.5, f64::NAN, -f64::NAN, f64::INFINITY, 2147483647.0, 2147483648.0];
    prop_oneof![4 => prop::sample::select(edges.to_vec()), 1 => any::<f64>()]
}

proptest! {
    #![proptest_config(seeded())]
    #[test]
    fn exactly_the_changes_come_back(width in 1usize..30, scans in prop::collection::vec(prop::collection::vec((0usize..30, value()), 0..4), 1..200)) {
        let folder = TempDir::new().unwrap();
        let run = Run::create(folder.path(), header(), false).unwrap();
        let mut recorder = run.scenario(0, &vec![Signal::default(); width]).unwrap();
        let (mut values, mut expected) = (vec![f64::NAN; width], Vec::new());
        for (scan, writes) in (0..).zip(scans) {
            let before = values.clone();
            writes.into_iter().for_each(|(signal, value)| values[signal % width] = value);
            recorder.sample(scan * 10 * MS, &values).unwrap();
            let changed = |&n: &usize| values[n] != before[n] && !(values[n].is_nan() && before[n].is_nan());
            let changes: Vec<_> = (0..width).filter(changed).map(|n| (n, values[n] + 0.0)).collect();
            if scan == 0 || !changes.is_empty() {
                expected.push(format!("{:?}", (scan * 10 * MS, Entry::Changes(&changes))));
            }
        }
        recorder.finish(&outcome()).unwrap();
        prop_assert_eq!(contents(folder.path()), (expected, outcome()));
    }
}

#[test]
fn the_header_and_every_event_come_back() {
    let folder = sample_run(false);
    assert_eq!(*Record::open(folder.path()).unwrap().header(), header());
    let (entries, _) = contents(folder.path());
    for (n, event) in (0..).zip(events()) {
        assert!(entries.contains(&format!("{:?}", (n * 100 * MS, Entry::Event(event)))), "{n}");
    }
}

#[test]
fn skipping_idle_scans_leaves_the_same_bytes() {
    let [all, skipped] =
        [false, true].map(|skip| std::fs::read(scenario_file(sample_run(skip).path())).unwrap());
    assert_eq!(all, skipped);
}

/// The fixture is never regenerated: it stands for the records that users keep.
#[test]
fn a_stored_record_of_format_1_is_still_read() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-1");
    assert_eq!(*Record::open(&stored).unwrap().header(), header());
    assert_eq!(contents(&stored), contents(sample_run(false).path()));
}

#[rstest]
#[case(&[], 4)]
#[case(&[Verdict::Pass], 0)]
#[case(&[Verdict::Pass, Verdict::Inconclusive], 4)]
#[case(&[Verdict::Fail, Verdict::Inconclusive], 1)]
#[case(&[Verdict::Fail, Verdict::Error, Verdict::Pass], 3)]
fn the_worst_verdict_gives_the_status(#[case] verdicts: &[Verdict], #[case] status: u8) {
    assert_eq!(Verdict::overall(verdicts.iter().copied()).exit_status(), status);
}
