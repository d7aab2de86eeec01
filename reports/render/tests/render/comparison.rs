//! Comparing two runs.

use dryrig_record::Header;
use dryrig_reports::compare;
use rstest::rstest;

use crate::gate::{FILTERED, GOOD, Gate, header};
use crate::read;

const SLOW: Gate = Gate { reaction: 15, ..GOOD };
const LATE: Gate = Gate { reaction: 21, ..FILTERED };

#[rstest]
#[case::same(
    GOOD,
    GOOD,
    false,
    "No regression. Scenarios: 0 worse, 0 otherwise changed, 5 identical."
)]
#[case::same_failure(FILTERED, FILTERED, false, "5 identical")]
#[case::broken(
    GOOD,
    FILTERED,
    true,
    "scenario 3 A press halts an opening gate: pass → fail (regression)"
)]
#[case::diverging(GOOD, FILTERED, true, "first diverging signal: open at 1.21 s, 0 → 1")]
#[case::mended(FILTERED, GOOD, false, "fail → pass")]
#[case::eroded(GOOD, SLOW, false, "expect open within 200ms: margin eroded, 180 ms → 50 ms")]
#[case::failing_anew(FILTERED, LATE, true, "still fail (regression)")]
fn a_comparison_names_what_changed(
    #[case] old: Gate,
    #[case] new: Gate,
    #[case] regression: bool,
    #[case] line: &str,
) {
    let (old, new) = (old.run(header()), new.run(header()));
    let comparison = compare(old.path(), new.path()).unwrap();
    assert_eq!(comparison.is_regression(), regression);
    assert!(comparison.to_string().contains(line), "{comparison}");
}

#[test]
fn losing_a_scenario_is_a_regression_and_gaining_one_is_not() {
    let fewer = Header { plan: header().plan.split_off(1), ..header() };
    let (all, fewer) = (GOOD.run(header()), GOOD.run(fewer));
    assert!(compare(all.path(), fewer.path()).unwrap().is_regression());
    assert!(!compare(fewer.path(), all.path()).unwrap().is_regression());
}

#[test]
fn the_page_overlays_the_diverging_signals() {
    let (old, new) = (GOOD.run(header()), FILTERED.run(header()));
    compare(old.path(), new.path()).unwrap().write_html(&new.path().join("compare.html")).unwrap();
    let page = read(&new, "compare.html");
    assert_eq!(page.matches("<g class=\"overlay\">").count(), 4, "open twice, the position and go");
}
