//! Whatever cuts a run short, `report` recovers what was written and never shows a pass, and no
//! process is left behind.
#![cfg(target_os = "linux")]

use std::fs;
use std::process::{Child, Stdio};

use rstest::rstest;

use crate::breakdowns::eventually;
use crate::sandbox::Sandbox;

/// The first and last scenarios are short. The second changes at every scan, for `length`.
fn bench(length: &str) -> Sandbox {
    let recipe = format!(
        "scenario 1 \"Short\"\nexpect y\nend\nscenario 2 \"Busy\"\nexpect y for {length}\nend\n\
         scenario 3 \"Last\"\nexpect y\nend\n"
    );
    let plant = "manual x: bool = true\nactuator y: bool\nsensor wave = sin(100 * time)\n";
    Sandbox::bench(plant, "input x: bool\noutput y = x\n", &recipe)
}

fn start(sandbox: &Sandbox, target: &str) -> Child {
    let mut command = sandbox.command(&format!("run . --out out --jobs 1 --target {target}"));
    command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

fn size(sandbox: &Sandbox, file: &str) -> Option<u64> {
    fs::metadata(sandbox.path(file)).ok().map(|metadata| metadata.len())
}

fn is_interrupted(sandbox: &Sandbox) {
    sandbox.dryrig("report out").exits(3);
    assert_eq!(sandbox.json("out/results.json")["verdict"], "error");
    assert!(sandbox.read("out/report.html").to_lowercase().contains("interrupted"));
    assert!(sandbox.read("out/junit.xml").contains("<error"));
}

/// How many rows of the busy scenario were recovered. They have to be those of a whole run.
fn recovered(sandbox: &Sandbox) -> usize {
    let csv = sandbox.export("2");
    let rows = csv.lines().count().saturating_sub(1);
    let whole = bench(&format!("{}0ms", rows + 1));
    whole.run("--only 2").exits(0);
    assert!(rows == 0 || whole.export("2").starts_with(&csv));
    rows
}

#[rstest]
#[case::at_the_header("out/record/run.json", 0, 0)]
#[case::in_the_first_scenario("out/record/000000.scans", 0, 0)]
#[case::as_a_scenario_starts("out/record/000001.scans", 0, 0)]
#[case::in_mid_scenario("out/record/000001.scans", 40_000, 1000)]
fn a_killed_run_is_recovered(#[case] file: &str, #[case] bytes: u64, #[case] rows: usize) {
    let sandbox = bench("300d");
    let mut harness = start(&sandbox, "fast");
    eventually("the file is written", || size(&sandbox, file) >= Some(bytes));
    harness.kill().unwrap();
    harness.wait().unwrap();
    is_interrupted(&sandbox);
    assert!(rows == 0 || (sandbox.ids("pass") == ["1"] && recovered(&sandbox) >= rows));
}

#[test]
fn a_killed_run_leaves_no_pass_of_the_one_that_it_overwrote() {
    let sandbox = bench("1s");
    sandbox.run("").exits(0);
    sandbox.replace("b.recipe", "for 1s", "for 300d");
    let mut command = sandbox.command("run . --out out --overwrite --jobs 1");
    let mut harness = command.stdout(Stdio::null()).spawn().unwrap();
    eventually("the run is under way", || size(&sandbox, "out/record/000001.scans") > Some(20_000));
    harness.kill().unwrap();
    harness.wait().unwrap();
    for report in ["out/report.html", "out/junit.xml", "out/results.json"] {
        assert_eq!(size(&sandbox, report), None, "{report}");
    }
    is_interrupted(&sandbox);
}

/// With its signal ignored, a limit on the size of files fails a write as a full disk does.
fn on_a_small_disk(sandbox: &Sandbox, blocks: u32) -> crate::sandbox::Ran {
    sandbox.dryrig_after(&format!("trap '' XFSZ; ulimit -f {blocks}"), "run . --out out --jobs 1")
}

#[test]
fn a_disk_that_fills_in_mid_scenario_keeps_what_it_took() {
    let sandbox = bench("300d");
    on_a_small_disk(&sandbox, 200).exits(3).says("the record cannot be written");
    is_interrupted(&sandbox);
    assert_eq!(sandbox.ids("pass"), ["1"]);
    assert!(recovered(&sandbox) > 4000);
}

#[test]
fn a_disk_that_fills_at_the_report_leaves_none_that_is_cut() {
    let sandbox = bench("1s");
    on_a_small_disk(&sandbox, 16).exits(3).says("report.html");
    assert_eq!(size(&sandbox, "out/report.html"), None);
    sandbox.dryrig("report out").exits(0);
}

#[test]
fn a_disk_that_is_full_from_the_start_is_the_benchs_error() {
    let sandbox = bench("1s");
    on_a_small_disk(&sandbox, 0).exits(3).says("run.json");
    assert_ne!(sandbox.dryrig("report out").status, 0);
}

/// The record's own tests cut at every byte; this follows some cuts through to the reports.
#[rstest]
fn a_cut_record_is_interrupted(#[values("run.json", "000001.scans")] file: &str) {
    let sandbox = bench("5s");
    sandbox.run("").exits(0);
    let (file, whole) = (format!("out/record/{file}"), sandbox.export("2"));
    let bytes = fs::read(sandbox.path(&file)).unwrap();
    let end = bytes.trim_ascii_end().len();
    for length in [0, 5, 12, end / 3, end / 2, end - 1] {
        sandbox.write(&file, &bytes[..length]);
        is_interrupted(&sandbox);
        assert!(sandbox.ids("pass").contains(&"3".to_owned()));
    }
    assert_eq!(sandbox.export("2"), whole);
}

/// The processes whose working folder is the sandbox, as every child's is.
fn processes(sandbox: &Sandbox) -> usize {
    let folder = sandbox.path("").canonicalize().unwrap();
    let all = fs::read_dir("/proc").unwrap().flatten();
    all.filter(|entry| fs::read_link(entry.path().join("cwd")).is_ok_and(|cwd| cwd == folder))
        .count()
}

const PLANT: &str =
    r#"block p: external(command = ["sh", "deaf.sh"], outputs = ["level"], timeout = 1min)"#;

#[rstest]
#[case::plant("b.plant", PLANT, "fast")]
#[case::script("bench.toml", "[target.t]\nprotocol = 'line'\ncommand = ['sh', 'deaf.sh']", "t")]
#[case::emulator("bench.toml", "[target.t]\ncommand = ['sh', 'deaf.sh']", "t")]
fn a_killed_run_leaves_not_even_a_deaf_program(
    #[case] file: &str,
    #[case] text: &str,
    #[case] target: &str,
) {
    let sandbox = bench("1s");
    sandbox.append(file, text).write("deaf.sh", "trap '' TERM HUP; sleep 200 & : > started; wait");
    let mut harness = start(&sandbox, target);
    eventually("the program starts", || sandbox.path("started").exists());
    assert!(processes(&sandbox) > 0);
    harness.kill().unwrap();
    harness.wait().unwrap();
    eventually("every process ends", || processes(&sandbox) == 0);
}

#[test]
fn a_whole_run_leaves_nothing_that_its_plant_started() {
    let sandbox = bench("10ms");
    let script = "sleep 200 & while read -r _; do echo level=1; done";
    sandbox.append("b.plant", PLANT).write("deaf.sh", script).run("").exits(0);
    eventually("every process ends", || processes(&sandbox) == 0);
}
