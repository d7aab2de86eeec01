use dryrig_plant::Type::{self, Bool, Event, Int, Real};
use dryrig_plant::{ActiveFault, Fault, Token};
use rstest::rstest;

use crate::bench::{SCAN, near};

fn tokens(text: &str) -> Vec<Token> {
    let token = |word: &str| {
        let number = |unit| word.strip_suffix(unit)?.parse::<f64>().ok();
        (number("").map(Token::Number))
            .or(number("%").map(Token::Percent))
            .or(number("ms").map(|ms| Token::Duration((ms * 1e6) as i64)))
            .or(number("s").map(|s| Token::Duration((s * 1e9) as i64)))
            .unwrap_or_else(|| Token::Word(word.into()))
    };
    text.split_whitespace().map(token).collect()
}

/// Applies a fault to a signal written as one digit per scan; the first digit is the value before it.
fn shown(text: &str, ty: Type, truth: &str) -> String {
    let truth: Vec<_> = truth.bytes().map(|digit| f64::from(digit - b'0')).collect();
    let fault = Fault::parse(&tokens(text), ty).unwrap();
    assert_eq!(Fault::parse(&tokens(&fault.to_string()), ty), Ok(fault));
    let (mut active, mut shown) = (ActiveFault::new(fault, ty, SCAN, truth[0]), Vec::new());
    for scan in 1..truth.len() {
        let resting = active.at_rest() && truth[scan] == truth[scan - 1];
        let value = active.apply(scan as i64 * SCAN, truth[scan], &mut || unreachable!());
        assert!(!resting || shown.last() == Some(&value), "it changed while at rest");
        shown.push(value);
    }
    shown.iter().fold("-".into(), |text, value| format!("{text}{value}"))
}

#[rstest]
#[case("stuck at true", Bool, "00110", "-1111")]
#[case("STUCK AT 7", Int, "01234", "-7777")]
#[case("frozen", Real, "34567", "-3333")]
#[case("inverted", Bool, "00110", "-1001")]
#[case("dead", Event, "00110", "-0000")]
#[case("glitch for 20ms", Bool, "001100", "-10100")]
#[case("glitch to 9 for 10ms every 30ms", Int, "11111111", "-9119119")]
#[case("glitch for 1ms every 25ms", Bool, "000000000", "-10010100")]
#[case("bounce for 40ms", Bool, "001111111000000", "-01010111010100")]
#[case("late edge 30ms", Bool, "01011000000", "-0001011000")]
#[case("late rise by 20ms", Bool, "0101111000", "-000011000")]
#[case("late fall 20ms", Bool, "1101000011", "-111110011")]
#[case("offset -1", Real, "1234", "-123")]
#[case("offset 50%", Int, "0124", "-236")]
#[case("drift 2 per 20ms", Real, "11111", "-1234")]
fn a_fault_changes_what_is_seen(
    #[case] text: &str,
    #[case] ty: Type,
    #[case] truth: &str,
    #[case] seen: &str,
) {
    assert_eq!(shown(text, ty, truth), seen);
}

#[rstest]
#[case("noise 0.5")]
#[case("noise 5%")]
fn noise_has_the_deviation_asked_for(#[case] text: &str) {
    let mut noise = ActiveFault::new(Fault::parse(&tokens(text), Real).unwrap(), Real, 0, 10.0);
    let mut seed = 1_u64;
    let mut uniform = || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 11) as f64 / (1_u64 << 53) as f64
    };
    let errors: Vec<_> =
        (0..20_000).map(|now| noise.apply(now, 10.0, &mut uniform) - 10.0).collect();
    near(errors.iter().sum::<f64>() / 2e4, 0.0, 0.02);
    near((errors.iter().map(|e| e * e).sum::<f64>() / 2e4).sqrt(), 0.5, 0.02);
    assert!([0.0, 1.0].iter().all(|&draw| noise.apply(0, 10.0, &mut || draw).is_finite()));
}

#[rstest]
#[case("", Bool, 0, "expected the kind of fault")]
#[case("stuk at 1", Bool, 0, "there is no fault `stuk`")]
#[case("noise 1", Bool, 0, "`noise` does not apply to a Boolean")]
#[case("inverted", Real, 0, "`inverted` does not apply to a number")]
#[case("stuck 1", Bool, 1, "expected `at`")]
#[case("stuck at 2", Bool, 2, "expected `true` or `false`")]
#[case("stuck at 1.5", Int, 2, "expected a whole number")]
#[case("stuck at", Real, 2, "expected a number")]
#[case("bounce for 30", Bool, 2, "expected a duration above 0, with its unit")]
#[case("glitch for 1s", Real, 1, "a glitch on a number needs `to` and a value")]
#[case("glitch for 1s every 1s", Bool, 4, "the period must be longer than the glitch")]
#[case("noise -1", Real, 1, "the size of noise must be above 0")]
#[case("dead for 1s", Bool, 1, "the fault is complete before this")]
fn a_mistake_points_at_its_token(
    #[case] text: &str,
    #[case] ty: Type,
    #[case] token: usize,
    #[case] cause: &str,
) {
    let error = Fault::parse(&tokens(text), ty).unwrap_err();
    assert_eq!((error.token, error.cause.as_str()), (token, cause));
}

#[test]
fn the_manual_names_every_fault() {
    let manual = include_str!("../../../docs/signal-faults.md");
    for name in Fault::names() {
        assert!(manual.contains(&format!("| `{name}")), "{name}");
    }
}
