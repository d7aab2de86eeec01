//! What each step of a recipe means, to the scan, and each way in which it is judged.

use rstest::rstest;

use crate::sandbox::{Sandbox, changes};

const PLANT: &str = "
manual a, b: bool
manual e: event
manual x: real
actuator y: bool
param gain = 2
sensor scaled = gain * x
hazard late(tolerate = 50ms) = b
";

/// `y` follows `a` by 100 ms, and counts nothing but time.
const CONTROL: &str = "
input a: bool
input e: event
block slow: ton(in = a, pt = 100ms)
output y = slow.q
output events = count(e)
";

fn bench(steps: &str) -> Sandbox {
    Sandbox::bench(
        PLANT,
        CONTROL,
        &format!("scenario 1 \"t\"\n{}\nend\n", steps.replace("; ", "\n")),
    )
}

#[rstest]
#[case::a_deadline_includes_its_instant(
    "set a = true; expect y within 100ms",
    0,
    "true after 100 ms"
)]
#[case::one_scan_late("set a = true; expect y within 90ms", 1, "still false after 90 ms")]
#[case::a_deadline_between_scans("set a = true; expect y within 95ms", 1, "5 ms too late")]
#[case::both_ends_of_a_window(
    "set a = true; expect y between 100ms and 100ms",
    0,
    "true after 100 ms"
)]
#[case::early_fails_too("set a = true; expect y between 110ms and 1s", 1, "10 ms too early")]
#[case::at_once("set a = true; expect a", 0, "true at 0 s")]
#[case::not_at_once("set a = true; expect y", 1, "false at 0 s")]
#[case::holds("set a = true; expect not y for 90ms", 0, "held for 90 ms")]
#[case::breaks_at_its_last_instant("set a = true; expect not y for 100ms", 1, "false after 100 ms")]
#[case::holds_to_an_instant_between_scans(
    "set a = true; expect not y for 95ms",
    0,
    "held for 95 ms"
)]
#[case::a_missed_precondition("wait until y within 1s; expect not y", 4, "never established")]
#[case::a_precondition_is_no_check("wait until not y within 1s", 4, "nothing was checked")]
#[case::no_check("set a = true; wait 1s", 4, "nothing was checked")]
#[case::always_holds("always not y; wait 1s", 0, "true throughout 1 s")]
#[case::always_breaks("always not y; set a = true; wait 1s", 1, "false at 100 ms")]
#[case::never_breaks_at_the_last_scan("never y; set a = true; wait 100ms", 1, "true at 100 ms")]
#[case::a_rule_starts_at_its_step(
    "pulse a for 200ms; wait 200ms; never y; wait 1s",
    0,
    "false throughout"
)]
#[case::a_rule_that_watched_nothing("never y", 4, "watched for no time")]
#[case::whenever_holds(
    "whenever a expect y within 100ms; set a = true; wait 1s",
    0,
    "triggered once"
)]
#[case::whenever_breaks_the_second_time(
    "whenever a expect y within 100ms; pulse a for 200ms; wait 1s; pulse a for 50ms; wait 1s",
    1,
    "from 1 s: still false"
)]
#[case::whenever_is_early_for_a_later_trigger(
    "whenever e expect y between 50ms and 1s; set a = true; pulse e; wait 20ms; pulse e; wait 50ms; pulse e; wait 1s",
    1,
    "20 ms too early"
)]
#[case::whenever_lasts_from_each_trigger(
    "whenever e expect not y for 60ms; set a = true; pulse e; wait 20ms; pulse e; wait 20ms; pulse e; wait 1s",
    1,
    "from 40 ms"
)]
#[case::never_triggered("whenever a expect y within 100ms; wait 1s", 4, "never triggered")]
#[case::a_deadline_left_open(
    "whenever a expect y within 1s; set a = true; wait 50ms",
    4,
    "still open"
)]
#[case::a_tolerated_hazard("pulse b for 50ms; expect not y for 1s", 0, "which is tolerated")]
#[case::a_hazard_that_lasts("pulse b for 60ms; expect not y for 1s", 1, "still true 50 ms later")]
#[case::a_hazard_at_the_end_is_seen_out("set b = true; expect b", 1, "hazard late")]
#[case::a_given_parameter("given gain = 2.5; given x = 2; expect scaled = 5", 0, "true at")]
#[case::a_swept_parameter(
    "sweep gain in 1..3 step 1; given x = 1; expect scaled < 3",
    1,
    "false at"
)]
#[case::a_swept_keyword(
    "sweep delay in 0ms, 20ms; link sensors delay delay; wait 1s; set a = true; expect y between 100ms + delay and 100ms + delay",
    0,
    "after 120 ms"
)]
#[case::a_restart_forgets(
    "pulse e; wait 50ms; expect controller.events = 1; restart controller; expect controller.events = 0",
    0,
    "true at 60 ms"
)]
#[case::an_event_survives_a_burst(
    "link sensors delay 100ms; pulse e; wait 10ms; link sensors delay 0ms; wait 1s; expect controller.events = 1",
    0,
    "true at"
)]
#[case::a_fault_spares_the_truth(
    "fault a stuck at true; expect y and controller.a and not a within 100ms; repair a; expect not y",
    0,
    "true at 110 ms"
)]
fn a_step_is_judged(#[case] steps: &str, #[case] status: i32, #[case] observed: &str) {
    let sandbox = bench(steps);
    sandbox.run("").exits(status);
    let results = sandbox.read("out/results.json");
    assert!(results.contains(observed), "{results}");
}

#[rstest]
#[case::a_pulse("wait 20ms; pulse a for 30ms; wait 1s", "a", "0:0 0.02:1 0.05:0")]
#[case::a_set_ends_a_pulse("pulse a for 30ms; wait 10ms; set a = true; wait 1s", "a", "0:1")]
#[case::an_event("wait 20ms; pulse e; wait 1s", "e", "0:0 0.02:1 0.03:0")]
#[case::a_ramp("ramp x to 4 over 40ms; wait 1s", "x", "0:0 0.01:1 0.02:2 0.03:3 0.04:4")]
#[case::an_action_after_a_check(
    "wait 20ms; expect not y; set a = true; wait 1s",
    "a",
    "0:0 0.03:1"
)]
#[case::a_late_sensor(
    "link sensors delay 25ms; wait 100ms; set a = true; wait 1s",
    "controller.a",
    "0:0 0.13:1"
)]
#[case::a_late_command("link commands delay 20ms; set a = true; wait 1s", "y", "0:0 0.12:1")]
#[case::an_outage(
    "link sensors outage for 50ms; set a = true; wait 1s",
    "controller.a",
    "0:0 0.05:1"
)]
#[case::total_loss("link commands loss 100%; set a = true; wait 1s", "y", "0:0")]
fn a_step_changes_a_signal_at_its_scan(
    #[case] steps: &str,
    #[case] signal: &str,
    #[case] expected: &str,
) {
    let sandbox = bench(steps);
    sandbox.run("");
    assert_eq!(changes(&sandbox.export("1"), signal), expected);
}

#[test]
fn the_worst_verdict_gives_the_status() {
    let sandbox = bench("expect not y");
    sandbox.append("b.recipe", "scenario 2 \"open\"\nwait 1s\nend").run("").exits(4);
    sandbox.append("b.recipe", "scenario 3 \"wrong\"\nexpect y\nend").run("").exits(1);
    sandbox.append("b.plant", "sensor ratio = 1 / (x - 1)");
    sandbox.append("b.recipe", "scenario 4 \"broken\"\nwait 1s\nset x = 1\nexpect not y\nend");
    sandbox.run("").exits(3).says("`ratio` is infinite at 1 s");
}

#[test]
fn an_empty_book_does_not_pass() {
    Sandbox::bench(PLANT, CONTROL, "book \"Empty\"").run("").exits(4);
}

#[test]
fn skipping_idle_scans_changes_no_signal() {
    let sandbox = Sandbox::example("gate");
    let skipping = crate::gate::exports(&sandbox, "--target fast");
    let results = sandbox.scenarios();
    assert_eq!(skipping, crate::gate::exports(&sandbox, "--target fast --no-skip"));
    assert_eq!(results, sandbox.scenarios());
}

#[test]
fn a_recipes_own_unstable_chart_is_an_error() {
    let sandbox = bench("set a = true; expect not s3 for 1s");
    let chart = "chart g(evolve = stable)\ninitial s1\ns1 -> s2 when a\ns2 -> s1 when a\ns2 -> s3 when b\nend";
    sandbox.append("b.recipe", chart).run("").exits(3).says("the recipe reports `unstable");
}

#[rstest]
#[case::unasked("wait 1s; expect not y", 1)]
#[case::denied_earlier("expect not controller.fault; wait 1s", 1)]
#[case::after_a_link_step_that_disturbs_nothing("link both perfect; wait 1s; expect not y", 1)]
#[case::wanted("expect controller.fault.watchdog within 1s", 0)]
#[case::wanted_among_others("expect controller.fault.watchdog and not y within 1s", 0)]
#[case::another_kind_wanted("wait 1s; expect not y or controller.fault.unstable", 1)]
#[case::provoked("link sensors outage for 2s; wait 1s; expect not y", 0)]
fn a_controllers_fault_needs_a_reason(#[case] steps: &str, #[case] status: i32) {
    let net = "input a: bool\noutput y = false\nnet n\ninitial p1\nwatchdog w = 100ms\np1 -> p2 when true do start w\np2 -> p1 when a do stop w\nend";
    bench(steps).write("b.control", net).run("").exits(status);
}

#[test]
fn a_command_that_is_still_on_the_link_can_cause_a_hazard() {
    let sandbox = bench("link commands delay 50ms; set a = true; expect controller.y within 1s");
    sandbox.append("b.plant", "hazard driven = y").run("").exits(1).says("occurred at 150 ms");
}

#[rstest]
#[case::at_the_start("pulse bp1 for 100ms", true)]
#[case::with_a_restart("wait 1s; restart controller; pulse bp1 for 100ms", true)]
#[case::a_scan_later("wait 10ms; pulse bp1 for 100ms", false)]
#[case::whose_edge_nothing_reads("pulse car for 100ms", false)]
fn a_pulse_that_is_no_edge_earns_a_warning(#[case] steps: &str, #[case] warns: bool) {
    let sandbox = Sandbox::example("gate");
    let steps = steps.replace("; ", "\n");
    sandbox.append("gate.recipe", &format!("scenario P \"t\"\n{steps}\nexpect gc\nend"));
    assert_eq!(sandbox.run("--target fast --only P").exits(0).stderr.contains("no edge"), warns);
}

#[rstest]
#[case("never y and b; wait 1s; set a = true", true)]
#[case("never y and b; set a = true; wait 1s", false)]
#[case("expect not y; set a = true", false)]
fn a_last_stimulus_under_a_rule_earns_a_warning(#[case] steps: &str, #[case] warns: bool) {
    assert_eq!(bench(steps).run("").exits(0).stderr.contains("before its rules can see"), warns);
}
