use std::path::Path;

use dryrig_ports::PortErrorKind::{self, Lost, Protocol, Silent};
use dryrig_ports::modbus::neighbours;
use dryrig_ports::{Controller, PortError};
use rstest::rstest;

use crate::plc::{Fault, Plc};
use crate::{MS, assert_says, connect, exchange, image, target, wiring};

/// `y` mirrors `x`, so that an answer shows which exchange it belongs to.
fn mirror(plc: &Plc, more: &str) -> Result<Box<dyn Controller>, PortError> {
    let map = "map = { x = 'holding 0 u16', y = 'holding 1000 u16' }";
    let table = format!("{}answer_timeout = '500ms'\n{more}\n{map}", plc.route);
    connect(&table, &wiring("x:int", "y:int"))
}

#[rstest]
#[case("rtu", Fault::Gap)]
#[case("rtu", Fault::Noise)]
#[case("rtu", Fault::Flip(0))]
#[case("rtu", Fault::Flip(15))]
#[case("rtu", Fault::Flip(33))]
#[case("rtu", Fault::Flip(55))]
#[case("rtu", Fault::Exception(6))]
#[case("tcp", Fault::Gap)]
fn a_passing_fault_changes_no_answer(#[case] protocol: &str, #[case] fault: Fault) {
    let plc = Plc::start(protocol);
    let mut client = mirror(&plc, "").unwrap();
    plc.state().faults.extend([fault, Fault::None, Fault::None, fault]);
    for value in [1.0, 2.0, 3.0] {
        assert_eq!(exchange(&mut *client, &[value]).unwrap(), [value]);
    }
}

#[rstest]
#[case("rtu", &[Fault::Late], Silent, "no answer within 500ms when asked to read holding 1000 (41001)")]
#[case("tcp", &[Fault::Late], Silent, "no answer")]
#[case("rtu", &[Fault::Silence], Silent, "`baud`")]
#[case("rtu", &[Fault::Flip(30); 3], Protocol, "3 damaged replies")]
#[case("rtu", &[Fault::Exception(2)], Protocol, "exception 2 (illegal data address)")]
#[case("tcp", &[Fault::Exception(11)], Protocol, "gateway target device")]
#[case("tcp", &[Fault::Noise], Protocol, "does not answer in Modbus TCP")]
#[case("tcp", &[Fault::Babble], Protocol, "does not answer in Modbus TCP")]
#[case("rtu", &[Fault::Unplug], Lost, "lost")]
#[case("tcp", &[Fault::Unplug], Lost, "lost")]
fn a_failure_is_named_and_leaves_no_stale_answer(
    #[case] protocol: &str,
    #[case] faults: &[Fault],
    #[case] kind: PortErrorKind,
    #[case] words: &str,
) {
    let plc = Plc::start(protocol);
    let mut client = mirror(&plc, "").unwrap();
    plc.state().faults.extend([Fault::None].iter().chain(faults));
    let error = exchange(&mut *client, &[1.0]).unwrap_err();
    assert_says(&error, words);
    assert_eq!(error.kind, kind);
    for value in [2.0, 3.0] {
        assert_eq!(exchange(&mut *client, &[value]).unwrap(), [value]);
    }
    if let ("tcp", [Fault::Late]) = (protocol, faults) {
        assert!(client.take_console().unwrap().contains("late reply discarded, 1 so far"));
    }
}

#[test]
fn a_babbling_line_never_gives_an_answer() {
    let plc = Plc::start("rtu");
    let mut client = mirror(&plc, "boot_timeout = '100ms'").unwrap();
    plc.state().faults.push_back(Fault::Babble);
    assert_says(&exchange(&mut *client, &[1.0]).unwrap_err(), "no valid answer");
    assert_says(&exchange(&mut *client, &[1.0]).unwrap_err(), "never falls silent");
}

#[test]
fn echo_is_diagnosed_and_can_be_removed() {
    let plc = Plc::start("rtu");
    plc.state().echo = true;
    assert_says(&mirror(&plc, "").err().unwrap(), "set `echo = true`");
    assert_eq!(exchange(&mut *mirror(&plc, "echo = true").unwrap(), &[7.0]).unwrap(), [7.0]);
}

#[test]
fn connecting_waits_for_the_boot_and_writes_nothing() {
    let plc = Plc::start("tcp");
    plc.state().faults.extend([Fault::Unplug, Fault::Silence]);
    mirror(&plc, "").unwrap();
    assert_eq!(plc.state().requests, [(3, 1000, 1); 3]);
}

#[test]
fn the_reset_coil_is_pulsed_over_the_initial_inputs() {
    let plc = Plc::start("tcp");
    let mut client = mirror(&plc, "reset_coil = '00016'\nreset_hold = '1ms'").unwrap();
    assert!(client.description().warnings.is_empty());
    client.reset(0, image(&[4.0])).unwrap();
    assert_eq!(plc.state().requests[1..], [(6, 0, 4), (5, 15, 0xff00), (6, 0, 4), (5, 15, 0)]);
}

#[cfg(unix)]
#[test]
fn a_reset_command_runs_and_its_failure_counts() {
    let plc = Plc::start("tcp");
    mirror(&plc, "reset_command = ['true']").unwrap().reset(MS, image(&[4.0])).unwrap();
    assert_eq!(plc.state().memory[&0], 4);
    let mut client = mirror(&plc, "reset_command = ['false']").unwrap();
    assert_says(&client.reset(0, image(&[4.0])).unwrap_err(), "`false` ended");
}

#[test]
fn without_a_reset_there_is_a_warning_and_no_restart() {
    let mut client = mirror(&Plc::start("tcp"), "").unwrap();
    assert!(client.description().warnings[0].contains("not reset between scenarios"));
    client.reset(0, image(&[0.0])).unwrap();
    assert_says(&client.reset(MS, image(&[0.0])).unwrap_err(), "no way to do so");
}

#[test]
fn neighbours_show_a_value_that_is_off_by_one() {
    let plc = Plc::start("rtu");
    plc.state().memory.extend([(998, 0), (999, 0x4396)]);
    let table = format!("{}map.y = 'holding 8999 f32 high-first'", plc.route);
    let found = neighbours(&target(&table), Path::new("."), "y").unwrap();
    assert_eq!(
        (&*found[1].address, found[1].mapped, found[2].mapped),
        ("holding 8998 (48999)", false, true)
    );
    assert!(found[1].decodings.contains(&("f32 low-first".to_owned(), 300.0)));
    assert_eq!((found[1].decodings.len(), found[2].decodings.len()), (16, 4));
    assert_eq!(found[3].content, Err("illegal data address"));
}
