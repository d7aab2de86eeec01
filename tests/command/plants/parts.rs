//! Each part in a plant: what it does, and that skipping idle scans changes none of it.

use rstest::rstest;

use super::alone;

/// `go` rises after a long rest. `done` must follow within `from` to `to` milliseconds.
#[rstest]
#[case::axis("axis(forward = go, backward = not go, max = 3, speed = 1)", "p.at_max", 3000, 3000)]
#[case::accelerating_axis(
    "axis(forward = go, max = 9, speed = 2, acceleration = 1)",
    "p.position >= 4",
    3000,
    3010
)]
#[case::spring_cylinder("cylinder(extend = go, time = 2s)", "p.extended", 2000, 2000)]
#[case::bistable_cylinder(
    "cylinder(extend = rise(go), retract = fall(go), bistable = true, time = 2s)",
    "p.extended",
    2000,
    2000
)]
#[case::conveyor(
    "conveyor(forward = true, load = go, speed = 1, length = 3, item_length = 0.2, cells = [2])",
    "p.cell1",
    1900,
    1910
)]
#[case::hand_over(
    "conveyor(forward = true, load = q.sent, speed = 1, length = 1, item_length = 0.2); block q: conveyor(forward = go, items = [0], speed = 1, length = 1, item_length = 0.2)",
    "p.sent",
    2000,
    2020
)]
#[case::turntable(
    "turntable(turn = go, turn_speed = 45, length = 1, item_length = 0.2)",
    "p.turned",
    2000,
    2000
)]
#[case::gripper(
    "gripper(grip = go, time = 1s, load = q.picked); block q: nest(items = 1, pick = p.ready)",
    "p.holding",
    1020,
    1020
)]
#[case::motor(
    "motor(forward = go, max_speed = 100, stall_torque = 1, inertia = 0.01)",
    "p.speed > 50",
    700,
    700
)]
#[case::encoder(
    "encoder(position = q.position, counts = 100); block q: axis(forward = go, max = 3, speed = 1)",
    "p.count == 250",
    2500,
    2500
)]
#[case::valve("valve(open = go, time = 2s)", "p.opened", 2000, 2010)]
#[case::tank("tank(area = 2, height = 1, inflow = if go then 1 else 0)", "p.full", 2000, 2010)]
#[case::heater(
    "heater(on = go, power = 10, capacity = 1, loss = 1)",
    "p.temperature > 25",
    700,
    700
)]
#[case::breaker(
    "breaker(current = if go then 20 else 0, rating = 10, trip_time = 3s)",
    "p.tripped",
    3000,
    3010
)]
#[case::slow_breaker("breaker(open = rise(go), time = 2s)", "not p.closed", 2000, 2000)]
#[case::lag("lag(input = if go then 1 else 0, time = 1s)", "p.output > 0.5", 700, 700)]
#[case::transfer_function(
    "transfer_function(input = if go then 1 else 0, numerator = [1], denominator = [1, 0, 0])",
    "p.output > 1.99",
    2000,
    2000
)]
#[case::state_space(
    "state_space(input = if go then 1 else 0, a = [[0]], b = [[1]], c = [[2]])",
    "p.output > 3.99",
    2000,
    2000
)]
#[case::dead_time("dead_time(input = if go then 1 else 0, time = 3s)", "p.output == 1", 3000, 3000)]
#[case::lookup(
    "lookup(input = if go then 1.5 else 0, x = [1, 2], y = [10, 20])",
    "p.output == 15",
    0,
    0
)]
#[case::timer("ton(in = go, pt = 2s)", "p.q", 2000, 2000)]
#[case::counter("ctu(cu = go, pv = 1)", "p.q and p.cv == 1", 0, 0)]
#[case::pid(
    "pid(setpoint = if go then 1 else 0, measure = 0, kp = 1, ki = 1)",
    "p.out > 2.995",
    2000,
    2000
)]
#[case::chart(
    "sr(s1 = on, r = false); chart c(evolve = once); initial off; off -> warm when go; warm -> on when warm.time >= 2s; end",
    "p.q1",
    2000,
    2000
)]
fn a_part_acts_on_time_whether_or_not_scans_are_skipped(
    #[case] part: &str,
    #[case] done: &str,
    #[case] from: u32,
    #[case] to: u32,
) {
    let plant = format!("manual go: bool; block p: {part}; sensor done = {done}");
    let steps = format!(
        "wait 5s; set go = true; expect done between {from}ms and {to}ms; wait 4s; set go = false; wait 5s"
    );
    let sandbox = alone(&plant, &steps);
    let exports = ["", "--no-skip"].map(|option| {
        sandbox.run(option).exits(0);
        sandbox.export("1")
    });
    assert_eq!(exports[0], exports[1]);
}
