//! Benches that break in mid-run: never a pass, never the controller's failure, always a report.
#![cfg(target_os = "linux")]

use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rstest::rstest;

use crate::sandbox::{Ran, Sandbox};

const ENDLESS: &str = "scenario long \"Never ends\"\nexpect not open for 300d\nend\nscenario last \"Never starts\"\nexpect gc\nend";

pub fn eventually(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "{what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Starts row 1 and the endless scenarios, and waits until the first of these is under way.
fn start(sandbox: &Sandbox, target: &str) -> Child {
    sandbox.append("gate.recipe", ENDLESS);
    let mut command =
        sandbox.command(&format!("run . --out out --jobs 1 --only 1,long,last --target {target}"));
    let harness = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    eventually("the long scenario starts", || sandbox.path("out/record/000016.scans").exists());
    harness
}

fn children(process: u32) -> Vec<String> {
    let parent = format!("PPid:\t{process}\n");
    let processes = std::fs::read_dir("/proc").unwrap().flatten();
    let own = processes.filter(|entry| {
        std::fs::read_to_string(entry.path().join("status"))
            .is_ok_and(|status| status.contains(&parent))
    });
    own.map(|entry| entry.file_name().into_string().unwrap()).collect()
}

fn signal(name: &str, processes: &[String]) {
    assert!(!processes.is_empty());
    Command::new("sh").args(["-c", "kill \"$@\"", "sh", name]).args(processes).status().unwrap();
}

fn is_gone(process: &str) -> bool {
    std::fs::read_to_string(format!("/proc/{process}/status"))
        .map_or(true, |status| status.contains("State:\tZ"))
}

fn has_a_report_of_what_ran(sandbox: &Sandbox) {
    assert_eq!(sandbox.json("out/results.json")["verdict"], "error");
    assert_eq!(sandbox.ids("pass"), ["1"]);
    assert_eq!(sandbox.ids("error"), ["long", "last"]);
    assert!(sandbox.read("out/report.html").contains("A press opens a closed gate"));
}

#[test]
fn a_killed_stub_is_an_error() {
    let sandbox = Sandbox::example("gate");
    let harness = start(&sandbox, "serial");
    signal("-KILL", &children(harness.id()));
    Ran::from(harness.wait_with_output().unwrap()).exits(3).says("1 not run");
    has_a_report_of_what_ran(&sandbox);
}

#[rstest]
fn an_interrupted_run_ends_its_children_and_reports(#[values("-INT", "-TERM")] name: &str) {
    let sandbox = Sandbox::example("gate");
    let harness = start(&sandbox, "serial");
    let stubs = children(harness.id());
    signal(name, &[harness.id().to_string()]);
    Ran::from(harness.wait_with_output().unwrap()).exits(3).says("stopped");
    has_a_report_of_what_ran(&sandbox);
    eventually("the stub ends", || stubs.iter().all(|stub| is_gone(stub)));
}

#[test]
fn a_killed_harness_leaves_no_child_and_a_record_that_never_passes() {
    let sandbox = Sandbox::example("gate");
    let mut harness = start(&sandbox, "serial");
    let stubs = children(harness.id());
    harness.kill().unwrap();
    harness.wait().unwrap();
    eventually("the stub ends", || stubs.iter().all(|stub| is_gone(stub)));
    sandbox.dryrig("report out").exits(3);
    has_a_report_of_what_ran(&sandbox);
}

#[rstest]
fn an_interrupted_run_leaves_the_safe_inputs(#[values("lockstep", "real")] time: &str) {
    let sandbox = Sandbox::example("gate");
    sandbox.write(
        "idle.sh",
        "while read -r line; do echo \"$line\" > heard; echo open=0 close=0; done",
    );
    let target = format!(
        "[target.shell]\nprotocol = 'line'\ncommand = ['sh', 'idle.sh']\ntime = '{time}'\nanswer_timeout = '20s'\nsafe = {{ car = true }}"
    );
    sandbox.append("bench.toml", &target);
    let harness = start(&sandbox, "shell");
    signal("-INT", &[harness.id().to_string()]);
    Ran::from(harness.wait_with_output().unwrap()).exits(3);
    assert!(sandbox.read("heard").contains("car=1"), "{}", sandbox.read("heard"));
}

#[test]
fn a_port_that_is_not_there_is_an_error_with_a_report() {
    let sandbox = Sandbox::example("gate");
    sandbox.append("bench.toml", "[target.absent]\nport = 'replaced'\nboot_timeout = '50ms'");
    sandbox
        .run(&format!("--target absent --port {}", sandbox.path("tty").display()))
        .exits(3)
        .says("/tty");
    assert!(sandbox.ids("pass").is_empty());
}

#[test]
fn a_program_that_answers_twice_earns_no_pass() {
    let sandbox = Sandbox::example("gate");
    sandbox.write("twice.sh", "n=0; while read -r line; do n=$((n+1)); echo open=0 close=0; [ $n = 590 ] && echo open=0 close=0; done");
    sandbox.append("bench.toml", "[target.shell]\nprotocol = 'line'\ncommand = ['sh', 'twice.sh']");
    sandbox.run("--target shell --only 7").exits(3);
}
