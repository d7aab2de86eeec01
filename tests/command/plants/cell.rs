//! The example machines catch the defects that are planted in their controllers.

use rstest::rstest;

use super::{curve, lines};
use crate::sandbox::{Sandbox, changes};

/// The cell's press, told to go down at tick 1 and to stop on seeing its bottom switch.
#[rstest]
#[case::no_delay("", 0, "0:0", 100.0)]
#[case::one_scan_of_delay("link commands delay 100ms", 1, "0:0 1.3:1 1.4:0", 104.0)]
fn the_press_overruns_if_its_stop_is_late(
    #[case] link: &str,
    #[case] status: i32,
    #[case] overrun: &str,
    #[case] rest: f64,
) {
    let sandbox = Sandbox::example("cell");
    let others = sandbox.read("cell.plant");
    let others =
        others.lines().filter_map(|line| line.strip_prefix("actuator ")?.strip_suffix(": bool"));
    let others: Vec<&str> =
        others.flat_map(|names| names.split(", ")).filter(|&name| name != "press_down").collect();
    let control =
        "input press_bottom: bool; output press_down = time >= 100ms and not press_bottom";
    sandbox
        .write("cell.control", lines(&format!("{control}; output {} = false", others.join(", "))));
    let steps = format!("wait 500ms; {link}; expect press_bottom between 800ms and 800ms; wait 1s");
    sandbox.write("cell.recipe", lines(&format!("scenario 1 \"t\"; {steps}; end")));
    sandbox.run("").exits(status);
    let csv = sandbox.export("1");
    assert_eq!(changes(&csv, "press.overrun"), overrun);
    assert_eq!(curve(&csv, "press.position").last().unwrap().1, rest);
}

#[rstest]
#[case(
    "opening -> forged when press_bottom",
    "opening -> forged when opening.time >= 3s",
    "press.overrun"
)]
#[case("table_rising and not table_top", "table_rising or table_offering", "lift.overrun")]
#[case("table_rising and table_angle < table_unload", "table_rising", "turn.overrun")]
#[case("when crane_at_feed", "when crane_carrying.time >= 9s", "travel.overrun")]
#[case("closing when load.idle", "closing when load.withdrawing", "arm1_hits_press")]
#[case("closing when load.idle", "closing when true", "press_closes_early")]
#[case("press_rising when unload.idle", "press_rising when unload.withdrawing", "arm2_hits_press")]
#[case("closing -> opening when press_top", "closing -> opening when true", "not_forged")]
#[case("delivering when table_receiving", "delivering when true", "table_not_ready")]
#[case("arm1_empty when load.handling", "arm1_empty when load.turning", "arm1_grip.dropped")]
#[case("arm2_empty when put.handling", "arm2_empty when put.turning", "arm2_grip.dropped")]
#[case(
    ", crane_offering: crane_magnet",
    ": crane_magnet\n  crane_carrying -> crane_offering when crane_carrying.time >= 1s",
    "crane_grip.dropped"
)]
#[case("in depositing: deposit_run", "in depositing, deposit_waiting: deposit_run", "runs_off")]
#[case("crane_carrying when hoist.there", "crane_carrying when true", "crane_drags")]
#[case("stocking -> feeding when true", "stocking -> feed_empty when true", "blanks_collide")]
fn a_defect_in_the_cell_trips_its_hazard(
    #[case] old: &str,
    #[case] new: &str,
    #[case] hazard: &str,
) {
    let sandbox = Sandbox::example("cell");
    sandbox
        .replace("cell.control", old, new)
        .run("--only 2")
        .exits(1)
        .says(&format!("hazard {hazard}"));
}

#[test]
fn a_cell_that_keeps_a_blank_is_safe_and_still_fails() {
    let sandbox = Sandbox::example("cell");
    sandbox.replace(
        "cell.control",
        "crane_dropping when feed_offered",
        "crane_dropping when feed_offered and false",
    );
    assert!(!sandbox.run("--only 2").exits(1).says("stock.tag == 1").stdout.contains("hazard"));
}

#[rstest]
#[case("heater", "ki = 0.003", "ki = 0", &["1", "2", "3", "4"])]
#[case("heater", "too_hot or ", "", &["5"])]
#[case("heater", "measured < 5 or ", "", &["4"])]
#[case("tank", "measured < 1.0", "measured < 1.15", &["1", "2", "3", "5", "6"])]
fn a_defect_in_a_process_loop_is_caught(
    #[case] example: &str,
    #[case] old: &str,
    #[case] new: &str,
    #[case] caught: &[&str],
) {
    let sandbox = Sandbox::example(example);
    sandbox.replace(&format!("{example}.control"), old, new).run("").exits(1);
    let mut ids = [sandbox.ids("fail"), sandbox.ids("inconclusive")].concat();
    ids.sort();
    assert_eq!(ids, caught);
}
