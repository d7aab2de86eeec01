//! What makes a run faster changes none of its results.

use rstest::rstest;

use crate::sandbox::Sandbox;

const PLANT: &str = "
actuator up, down: bool
manual call, hold: bool
block car: axis(forward = up, backward = down, min = 0, max = 10, speed = 7)
sensor top = car.position >= 10
sensor bottom = car.position <= 0
";

const CONTROL: &str = "
input call, hold, top, bottom: bool
output up, down: bool
block held: delay(in = hold, on = 330ms, off = 170ms)
chart lift(evolve = once)
  initial low
  low -> rising when rise(call)
  rising -> high when top or held.q
  high -> falling when high.time >= 730ms
  falling -> low when bottom
  in rising: up
  in falling: down
end
";

const STEPS: [&str; 16] = [
    "pulse call for 30ms",
    "pulse call for 10ms",
    "pulse call for 400ms",
    "pulse hold for 500ms",
    "pulse hold for 200ms",
    "link commands delay 250ms",
    "link sensors loss 100%",
    "link commands loss 100%",
    "link both perfect",
    "link both perfect",
    "link both perfect",
    "fault top stuck at true",
    "fault up stuck at false",
    "repair top\nrepair up",
    "repair top\nrepair up",
    "restart controller",
];

#[rstest]
fn letting_the_controller_rest_changes_no_signal(#[values(1, 2, 3)] mut seed: u64) {
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % bound
    };
    let step = |_| format!("{}\nwait {}0ms\n", STEPS[below(STEPS.len())], 1 + below(120));
    let steps: String = (0..200).map(step).collect();
    let recipe = format!("scenario 1 \"t\"\nnever up and down\n{steps}end\n");
    let sandbox = Sandbox::bench(PLANT, CONTROL, &recipe);
    let [resting, scanning] = ["", "--no-skip"].map(|option| {
        sandbox.run(option).exits(0);
        sandbox.export("1")
    });
    assert!(resting.lines().count() > 500, "the lift hardly moved");
    assert_eq!(resting, scanning);
}

#[test]
fn a_large_book_gives_the_same_results_on_any_number_of_threads() {
    let recipe = "scenario 1 \"t\"\nsweep limit in 1200ms..1550ms step 5ms\nwait 20ms\n\
                  pulse call for 20ms\nexpect top within limit\nend\n";
    let sandbox = Sandbox::bench(PLANT, CONTROL, recipe);
    let [alone, together] = ["--jobs 1", "--jobs 3"].map(|option| {
        sandbox.run(option).exits(1);
        let report = sandbox.read("out/report.html");
        (sandbox.scenarios(), report[report.find("<article").unwrap()..].to_owned())
    });
    assert!(alone == together);
}
