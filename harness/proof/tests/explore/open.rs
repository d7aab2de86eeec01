//! Controllers alone, with free inputs.

use dryrig_language::diagram::situation;
use dryrig_proof::explore::{Outcome, Verdict, Verification, verify};
use rstest::rstest;

use crate::{BUDGET, failures, model, replay};

fn explore(text: &str) -> Verification {
    let text = text.replace("ONCE", "chart g(evolve = once);; initial s1");
    let text = text.replace("STABLE", "chart g(evolve = stable);; initial s1");
    verify(&model(&format!("input a, b: bool;; {text}")), None, BUDGET).unwrap()
}

const G2: &str = "chart g(evolve = once);; initial s4;; s4 -> s5 when a;; s4 -> s6 when b;; end";

#[test]
fn v1_free_inputs_reach_both_branches_at_once() {
    let found = explore(G2);
    assert_eq!(found.situations, ["s4", "s5", "s6", "s5 s6"]);
    let deadlock = |steps| format!("g has no deadlock: it can never leave {{{steps}}} [1]");
    assert_eq!(failures(&found)[..3], ["s5", "s6", "s5 s6"].map(deadlock));
    assert_eq!(
        failures(&found)[3..],
        ["g takes one alternative at a time: two transitions from s4 fire together [1]"]
    );
    let assumed = explore(&format!("{G2};; verify;; assume not (a and b);; end"));
    assert_eq!(assumed.situations, ["s4", "s5", "s6"]);
}

#[test]
fn example_1_arbitrary_guards_add_two_markings() {
    let found = explore(
        "net n;; places p1, p2, p3, p4, p5, p6;; initial p1;; p1 -> p2, p5 when a;; p2 -> p3 when a;; \
         p3, p6 -> p4 when a;; p4 -> p1 when a;; p5 -> p6 when b;; end",
    );
    assert_eq!(found.situations, ["p1", "p2 p5", "p3 p5", "p2 p6", "p3 p6", "p4"]);
    assert_eq!(found.verdict(), Verdict::Pass);
}

#[rstest]
#[case::unreachable(
    "ONCE;; s1 -> s2 when a and @;; s2 -> s1 when b;; final s1;; end",
    "b",
    "not a",
    "g can reach every step: no run reaches s2 [0]"
)]
#[case::deadlock(
    "ONCE;; s1 -> s2 when a;; s2 -> s1 when @;; end",
    "b",
    "s1",
    "g has no deadlock: it can never leave {s2} [1]"
)]
#[case::deadlock_by_a_variable(
    "let m: bool;; ONCE;; s1 -> s2 when a;; s2 -> s1 when not m do m = @;; end",
    "false",
    "b",
    "g has no deadlock: it can never leave {s2} [3]"
)]
#[case::unstable(
    "STABLE;; s1 -> s2 when a;; s2 -> s1 when @;; end",
    "not a",
    "b",
    "never contradicts itself: unstable {"
)]
#[case::rivals_in_a_search(
    "STABLE;; s1 -> s2 when rise(a);; s2 -> s3 when b;; s2 -> s4 when @;; s3 -> s1 when true;; s4 -> s1 when true;; end",
    "not b",
    "a",
    "two transitions from s2 fire together [2]"
)]
#[case::conflict(
    "net n;; initial p;; p -> q when a;; p -> q when @;; q -> p when b;; end",
    "not a",
    "b",
    "n is safe and free of conflict: conflict p [1]"
)]
#[case::unsafe_marking(
    "net n;; initial p;; p -> p, q when a and @;; q -> when b;; end",
    "not q",
    "true",
    "unsafe-marking q [2]"
)]
#[case::exclusion(
    "ONCE;; initial s3;; s1 -> s2 when a and s3;; s2 -> s1 when b;; s3 -> s4 when s1 and @;; s4 -> s3 when b;; end;; verify;; exclusive s2, s4;; end",
    "not a",
    "b",
    "exclusive s2, s4: it is broken in {s2 s4} [1]"
)]
#[case::duration(
    "ONCE;; s1 -> s2 when a;; s2 -> s1 when b or s2.time >= 1s;; end;; verify;; limit s2 to @;; end",
    "1s",
    "999ms",
    "it is broken in {s2} [100]"
)]
#[case::delay(
    "ONCE;; s1 -> s2 when a;; s2 -> s1 when delay(s2, 50ms, 0ms);; end;; verify;; limit s2 to @;; end",
    "50ms",
    "40ms",
    "[5]"
)]
#[case::timer_block(
    "block t: ton(a, 50ms);; verify;; never t.q and not historically(a, @);; end",
    "50ms",
    "60ms",
    "it can be broken [7]"
)]
#[case::start_up(
    "output y = a and time >= 30ms;; verify;; never y and time < @;; end",
    "30ms",
    "40ms",
    "[4]"
)]
#[case::always(
    "output y = a and b;; verify;; always @;; end",
    "a or not y",
    "a",
    "always a: it can be broken [1]"
)]
#[case::reachable(
    "output y = rise(a);; verify;; reachable y and prev(@);; end",
    "b",
    "y",
    "no run reaches it [0]"
)]
#[case::task(
    "block I: interval(a, b);; task each I;; output y = once(b);; end;; verify;; never y and @;; end",
    "not b",
    "b",
    "[2]"
)]
#[case::vacuous(
    "verify;; assume @;; never a;; end",
    "not a",
    "false",
    "the assumptions can be met"
)]
fn each_question_is_answered_both_ways(
    #[case] text: &str,
    #[case] good: &str,
    #[case] bad: &str,
    #[case] failure: &str,
) {
    let proved = explore(&text.replace('@', good));
    assert_eq!(proved.verdict(), Verdict::Pass, "{proved}");
    let refuted = failures(&explore(&text.replace('@', bad)));
    assert!(refuted.iter().any(|found| found.contains(failure)), "{refuted:?}");
}

#[test]
fn a_counterexample_replays() {
    let model = model(
        "input a, b: bool;; chart g(evolve = once);; initial s1;; s1 -> s2 when rise(a);; \
         s2 -> s3 when s2.time >= 20ms and b;; s3 -> s1 when a;; end;; verify;; never s3;; end",
    );
    let found = verify(&model, None, BUDGET).unwrap();
    let Outcome::Fails(_, Some(trace)) = &found.checks.last().unwrap().outcome else {
        panic!("{found}")
    };
    assert_eq!(trace.to_csv(), "time,a,b\n0,0,0\n0.01,1,0\n0.02,0,0\n0.03,0,1\n");
    assert_eq!(situation(&model.diagrams, replay(&model, trace).memory()), "s3");
}

#[rstest]
#[case("output n = count(a);; verify;; never n < 0;; end")]
#[case("block p: periodic(1s);; verify;; never a and not a;; end")]
#[case("output y = a")]
fn an_endless_or_empty_search_is_inconclusive(#[case] text: &str) {
    let found = verify(&model(&format!("input a: bool;; {text}")), None, 2000).unwrap();
    assert_eq!(found.verdict(), Verdict::Inconclusive, "{found}");
}

#[test]
fn a_free_number_is_refused() {
    let error = verify(&model("input x: real;; output y = x > 1"), None, BUDGET).unwrap_err();
    assert!(error.cause.contains("`x` is a number"), "{error}");
}

#[test]
fn the_transformer_cell_keeps_its_properties() {
    let text = include_str!("../../../../scenarios/transformer/transformer.control")
        .replace("00ms", "0ms");
    let found = verify(&model(&text), None, BUDGET).unwrap();
    assert_eq!((found.verdict(), found.checks.len()), (Verdict::Pass, 8), "{found}");
}
