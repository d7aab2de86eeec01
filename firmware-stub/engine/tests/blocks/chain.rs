use dryrig_engine::blocks::broken_rules;
use rstest::rstest;

use crate::instance::{Instance, MS, events_at};

const E4: [(&str, f64); 9] = [
    ("prod_start", 0.0),
    ("prod_end", 4.0),
    ("emis_start", 5.0),
    ("emis_end", 8.0),
    ("rec_start", 6.0),
    ("rec_end", 10.0),
    ("cons_start", 11.0),
    ("cons_end", 15.0),
    ("lifetime", 12.0),
];

fn chain(changes: &[(&str, f64)], sliding: bool) -> Instance {
    let times: Vec<_> = E4.iter().chain(changes).map(|(name, ms)| (*name, ms * MS)).collect();
    let mut block = Instance::new("chain", &times);
    block.set("sliding_producer", sliding).set("sliding_consumer", sliding);
    block
}

fn act(block: &mut Instance, [produce, emit, receive, consume]: [i32; 4]) {
    let schedule: [(_, &[i32]); 4] = [
        ("produce", &[produce]),
        ("emit", &[emit]),
        ("receive", &[receive]),
        ("consume", &[consume]),
    ];
    for ms in [produce, emit, receive, consume] {
        block.scan(ms, &events_at(ms, &schedule));
    }
}

#[rstest]
#[case([1, 5, 7, 12], false, [3, 3, 3, 3], "none")]
#[case([1, 5, 7, 13], false, [3, 3, 3, 4], "none")]
#[case([1, 5, 10, 12], false, [3, 3, 1, 3], "reception")]
#[case([1, 2, 7, 8], false, [3, 1, 3, 1], "emission")]
#[case([1, 2, 7, 8], true, [3, 3, 3, 3], "none")]
#[case([4, 5, 7, 12], false, [1, 3, 3, 3], "production")]
#[case([3, 5, 7, 15], false, [3, 3, 3, 1], "consumption")]
#[case([1, 8, 9, 10], true, [3, 1, 3, 3], "emission")]
fn e4_four_stages(
    #[case] instants: [i32; 4],
    #[case] sliding: bool,
    #[case] codes: [u8; 4],
    #[case] blame: &str,
    #[values("once", "period", "start")] opener: &str,
) {
    let mut block = chain(&[], sliding);
    let origin = if opener == "once" { 0 } else { 40 };
    match opener {
        "period" => block.set("period", 20.0 * MS).scan(origin, ""),
        "start" => block.scan(origin, "start"),
        _ => block.scan(origin, ""),
    };
    assert_eq!(block.label("blame"), "no data");
    act(&mut block, instants.map(|ms| origin + ms));
    assert_eq!(["sp", "se", "sr", "sc"].map(|name| block.get(name)), codes.map(f64::from));
    assert_eq!(block.label("blame"), blame);
    assert_eq!([block.is("passed"), block.is("failed")], [codes == [3; 4], codes != [3; 4]]);
    assert_eq!(block.is("expired"), instants[3] - instants[0] >= 12);
    assert_eq!(block.get("age"), f64::from(instants[3] - instants[0]) / 1e3);
}

#[rstest]
#[case(false, true)]
#[case(true, false)]
fn r8_admits_the_end_only_if_closed(#[case] closed: bool, #[case] broken: bool) {
    let mut block = chain(&[], false);
    block.set("closed_end", closed).scan(0, "");
    assert_eq!(block.scan(4, "produce").is("r8_broken"), broken);
}

#[test]
fn an_empty_read_is_no_action_and_its_window_is_missed() {
    let mut block = chain(&[], false);
    block.scan(0, "").scan(12, "consume");
    assert!(!block.is("passed") && !block.is("failed"));
    assert_eq!(block.scan(15, "").get("missed_count"), 4.0);
}

#[test]
fn occurrences_may_overlap() {
    let mut block = chain(&[("period", 10.0)], false);
    let mut passed = 0.0;
    for ms in 0..100 {
        let events = ["", "produce", "consume", "", "", "emit", "", "receive", "", ""];
        passed += block.scan(ms, events[ms as usize % 10]).get("passed");
    }
    assert_eq!((passed, block.get("missed_count")), (9.0, 0.0));
}

#[test]
fn an_old_frame_expires_by_its_own_production_time() {
    let mut block = chain(&[("period", 20.0), ("produced", 1.0)], false);
    act(&mut block, [21, 25, 27, 32]);
    assert!(block.is("expired") && block.is("failed"));
}

#[rstest]
#[case(&[], false, &[])]
#[case(&[("emis_start", 4.0)], false, &[4])]
#[case(&[("emis_start", 4.0), ("cons_start", 10.0)], true, &[])]
#[case(&[("cons_start", 10.0)], false, &[5])]
#[case(&[("rec_start", 5.0), ("rec_end", 8.0)], false, &[])]
#[case(&[("rec_start", 4.5)], false, &[2])]
#[case(&[("emis_end", 10.5)], false, &[3])]
#[case(&[("cons_end", 11.0)], false, &[1])]
#[case(&[("prod_start", 9.0), ("prod_end", 9.0), ("cons_start", 7.0), ("period", 0.0), ("lifetime", 0.0)], false, &[1, 2, 3, 4, 5, 6, 7])]
#[case(&[("emis_start", f64::NEG_INFINITY), ("emis_end", f64::NEG_INFINITY), ("prod_end", 10.5)], false, &[3])]
fn every_broken_rule_is_listed_and_the_block_still_loads(
    #[case] changes: &[(&str, f64)],
    #[case] sliding: bool,
    #[case] rules: &[u8],
) {
    let block = chain(changes, sliding);
    let found = broken_rules(block.kind, &block.constants());
    assert_eq!(found.iter().map(|each| each.rule).collect::<Vec<_>>(), rules);
    assert_eq!((block.kind.check)(&block.constants()), Ok(()));
}

#[test]
fn a_violation_names_both_bounds() {
    let block = chain(&[("emis_start", 3.5)], false);
    let message = broken_rules(block.kind, &block.constants())[0].to_string();
    assert_eq!(message, "R4: emis_start (3.5 ms) must be after prod_end (4 ms)");
}
