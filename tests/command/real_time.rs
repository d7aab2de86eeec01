//! Runs that the wall clock leads. A busy machine may make any of them inconclusive, so each test
//! bounds the outcome from the side that matters: no false pass, and no blame for the bench.

use std::process::Command;

use rstest::rstest;

use crate::sandbox::{Sandbox, changes, python, repository};

const MAP: &str = "reset_coil = 'coil 15'\nanswer_timeout = '20s'\nboot_timeout = '60s'\nmap = { bp1 = 'coil 0', go = 'coil 1', gc = 'coil 2', open = 'coil 8', close = 'coil 9' }";

/// The gate's bench with a target `real`, and this scenario `R`.
fn gate(steps: &str) -> Sandbox {
    let sandbox = Sandbox::example("gate");
    sandbox.append("bench.toml", "[target.real]\ncontrol = 'gate.control'\nvia = 'pty'\ntime = 'real'\nanswer_timeout = '20s'");
    sandbox.append(
        "gate.recipe",
        &format!("scenario R \"t\"\nwait 100ms\n{}\nend", steps.replace("; ", "\n")),
    );
    sandbox
}

/// Runs `rows` until the machine is quiet enough for a verdict, and gives its status.
fn decided(sandbox: &Sandbox, rows: &str) -> i32 {
    let mut statuses = (0..8).map(|_| sandbox.run(&format!("--target real --only {rows}")).status);
    statuses.find(|&status| status != 4).unwrap_or(4)
}

#[rstest]
#[case::a_wide_window_passes("set bp1 = true; expect open within 30s", 0)]
#[case::what_stays_true_passes("set bp1 = true; expect not close", 0)]
#[case::a_plain_miss_fails("expect open within 100ms", 1)]
#[case::a_lasting_breach_fails("never open; set bp1 = true; wait 2s", 1)]
fn a_clear_result_stands(#[case] steps: &str, #[case] status: i32) {
    let sandbox = gate(steps);
    assert_eq!(decided(&sandbox, "R"), status, "{}", sandbox.read("out/results.json"));
    assert!(sandbox.read("out/report.html").contains("ncertainty"));
}

#[rstest]
#[case::too_tight_to_fail("set bp1 = true; expect open within 5ms")]
#[case::too_tight_to_pass("expect not open within 5ms")]
#[case::too_short_to_hold("expect not open for 10ms")]
fn a_window_finer_than_the_bench_is_inconclusive(#[case] steps: &str) {
    let sandbox = gate(steps);
    let check = steps.rsplit("; ").next().unwrap();
    sandbox.dryrig("probe . --target real").exits(0).says("Too fine to judge").says(check);
    // A free-running stub answers within its own scan, which alone may put it past the doubt.
    let mut runs = (0..8)
        .map(|_| sandbox.run("--target real --only R"))
        .inspect(|ran| assert_ne!(ran.status, 0));
    runs.find(|ran| ran.status == 4).unwrap().says("too close to tell");
}

#[rstest]
#[case("set bp1 = true; expect not open")]
#[case("set bp1 = true; expect not open within 1s")]
#[case("set bp1 = true; if open; expect close; end; expect not close")]
#[case("whenever bp1 expect not open within 1s; wait 100ms; set bp1 = true; wait 2s")]
fn an_answer_from_before_the_stimulus_earns_no_pass(#[case] steps: &str) {
    let sandbox = gate(steps);
    sandbox.run("--target fast --only R").exits(1);
    assert_ne!(sandbox.run("--target real --only R").status, 0);
}

#[test]
fn confirming_a_condition_delays_no_later_step() {
    let sandbox = gate("pulse car for 500ms; expect not close; wait 490ms; expect car; wait 1s");
    assert_eq!(decided(&sandbox, "R"), 0, "{}", sandbox.read("out/results.json"));
}

/// The script is slow to start. It dawdles over its one wrong answer, which the next then follows at once.
#[test]
fn an_answer_is_not_hidden_by_the_next() {
    let script = "sleep 0.5; told=; while read -r line; do case $told$line in
        yes*) echo y=0 ;; *a=1*) told=yes; sleep 0.025; echo y=1 fault=overlap ;; *) echo y=0 fault=0 ;; esac; done";
    let recipe = "scenario 1 \"t\"\nwait 100ms\nset a = true\nexpect not y for 2s\nend";
    let sandbox = Sandbox::bench("manual a: bool\nactuator y: bool", "output y = false", recipe);
    sandbox.append(
        "bench.toml",
        "[target.t]\nprotocol = 'line'\ntime = 'real'\ncommand = ['sh', 'c.sh']",
    );
    let ran = sandbox.write("c.sh", script).run("--target t").says("reported `overlap`");
    assert_ne!(ran.status, 0);
}

/// The rows' windows are widened, since a shared machine can stall for longer than they allow.
fn runs_the_gate(target: &str, sandbox: &Sandbox) {
    let wider = [
        ("hold = 100ms", "hold = 600ms"),
        ("between 2.9s and 3.1s", "between 2s and 4s"),
        ("within 200ms", "within 1s"),
        ("within 2s", "within 4s"),
        ("within 3.1s", "within 4s"),
    ];
    let widen = |book: String, (old, new)| book.replace(old, new);
    sandbox.write("gate.recipe", wider.into_iter().fold(sandbox.read("gate.recipe"), widen));
    sandbox.replace("gate.plant", "tolerate = 100ms", "tolerate = 1s");
    sandbox.append("bench.toml", &format!("[target.real]\n{target}\n{MAP}"));
    for row in ["1", "5", "12"] {
        assert_eq!(decided(sandbox, row), 0, "{}", sandbox.read("out/results.json"));
        assert!(changes(&sandbox.export(row), "open").contains(":1"));
    }
}

#[rstest]
#[case("client", "server")]
#[case("server", "client")]
#[ignore = "needs libmodbus"]
fn gate_rows_run_on_libmodbus(#[case] role: &str, #[case] peer: &str) {
    let sandbox = Sandbox::example("gate");
    let source = repository("harness/ports/tests/foreign/peers/gate_plc.c");
    assert!(
        Command::new("cc")
            .arg(source)
            .args(["-lmodbus", "-o"])
            .arg(sandbox.path("plc"))
            .status()
            .unwrap()
            .success()
    );
    runs_the_gate(
        &format!("protocol = 'modbus-rtu'\nrole = '{role}'\ncommand = ['./plc', '{peer}']"),
        &sandbox,
    );
}

#[test]
#[ignore = "needs pymodbus"]
fn gate_rows_run_on_pymodbus() {
    let address = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let script = repository("harness/ports/tests/foreign/peers/gate_plc.py");
    let command = format!("['{}', '{}', '{}']", python(), script.display(), address.port());
    runs_the_gate(
        &format!("protocol = 'modbus-tcp'\naddress = '{address}'\ncommand = {command}"),
        &Sandbox::example("gate"),
    );
}
