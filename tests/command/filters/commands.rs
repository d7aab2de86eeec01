//! `check`, `generate` and `import` on filters.

use rstest::rstest;

use super::{FILTER, panel};
use crate::sandbox::Sandbox;

const CIRCLE: &str = "output a, b, c: bool\nfilter f\nforbid K1: a and not b; force b\nforbid K2: b and not c; force b\nend\n";

#[rstest]
#[case("cat-and-mouse", "944425 valid")]
#[case("gate", "consistent, in at most 1 pass; vectors: 18 valid, 30 invalid, 16 excluded")]
#[case("cellflex-transfer", "rule S20 is redundant: S19")]
fn check_proves_counts_and_warns(#[case] example: &str, #[case] says: &str) {
    let sandbox = Sandbox::example(example);
    sandbox.dryrig(&format!("check {example}.filter")).exits(0).says(says);
    sandbox.dryrig("check .").exits(0).says(says);
}

#[rstest]
fn check_refutes_a_benchs_filter_at_its_rule(#[values("filter", "guard")] key: &str) {
    let sandbox = panel(key, "expect true");
    sandbox.replace("b.filter", "end", "forbid A: go and car and not open\nend");
    sandbox
        .dryrig("check .")
        .exits(1)
        .says("no outputs satisfy S1, A")
        .says("b.filter:6:10")
        .says("context: go, car");
}

#[test]
fn an_inconsistent_filter_gives_no_code() {
    let sandbox = Sandbox::new();
    sandbox
        .write("f.filter", CIRCLE)
        .dryrig("check f.filter")
        .exits(1)
        .says("go round in a circle")
        .says("after pass 2");
    sandbox.dryrig("generate f.filter --to c --out f.h").exits(1).says("f.filter:3:8");
    assert!(!sandbox.path("f.h").exists());
}

#[rstest]
#[case("st", "FUNCTION_BLOCK Filter_safety")]
#[case("c", "filter_safety_scan")]
#[case("rust", "pub fn scan")]
fn generate_writes_to_a_file_or_the_standard_output(#[case] language: &str, #[case] mark: &str) {
    let sandbox = Sandbox::new();
    let command = format!("generate g.filter --to {language}");
    let code = sandbox.write("g.filter", FILTER).dryrig(&command).exits(0).says(mark).stdout;
    sandbox.dryrig(&format!("{command} --out code")).exits(0);
    assert_eq!(sandbox.read("code"), code);
    sandbox.dryrig(&format!("{command} --out ./g.filter")).exits(2);
    assert_eq!(sandbox.read("g.filter"), FILTER);
}

#[test]
fn import_gives_a_filter_or_an_error_at_its_line() {
    let sandbox = Sandbox::new();
    sandbox.write("s.txt", "a A, B\nc x\ncss x.A\ncsc A.B ; F_:(B)\n");
    sandbox.dryrig("import s.txt").exits(0).says("forbid K1: A and B; force B");
    sandbox.dryrig("import s.txt --out s.filter").exits(0);
    sandbox.dryrig("check s.filter").exits(0).says("5 valid");
    sandbox.replace("s.txt", "x.A", "y.A").dryrig("import s.txt").exits(2).says("s.txt:3");
}
