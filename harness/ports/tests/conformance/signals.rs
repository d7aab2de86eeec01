//! Signal tables, large and wrong.

use dryrig_engine::{Output, Port, Program, Type, reserved};
use dryrig_ports::{Kind, Wiring};
use rstest::rstest;

use crate::bench::{Device, connect, failure};
use crate::mirror::{self, image, signal};

#[rstest]
fn every_mismatch_is_listed_with_its_hint(#[values("", "via = 'pty'")] keys: &str) {
    let mut wiring = mirror::wiring();
    wiring.inputs[2].kind = Kind::Real;
    wiring.inputs[3].name = "X".into();
    wiring.outputs[1].name = "lses".into();
    wiring.outputs[2].kind = Kind::Bool;
    wiring.outputs.push(signal("ping", Kind::Bool));
    wiring.statuses.extend(["event".into(), "pressure".into()]);
    let error = failure(Device::Stub.connect_to(keys, &wiring));
    assert_eq!(
        error.cause.lines().skip(1).map(str::trim).collect::<Vec<_>>(),
        [
            "it declares `n` as int, and the plant as real",
            "it reads `x`, which is no sensor or manual input of the plant (the plant has `X`)",
            "it declares `same` as real, and the plant as bool",
            "it does not drive the actuator `lses` (the controller has `less`)",
            "it declares the actuator `ping` as a status, not an output",
            "it does not report `event`, which the book reads (the controller has `events`)",
            "it does not report `pressure`, which the book reads",
        ]
    );
}

/// A program that gives back each of `count` reals.
pub fn wide(count: u32) -> (Program, Wiring) {
    let first = reserved::COUNT as u32;
    let (mut program, mut wiring) = (Program::default(), Wiring::default());
    program.memory = vec![1.0; (first + count) as usize];
    for slot in first..first + count {
        let (input, name) = (format!("capteur_n°{slot}"), format!("vanne_n°{slot}"));
        wiring.inputs.push(signal(&input, Kind::Real));
        wiring.outputs.push(signal(&name, Kind::Real));
        program.inputs.push(Port { name: input, ty: Type::Real, slot });
        program.outputs.push(Output { name, ty: Type::Real, slot, request: slot, present: 1 });
    }
    (program, wiring)
}

#[test]
fn thousands_of_signals_cross_a_pty() {
    let (program, wiring) = wide(5000);
    let mut controller =
        connect("via = 'pty'\nanswer_timeout = '20s'", Some(&program), &wiring).unwrap();
    controller.reset(0, image(0, &[0.0; 5000])).unwrap();
    for scan in 1..4 {
        let values: Vec<_> = (0..5000).map(|at| f64::from(at * scan) / 7.0).collect();
        controller.deliver(image(scan, &[9.0; 5000]), Some(scan)).unwrap();
        controller.deliver(image(scan, &values), None).unwrap();
        assert_eq!(controller.scan(0).unwrap().applied, values);
    }
}

#[test]
fn a_long_list_of_mismatches_is_cut_short() {
    let (program, _) = wide(500);
    let error = failure(connect("", Some(&program), &Wiring::default()));
    assert!(error.cause.ends_with("and 450 more"), "{error}");
}

#[test]
fn a_safe_value_must_be_an_inputs() {
    assert!(Device::Stub.connect("safe = { b = true }").is_ok());
    assert!(failure(Device::Stub.connect("safe = { on = false }")).cause.contains("`on`"));
}
