//! Models that run beside the controller, as references and as monitors.

use rstest::rstest;

use crate::sandbox::{Sandbox, changes, python};

/// The gate, with its own chart as the reference for the whole book.
fn gate(limits: &str) -> Sandbox {
    let sandbox = Sandbox::example("gate");
    sandbox.write("spec.control", sandbox.read("gate.control"));
    sandbox.append("gate.recipe", &format!("reference spec = \"spec.control\" {limits}"));
    sandbox
}

fn scripted_gate(limits: &str) -> Sandbox {
    let sandbox = gate(limits);
    sandbox.replace("bench.toml", "\"python3\"", &format!("{:?}", python()));
    sandbox
}

#[test]
#[ignore = "needs Python"]
fn a_foreign_gate_follows_its_chart_scan_for_scan() {
    let sandbox = scripted_gate("");
    sandbox.append(
        "gate.recipe",
        "scenario R \"Late, lost and restarted\"\nlink sensors delay 35ms loss 20%\ndo press()\n\
         wait 1s\nrestart controller\ndo press()\nwait 9s\nend",
    );
    sandbox.run("--target script").exits(0);
    assert!(sandbox.read("out/results.json").contains("`open`, `close` agreed throughout"));
}

#[rstest]
#[case("within 50ms", 0, "at worst 50 ms apart")]
#[case("within 40ms", 1, "`close` was false at 8.1 s, and should have been true")]
#[ignore = "needs Python"]
fn a_foreign_gate_closes_late(#[case] limits: &str, #[case] status: i32, #[case] observed: &str) {
    let sandbox = scripted_gate(limits);
    sandbox.replace("gate.py", ">= 5", ">= 5.05");
    sandbox.append("gate.recipe", "scenario R \"Wait\"\ndo press()\nwait 9s\nend");
    sandbox.run("--target script --only R").exits(status);
    assert!(sandbox.read("out/results.json").contains(observed));
}

#[test]
fn a_reference_finds_what_the_book_lets_through() {
    let sandbox = gate("within 20ms");
    sandbox.run("--target fast").exits(0);
    sandbox.replace("gate.control", ">= 5s", ">= 4950ms");
    let ran = sandbox.run("--target fast --only 9").exits(1);
    ran.says("`close` was true at 8.05 s, and should have been false");
    assert_eq!(changes(&sandbox.export("9"), "spec.close").split(' ').nth(1), Some("8.1:1"));
    let report = sandbox.read("out/report.html");
    assert!(report.contains(">spec.close<") && report.contains(">close<"));
}

const PLANT: &str = "manual a, b: bool\nmanual x: real\nactuator y: bool\nactuator u: real";

fn bench(control: &str, recipe: &str) -> Sandbox {
    let control = format!("input a, b: bool; input x: real; {control}");
    Sandbox::bench(PLANT, &control.replace("; ", "\n"), &recipe.replace("; ", "\n"))
}

#[rstest]
#[case::the_same("a", "2 * x", 0, "agreed throughout")]
#[case::late_enough("prev(prev(a))", "prev(prev(2 * x))", 0, "20 ms apart")]
#[case::too_late("prev(prev(prev(a)))", "2 * x", 1, "`y` was false at 100 ms")]
#[case::a_glitch_shorter_than_the_lag("a or rise(b)", "2 * x", 1, "`y` was true at 1.1 s")]
#[case::a_number_too_late("a", "prev(prev(prev(2 * x)))", 1, "`u` was")]
#[case::a_number_near_enough("a", "2 * x + 0.005", 0, "agreed throughout")]
#[case::a_number_off("a", "2 * x + 0.02", 1, "`u` was 0.02 at 0 s, and should have been 0")]
fn outputs_are_compared(#[case] y: &str, #[case] u: &str, #[case] status: i32, #[case] said: &str) {
    let sandbox = bench(
        &format!("output y = {y}; output u = {u}"),
        "reference m within 20ms tolerance 0.01; input a: bool; input x: real; output y = a; output u = 2 * x; end; \
         scenario 1 \"t\"; wait 100ms; pulse a for 500ms; ramp x to 1 over 500ms; wait 1s; set b = true; end",
    );
    sandbox.run("").exits(status);
    let results = sandbox.read("out/results.json");
    assert!(results.contains(said), "{results}");
}

#[rstest]
#[case::restarted_with_it("restart controller; wait 1h", 0)]
#[case::woken_from_idle_scans("wait 1h", 1)]
fn a_reference_keeps_the_controller_s_time(#[case] steps: &str, #[case] status: i32) {
    let sandbox = bench(
        "output y = false; output u = 0",
        &format!(
            "reference m; input a: bool; block t: tof(a, 20min); block w: ton(t.q, 10min); output y = w.q; end; \
             scenario 1 \"t\"; pulse a for 1s; wait 1min; {steps}; end"
        ),
    );
    let ran = sandbox.run("").exits(status);
    assert_eq!(ran.stdout.contains("was false at 10 min"), status == 1, "{}", ran.stdout);
}

#[rstest]
#[case("20ms", 0)]
#[case("10ms", 1)]
fn a_first_value_may_be_late_too(#[case] lag: &str, #[case] status: i32) {
    let recipe =
        format!("reference m within {lag}; output u = 2.5; end; scenario 1 \"t\"; wait 1s; end");
    bench("output y = false; output u = if time >= 20ms then 2.5 else 0", &recipe)
        .run("")
        .exits(status);
}

/// A busy machine may make any run in real time inconclusive, so that is tried again.
#[rstest]
#[case::a_faithful_gate("in opening: open", 0)]
#[case::a_dead_motor("in halted_opening: open", 1)]
fn a_reference_works_in_real_time(#[case] drives: &str, #[case] status: i32) {
    let sandbox = gate("within 1s");
    sandbox.replace("gate.control", "in opening: open", drives);
    let target = "[target.real]\ncontrol = 'gate.control'\nvia = 'pty'\ntime = 'real'\nanswer_timeout = '20s'";
    sandbox.append("bench.toml", target);
    sandbox.append("gate.recipe", "scenario R \"t\"\nwait 300ms\nset bp1 = true\nwait 500ms\nend");
    let mut statuses = (0..8).map(|_| sandbox.run("--target real --only R").status);
    assert_eq!(statuses.find(|&status| status != 4), Some(status));
}

const MONITOR: &str = "monitor m; input a, b: bool; net n; initial p; monitor a, b; watchdog w = 1s; \
    p -> q when rise(a) do start w; q -> r when rise(b) do stop w; end; end";

#[rstest]
#[case::in_order("set a = true; wait 100ms; set b = true; expect m.r", 0, "no fault")]
#[case::out_of_order("set b = true; expect not y", 1, "unexpected-change")]
#[case::too_slow("set a = true; expect not y for 2s", 1, "watchdog")]
#[case::on_what_was_latched("fault b stuck at true; expect not b", 1, "unexpected-change")]
#[case::expected("set a = true; expect m.fault.watchdog within 1.1s", 0, "true after 1")]
#[case::another_kind("set b = true; expect not m.fault.watchdog", 1, "unexpected-change")]
#[case::restarted("set a = true; wait 500ms; restart controller; expect m.p for 2s", 0, "no fault")]
#[case::no_test_by_itself("wait 1s", 4, "nothing was checked")]
fn a_monitor_watches_the_sensors(#[case] steps: &str, #[case] status: i32, #[case] said: &str) {
    let recipe = format!("{MONITOR}; scenario 1 \"t\"; wait 100ms; {steps}; end");
    let sandbox = bench("output y = false; output u = 0", &recipe);
    sandbox.run("").exits(status);
    let results = sandbox.read("out/results.json");
    assert!(results.contains(said), "{results}");
}

#[rstest]
#[case("0,0,0\n1,1,0\n1.04,1,1\n2,1,1", 0)]
#[case("0,0,0\n1,1,0\n1.06,1,1\n2,1,1", 1)]
#[case("0,0,0\n1,1,0\n1.02,1,0", 4)]
fn a_reference_judges_a_log(#[case] rows: &str, #[case] status: i32) {
    let sandbox = Sandbox::new();
    sandbox
        .write("m.control", "input a: bool\noutput y = a")
        .write("l.csv", format!("time,a,y\n{rows}\n"));
    let recipe = "input a, y: bool\nreference m = \"m.control\" within 50ms\nscenario 1 \"t\"\nend";
    sandbox
        .write("l.recipe", recipe)
        .dryrig("judge l.recipe --input l.csv --out out")
        .exits(status);
}

#[rstest]
#[case("reference m = \"none.control\"", "there is no file `none.control`")]
#[case("reference m; input a: bool; output z = a; end", "nothing to compare")]
#[case("reference m; input c: bool; output y = c; end", "no signal `c` to feed")]
#[case("reference m; input x: real; output y = x; end", "use the same type")]
#[case("monitor a = \"b.control\"", "declared twice")]
fn a_wrong_model_is_refused(#[case] recipe: &str, #[case] message: &str) {
    bench("output y = a; output u = x", recipe).run("").exits(2).says(message);
}
