use dryrig_input::{format_duration, parse_duration};
use proptest::prelude::*;
use rstest::rstest;

#[rstest]
#[case("10ms", 10_000_000, "10 ms")]
#[case("2.9s", 2_900_000_000, "2.9 s")]
#[case("0.1\u{a0}s", 100_000_000, "100 ms")]
#[case("14.999ms", 14_999_000, "14.999 ms")]
#[case("1500us", 1_500_000, "1.5 ms")]
#[case("3\u{3bc}s", 3_000, "3 µs")]
#[case("1e3ns", 1_000, "1 µs")]
#[case("1.5min", 90_000_000_000, "90 s")]
#[case("0.5h", 1_800_000_000_000, "30 min")]
#[case("1d", 86_400_000_000_000, "24 h")]
#[case("0ms", 0, "0 s")]
#[case("9223372036.854775807s", i64::MAX, "9223372036.854775807 s")]
fn durations_are_exact(#[case] text: &str, #[case] nanoseconds: i64, #[case] shown: &str) {
    assert_eq!(parse_duration(text), Ok(nanoseconds));
    assert_eq!(format_duration(nanoseconds), shown);
}

#[rstest]
#[case("10mms", "did you mean `ms`?")]
#[case("10 seconds", "did you mean `s`?")]
#[case("10m", "`ms` or `min`")]
#[case("10", "has no unit")]
#[case("2,5s", "with a point")]
#[case("-1s", "negative")]
#[case("0.5ns", "finer than a nanosecond")]
#[case("1.00000000000000000000000000001s", "finer than a nanosecond")]
#[case("1e400d", "too long")]
#[case("1min30s", "one number and one unit")]
#[case("", "not a duration")]
fn bad_durations_are_explained(#[case] text: &str, #[case] words: &str) {
    let problem = parse_duration(text).unwrap_err();
    assert!(format!("{} {}", problem.cause, problem.remedy).contains(words), "{problem:?}");
}

proptest! {
    #![proptest_config(crate::seeded(500))]
    #[test]
    fn what_is_written_reads_back(count in 0..i64::MAX, shift in 0..63, round in 0..12u32) {
        let count = (count >> shift) / 10i64.pow(round) * 10i64.pow(round);
        prop_assert_eq!(parse_duration(&format_duration(count)), Ok(count));
    }
}
