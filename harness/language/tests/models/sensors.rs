//! Checking what the plant reports, and what a fault then does.

use rstest::rstest;

use crate::controller::{Controller, toggled};

fn stacker(more: &str) -> Controller {
    Controller::new(&format!(
        "input P, VR, VS, go: bool; output SV, RV: bool; net stacker; initial p1; monitor P, VR, VS; \
         passive P in p1, p2, p3, p5; watchdog out = 100ms; watchdog back = 100ms; \
         p1 -> p2 when P do set SV, start out; p2 -> p3 when change(VR); \
         p3 -> p4 when change(VS) and not P do reset SV, stop out, set RV, start back; \
         p4 -> p5 when change(VS); p5 -> p1 when change(VR) do reset RV, stop back; {more}; end"
    ))
}

#[test]
fn example_5a_a_healthy_cycle() {
    let toggles = [("P", 1), ("VR", 3), ("P", 4), ("VS", 7), ("VS", 9), ("VR", 13)];
    let mut net = stacker("");
    for scan in 0..30 {
        assert_eq!(net.scan(&toggled("VR", &toggles, scan)).fault(), "");
        let fired = net.which("stacker.t1 stacker.t2 stacker.t3 stacker.t4 stacker.t5");
        assert_eq!(!fired.is_empty(), [1, 3, 7, 9, 13].contains(&scan));
        assert_eq!((net.is("SV"), net.is("RV")), ((1..7).contains(&scan), (7..13).contains(&scan)));
    }
}

#[rstest]
#[case::b_glitch(&[("P", 1), ("VS", 2)], 2, "p2", "unexpected-change VS", "unexpected.VS awaited.VR")]
#[case::c_stuck(&[("P", 1), ("P", 4), ("VS", 7)], 7, "p2", "unexpected-change VS", "unexpected.VS awaited.VR")]
#[case::d_dead(&[("P", 1)], 12, "p2", "watchdog out", "awaited.VR")]
#[case::e_part_stuck(&[("P", 1), ("VR", 3), ("VS", 7)], 12, "p3", "watchdog out", "awaited.VS")]
#[case::f_delayed(&[("P", 1), ("P", 4), ("VR", 7), ("VS", 7)], 7, "p2", "unexpected-change VS", "unexpected.VS awaited.VR")]
#[case::expiry_beats_completion(&[("P", 1), ("VR", 3), ("P", 4), ("VS", 12)], 12, "p3", "watchdog out", "awaited.VS")]
#[case::both(&[("P", 1), ("VS", 12)], 12, "p2", "unexpected-change VS; watchdog out", "unexpected.VS awaited.VR")]
fn example_5_faults_latch_with_their_suspects(
    #[case] toggles: &[(&str, u32)],
    #[case] at: u32,
    #[case] place: &str,
    #[case] fault: &str,
    #[case] suspects: &str,
) {
    let mut net = stacker("");
    for scan in 0..30 {
        net.scan(&toggled("VR", toggles, scan));
        assert_eq!(net.fault(), if scan < at { "" } else { fault }, "scan {scan}");
        assert_eq!((net.is("SV"), net.is("stacker.fault")), ((1..at).contains(&scan), scan >= at));
    }
    let all = ["unexpected", "awaited"]
        .map(|kind| ["P", "VR", "VS"].map(|x| format!("stacker.{kind}.{x}")));
    assert_eq!(net.which(&all.concat().join(" ")).replace("stacker.", ""), suspects);
    assert_eq!(net.situation(), place);
}

#[rstest]
#[case("", "p2 stacker.fault, p2 stacker.fault, p2 stacker.fault")]
#[case("on fault in p2: keep SV", "p2 SV stacker.fault, p2 SV stacker.fault, p2 SV stacker.fault")]
#[case(
    "on fault in p3: keep SV; on fault when go: set RV",
    "p2 stacker.fault, p2 RV stacker.fault, p2 RV stacker.fault"
)]
#[case("restart when go", "p2 stacker.fault, p1, p1")]
#[case("restart to p5 when go", "p2 stacker.fault, p5, p5")]
#[case("resume when go", "p2 stacker.fault, p2 SV, p2 SV")]
fn stops_and_restarts(#[case] lines: &str, #[case] want: &str) {
    let mut net = stacker(lines);
    net.scan("VR").scan("VR P");
    // The sensor comes right in the restarting scan, which takes a fresh baseline.
    let shown = net.trace("VR VS, VR go, VR", |after| after.which("p1 p2 p5 SV RV stacker.fault"));
    assert_eq!(shown, want);
}

#[rstest]
#[case("restart when go", None)]
#[case("resume when go", Some(10))]
fn a_restart_clears_the_timers(#[case] line: &str, #[case] trips: Option<usize>) {
    let mut net = stacker(line);
    net.scan("VR").scan("VR P").scan("VR VS").scan("VR go");
    assert_eq!((0..30).position(|_| net.scan("VR").is("stacker.fault")), trips);
}

#[rstest]
#[case::a_level_allows_nothing("p1 -> p2 when x", "unexpected-change x")]
#[case::an_edge_allows_though_false("p1 -> p2 when fall(x) and false", "")]
#[case::through_a_definition("p1 -> p2 when came", "")]
#[case::a_join_must_be_enabled("p1, p2 -> p3 when rise(x)", "unexpected-change x")]
#[case::in_a_level_guard("in p1: V if change(x)", "")]
fn what_allows_a_change(#[case] line: &str, #[case] fault: &str) {
    let text = format!(
        "input x: bool; output V: bool; let came = rise(x); net n; initial p1; monitor x; in p1: V; {line}; end"
    );
    assert_eq!(Controller::new(&text).scan("-").scan("x").fault(), fault);
}

#[test]
fn a_stop_net_runs_on_the_faulting_sample() {
    let mut nets = Controller::new(
        "input x: bool; output horn: bool; net stop; initial calm; calm -> loud when n.fault; in loud: horn; end; \
         net n; initial p1; monitor x; end",
    );
    assert_eq!(nets.values("-, x", "horn"), "0 1");
}

#[rstest]
#[case("dual_rail(a, b)", "value", "a, -, b, a b", "1 1 0 0")]
#[case("dual_rail(a, b)", "code", "a, -, b, a b", "0 1 0 2")]
#[case("dual_rail(a, b, tolerate = 20ms)", "fault", "a, -, -, b, -, -, -", "0 0 0 0 0 0 1")]
#[case("two_out_of_three(a, b, c)", "value", "a, a b, a b c, b c, -", "0 1 1 1 0")]
#[case("two_out_of_three(a, b, c)", "code", "a, a b, a b c, a c, -", "1 3 0 2 0")]
#[case("two_out_of_three(a, b, c, 10ms)", "fault", "a, a b c, a b, a b", "0 0 0 1")]
fn redundant_sensors(
    #[case] block: &str,
    #[case] field: &str,
    #[case] samples: &str,
    #[case] want: &str,
) {
    let mut monitor = Controller::new(&format!("input a, b, c: bool; block m: {block}"));
    assert_eq!(monitor.values(samples, &format!("m.{field}")), want);
}
