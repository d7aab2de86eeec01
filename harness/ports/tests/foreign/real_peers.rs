//! Other people's Modbus stacks. Each test waits for outcomes, and asserts nothing about speed.

#![cfg(unix)]

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use dryrig_ports::{FreeRun, Pacer, Report, modbus};
use rstest::rstest;

use crate::{MS, connect, image, listener, target, wiring};

const PEERS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/foreign/peers");
const GATE: &str = "reset_coil = 'coil 15'\n[map]\nbp1 = 'coil 0'\ngo = 'coil 1'\ngc = 'coil 2'\n\
                    open = 'coil 8'\nclose = 'coil 9'\n";

/// Holds `inputs` in real time until the outputs have been `outputs` in five exchanges running.
fn hold(run: &mut FreeRun, inputs: [f64; 3], outputs: [f64; 2]) {
    let (pacer, start, mut agreeing) = (Pacer::start(), Instant::now(), 0);
    for time in (0..2000).map(|tick| tick * 10 * MS) {
        pacer.wait_until(time);
        run.post(image(&inputs), None);
        run.scan(time);
        while let Some(report) = run.collect() {
            match report {
                Report::Exchange(done) if done.began > start && done.answer.applied == outputs => {
                    agreeing += 1
                }
                Report::Failed(error) => panic!("{error:?}"),
                _ => agreeing = 0,
            }
        }
        if agreeing >= 5 {
            return;
        }
    }
    panic!("{inputs:?} never gave {outputs:?}");
}

fn drive_the_gate(route: &str) {
    let wiring = wiring("bp1 go gc", "open close");
    let mut plc = connect(&format!("{route}\n{GATE}"), &wiring).unwrap();
    // Each round ends with the gate closing, so the second can only start if the reset works.
    for _ in 0..2 {
        plc.reset(0, image(&[0.0; 3])).unwrap();
        let mut run = FreeRun::start(plc, &wiring).unwrap();
        hold(&mut run, [0.0, 0.0, 0.0], [0.0, 0.0]);
        hold(&mut run, [1.0, 0.0, 0.0], [1.0, 0.0]);
        hold(&mut run, [0.0, 1.0, 0.0], [0.0, 0.0]);
        hold(&mut run, [1.0, 1.0, 0.0], [0.0, 1.0]);
        plc = run.finish().unwrap().0;
    }
}

#[rstest]
#[case("client", "server")]
#[case("server", "client")]
#[ignore = "needs libmodbus"]
fn the_gate_runs_on_libmodbus(#[case] role: &str, #[case] peer: &str) {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("gate_plc");
    let mut compiler = Command::new("cc");
    compiler.args([
        &format!("{PEERS}/gate_plc.c"),
        "-Wall",
        "-Wextra",
        "-Werror",
        "-lmodbus",
        "-o",
    ]);
    assert!(compiler.arg(&program).status().unwrap().success());
    drive_the_gate(&format!(
        "protocol = 'modbus-rtu'\nrole = '{role}'\ncommand = [{program:?}, '{peer}']"
    ));
}

#[test]
#[ignore = "needs pymodbus"]
fn the_gate_runs_on_pymodbus() {
    let python = std::env::var("DRYRIG_PYTHON").unwrap_or("python3".into());
    let address = listener().1;
    let port = address.rsplit_once(':').unwrap().1;
    let command = format!("command = ['{python}', '{PEERS}/gate_plc.py', '{port}']");
    let route =
        format!("protocol = 'modbus-tcp'\naddress = '{address}'\nboot_timeout = '30s'\n{command}");
    drive_the_gate(&route);
    let table = format!("{route}\nmap.travel = '40001 f32 high-first'");
    let found = modbus::neighbours(&target(&table), Path::new("."), "travel").unwrap();
    assert!(found[0].decodings.contains(&("f32 high-first".to_owned(), 300.0)));
}

#[test]
#[ignore = "needs mbpoll"]
fn mbpoll_reads_and_writes_the_server() {
    let address = listener().1;
    let table = format!(
        "protocol = 'modbus-tcp'\nrole = 'server'\naddress = '{address}'\nanswer_timeout = '20s'\n[map]\n\
         a = '10001'\nx = '30001 f32 high-first'\nb = '00001'\ny = '40001 i32 low-first'"
    );
    let mut server = connect(&table, &wiring("a x:real", "b y:int")).unwrap();
    let mbpoll = |options: &str, values: &str| {
        let port = address.rsplit_once(':').unwrap().1;
        let line = format!("-1 -p {port} {options} 127.0.0.1 {values}");
        let output = Command::new("mbpoll").args(line.split_whitespace()).output().unwrap();
        String::from_utf8_lossy(&output.stdout).split_whitespace().collect::<String>()
    };
    let harness = std::thread::spawn(move || {
        server.reset(0, image(&[1.0, 2.5])).unwrap();
        let applied = server.scan(0).unwrap().applied.clone();
        (server, applied)
    });
    while !harness.is_finished() {
        mbpoll("-t 1", "");
        mbpoll("-t 3:float -B", "");
        mbpoll("-t 0", "1");
        mbpoll("-t 4:int", "70000");
        std::thread::sleep(Duration::from_millis(10));
    }
    let (_server, applied) = harness.join().unwrap();
    assert_eq!(applied, [1.0, 70_000.0]);
    assert!(mbpoll("-t 1", "").contains("[1]:1"));
    assert!(mbpoll("-t 3:float -B", "").contains("[1]:2.5"));
}
