//! Grafcet, with the worked examples that follow from Le Parc's rules.

use rstest::rstest;

use crate::controller::{Controller, MS};

/// `|` in `body` begins another chart, called `lower`.
fn chart(evolve: &str, declarations: &str, body: &str) -> Controller {
    let body = body.replace(" | ", &format!("; end; chart lower(evolve = {evolve}); "));
    Controller::new(&format!(
        "input a, b, c, e: bool; {declarations}; chart g(evolve = {evolve}); {body}; end"
    ))
}

const G1: &str = "initial s1; s1 -> s2 when a; s2 -> s3 when b; s3 -> s1 when c";
const G6: &str = "initial s1; s1 -> s2 when a; s2 -> s1 when b";

#[rstest]
#[case::g1(G1, "b, a b, a b", "s1, s2, s3", "s1, s3, s3")]
#[case::g2("initial s4; s4 -> s5 when a; s4 -> s6 when b", "a b", "s5 s6", "s5 s6")]
#[case::g3("initial s1, s2; s1 -> s2 when a; s2 -> s3 when a", "a, a", "s2 s3, s3", "s3, s3")]
#[case::g4(
    "initial s1; s1 -> s2 when rise(a); s2 -> s3 when rise(a)",
    "-, a, a, -, a",
    "s1, s2, s2, s2, s3",
    "s1, s2, s2, s2, s3"
)]
#[case::g5(
    "initial s1; s1 -> s2 when a; s2 -> s3 when true | initial s10; s10 -> s11 when rise(s2)",
    "a, a",
    "s2 s10, s3 s11",
    "s3 s11, s3 s11"
)]
#[case::g7(
    "initial s1; s1 -> s2 when e; s2 -> s1 when not e; in s2: force lower to s10 | initial s10; s10 -> s11 when a",
    "a, a e, a e, a",
    "s1 s11, s2 s10, s2 s10, s1 s11",
    "s1 s11, s2 s10, s2 s10, s1 s11"
)]
#[case::t6("initial s1; s1 -> s2 when a; s2 -> s3 when b", "a b, a b", "s2, s3", "s3, s3")]
#[case::fork_and_join(
    "initial s1; s1 -> s2, s3 when a; s2 -> s4 when b; s3, s4 -> s1 when c",
    "a c, b, c",
    "s2 s3, s3 s4, s1",
    "s2 s3, s3 s4, s1"
)]
#[case::source_and_sink("-> s1 when rise(a); s1 -> when b", "-, a, b", ", s1, ", ", s1, ")]
#[case::initial_steps_make_no_edge(
    "initial s1, s2; s2 -> s3 when rise(s1)",
    "-, -",
    "s1 s2, s1 s2",
    "s1 s2, s1 s2"
)]
#[case::an_event_ends_within_a_search(
    "initial s1; s1 -> s2 when a and not rise(a)",
    "-, a, a",
    "s1, s1, s2",
    "s1, s2, s2"
)]
#[case::a_step_edge_ends_within_a_search(
    "initial s1; s1 -> s2 when a; s2 -> s3 when not rise(s2)",
    "a, -, -",
    "s2, s2, s3",
    "s3, s3, s3"
)]
#[case::a_situation_may_come_back(
    "initial s1; s1 -> s2 when rise(a); s2 -> s1 when true",
    "-, a",
    "s1, s2",
    "s1, s1"
)]
#[case::frozen(
    "initial s1; s1 -> s2 when e; s2 -> s1 when not e; in s2: freeze lower | initial s10; s10 -> s11 when a",
    "a e, a",
    "s2 s10, s1 s11",
    "s2 s10, s1 s11"
)]
#[case::emptied(
    "initial s1; s1 -> s2 when e; s2 -> s3 when b; in s2: force lower to empty; in s3: force lower to initial | initial s10; s10 -> s11 when a",
    "a, e, b",
    "s1 s11, s2, s3 s10",
    "s1 s11, s2, s3 s10"
)]
fn situations(#[case] body: &str, #[case] samples: &str, #[case] once: &str, #[case] stable: &str) {
    for (evolve, want) in [("once", once), ("stable", stable)] {
        let got =
            chart(evolve, "", body).trace(samples, |after| after.situation() + &after.fault());
        assert_eq!(got, want, "{evolve}");
    }
}

#[rstest]
#[case::g6(G6, "s2, s1, s2", "unstable {s2} {s1}")]
#[case::t6(
    "initial s1; s1 -> s2 when a; s2 -> s3 when b; s3 -> s1 when a",
    "s2, s3, s1",
    "unstable {s2} {s3} {s1}"
)]
#[case::self_loop("initial s1; s1 -> s1 when a", "s1, s1, s1", "unstable {s1}")]
fn a_cycle_is_unstable_only_in_a_search(
    #[case] body: &str,
    #[case] once: &str,
    #[case] fault: &str,
) {
    assert_eq!(chart("once", "", body).trace("a b, a b, a b", Controller::situation), once);
    let mut stable = chart("stable", "", body);
    let words =
        |text: &str| text.split(' ').map(str::to_owned).collect::<std::collections::BTreeSet<_>>();
    for sample in ["a b", "-"] {
        assert_eq!(words(&stable.scan(sample).fault()), words(fault));
        assert_eq!((stable.fault().len(), stable.situation()), (fault.len(), "s1".to_owned()));
    }
}

#[test]
fn an_unstable_scan_publishes_only_the_safe_outputs() {
    let actions = "in s1: V; entering s2: set M, n = 7; on fault: set brake; restart when c";
    let mut g =
        chart("stable", "output V, M, brake: bool; let n: int", &format!("{G6}; {actions}"));
    let shown = g.trace("-, a b, -, c, a", |after| after.which("V M brake n g.fault g.t1"));
    assert_eq!(shown, "V, brake g.fault, brake g.fault, V, M n g.t1");
}

#[test]
fn a_search_that_never_repeats_meets_the_limit() {
    let mut g = chart("stable", "let n: int", &format!("{G6}; entering s2: n = n + 1"));
    assert_eq!(g.scan("a b").fault(), "iteration-limit 10000 evolutions");
    let counted = "initial s1; s1 -> s2 when n < 500; s2 -> s1 when true; entering s2: n = n + 1";
    assert_eq!(chart("stable", "let n: int", counted).values("-", "n"), "500");
}

#[rstest]
#[case::a1_continuous("in s2: V", "0 1 0", "0 0 0")]
#[case::a1_stored("entering s2: set V", "0 1 1", "0 1 1")]
#[case::pulse("entering s2: pulse V", "0 1 0", "0 1 0")]
#[case::initial_pulse("entering s1: pulse V", "1 0 0", "1 0 0")]
#[case::leaving("leaving s2: set V", "0 0 1", "0 1 1")]
#[case::conditional("in s1, s3: V if a", "0 0 1", "0 1 1")]
#[case::guarded_by_an_output("in s2: W; in s1, s2, s3: V if not W", "1 0 1", "1 1 1")]
#[case::guarded_by_an_edge("in s3: V if rise(s3)", "0 0 1", "0 1 0")]
#[case::shared("in s2: V | initial s10; s10 -> s11 when a; in s10: V", "1 1 0", "1 0 0")]
fn actions(#[case] action: &str, #[case] once: &str, #[case] stable: &str) {
    let outputs = if action.contains('W') { "output V, W: bool" } else { "output V: bool" };
    for (evolve, want) in [("once", once), ("stable", stable)] {
        let mut g = chart(evolve, outputs, &format!("{G1}; {action}"));
        assert_eq!(g.values("b, a b, a b", "V"), want, "{evolve}");
    }
}

#[test]
fn stored_actions_read_the_old_variables() {
    let body = format!("{G1}; entering s1: x = 1, y = 2; entering s2: x = y, y = x");
    let shown = chart("once", "output x, y: int", &body)
        .trace("-, a", |g| format!("{}{}", g.get("x"), g.get("y")));
    assert_eq!(shown, "12, 21");
}

#[rstest]
#[case(
    "initial s1; s1 -> s2, s3 when a; entering s2: set V; entering s3: reset V",
    "conflicting-writes V"
)]
#[case("initial s1; s1 -> s2, s3 when a; entering s2, s3: set V", "")]
#[case(
    "initial s1; s1 -> s2, s3 when a; in s2: freeze lower; in s3: force lower to empty | initial s9; in s9: V",
    "conflicting-orders lower"
)]
fn contradictions_are_faults(#[case] body: &str, #[case] fault: &str) {
    assert_eq!(chart("once", "output V: bool", body).scan("a").fault(), fault);
}

#[rstest]
#[case("once", "s2 s10 busy seen, s3 s11")]
#[case("stable", "s3 s11, s3 s11")]
fn a_definition_over_steps_is_never_stale(#[case] evolve: &str, #[case] want: &str) {
    let lets = "output seen = busy; let busy = inner; let inner = s2";
    let body =
        "initial s1; s1 -> s2 when a; s2 -> s3 when busy | initial s10; s10 -> s11 when seen";
    let shown = chart(evolve, lets, body).trace("a, -", |g| g.which("s1 s2 s3 s10 s11 busy seen"));
    assert_eq!(shown, want);
}

#[test]
fn a_step_edge_in_a_definition_shows_once_in_each_place() {
    let body =
        "initial s1; s1 -> s2 when a | initial s10; s10 -> s11 when came; s11 -> s12 when came";
    let shown = chart("once", "output came = rise(s2)", body)
        .trace("-, a, -, -", |g| g.which("came s10 s11 s12"));
    assert_eq!(shown, "s10, came s10, s11, s11");
}

#[test]
fn a_chart_that_evolves_once_sees_the_edges_of_one_that_searches() {
    let mut g = Controller::new(
        "input a: bool; chart g(evolve = stable); initial s1; s1 -> s2 when a; end; \
         chart h(evolve = once); initial s3; s3 -> s4 when rise(s2); end",
    );
    assert_eq!(g.trace("-, a, a", Controller::situation), "s1 s3, s2 s3, s2 s4");
}

#[test]
fn t1_a_delay_ignores_short_activity_and_bridges_short_gaps() {
    let mut g = chart("stable", "output late = delay(s2, 300ms, 200ms)", G6);
    for time in (0..2500).step_by(10) {
        let active = [100..250, 1000..1500, 1600..1650].iter().any(|span| span.contains(&time));
        g.scan_at(time * MS, if active { "a" } else { "b" });
        assert_eq!(g.is("late"), (1300..1850).contains(&time), "at {time}");
    }
}

#[test]
fn a_transient_change_restarts_a_delay() {
    let body = "initial s1; s1 -> s2 when rise(a); s2 -> s1 when true";
    let mut g = chart("stable", "output late = delay(s1, 20ms)", body);
    assert_eq!(g.values("-, -, -, a, a, a", "late"), "0 0 1 0 0 1");
}

#[rstest]
#[case("delay(s2, 250ms)")]
#[case("s2.time >= 250ms")]
fn t2_timers_expire_on_time_or_at_the_next_scan(#[case] timer: &str) {
    let body = format!("initial s1; s1 -> s2 when a; s2 -> s3 when {timer}");
    let mut stable = chart("stable", "", &body);
    assert_eq!(stable.scan_at(0, "-").scan_at(30 * MS, "a").machine.deadline(), 280 * MS);
    assert_eq!(stable.scan_at(280 * MS, "a").situation(), "s3");
    let mut once = chart("once", "", &body);
    let steps =
        (0..5).map(|k| once.scan_at(k * 100 * MS, if k > 0 { "a" } else { "-" }).situation());
    assert_eq!(steps.collect::<Vec<_>>(), ["s1", "s2", "s2", "s2", "s3"]);
}

#[test]
fn a_step_that_stays_active_keeps_its_clock() {
    let mut g = chart("once", "output old = s1.time >= 20ms", "initial s1; s1 -> s1 when a");
    assert_eq!(g.values("a, a, a", "old"), "0 0 1");
}

#[test]
fn a_waiting_chart_is_idle_until_its_timer() {
    let mut g = chart("stable", "", "initial s1; s1 -> s2 when s1.time >= 5s or rise(a)");
    let idle = (0..40).find_map(|_| g.scan("-").machine.idle_until());
    assert_eq!(idle, Some(5000 * MS));
}

#[test]
fn a_diagram_shows_each_firing() {
    let mut g = chart("stable", "", "initial s1; go: s1 -> s2, s3 when a and  b; s2 -> when true");
    let diagram = g.model.diagrams[0].clone();
    let first = &diagram.transitions[0];
    assert_eq!((&*first.from, &*first.to, &*first.label), (&[0][..], &[1, 2][..], "a and  b"));
    assert_eq!([&first.signal, &diagram.transitions[1].signal], ["g.go", "g.t2"]);
    assert_eq!(g.trace("-, a b, a b", |after| after.which("g.go g.t2")), ", g.go g.t2, ");
}
