//! What users read when a file is wrong. Each message is pinned in `tests/golden`.

use rstest::rstest;

use crate::sandbox::Sandbox;

/// Each case edits one file of the gate's bench; an edit of nothing adds to its end.
#[rstest]
#[case("misspelt_unit", "gate.recipe", &[("expect resting for 6s", "expect resting for 10mms")])]
#[case("missing_unit", "gate.recipe", &[("expect resting for 6s", "expect resting for 6")])]
#[case("decimal_comma", "gate.recipe", &[("for 4.6s", "for 4,6s")])]
#[case("several_mistakes", "gate.recipe", &[("", "scenario 13 \"t\" after 31 covers AUT\nend\nscenario 14 \"t\"\n  exepct open\n  expect opne withn 1s\n  expect leaf.postion > 1 and clse\n  wait 10mms\n  do pres()\n  do press(hlod = 1s)\nend")])]
#[case("wrong_targets", "gate.recipe", &[("", "scenario 13 \"t\"\n  set go = true\n  given gc = true\n  pulse bp1\n  ramp car to 1 over 1s\n  fault leaf.position frozen\n  fault go stuk at 1\n  link sensor delay 5ms\n  link both loss 200%\nend")])]
#[case("wrong_types", "gate.recipe", &[("", "scenario 13 \"t\"\n  expect leaf.position\n  expect open + 1 > 0\n  expect 0 < leaf.position < 3\n  expect go between 2s and 1s\n  given leaf.position = 400\n  expect open && go\n  expect sqroot(2) > 1\nend")])]
#[case("wrong_structure", "gate.recipe", &[("", "procedure again()\n  do again()\nend\nscenario 1 \"t\"\nend\nscenario 13 \"t\"\n  sweep n in 1, 2\n  do again()\nscenario 14 \"unclosed\nend\nend")])]
#[case("undriven_actuator", "gate.plant", &[("actuator open, close", "actuator open, close, lamp")])]
#[case("algebraic_loop", "gate.plant", &[("", "let a = b + 1\nlet b = 2 * a")])]
#[case("wrong_plant", "gate.plant", &[("speed = 100", "sped = 100"), ("", "state level = 0\nder levle = 1\nmanual go: boolean\ninput x: bool\nhazard h(tolerate = 5) = car")])]
#[case("misspelt_input", "gate.control", &[("gc", "gcl")])]
#[case("undriven_output", "gate.control", &[("  in closing: close\n", "")])]
#[case("wrong_keys", "bench.toml", &[("scan = \"10ms\"", "scan = \"10\"\nrecipe = 1"), ("via = \"pty\"\n\n# The same", "vai = \"pty\"\n\n# The same"), ("baud = 115200\nunit", "baud = \"fast\"\nunit")])]
#[case("missing_file", "bench.toml", &[("gate.plant", "gates.plant")])]
#[case("not_toml", "bench.toml", &[("\"10ms\"", "10ms")])]
fn a_mistake_is_shown_with_its_remedy(
    #[case] name: &str,
    #[case] file: &str,
    #[case] edits: &[(&str, &str)],
) {
    let sandbox = Sandbox::example("gate");
    for (old, new) in edits {
        if old.is_empty() {
            sandbox.append(file, new)
        } else {
            sandbox.replace(file, old, new)
        };
    }
    let refused = sandbox.run("").exits(2);
    assert!(!sandbox.path("out").exists());
    sandbox.dryrig("check .").exits(2);
    insta::with_settings!({snapshot_path => "../golden", prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, refused.stderr);
    });
}

#[rstest]
#[case("run nowhere", "no bench here")]
#[case("run . --target fsat", "did you mean `fast`")]
#[case("run . --only 13", "no scenario `13`")]
#[case("run . --jobs 0", "--jobs")]
#[case("replay gate.plant --input log.csv", "neither a controller nor a filter")]
#[case("replay gate.control --input log.csv", "log.csv")]
#[case("report .", "not a run folder")]
fn a_wrong_argument_runs_nothing(#[case] arguments: &str, #[case] message: &str) {
    Sandbox::example("gate").dryrig(arguments).exits(2).says(message);
}

#[rstest]
#[case::brackets("(".repeat(100_000))]
#[case::negations("not ".repeat(100_000) + "a")]
#[case::operators("a or ".repeat(100_000) + "a")]
fn a_bottomless_expression_is_refused(#[case] expression: String) {
    let sandbox = Sandbox::new();
    sandbox.write("m.control", format!("input a: bool\noutput b = {expression}"));
    assert!(sandbox.dryrig("check m.control").exits(2).says("with `let`").stderr.len() < 1000);
}

#[test]
fn each_kind_of_file_is_checked_by_itself() {
    let sandbox = Sandbox::example("gate");
    for file in ["gate.plant", "gate.control", "gate.filter", "gate.recipe", "bench.toml"] {
        sandbox.dryrig(&format!("check {file}")).exits(0);
    }
    sandbox.replace("gate.recipe", "expect go within 2s", "expect og within 2s");
    sandbox.dryrig("check gate.recipe").exits(2).says("did you mean `go`");
}
