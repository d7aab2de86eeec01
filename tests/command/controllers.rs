//! The gate's book in lockstep, on controllers outside the harness. The boards are emulated.

use std::process::Command;

use crate::gate::exports;
use crate::sandbox::{Sandbox, python, repository};

/// Runs one of the repository's build scripts, which writes `output` in the sandbox.
pub fn build(sandbox: &Sandbox, script: &str, output: &str) {
    let built =
        Command::new("sh").arg(repository(script)).arg(sandbox.path(output)).output().unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
}

fn passes_the_book(sandbox: &Sandbox, target: &str) {
    sandbox.append("bench.toml", &format!("[target.outside]\n{target}"));
    sandbox.run("--target outside").exits(0).says("16 pass");
}

#[test]
fn the_sketch_passes_as_a_host_program() {
    let sandbox = Sandbox::example("gate");
    build(&sandbox, "firmware-stub/c-kit/extras/build-host.sh", "sketch");
    passes_the_book(&sandbox, "command = ['./sketch']");
    sandbox
        .dryrig("probe . --target outside")
        .exits(0)
        .says("does not read it")
        .says("Every window");
}

#[test]
fn a_wrong_signal_table_is_the_benchs_error() {
    let sandbox = Sandbox::example("gate");
    build(&sandbox, "firmware-stub/c-kit/extras/build-host.sh", "sketch");
    sandbox
        .append("bench.toml", "[target.outside]\ncommand = ['./sketch']")
        .append("gate.plant", "actuator lamp: bool");
    sandbox.run("--target outside").exits(3).says("lamp");
    sandbox.dryrig("probe . --target outside").exits(3).says("lamp");
}

#[test]
#[ignore = "needs simavr"]
fn the_sketch_passes_on_an_emulated_uno() {
    let sandbox = Sandbox::example("gate");
    build(&sandbox, "firmware-stub/c-kit/extras/build-uno.sh", "uno");
    passes_the_book(&sandbox, "command = ['uno/simavr', 'uno/sketch.elf']\nanswer_timeout = '20s'");
}

#[test]
#[ignore = "needs QEMU"]
fn the_stub_gives_the_same_signals_on_an_emulated_cortex_m() {
    let sandbox = Sandbox::example("gate");
    build(&sandbox, "firmware-stub/cortex-m/build.sh", "stub.elf");
    let qemu = "'qemu-system-arm', '-M', 'lm3s6965evb', '-display', 'none', '-monitor', 'none', '-serial', 'pty'";
    let target = format!(
        "control = 'gate.control'\ncommand = [{qemu}, '-kernel', 'stub.elf']\nanswer_timeout = '20s'"
    );
    sandbox.append("bench.toml", &format!("[target.qemu]\n{target}"));
    assert_eq!(exports(&sandbox, "--target qemu"), exports(&sandbox, "--target fast"));
}

#[test]
#[ignore = "needs Python"]
fn the_script_passes_on_the_line_protocol() {
    passes_the_book(
        &Sandbox::example("gate"),
        &format!("protocol = 'line'\ncommand = ['{}', 'gate.py']", python()),
    );
}
