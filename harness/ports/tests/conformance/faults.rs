//! Whatever goes wrong between harness and device, an answer is right or there is an error.

use dryrig_ports::{Controller, Kind, PortErrorKind};
use rstest::rstest;

use crate::bench::{Device, failure};
use crate::mirror::{self, Scenario};
use crate::saboteur::{Fault, Saboteur, Transport};

/// Ample for a loaded machine, where an answer is due.
const PATIENT: &str = "answer_timeout = '20s'";
/// For a device that will never answer.
const HASTY: &str = "answer_timeout = '1s'";

/// Makes a test of each check, for every device on every transport.
macro_rules! suite {
    ($($check:ident),* $(,)?) => {$(
        #[rstest]
        fn $check(
            #[values(Device::Stub, Device::RustKit, Device::CKit)] device: Device,
            #[values(Transport::Pty, Transport::Tcp, Transport::Streams)] transport: Transport,
        ) {
            Rig { device, cable: Saboteur::new(device, transport) }.$check();
        }
    )*};
}

suite!(
    boot_noise_is_kept_as_console_output,
    a_previous_runs_output_answers_nothing,
    split_frames_are_joined,
    frames_merged_with_text_are_parted,
    flipped_bits_are_retried_without_a_second_scan,
    lost_frames_are_retried_without_a_second_scan,
    an_echo_is_no_answer,
    a_device_that_never_answers_is_an_error,
    a_device_that_falls_silent_is_an_error,
    a_babbling_device_is_an_error,
    a_reboot_is_an_error_of_its_scenario_alone,
    an_unplugged_port_is_an_error,
    a_wrong_signal_table_is_an_error,
);

struct Rig {
    device: Device,
    cable: Saboteur,
}

impl Rig {
    fn connect(&self, keys: &str) -> Box<dyn Controller> {
        self.device.connect(&format!("{}\n{keys}", self.cable.keys)).unwrap()
    }

    /// Runs two scenarios with `fault` on the cable from the start, and gives the console output.
    fn survives(&self, fault: Fault, scans: u32) -> String {
        self.cable.inject(fault);
        let mut controller = self.connect(PATIENT);
        for salt in 0..2 {
            Scenario::start(&mut *controller, salt).unwrap().run(scans).unwrap();
        }
        controller.take_console().unwrap_or_default()
    }

    /// Injects `fault` in mid-scenario, which must end the next scan with this error.
    fn breaks(&self, fault: Fault, expected: PortErrorKind) -> Box<dyn Controller> {
        let mut controller = self.connect(HASTY);
        let mut scenario = Scenario::start(&mut *controller, 0).unwrap();
        scenario.run(3).unwrap();
        self.cable.inject(fault);
        let error = scenario.run(1).unwrap_err();
        assert_eq!(error.kind, expected, "{error}");
        controller
    }

    fn boot_noise_is_kept_as_console_output(&self) {
        let noise = b"\xff\xfe\x00\x03\x80\x00\x00\x1b[0mbootloader v2\r\n";
        assert_eq!(self.survives(Fault::Once(noise.into()), 5), "\u{fffd}[0mbootloader v2\n");
    }

    fn a_previous_runs_output_answers_nothing(&self) {
        let previous =
            Rig { device: self.device, cable: Saboteur::new(self.device, Transport::Tcp) };
        Scenario::start(&mut *previous.connect(PATIENT), 7).unwrap().run(5).unwrap();
        assert_eq!(self.survives(Fault::Always(previous.cable.transcript()), 5), "");
    }

    fn split_frames_are_joined(&self) {
        assert_eq!(self.survives(Fault::Split, 3), "");
    }

    fn frames_merged_with_text_are_parted(&self) {
        let console = self.survives(Fault::Always(b"log: PASS\n".into()), 10);
        assert!(console.lines().count() > 20, "{console}");
        assert!(console.lines().all(|line| line == "log: PASS"), "{console}");
    }

    fn flipped_bits_are_retried_without_a_second_scan(&self) {
        self.survives(Fault::Flip(5), 25);
        assert!(self.cable.spoilt() >= 20);
    }

    fn lost_frames_are_retried_without_a_second_scan(&self) {
        self.survives(Fault::Drop(9), 5);
        assert!(self.cable.spoilt() >= 3);
    }

    fn an_echo_is_no_answer(&self) {
        assert_eq!(self.survives(Fault::Echo, 10), "");
    }

    fn a_device_that_never_answers_is_an_error(&self) {
        self.cable.inject(Fault::Silence);
        let error =
            failure(self.device.connect(&(self.cable.keys.clone() + "\nboot_timeout='0.2s'")));
        assert_eq!(error.kind, PortErrorKind::Silent, "{error}");
    }

    fn a_device_that_falls_silent_is_an_error(&self) {
        self.breaks(Fault::Silence, PortErrorKind::Silent);
    }

    fn a_babbling_device_is_an_error(&self) {
        let babble = Fault::Babble(b"all is well ".repeat(300));
        let console = self.breaks(babble, PortErrorKind::Silent).take_console().unwrap();
        assert!(console.starts_with("all is well") && console.len() < 70_000);
    }

    fn a_reboot_is_an_error_of_its_scenario_alone(&self) {
        let mut controller = self.breaks(Fault::Reboot, PortErrorKind::Rebooted);
        Scenario::start(&mut *controller, 1).unwrap().run(3).unwrap();
    }

    fn an_unplugged_port_is_an_error(&self) {
        self.breaks(Fault::Unplug, PortErrorKind::Lost);
    }

    fn a_wrong_signal_table_is_an_error(&self) {
        let mut wiring = mirror::wiring();
        wiring.outputs.push(mirror::signal("brake", Kind::Bool));
        let error = failure(self.device.connect_to(&self.cable.keys, &wiring));
        assert_eq!(error.kind, PortErrorKind::Mismatch);
        assert!(error.cause.contains("`brake`"), "{error}");
    }
}
