//! Run folders, and the commands that work from them alone.

use crate::sandbox::Sandbox;

#[test]
fn a_run_overwrites_no_earlier_one_unasked() {
    let sandbox = Sandbox::example("gate");
    sandbox.dryrig("run . --target fast --only 1").exits(0).says("runs/1/report.html");
    sandbox.dryrig("run . --target fast --only 2").exits(0).says("runs/2/report.html");
    let before = sandbox.read("runs/1/results.json");
    sandbox.dryrig("run . --target fast --out runs/1").exits(2).says("--overwrite");
    assert_eq!(sandbox.read("runs/1/results.json"), before);
}

#[test]
fn reports_are_made_from_the_record_alone() {
    let sandbox = Sandbox::example("gate");
    sandbox.run("--target filtered").exits(1);
    let names = ["out/report.html", "out/junit.xml", "out/results.json"];
    let reports = names.map(|name| sandbox.read(name));
    for name in names.into_iter().chain(["bench.toml", "gate.recipe", "gate.plant"]) {
        std::fs::remove_file(sandbox.path(name)).unwrap();
    }
    sandbox.dryrig("report out").exits(1);
    assert_eq!(names.map(|name| sandbox.read(name)), reports);
}

#[test]
fn shards_merge_into_the_results_of_one_run() {
    let sandbox = Sandbox::example("gate");
    sandbox.run("--target filtered").exits(1);
    for shard in 1..=3 {
        sandbox.dryrig(&format!("run . --target filtered --shard {shard}/3 --out s{shard}"));
    }
    sandbox.dryrig("run . --target filtered --shard 3/3 --seed 2 --out other");
    sandbox.dryrig("merge s1 s2 --out m").exits(2).says("3");
    sandbox.dryrig("merge s1 s2 s2 s3 --out m").exits(2);
    sandbox.dryrig("merge s1 s2 other --out m").exits(2).says("seed");
    sandbox.dryrig("merge s3 s1 s2 --out m").exits(1);
    assert_eq!(
        sandbox.json("m/results.json")["scenarios"],
        sandbox.json("out/results.json")["scenarios"]
    );
    sandbox.dryrig("run . --shard 0/3").exits(2);
}

#[test]
fn compare_fails_on_a_regression_only() {
    let sandbox = Sandbox::example("gate");
    sandbox.dryrig("run . --target fast --out old").exits(0);
    sandbox.dryrig("run . --target serial --out same").exits(0);
    sandbox.replace("gate.control", "5s", "5.2s").dryrig("run . --target fast --out new").exits(1);
    sandbox.dryrig("compare old same").exits(0);
    sandbox.dryrig("compare old new").exits(1).says("An open gate closes by itself");
    sandbox.dryrig("compare new old").exits(0);
    assert!(sandbox.read("new/compare.html").contains("<svg"));
}
