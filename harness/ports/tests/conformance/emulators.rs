//! The kit and the stub on the processors that they are meant for, emulated.

use std::sync::OnceLock;

use dryrig_ports::{Controller, Kind, Wiring};
use rstest::rstest;

use crate::bench::{Device, MIRROR_SKETCH, build, connect, failure};
use crate::mirror::{self, PERIOD, image, signal};
use crate::scans::{any_double, follow_model, runs_freely};
use crate::signals::wide;

fn qemu(serial: &str) -> String {
    static IMAGE: OnceLock<String> = OnceLock::new();
    let image = IMAGE.get_or_init(|| build("cortex-m/build.sh", "stub.elf", None, ""));
    let command = "qemu-system-arm -M lm3s6965evb -display none -monitor none -serial";
    let command: Vec<_> = command.split(' ').chain([serial, "-kernel", image]).collect();
    format!("command = {command:?}\nanswer_timeout = '20s'\n")
}

fn uno(name: &str, sketch: Option<&str>) -> String {
    let folder = build("c-kit/extras/build-uno.sh", name, sketch, "");
    format!("command = ['{folder}/simavr', '{folder}/sketch.elf']\nanswer_timeout = '20s'")
}

#[rstest]
#[ignore = "needs qemu-system-arm"]
fn the_stub_answers_the_same_on_cortex_m(#[values("pty", "stdio")] serial: &str) {
    let [emulated, inside] = [qemu(serial), String::new()]
        .map(|keys| follow_model(&mut *Device::Stub.connect(&keys).unwrap(), 500, any_double));
    assert_eq!(emulated, inside);
}

#[test]
#[ignore = "needs qemu-system-arm"]
fn the_stub_runs_freely_on_cortex_m() {
    runs_freely(&mut *Device::Stub.connect(&(qemu("stdio") + "time = 'real'")).unwrap(), "");
}

#[rstest]
#[case(300, "do not fit the controller's buffer")]
#[case(1000, "too large for this device")]
#[ignore = "needs qemu-system-arm"]
fn a_program_too_large_for_the_board_is_an_error(#[case] count: u32, #[case] expected: &str) {
    let (mut program, wiring) = wide(count);
    if count == 300 {
        program.outputs.clear();
    }
    let wiring = Wiring { outputs: Vec::new(), ..wiring };
    let error =
        failure(connect(&qemu("stdio"), Some(&program), &wiring).and_then(|mut stub| {
            stub.reset(0, image(0, &vec![0.0; count as usize])).map(|()| stub)
        }));
    assert!(error.cause.contains(expected), "{error}");
}

#[test]
#[ignore = "needs qemu-system-arm"]
fn a_board_that_runs_out_of_memory_says_so() {
    let mut program = mirror::program();
    program.code.extend([dryrig_engine::Op::Copy(0, 0); 5000]);
    let error = failure(connect(&qemu("stdio"), Some(&program), &mirror::wiring()));
    assert!(
        error.cause.contains("restarted; it last printed: panic: memory allocation"),
        "{error}"
    );
}

#[test]
#[ignore = "needs simavr"]
fn the_kit_follows_the_model_on_an_uno() {
    let mut mirror = Device::CKit.connect(&uno("uno-mirror", Some(MIRROR_SKETCH))).unwrap();
    follow_model(&mut *mirror, 300, |bits| (bits as i32 as f32 / 3.0).into());
    let error = mirror.deliver(image(1, &[0.0, 0.0, 0.0, 1e39, 0.0]), None).unwrap_err();
    assert!(error.cause.starts_with("`x` is 1e39"), "{error}");
}

/// Runs the gate on a leaf that takes 300 scans, with presses at these scans. Gives the scans at
/// which the motor's direction changes.
fn drive_gate(gate: &mut dyn Controller, mut position: i32, presses: &[u32]) -> Vec<(u32, i32)> {
    let sense = |press, position| [press, position >= 300, position <= 0].map(f64::from);
    gate.reset(0, image(0, &sense(false, position))).unwrap();
    let (mut changes, mut direction) = (Vec::new(), 0);
    for scan in 0..900 {
        let pressed = presses.iter().any(|&at| (at..at + 10).contains(&scan));
        gate.deliver(image(scan + 1, &sense(pressed, position)), None).unwrap();
        let motor = &gate.scan(i64::from(scan) * PERIOD).unwrap().applied;
        if direction != (motor[0] - motor[1]) as i32 {
            direction = (motor[0] - motor[1]) as i32;
            changes.push((scan, direction));
        }
        position += direction;
    }
    changes
}

fn check_gate(keys: &str) {
    let signals = |names: &[&str]| names.iter().map(|name| signal(name, Kind::Bool)).collect();
    let (inputs, outputs) = (signals(&["bp1", "go", "gc"]), signals(&["open", "close"]));
    let wiring = Wiring { inputs, outputs, statuses: Vec::new(), period: PERIOD };
    let gate = &mut *connect(keys, None, &wiring).unwrap();
    assert_eq!(drive_gate(gate, 0, &[10]), [(10, 1), (310, 0), (810, -1)]);
    let reversals =
        [(10, 1), (60, 0), (100, -1), (120, 0), (200, 1), (320, 0), (400, -1), (700, 0)];
    assert_eq!(drive_gate(gate, 150, &[10, 60, 100, 120, 200, 400]), reversals);
}

#[test]
fn the_gate_sketch_runs_on_the_host() {
    check_gate(&format!(
        "command = [{:?}]",
        build("c-kit/extras/build-host.sh", "gate", None, "-Werror")
    ));
}

#[test]
#[ignore = "needs simavr"]
fn the_gate_sketch_runs_on_an_uno() {
    check_gate(&uno("uno-gate", None));
}
