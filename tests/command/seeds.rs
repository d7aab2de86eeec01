//! `dryrig run --seeds`, and the recipes that its failures shrink to.

use rstest::rstest;

use crate::sandbox::Sandbox;

/// A bench whose lamp follows a button. Scenario R has these `steps`, and S always passes.
fn bench(steps: &str) -> Sandbox {
    let recipe = format!(
        "procedure push(limit)\n  set button = true\n  expect lamp within limit\nend\n\
         scenario R \"a \"\"random\"\" one\"\n{}\nend\nscenario S \"sure\"\n  do push(0s)\nend\n",
        steps.replace("; ", "\n")
    );
    let plant = "actuator lamp: bool\nmanual button: bool\nparam gain = 0\nsensor level = 1.0";
    Sandbox::bench(plant, "input button: bool\noutput lamp = button", &recipe)
}

const LOSSY: &str = "link sensors loss 60%; wait 200ms; do push(20ms)";

#[test]
fn the_rate_is_that_of_separate_runs() {
    let sandbox = bench(LOSSY);
    let fails = |seed: &u64| sandbox.run(&format!("--only R --seed {seed}")).status == 1;
    let failing: Vec<u64> = (5..17).filter(fails).collect();
    let line = format!("{} of 12 seeds fail", failing.len());
    sandbox
        .run("--seed 5 --seeds 12")
        .exits(1)
        .says(&line)
        .says("0 of 12 seeds fail: 0% (95% interval: 0% to 24.2%)");
    let seeds = &sandbox.scenarios()[0]["seeds"];
    assert_eq!((&seeds["fail"], &seeds["recorded"]), (&failing.len().into(), &failing[0].into()));
    assert_eq!(sandbox.ids("pass"), ["S"]);
    assert!(sandbox.read("out/report.html").contains("Failure rates"));
    assert!(sandbox.read("out/junit.xml").contains(&line));
}

#[test]
fn the_interval_holds_the_true_rate() {
    let sandbox = bench(LOSSY);
    sandbox.run("--only R --seeds 400").exits(1);
    let interval = &sandbox.scenarios()[0]["seeds"]["interval"];
    let [low, high] = [0, 1].map(|end| interval[end].as_f64().unwrap());
    assert!((low..high).contains(&0.6f64.powi(3)) && high - low < 0.1, "{interval}");
}

#[rstest]
#[case::lost(LOSSY, 3, "link sensors lose frames 20, 21, 22\n")]
#[case::late(
    "link commands delay 15ms jitter 10ms; wait 200ms; do push(10ms)",
    2,
    "commands delay frame 21 by"
)]
#[case::damaged("link sensors corrupt 50%; wait 200ms; do push(0s)", 1, "corrupt frame 20")]
#[case::after_a_check(
    "expect not lamp for 100ms; link both perfect; link sensors loss 50%; do push(10ms)",
    2,
    "lose frames 11, 12\n"
)]
#[case::swept(
    "sweep g in -1..-1 step 1; given gain = 2 * g; link sensors loss 50%; wait 10ms; expect gain < -1; do push(0s)",
    1,
    "given gain = (2 * -1)"
)]
#[case::in_constructs(
    "parallel; link sensors loss 60%; repeat 2 times; wait 100ms; end; end; if lamp; wait 1s; else if not lamp; do push(20ms); end",
    3,
    "lose frames 2"
)]
#[case::with_drift_and_noise(
    "fault level noise 1; link sensors loss 60% drift 1%; wait 200ms; do push(20ms)",
    3,
    "drift 10000 ppm"
)]
fn a_random_failure_shrinks_to_a_recipe_that_fails_with_any_seed(
    #[case] steps: &str,
    #[case] frames: u64,
    #[case] words: &str,
) {
    let sandbox = bench(steps);
    let printed = sandbox.run("--seeds 20").exits(1).stdout;
    let shrunk = &sandbox.scenarios()[0]["seeds"]["shrunk"];
    assert_eq!(
        (&shrunk["frames"], &shrunk["minimal"]),
        (&frames.into(), &true.into()),
        "{printed}"
    );
    let recipe = sandbox.read(&format!("out/{}", shrunk["recipe"].as_str().unwrap()));
    assert!(recipe.contains(words), "{recipe}");
    let line = printed.lines().find(|line| line.contains("shrunk from")).unwrap();
    let command = line.split_once("dryrig ").unwrap().1;
    sandbox
        .dryrig(&format!("{command} --seed 77 --seeds 5"))
        .exits(1)
        .says("expect lamp within")
        .says("5 of 5");
}

#[test]
fn the_gates_outage_shrinks_to_five_frames_with_its_includes() {
    let sandbox = Sandbox::example("gate");
    let block = "block fresh: asynchronous(value = sensors.received, period = 50ms)";
    sandbox.write("fresh.recipe", block).replace("gate.recipe", block, "include \"fresh.recipe\"");
    sandbox.replace("gate.recipe", "loss 2%", "loss 40%");
    sandbox.run("--only L1 --seeds 4").exits(1).says("frames to 5:");
    let again = || sandbox.dryrig("run . --recipe out/shrunk-L1.recipe");
    again().exits(1).says("expect fresh.status for 3s");
    let recipe = sandbox.read("out/shrunk-L1.recipe");
    let first = recipe.split_once("lose frames ").unwrap().1.split(' ').next().unwrap();
    sandbox.replace("out/shrunk-L1.recipe", &format!("frames {first}"), "frames");
    again().exits(0);
}

#[rstest]
#[case::on_a_perfect_link_too("link sensors loss 50%; wait 200ms; expect lamp")]
#[case::under_a_fixed_delay("link sensors delay 50ms; wait 200ms; do push(20ms)")]
fn a_failure_that_is_not_random_is_not_shrunk(#[case] steps: &str) {
    let sandbox = bench(LOSSY);
    sandbox.run("--seeds 20").exits(1);
    assert!(sandbox.path("out/shrunk-R.recipe").exists());
    sandbox.write("b.recipe", bench(steps).read("b.recipe"));
    sandbox.run("--seeds 3").exits(1).says("3 of 3 seeds fail");
    assert!(!sandbox.path("out/shrunk-R.recipe").exists());
}

#[test]
fn a_spreadsheet_with_a_reference_shrinks_too() {
    let sandbox = bench(LOSSY);
    sandbox.write("b.recipe", "reference spec = \"b.control\" within 20ms");
    let row = "1,,link sensors loss 60%,expect not lamp,A\n2,after 1,set button = true,expect lamp within 10ms,B";
    sandbox
        .write("b.csv", format!("number,conditions,actions,expected results,requirement\n{row}"));
    sandbox.replace("bench.toml", "\"b.recipe\"", "\"b.recipe\", \"b.csv\"");
    sandbox.run("--only 2 --seeds 20").exits(1).says("frames to 2:");
    sandbox.dryrig("run . --recipe out/shrunk-2.recipe").exits(1).says("expect lamp within 10ms");
}

#[test]
fn one_undecided_seed_keeps_the_run_from_passing() {
    let sandbox = bench(
        "link sensors loss 20%; wait 50ms; set button = true; wait until lamp within 0s; expect lamp",
    );
    sandbox.run("--seeds 30").exits(4).says("inconclusive");
    sandbox.run("--seeds 0").exits(2);
}

#[cfg(unix)]
#[test]
fn a_failure_that_does_not_come_again_still_counts() {
    let sandbox = bench("wait 10ms; set button = true; expect not lamp");
    let script = "while read -r l; do case $l in *button=1*) mkdir seen 2>&- && echo lamp=1 && continue;; esac; echo lamp=0; done";
    sandbox.write("once.sh", script);
    sandbox.append("bench.toml", "[target.once]\nprotocol = 'line'\ncommand = ['sh', 'once.sh']");
    sandbox
        .run("--target once --only R --seeds 3 --jobs 1")
        .exits(1)
        .says("1 of 3")
        .says("played again");
}

#[test]
fn a_lost_controller_is_an_error() {
    let sandbox = bench(LOSSY);
    sandbox.append("bench.toml", "[target.gone]\nprotocol = 'line'\ncommand = ['./gone']");
    sandbox.run("--target gone --seeds 50").exits(3).says("gone").says("1 not run");
}

#[test]
fn shards_of_many_seeds_merge_into_the_same_results() {
    let sandbox = bench(LOSSY);
    sandbox.run("--seeds 20 --jobs 3").exits(1);
    sandbox.dryrig("run . --seeds 20 --jobs 1 --shard 1/2 --out a").exits(1);
    sandbox.dryrig("run . --seeds 20 --shard 2/2 --out b").exits(0);
    sandbox.dryrig("run . --seeds 21 --shard 2/2 --out c").exits(0);
    sandbox.dryrig("merge a c --out m").exits(2).says("number of seeds");
    sandbox.dryrig("merge a b --out m").exits(1);
    for name in ["results.json", "shrunk-R.recipe"] {
        assert_eq!(sandbox.read(&format!("m/{name}")), sandbox.read(&format!("out/{name}")));
    }
}

#[test]
fn a_missing_recipe_runs_nothing() {
    bench(LOSSY).run("--recipe none.recipe").exits(2).says("none.recipe");
}
