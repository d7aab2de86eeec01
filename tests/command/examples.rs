//! Every example bench, as `dryrig init` writes it.

use crate::sandbox::{Sandbox, repository};

#[test]
fn every_example_checks_and_passes() {
    let folders = std::fs::read_dir(repository("scenarios")).unwrap().flatten();
    let benches: Vec<_> =
        folders.filter(|folder| folder.path().join("bench.toml").exists()).collect();
    assert!(!benches.is_empty());
    for bench in benches {
        let sandbox = Sandbox::example(bench.file_name().to_str().unwrap());
        sandbox.dryrig("check .").exits(0);
        sandbox.run("").exits(0).says("Verdict: pass");
    }
}

#[test]
fn init_overwrites_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("gate.recipe", "mine");
    sandbox.dryrig("init .").exits(2).says("already exists");
    assert_eq!(sandbox.read("gate.recipe"), "mine");
    assert!(!sandbox.path("bench.toml").exists());
}

#[test]
fn init_lists_the_examples_for_an_unknown_one() {
    Sandbox::new().dryrig("init . --example gat").exits(2).says("tank");
}
