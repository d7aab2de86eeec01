//! Controllers and filters in a loop with a discrete plant.

use std::path::Path;

use dryrig_input::Diagnostic;
use dryrig_language::{Book, FileKind, Findings, Setting, Sources};
use dryrig_proof::explore::{Outcome, Verdict, Verification, verify};
use rstest::rstest;

use crate::{BUDGET, PERIOD, failures, model, replay};

fn explore(controller: &str, plant: &str) -> Result<Verification, Diagnostic> {
    let (mut sources, mut findings) = (Sources::default(), Findings::default());
    let plant = sources.parse(
        Path::new("t.plant"),
        plant.replace(";;", "\n"),
        FileKind::Plant,
        &mut findings,
    );
    let book = Book::default();
    let setting = Setting::new(&sources, Some(&plant), &book, PERIOD);
    let trial = setting.declarations(&mut findings).unwrap_or_else(|| panic!("{findings}"));
    verify(&model(controller), Some(&trial), BUDGET)
}

/// A cylinder whose stroke takes from 20 to 40 ms, as `quick` has it.
const CYLINDER: &str = "actuator push: bool;; manual go, quick: bool;; sensor home, out: bool;; \
    chart c(evolve = stable);; initial back;; back -> going when push;; \
    going -> front when going.time >= 40ms or (quick and going.time >= 20ms);; \
    front -> coming when not prev(push);; coming -> back when coming.time >= 20ms;; in back: home;; in front: out;; end;; \
    hazard pressing(tolerate = TOLERATE) = out and push";

const NET: &str = "input go, home, out: bool;; output push: bool;; net n;; initial p1;; monitor home, out;; \
    watchdog w = PRESET;; p1 -> p2 when go do set push, start w;; p2 -> p3 when fall(home);; \
    p3 -> p4 when rise(out) do stop w;; p4 -> p5 when true do reset push;; p5 -> p6 when fall(out);; p6 -> p1 when rise(home);; end";

#[rstest]
#[case("40ms", "10ms", &[])]
#[case("30ms", "10ms", &["n raises no false alarm: watchdog w [5]"])]
#[case("40ms", "0ms", &["never the hazard pressing: it is broken in {p4} [3]"])]
fn a_plant_bounds_what_the_inputs_do(
    #[case] preset: &str,
    #[case] tolerate: &str,
    #[case] want: &[&str],
) {
    let controller = NET.replace("PRESET", preset);
    let found = explore(&controller, &CYLINDER.replace("TOLERATE", tolerate)).unwrap();
    assert_eq!(failures(&found), want);
    assert!(found.complete && found.free == ["go", "quick"], "{found}");
    for check in found.checks.iter().filter(|check| check.text.contains("alarm")) {
        if let Outcome::Fails(why, Some(trace)) = &check.outcome {
            assert_eq!(replay(&model(&controller), trace).fault(), why);
        }
    }
}

#[rstest]
#[case("out and push", Verdict::Pass)]
#[case("out and home and push", Verdict::Fail)]
fn a_filter_is_sufficient_if_no_request_reaches_a_hazard(
    #[case] rule: &str,
    #[case] verdict: Verdict,
) {
    let filter =
        format!("input out, home: bool;; output push: bool;; filter f;; forbid S: {rule};; end");
    let found = explore(&filter, &CYLINDER.replace("TOLERATE", "0ms")).unwrap();
    assert_eq!(found.verdict(), verdict, "{found}");
}

#[rstest]
#[case("state x = 0;; der x = 1", "`x` is continuous")]
#[case("actuator pull: bool", "no output `pull`")]
#[case("sensor a = 2.5", "another type")]
fn a_plant_that_does_not_fit_is_refused(#[case] plant: &str, #[case] cause: &str) {
    let error = explore("input a: bool;; output y = a", plant).unwrap_err();
    assert!(error.cause.contains(cause), "{error}");
}
