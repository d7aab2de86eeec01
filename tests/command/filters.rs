//! Logic filters on a bench: corrections, expectations, modes, assumptions and guards.

mod commands;
mod firmware;
mod sufficiency;

use rstest::rstest;

use crate::sandbox::{Sandbox, changes};

const PLANT: &str =
    "actuator open, close: bool\nmanual go, gc, car, ack, want_open, want_close: bool\n";
const PANEL: &str =
    "input want_open, want_close: bool\noutput open = want_open\noutput close = want_close\n";
const FILTER: &str = include_str!("../../scenarios/gate/gate.filter");

/// A panel behind the gate's filter, named by the target's `key`, with one scenario of these steps.
fn panel(key: &str, steps: &str) -> Sandbox {
    let recipe = format!("scenario 1 \"t\"\nwait 100ms\n{}\nend\n", steps.replace("; ", "\n"));
    let sandbox = Sandbox::bench(PLANT, PANEL, &recipe);
    sandbox.write("b.filter", FILTER).append("bench.toml", &format!("{key} = 'b.filter'"));
    sandbox
}

const ON_A_CAR: &str = "set gc = true; set car = true; set want_close = true";

#[rstest]
#[case::unexpected("expect not close for 1s", 1)]
#[case::by_rule("expect KEY.violated.S4 and KEY.violated.S5; wait 1s", 0)]
#[case::one_of_two_rules("expect KEY.violated.S4; wait 1s", 1)]
#[case::by_output("expect KEY.corrected.close; wait 1s", 0)]
#[case::any("expect KEY.violated within 1s", 0)]
#[case::by_its_edge("expect rise(KEY.corrected) within 1s", 0)]
#[case::another_output("expect not KEY.corrected.open for 1s", 1)]
#[case::merely_read("expect close or not KEY.violated.S4 or car", 1)]
#[case::only_once(
    "expect KEY.violated; pulse ack for 10ms; set want_close = false; wait 1s; set want_close = true; wait 1s",
    1
)]
#[case::each_time(
    "whenever want_close expect KEY.violated within 10ms; wait 1s; set want_close = false; wait 1s; set want_close = true; wait 1s",
    0
)]
fn a_supervisor_fails_a_correction_that_is_not_expected(
    #[values("filter", "guard")] key: &str,
    #[case] steps: &str,
    #[case] status: i32,
) {
    let ran =
        panel(key, &format!("{ON_A_CAR}; {}", steps.replace("KEY", key))).run("").exits(status);
    if status == 1 {
        ran.says(&format!("the {key} forces `close` off, because S4 forbids `car and close`"))
            .says("b.filter:");
    }
}

#[rstest]
#[case("expect not close for 1s", 0)]
#[case("never filter.violated.S4; wait 1s", 1)]
#[case("never filter.violated.S1; never filter.corrected.open; wait 1s", 0)]
fn a_controller_filter_only_logs(#[case] steps: &str, #[case] status: i32) {
    let sandbox = panel("filter", &format!("{ON_A_CAR}; {steps}"));
    sandbox.replace("b.filter", "supervisor", "controller").run("").exits(status);
    let report = sandbox.read("out/report.html");
    assert!(report.contains("the filter forces") && report.contains("not go and fall(open)"));
}

#[rstest]
#[case::rule("b.recipe", "S4", "S44", "did you mean `filter.violated.S4`")]
#[case::output("b.recipe", "violated.S4", "corrected.clos", "filter.corrected.close")]
#[case::no_filter("bench.toml", "filter = ", "guard = ", "this needs a filter")]
#[case::no_such_input("b.plant", "car,", "", "no sensor or manual input `car`")]
#[case::no_such_actuator("b.plant", "open, close", "open", "no actuator `close`")]
#[case::level("bench.toml", "filter = ", "filter_level = 'best'\nfilter = ", "`nearest`")]
#[case::idle_level(
    "bench.toml",
    "filter = ",
    "filter_level = 'valid'\nguard = ",
    "no filter to judge"
)]
fn a_mistake_is_an_error(
    #[case] file: &str,
    #[case] old: &str,
    #[case] new: &str,
    #[case] says: &str,
) {
    panel("filter", "never filter.violated.S4").replace(file, old, new).run("").exits(2).says(says);
}

#[rstest]
#[case::reported("wait 1s; expect not open", 4)]
#[case::expected("expect filter.breached; wait 1s", 0)]
fn a_breach_is_never_blamed_on_the_controller(#[case] steps: &str, #[case] status: i32) {
    let sandbox =
        panel("filter", &format!("set go = true; set gc = true; set want_open = true; {steps}"));
    sandbox.replace(
        "b.filter",
        "end",
        "forbid A: go and gc and open\nforbid B: go and gc and not open\nend",
    );
    let ran = sandbox.run("").exits(status);
    if status == 4 {
        ran.says("`not (go and gc)` is false at 100 ms").says("b.filter:5:");
    }
}

#[rstest]
fn a_filter_without_an_answer_is_inconclusive(#[values("filter", "guard")] key: &str) {
    let sandbox = panel(key, "set go = true; set car = true; expect not open for 1s");
    sandbox.replace("b.filter", "supervisor", "controller").replace(
        "b.filter",
        "end",
        "forbid A: go and car and not open\nend",
    );
    sandbox.run("").exits(4).says("the filter itself has no answer").says("S1, A");
}

#[rstest]
#[case::reset("pulse ack for 10ms")]
#[case::restart("restart controller")]
fn a_blocking_filter_holds_its_fallback(#[case] release: &str) {
    let steps = format!(
        "set want_open = true; set want_close = true; EXPECT; wait 10ms; set want_close = false; expect not open for 1s; {release}; expect open and not filter.blocked within 10ms"
    );
    let sandbox = panel("filter", &steps);
    sandbox.replace("b.filter", "car: bool", "car, ack: bool").replace(
        "b.filter",
        "supervisor)",
        "blocking)\nfallback not open\nreset when ack",
    );
    sandbox
        .replace("b.recipe", "EXPECT", "# here")
        .run("")
        .exits(1)
        .says("at 100 ms, the filter is blocked")
        .says("K1");
    sandbox.replace("b.recipe", "# here", "expect filter.blocked").run("").exits(0);
}

#[test]
fn a_cascade_names_the_rules_of_each_filter() {
    let sandbox = panel(
        "filter",
        "set go = true; set ack = true; expect filter.violated.F and filter.violated.S1 and not filter.corrected; wait 1s",
    );
    let first = "input ack: bool\nfilter wish(mode = controller)\nforbid F: ack and not open\nend\nfilter safety";
    sandbox.replace("b.filter", "filter safety", first).run("").exits(0);
    sandbox.replace("b.recipe", "filter.violated.S1 and ", "").run("").exits(1).says("S1 forbids");
}

#[test]
fn a_guard_reads_the_truth_where_a_filter_is_deceived() {
    let steps = "set gc = true; fault car stuck at 0; set car = true; set gc = false; set want_close = true; expect not close for 1s";
    for (key, status) in [("filter", 1), ("guard", 0)] {
        let sandbox = panel(key, steps);
        sandbox.replace("b.filter", "supervisor", "controller").run("").exits(status);
    }
}

#[rstest]
fn idle_scans_are_skipped_but_not_a_filters_timer(#[values("filter", "guard")] key: &str) {
    // Scan by scan, 100 days would never end.
    let sandbox = panel(
        key,
        "set want_close = true; expect not close between 5s and 6s; expect not close for 100d",
    );
    sandbox.replace(
        "b.filter",
        "filter safety",
        "block long: ton(prev(close), 5s)\nobserver tired = long.q or prev(tired)\nfilter safety",
    );
    sandbox
        .replace("b.filter", "supervisor)", "controller)\nforbid T: tired and close")
        .run("")
        .exits(0);
    assert_eq!(changes(&sandbox.export("1"), "close"), "0:0 0.1:1 5.11:0");
}

#[test]
fn a_correction_names_the_rules_that_it_entails() {
    let steps =
        "set want_open = true; wait 1s; set want_open = false; set want_close = true; expect open";
    let sentence = "forces `open` on, `close` off, because S2 forbids `not go and fall(open)` and then K1 forbids";
    panel("filter", steps).run("").exits(1).says(sentence);
}

#[test]
fn the_sorter_needs_its_filter() {
    let sandbox = Sandbox::example("sorter");
    sandbox.run("--target guarded --only 5").exits(0);
    sandbox.replace("sorter.filter", "forbid belt", "# ").replace(
        "sorter.recipe",
        "filter.violated.belt",
        "true",
    );
    sandbox.run("--only 5").exits(1).says("hazard");
}

#[rstest]
#[case("cellflex-conveyor", "")]
#[case("cellflex-transfer", "")]
#[case("cellflex-import-export", "S24 S25 S27 S30")]
fn a_stations_book_has_a_row_for_each_rule(#[case] name: &str, #[case] unreachable: &str) {
    let sandbox = Sandbox::example(name);
    let (filter, book) =
        (sandbox.read(&format!("{name}.filter")), sandbox.read(&format!("{name}.recipe")));
    let rules =
        filter.lines().filter_map(|line| line.trim().strip_prefix("forbid ")?.split(' ').next());
    let words: Vec<_> = book.split_whitespace().collect();
    let idle: Vec<_> =
        rules.filter(|rule| !words.contains(&&*format!("filter.violated.{rule}"))).collect();
    assert_eq!(idle.join(" "), unreachable);
}
