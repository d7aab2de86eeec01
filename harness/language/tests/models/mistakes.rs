//! What is said of charts, nets and tasks that are wrong, or look it.

use rstest::rstest;

use crate::controller::{MS, compile};

fn said(text: &str) -> (bool, String) {
    let text = text
        .replace("CHART", "chart g(evolve = once); initial s1; s1 -> s2 when a; s2 -> s1 when b");
    let text = text.replace("NET", "net n; initial p1; p1 -> p2 when a; p2 -> p1 when b");
    let (model, findings) = compile(&format!("input a, b: bool; {text}"), 10 * MS);
    (model.is_some(), findings)
}

#[rstest]
#[case("chart g; initial s1; end", "does not say how it evolves", "evolve = once")]
#[case("chart g(evolve = once); s1 -> s2 when a; end", "has no initial step", "add `initial s1`")]
#[case("output V: bool; CHART; in s3: V; end", "has no step `s3`", "s1")]
#[case("CHART; steps s1; end", "has no step `s2`", "s1")]
#[case("CHART; -> when a; end", "links no step", "either side")]
#[case("CHART; s1 -> s2, s2 when b; end", "listed twice", "remove one")]
#[case("CHART; s1 -> s2; end", "expected `when`", "when true")]
#[case("CHART; t1: s1 -> s2 when b; end", "`g.t1` is declared twice", "label")]
#[case("CHART; monitor a; end", "cannot begin with `monitor`", "only a `net`")]
#[case("CHART; net n; initial p; end", "has no `end`", "add a line")]
#[case(
    "output V: bool; CHART; in s1: V; entering s2: set V; end",
    "two kinds of action",
    "continuous"
)]
#[case("output V = a; CHART; in s1: V; end", "cannot drive `V`", "no value")]
#[case("CHART; in s1: a; end", "cannot drive `a`", "no value")]
#[case("output k: int; CHART; entering s1: set k; end", "`k` is a whole number", "k = VALUE")]
#[case("let x: bool", "nothing drives `x`", "in STEP: x")]
#[case("CHART; in s1: force h to empty; end", "no chart `h`", "g")]
#[case(
    "CHART; in s1: freeze h; end; chart h(evolve = once); initial x; in x: freeze g; end",
    "g → h → g",
    "one way"
)]
#[case("let x = s1 and y; let y = x; CHART; s2 -> s1 when y; end", "algebraic loop", "prev(")]
#[case("output y = delay(a, 1s)", "not a step", "block NAME: delay")]
#[case("NET; passive a in p1; end", "`a` is not monitored", "monitor a")]
#[case("NET; p1 -> p1 when b do start t; end", "no timer `t`", "timer t = 1s")]
#[case("NET; timer t = 5; end", "needs a unit", "5s")]
#[case("NET; weights p1 = 2; end", "takes a weight of 2 and gives 1", "balance")]
#[case("task on a; end", "`a` is not an interval", "interval(")]
#[case(
    "block I: interval(a, b); task on I; input c: bool; end",
    "cannot hold `input`",
    "move it out"
)]
#[case(
    "output V: bool; block I: interval(a, b); task on I; CHART; in s1: V; end; end",
    "cannot drive `V`",
    "same task"
)]
#[case("output y = once(a, 2s, 1s)", "ends before it begins", "swap")]
#[case("output y = since(a)", "cannot take 1 arguments", "since(a, b, 5s)")]
#[case("output y = once(a, 1h, 1h)", "too narrow", "widen")]
#[case("verify; limit a to 1s; end", "`a` is not a step", "name a step")]
fn refused(#[case] text: &str, #[case] cause: &str, #[case] remedy: &str) {
    let (loads, findings) = said(text);
    assert!(!loads && findings.contains(cause) && findings.contains(remedy), "{findings}");
}

#[rstest]
#[case(
    "chart g(evolve = once); initial idle; idle -> openning when a; opening -> idle when b; end",
    "`openning` is never left",
    "did you mean `opening`"
)]
#[case("CHART; s3 -> s1 when a; end", "`s3` is never entered", "add a transition")]
#[case("CHART; s1 -> s1 when b and a; end", "fire together", "exclude each other")]
#[case("NET; p1 -> p1 when true; end", "conflict", "exclude each other")]
#[case("NET; watchdog w = 1s; end", "nothing starts `w`", "do start w")]
fn warned(#[case] text: &str, #[case] cause: &str, #[case] remedy: &str) {
    let (loads, findings) = said(text);
    assert!(loads && findings.contains(cause) && findings.contains(remedy), "{findings}");
}

#[rstest]
#[case("CHART; s1 -> s3 when b and not a; final s3; end")]
#[case(
    "output force, start: bool; chart g(evolve = once); initial in; in -> on when a; on -> in when b do start = true; in on: force if a; end"
)]
fn accepted(#[case] text: &str) {
    assert_eq!(said(text), (true, String::new()));
}

#[rstest]
#[case(include_str!("../../../../scenarios/stacker/stacker.control"))]
#[case(include_str!("../../../../scenarios/press/press.control"))]
#[case(include_str!("../../../../scenarios/transformer/transformer.control"))]
fn the_examples_load_without_a_warning(#[case] text: &str) {
    assert_eq!(compile(&text.replace("; ", ", "), 10 * MS).1, "");
}
