//! Cut, corrupted and malformed records.

use proptest::prelude::*;

use super::*;

#[test]
fn a_file_cut_at_any_byte_keeps_its_whole_chunks_and_never_passes() {
    let folder = sample_run(false);
    let (path, (all, _)) = (scenario_file(folder.path()), contents(folder.path()));
    let (bytes, mut recovered) = (std::fs::read(&path).unwrap(), vec![0]);
    for length in 0..bytes.len() {
        std::fs::write(&path, &bytes[..length]).unwrap();
        let (entries, outcome) = contents(folder.path());
        assert!(
            outcome.interrupted && outcome.verdict == Verdict::Error && all.starts_with(&entries)
        );
        recovered.push(entries.len());
    }
    recovered.dedup();
    assert!(recovered.is_sorted() && recovered.len() == 6, "five chunks of data: {recovered:?}");
    assert_eq!(recovered.last(), Some(&all.len()));
}

#[test]
fn a_flipped_bit_anywhere_never_passes() {
    let folder = sample_run(false);
    let (path, (all, _)) = (scenario_file(folder.path()), contents(folder.path()));
    let bytes = std::fs::read(&path).unwrap();
    for place in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[place] ^= 1 << (place % 8);
        std::fs::write(&path, damaged).unwrap();
        let (entries, outcome) = contents(folder.path());
        assert!(outcome.interrupted && all.starts_with(&entries), "byte {place}");
    }
}

#[test]
fn a_header_cut_at_any_byte_is_rebuilt_from_the_scenarios() {
    let folder = sample_run(false);
    let path = folder.path().join("record/run.json");
    let bytes = std::fs::read(&path).unwrap();
    for length in 0..bytes.len() {
        std::fs::write(&path, &bytes[..length]).unwrap();
        let record = Record::open(folder.path()).unwrap();
        assert!(record.header_lost() && record.header().plan == header().plan, "byte {length}");
    }
}

#[test]
fn a_dropped_recorder_keeps_what_it_was_given() {
    let folder = TempDir::new().unwrap();
    let run = Run::create(folder.path(), header(), false).unwrap();
    run.scenario(0, &[Signal::default()]).unwrap().sample(7, &[1.0]).unwrap();
    let (entries, outcome) = contents(folder.path());
    assert_eq!((entries.len(), outcome.end, outcome.interrupted), (1, 7, true));
}

#[test]
fn an_idle_scenario_still_reaches_the_disk_before_a_kill() {
    let folder = TempDir::new().unwrap();
    let run = Run::create(folder.path(), header(), false).unwrap();
    let mut recorder = run.scenario(0, &[Signal::default()]).unwrap();
    for scan in 0..200 {
        recorder.sample(scan * 10 * MS, &[1.0]).unwrap();
        if scan == 100 {
            std::thread::sleep(std::time::Duration::from_millis(60));
        }
    }
    assert_eq!(contents(folder.path()).0.len(), 1);
}

/// A file with valid checksums, written from the manual's description.
fn forge(chunks: &[(u8, &[u8])]) -> Vec<u8> {
    let (mut file, mut covered) = (b"DRYRIG1\n".to_vec(), Vec::new());
    for &(kind, payload) in chunks {
        covered.push(kind);
        covered.extend(payload);
        file.push(kind);
        file.extend((payload.len() as u32).to_le_bytes());
        file.extend(crc32fast::hash(&covered).to_le_bytes());
        file.extend(payload);
    }
    file
}

fn forged(data: &[u8], outcome: &[u8]) -> (Vec<String>, Outcome) {
    let folder = TempDir::new().unwrap();
    Run::create(folder.path(), Header { plan: vec![Plan::default()], ..Header::default() }, false)
        .unwrap();
    let chunks = [
        (b'S', &br#"{"signals": [{"later": 1}, {}]}"#[..]),
        (b'?', b"later"),
        (b'D', data),
        (b'O', outcome),
    ];
    std::fs::write(scenario_file(folder.path()), forge(&chunks)).unwrap();
    contents(folder.path())
}

#[test]
fn later_fields_chunks_and_events_are_skipped() {
    let (entries, outcome) =
        forged(b"\x02\x00\x02{}\x00\x06\x09\x00", br#"{"verdict": "pass", "later": 1}"#);
    assert_eq!(
        (entries, outcome.verdict),
        (vec!["(3, Changes([(1, 1.0)]))".to_owned()], Verdict::Pass)
    );
    assert_eq!(forged(b"", br#"{"verdict": "later"}"#).1.verdict, Verdict::Error);
    assert_eq!(forged(b"", b"{}").1.verdict, Verdict::Error);
}

#[test]
fn an_outcome_that_would_swell_in_memory_is_refused() {
    let outcome =
        |item: &str| format!(r#"{{"verdict": "pass", "checks": [{}{{}}]}}"#, item.repeat(10_000));
    assert!(forged(b"", outcome("{},").as_bytes()).1.interrupted);
    assert!(!forged(b"", outcome(r#"{"text": "\"{{{{"},"#).as_bytes()).1.interrupted);
}

proptest! {
    #![proptest_config(seeded())]
    #[test]
    fn malformed_items_under_a_valid_checksum_interrupt(noise in prop::collection::vec(prop_oneof![0u8..16, any::<u8>()], 0..40)) {
        // No item ends in a number that never does.
        let data = [noise, vec![0xff; 300]].concat();
        let (_, outcome) = forged(&data, br#"{"verdict": "pass"}"#);
        prop_assert!(outcome.interrupted);
    }
}
