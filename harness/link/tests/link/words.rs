use dryrig_link::{Link, Scope, Token, Traces, parse_changes};
use proptest::prelude::*;
use rstest::rstest;

use crate::step::{parse, seeded, token};

#[rstest]
#[case("", 0, "expected a setting", "`delay 5ms`")]
#[case("dealy 5ms", 0, "no setting called `dealy`", "did you mean `delay`?")]
#[case("delay", 0, "`delay` needs a duration", "`5ms`")]
#[case("delay 5", 1, "`delay` needs a duration", "`5ms`")]
#[case("delay 5ms 2ms", 2, "expected a setting", "`loss 2%`")]
#[case("delay 5ms loss 0.02", 3, "`loss` needs a percentage", "`2%`")]
#[case("loss 101%", 1, "101% is not a share", "0% to 100%")]
#[case("loss 1% loss 2%", 2, "`loss` undoes", "keep one")]
#[case("profile adsl delay 5ms", 2, "`delay` undoes", "keep one")]
#[case("loss 1% perfect", 2, "`perfect` undoes", "keep one")]
#[case("profile adls", 1, "no profile is called `adls`", "did you mean `adsl`?")]
#[case("profile", 0, "`profile` needs a name", "`modem`")]
#[case("lose 2%", 1, "`lose` needs the frames", "`loss 2%`")]
#[case("lose frames 1.5", 2, "a whole number", "0 or more")]
#[case("lose frames 9 to 3", 4, "a whole number", "9 or more")]
#[case("lose every 0 frames", 2, "a whole number", "1 or more")]
#[case("delay frame 4", 2, "need a delay", "`by 30ms`")]
#[case("burst 0.5", 1, "mean length", "1 or more")]
#[case("gilbert enter 1%", 2, "needs `leave`", "leave 25%")]
#[case("outage for", 1, "`for` needs a duration", "`5ms`")]
#[case("baud 0", 1, "bits per second", "`baud off`")]
#[case("drift 100", 1, "`drift` needs a rate", "ppm")]
#[case("drift -100%", 1, "no clock drifts", "-90%")]
#[case("replay ping", 1, "`replay` needs a file", "quotes")]
#[case("replay \"a\" every 0s", 3, "cannot be zero", "`100ms`")]
#[case("replay \"a\" unit metres", 3, "a unit of time", "`ms`")]
#[case("replay \"absent.txt\"", 1, "absent.txt", "")]
fn errors_give_token_cause_and_remedy(
    #[case] words: &str,
    #[case] token: usize,
    #[case] cause: &str,
    #[case] remedy: &str,
) {
    let error = parse(&format!("both {words}"), &mut Traces::default()).unwrap_err();
    assert_eq!(error.token, token, "{error:?}");
    assert!(error.cause.contains(cause) && error.remedy.contains(remedy), "{error:?}");
}

#[test]
fn only_profiles_are_synthetic() {
    let changes = parse("both profile modem, loss 1%", &mut Traces::default()).unwrap();
    assert_eq!(
        changes.iter().map(|change| change.is_synthetic()).collect::<Vec<_>>(),
        [true, false]
    );
    assert_eq!((changes[0].scope(), changes[0].profile().unwrap().0), (Scope::Both, "modem"));
}

fn clause() -> impl Strategy<Value = Vec<Token<'static>>> {
    let words = "delay jitter lognormal normal loss burst lose duplicate reorder corrupt outage baud \
                 stream retry drift perfect frames next every by after bit to off ,";
    let words = words.split(' ').map(token).collect::<Vec<_>>();
    let mut values = vec![Token::Duration(i64::MAX), Token::Duration(0), Token::Duration(-1)];
    for number in [0.0, 1.0, 100.0, 1e300, f64::NAN] {
        values.extend([Token::Number(number), Token::Percent(number)]);
    }
    (prop::sample::select(words), prop::option::of(prop::sample::select(values)))
        .prop_map(|(word, value)| [Some(word), value].into_iter().flatten().collect())
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_step_is_refused_in_place_or_runs(
        steps in prop::collection::vec(prop::collection::vec(clause(), 1..3), 150),
    ) {
        let mut link = Link::new(1, "1");
        for (frame, step) in (0..).zip(steps) {
            let (tokens, now) = (step.concat(), frame as i64 * 1000);
            match parse_changes(Scope::Both, &tokens, &mut Traces::default()) {
                Ok(changes) => changes.iter().for_each(|change| link.apply(now, change)),
                Err(error) => prop_assert!(error.token < tokens.len() && !error.remedy.is_empty()),
            }
            prop_assert!(link.sensors.send(now, frame, 9).arrival().is_none_or(|at| at >= now));
        }
    }
}
