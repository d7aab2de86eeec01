//! `dryrig mutate`.

use rstest::rstest;
use serde_json::Value;

use crate::sandbox::{Ran, Sandbox};

const PLANT: &str = "actuator lamp: bool\nmanual a, b: bool";
const BOTH: &str = "input a, b: bool\noutput lamp = a and b # interlock";
/// Never tries one button alone.
const WEAK: &str = "expect not lamp; set a = true; set b = true; expect lamp";

fn bench(control: &str, steps: &str) -> Sandbox {
    Sandbox::bench(PLANT, control, &format!("scenario 1 \"t\"\n{}\nend", steps.replace("; ", "\n")))
}

fn mutate(sandbox: &Sandbox, arguments: &str) -> Ran {
    sandbox.dryrig(&format!("mutate . --out out --overwrite {arguments}"))
}

fn mutants(sandbox: &Sandbox) -> Vec<Value> {
    sandbox.json("out/mutate.json")["mutants"].as_array().unwrap().clone()
}

/// The changed lines of the mutants with this `result`.
fn with(sandbox: &Sandbox, result: &str) -> Vec<String> {
    let chosen = mutants(sandbox).into_iter().filter(|mutant| mutant["result"] == result);
    chosen.map(|mutant| mutant["after"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_weak_book_misses_what_a_thorough_one_notices() {
    let sandbox = bench(BOTH, WEAK);
    mutate(&sandbox, "")
        .exits(0)
        .says("b.control:2")
        .says("- output lamp = a and b\n    + output lamp = a or b\n");
    let survivors = with(&sandbox, "survived");
    for missed in ["output lamp = a", "output lamp = b", "fault a stuck at true"] {
        assert!(survivors.iter().any(|line| line == missed), "{survivors:?}");
    }
    mutate(&sandbox, "--min-score 90%").exits(1);
    let thorough = "scenario 2 \"t\"\nsweep a in false, true\nsweep b in false, true\nexpect lamp == (a and b)\nend";
    sandbox.append("b.recipe", thorough);
    mutate(&sandbox, "--min-score 100%").exits(0).says("Score: 100%");
    assert!(sandbox.read("out/mutate.html").contains("a or b"));
}

#[rstest]
#[case(WEAK)]
#[case("parallel; set a = true; set b = true; end; if a; expect lamp; else; expect b; end")]
fn each_result_is_that_of_a_run_with_the_change_made_by_hand(#[case] steps: &str) {
    let sandbox = bench(BOTH, steps);
    mutate(&sandbox, "--jobs 3").exits(0);
    for mutant in mutants(&sandbox) {
        let after = mutant["after"].as_str().unwrap();
        let by_hand = match mutant["before"].as_str() {
            Some(before) => bench(&BOTH.replace(before, after), steps),
            None => bench(BOTH, &format!("{after}; {steps}")),
        };
        by_hand.run("").exits((mutant["result"] == "noticed").into());
    }
}

#[rstest]
#[case("output lamp = rise(a) or prev(b)", &["output lamp = a or prev(b)", "output lamp = fall(a) or prev(b)", "output lamp = rise(a) or b"])]
#[case("let n = if a then 20 else 0\noutput lamp = (n >= 2.5)", &["let n = if a then 22 else 0", "output lamp = n > 2.5", "output lamp = (n >= 2.25)"])]
#[case("block t: ton(in = a, pt = 1s)\noutput lamp = t.q", &["block t: ton(in = a, pt = 900ms)", "block t: ton(in = not a, pt = 1s)", "block t: ton(in = b, pt = 1s)"])]
#[case("output lamp: bool\nchart c(evolve = once)\ninitial s\ns -> t when a\nt -> s when b\nentering t: SET lamp\nleaving t: reset lamp\nend", &["s -> t when false", "t -> t when b", "initial t", "entering t: reset lamp", ""])]
#[case("include \"lib.control\"\nblock g: both(a, b)\noutput lamp = g.q", &["output q = x or y"])]
fn defects_are_planted_in_every_construct(#[case] control: &str, #[case] expected: &[&str]) {
    let sandbox = bench(&format!("input a, b: bool\n{control}"), "expect not lamp");
    sandbox.write("lib.control", "define both(x, y)\n  output q = x and y\nend");
    mutate(&sandbox, "").exits(0);
    let lines = [with(&sandbox, "survived"), with(&sandbox, "noticed")].concat();
    for line in expected {
        assert!(lines.iter().any(|found| found == line), "`{line}` is not in {lines:#?}");
    }
    assert!(with(&sandbox, "error").is_empty());
}

#[test]
fn a_defect_in_an_included_file_takes_effect() {
    let sandbox = bench("input a, b: bool\ninclude \"lib.control\"", WEAK);
    sandbox.write("lib.control", "output lamp = a and b");
    mutate(&sandbox, "").exits(0).says("lib.control:1");
    assert!(with(&sandbox, "noticed").contains(&"output lamp = false".to_owned()));
}

#[rstest]
#[case("expect lamp", 1)]
#[case("wait 1s", 4)]
fn a_book_that_does_not_pass_is_refused(#[case] steps: &str, #[case] status: i32) {
    let sandbox = bench(BOTH, steps);
    mutate(&sandbox, "").exits(status).says("has to pass unmutated");
    assert!(!sandbox.path("out/mutate.json").exists());
}

#[test]
fn undecided_and_endless_mutants_are_counted_apart() {
    let steps = "set a = true; wait until lamp within 1000h; expect a";
    let sandbox = bench("input a: bool\noutput lamp = a", steps);
    mutate(&sandbox, "").exits(0);
    assert!(with(&sandbox, "inconclusive").contains(&"output lamp = false".to_owned()));
    assert_eq!(sandbox.json("out/mutate.json")["score"], 0.0);
    mutate(&sandbox, "--no-skip").exits(0).says("was cut short");
    assert!(with(&sandbox, "error").contains(&"output lamp = false".to_owned()));
}

#[cfg(unix)]
#[test]
fn a_foreign_controller_gets_signal_faults_and_may_crash_on_one() {
    let sandbox = bench(BOTH, "expect not lamp; set a = true; expect lamp");
    let script = "while read -r l; do case $l in *b=1*) exit 1;; *a=1*) echo lamp=1;; *) echo lamp=0;; esac; done";
    sandbox.write("lamp.sh", script);
    sandbox.append("bench.toml", "[target.sh]\nprotocol = 'line'\ncommand = ['sh', 'lamp.sh']");
    mutate(&sandbox, "--target sh --jobs 1").exits(0).says("Only signal faults").says("4 of 6");
    assert_eq!(with(&sandbox, "error"), ["fault b stuck at true"]);
    assert_eq!(with(&sandbox, "survived"), ["fault b stuck at false"]);
}

/// docs/campaigns.md says why no row can, or should, tell these from the original.
#[test]
fn the_gates_book_misses_only_the_documented_mutants() {
    let sandbox = Sandbox::example("gate");
    mutate(&sandbox, "--target fast").exits(0);
    let manual = std::fs::read_to_string(crate::sandbox::repository("docs/campaigns.md")).unwrap();
    let survivors = with(&sandbox, "survived");
    for line in &survivors {
        assert!(manual.contains(&format!("`{line}`")), "`{line}` survives");
    }
    assert_eq!(survivors.len() + with(&sandbox, "noticed").len(), mutants(&sandbox).len());
    assert!(mutants(&sandbox).len() > 150);
}
