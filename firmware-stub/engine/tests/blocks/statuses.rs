use rstest::rstest;

use crate::instance::{Instance, MS, events_at, intervals};

#[rstest]
#[case("asynchronous", "FTTFFTTTFT")]
#[case("synchronous", "FTFFFTFFFF")]
#[case("punctual", "FTTTFTTFFF")]
fn e2_three_variants(#[case] name: &str, #[case] want: &str) {
    let mut block = Instance::new(name, &[("period", 10.0 * MS)]);
    let starts: &[i32] = if name == "asynchronous" { &[] } else { &[0, 20, 40] };
    let schedule = [("start", starts), ("value", &[3, 24, 33, 50])];
    let rows = [0, 3, 10, 13, 20, 24, 30, 33, 40, 43, 50]
        .map(|ms| (ms, block.scan(ms, &events_at(ms, &schedule)).is("status")));
    let shown = rows.iter().filter(|(ms, _)| *ms != 40);
    assert_eq!(shown.map(|row| if row.1 { 'T' } else { 'F' }).collect::<String>(), want);
}

const WRITES: &[i32] = &[0, 15, 40];
const SENDS: &[i32] = &[5, 15, 25, 35, 45];
const RECEPTIONS: &[i32] = &[5, 15, 25, 45];

#[rstest]
#[case(4, None, [false, false], "no data", "unknown")]
#[case(14, Some(14), [true, true], "good", "true")]
#[case(16, Some(1), [true, true], "good", "true")]
#[case(26, Some(11), [false, true], "production fault", "false")]
#[case(37, Some(22), [false, false], "transport fault", "unknown")]
#[case(46, Some(6), [true, true], "good", "true")]
fn e3_diagnosis(
    #[case] read: i32,
    #[case] age: Option<i32>,
    #[case] statuses: [bool; 2],
    #[case] finding: &str,
    #[case] production: &str,
) {
    let mut refreshment = Instance::new("asynchronous", &[("period", 10.0 * MS)]);
    let mut promptness = Instance::new("asynchronous", &[("period", 12.0 * MS)]);
    let (mut frame, mut diagnosis) = (Instance::new("hold", &[]), Instance::new("diagnosis", &[]));
    let periods = [("production_period", 10.0 * MS), ("consumption_period", 12.0 * MS)];
    let mut chip = Instance::new("fullfip", &periods);
    for ms in 0..=read {
        refreshment.scan(ms, &events_at(ms, &[("value", WRITES)]));
        frame.set("status", refreshment.get("status"));
        frame.scan(ms, &events_at(ms, &[("when", RECEPTIONS)]));
        promptness.scan(ms, &events_at(ms, &[("value", RECEPTIONS)]));
        diagnosis.set("refreshment", frame.get("status"));
        diagnosis.set("promptness", promptness.get("status")).scan(ms, "");
        let all = [("write", WRITES), ("send", SENDS), ("receive", RECEPTIONS), ("read", &[read])];
        chip.scan(ms, &events_at(ms, &all));
    }
    assert_eq!([frame.is("status"), promptness.is("status")], statuses);
    assert_eq!((diagnosis.label("code"), diagnosis.label("production")), (finding, production));
    assert_eq!([chip.is("refreshment"), chip.is("promptness")], statuses);
    assert_eq!(chip.label("code"), finding);
    assert_eq!(chip.get("age"), f64::from(age.unwrap_or(0)) / 1e3);
}

#[test]
fn a_late_read_leaves_both_upstream_statuses_unknown() {
    let arguments = [("refreshment", 1.0), ("promptness", 1.0), ("freshness", 0.0)];
    let mut block = Instance::new("diagnosis", &arguments);
    block.scan(0, "");
    let labels = ["code", "production", "transport"].map(|name| block.label(name));
    assert_eq!(labels, ["consumption fault", "unknown", "unknown"]);
    assert!(!block.is("good"));
}

#[rstest]
fn an_exchange_is_true_until_its_lifetime_ends_and_false_after_a_timeout(
    #[values(["client", "request", "confirmation"], ["server", "indication", "response"])]
    names: [&str; 3],
) {
    let [kind, start, value] = names;
    let mut block = Instance::new(kind, &[("timeout", 10.0 * MS), ("lifetime", 20.0 * MS)]);
    let schedule = [(start, &[5, 40][..]), (value, &[8, 50])];
    let mut waiting = Vec::new();
    let valid = intervals(70, |ms| {
        block.scan(ms, &events_at(ms, &schedule));
        assert_eq!(block.is("missed"), ms == 50);
        waiting.push(block.label("code") == "waiting");
        block.label("code") == "true"
    });
    assert_eq!(valid, [(8, 28)]);
    assert_eq!(intervals(70, |ms| waiting[ms as usize]), [(5, 8), (40, 50)]);
}

#[test]
fn age_is_taken_at_each_read() {
    let mut block = Instance::new("age", &[("read", 0.0), ("produced", 2.0 * MS)]);
    block.scan(9, "read").scan(20, "");
    assert_eq!(block.get("value"), 0.007);
    block.set("produced", 20.0 * MS).scan(21, "read");
    assert_eq!((block.get("value"), block.get("maximum")), (0.001, 0.007));
}

#[test]
fn a_share_of_nothing_is_zero_and_99_in_100_is_99_percent() {
    let mut block = Instance::new("share", &[]);
    assert_eq!(block.scan(0, "").get("value"), 0.0);
    for ms in 0..100 {
        block.scan(ms, if ms == 7 { "bad" } else { "good" });
    }
    assert_eq!((block.get("value"), block.get("total")), (0.99, 100.0));
    assert_eq!(block.set("reset", true).scan(100, "good").get("total"), 0.0);
}
