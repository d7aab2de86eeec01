//! `verify`: sufficiency on a bench, and the properties of one file.

use rstest::rstest;

use crate::sandbox::Sandbox;

/// Expects a way to `hazard` in so many scans, which `run` reproduces.
#[track_caller]
fn refuted(sandbox: &Sandbox, hazard: &str, scans: usize) {
    let reached = format!("hazard {hazard} is reached in scan {scans}\n");
    sandbox.dryrig("verify .").exits(1).says(&reached).says("dryrig run counterexample");
    sandbox
        .dryrig("run counterexample --out out --overwrite")
        .exits(1)
        .says(&format!("hazard {hazard}: occurred"));
}

/// The cat and the mouse, whose only start is from these rooms.
fn maze(cat: &str, mouse: &str) -> Sandbox {
    let sandbox = Sandbox::example("cat-and-mouse");
    sandbox.write("cat-and-mouse.recipe", "scenario 1 \"t\"\nexpect cat <> mouse\nend");
    for (name, old, new) in [("cat", "2", cat), ("mouse", "4", mouse)] {
        let [old, new] = [old, new].map(|room| format!("{name}_start: int = {room}"));
        sandbox.replace("cat-and-mouse.plant", &old, &new);
    }
    sandbox
}

#[test]
fn the_maze_is_safe_from_all_18_safe_states() {
    Sandbox::example("cat-and-mouse")
        .dryrig("verify .")
        .exits(0)
        .says("sufficient")
        .says("initial states: 19");
}

#[test]
fn seven_pairs_of_rooms_can_be_reached() {
    let sandbox = maze("2", "4");
    let plant = sandbox.read("cat-and-mouse.plant");
    let pairs = [(24, 1), (4, 2), (14, 3), (34, 3), (23, 2), (20, 3), (3, 2)];
    for (pair, scans) in pairs {
        sandbox.write(
            "cat-and-mouse.plant",
            format!("{plant}hazard there = 10 * cat + mouse = {pair}\n"),
        );
        refuted(&sandbox, "there", scans);
    }
    let elsewhere = pairs.map(|(pair, _)| format!("10 * cat + mouse <> {pair}")).join(" and ");
    sandbox.write("cat-and-mouse.plant", format!("{plant}hazard elsewhere = {elsewhere}\n"));
    sandbox.dryrig("verify .").exits(0);
}

#[rstest]
fn the_maze_needs_every_rule(#[values("S", "K")] kind: &str) {
    let filter = include_str!("../../../scenarios/cat-and-mouse/cat-and-mouse.filter");
    let rules: Vec<_> =
        filter.lines().filter(|line| line.contains(&format!("forbid {kind}"))).collect();
    assert_eq!(rules.len(), if kind == "S" { 16 } else { 10 });
    for rule in rules {
        // Each condition begins `rNc and rNm`.
        let condition = rule.split_once(": ").unwrap().1;
        let sandbox = maze(&condition[1..2], &condition[9..10]);
        sandbox
            .replace("cat-and-mouse.filter", rule, "")
            .dryrig("verify .")
            .exits(1)
            .says("in scan 2\n");
    }
}

#[test]
fn the_gate_is_explored_at_every_position() {
    let sandbox = Sandbox::example("gate");
    sandbox.dryrig("verify .").exits(0).says("filtered: sufficient");
    // A scenario starts it open, where 100 ms of overdrive are tolerated.
    sandbox.replace("gate.filter", "forbid S1: go and not gc and open", "");
    refuted(&sandbox, "overdrive", 11);
    assert!(sandbox.read("counterexample/trace.recipe").contains("given leaf.position = 300"));
    sandbox.write("gate.recipe", "scenario 1 \"t\"\nexpect true\nend");
    refuted(&sandbox, "overdrive", 311);
}

/// A heater that may be on for 50 ms at most, with a filter that cuts it after `limit`.
fn heater(limit: &str) -> Sandbox {
    let plant = "actuator heat: bool\nmanual lid: bool\nblock hot: ton(heat, 50ms)\nhazard burnt = hot.q\nhazard scalded = heat and lid\n";
    let sandbox =
        Sandbox::bench(plant, "output heat = false", "scenario 1 \"t\"\nexpect true\nend");
    let rules =
        "filter f(mode = controller)\nforbid A: long.q and heat\nforbid B: lid and heat\nend";
    sandbox.write(
        "b.filter",
        format!(
            "input lid: bool\noutput heat: bool\nblock long: ton(prev(heat), {limit})\n{rules}"
        ),
    );
    sandbox.append("bench.toml", "guard = 'b.filter'");
    sandbox
}

#[test]
fn timers_are_followed() {
    heater("40ms").dryrig("verify .").exits(0);
    refuted(&heater("50ms"), "burnt", 6);
    let sandbox = heater("40ms");
    refuted(sandbox.replace("b.filter", "lid and heat", "lid and rise(heat)"), "scalded", 2);
}

#[test]
fn an_unfiltered_actuator_and_a_manual_input_are_free() {
    let sandbox = Sandbox::example("gate");
    sandbox.append(
        "gate.plant",
        "actuator lamp: bool\nhazard dazzle = lamp and rise(bp1) and prev(open)",
    );
    refuted(sandbox.append("gate.control", "output lamp = false"), "dazzle", 2);
}

#[rstest]
#[case::budget("", "--budget 100", "raise `--budget`")]
#[case::equation("state x = 0\nder x = 1", "", "`x` cannot be explored")]
#[case::part("block m: lag(input = 1, time = 1s)", "", "`m` cannot be explored")]
#[case::number("manual wind: real\nhazard gale = wind > 9", "", "`wind` can be any number")]
#[case::clock("hazard late = time > 1h", "", "reads time")]
#[case::timer("block t: ton(go, 1h)\nhazard late = t.q", "", "`ton`")]
#[case::endless("hazard worn = count(bp1) > 1000000", "--budget 100000", "budget ran out")]
fn what_cannot_be_explored_is_inconclusive(
    #[case] plant: &str,
    #[case] flags: &str,
    #[case] says: &str,
) {
    Sandbox::example("gate")
        .append("gate.plant", plant)
        .dryrig(&format!("verify . {flags}"))
        .exits(4)
        .says(says);
}

#[test]
fn nothing_is_proved_by_default_and_nothing_overwritten() {
    Sandbox::example("cellflex-conveyor").dryrig("verify .").exits(4).says("no hazard");
    let sandbox = Sandbox::example("gate");
    sandbox.dryrig("verify . --target fast").exits(2).says("no filter");
    let bench = sandbox.read("bench.toml");
    sandbox
        .replace("gate.filter", "forbid K1", "#")
        .dryrig("verify . --out .")
        .exits(2)
        .says("holds other files");
    assert_eq!(sandbox.read("bench.toml"), bench);
}

#[test]
fn a_controller_is_verified_alone_or_with_a_plant() {
    let sandbox = Sandbox::new();
    let chart = "input a: bool\noutput run: bool\nchart c(evolve = once)\ninitial rest\nrest -> busy when a\nbusy -> rest when not a\nin busy: run\nend\n";
    sandbox.write("c.control", chart).dryrig("verify c.control").exits(0).says("Verdict: pass");
    sandbox.write(
        "p.plant",
        "actuator run: bool\nmanual a: bool\nhazard long(tolerate = 25ms) = run\n",
    );
    sandbox.dryrig("verify c.control --plant p.plant").exits(1).says("hazard long");
    sandbox.append("c.control", "verify\nnever run\nend");
    sandbox
        .dryrig("verify c.control")
        .exits(1)
        .says("dryrig replay c.control --input counterexample");
    sandbox.dryrig("replay c.control --input counterexample/trace-1.csv").exits(0).says("busy");
    sandbox.dryrig("verify p.plant").exits(2);
}
