//! Whatever goes wrong between harness and device, an answer is right or there is an error.

use dryrig_ports::{Controller, Image, Kind, PortErrorKind};
use rstest::rstest;

use crate::bench::{Device, failure};
use crate::mirror::{self, Scenario};
use crate::saboteur::{Fault, Saboteur, Transport};

/// Ample for a loaded machine, where an answer is due.
const PATIENT: &str = "answer_timeout = '20s'";
/// For a device that will never answer.
const HASTY: &str = "answer_timeout = '1s'";

/// Makes a module with a test of each check, for each device on each transport.
macro_rules! suite {
    ($name:ident: $devices:tt on $transports:tt: $($check:ident),* $(,)?) => {
        mod $name {
            use super::{Device::*, Transport::*, *};
            $(suite!(@every $check $devices $transports);)*
            suite!(@every split_frames_are_joined $devices $transports);
            suite!(@every a_device_that_never_answers_is_an_error $devices $transports);
            suite!(@every a_device_that_falls_silent_is_an_error $devices $transports);
            suite!(@every a_babbling_device_is_an_error $devices $transports);
            suite!(@every an_unplugged_port_is_an_error $devices $transports);
            suite!(@every a_wrong_signal_table_is_an_error $devices $transports);
        }
    };
    (@every $check:ident [$($device:ident),*] [$($transport:ident),*]) => {
        #[rstest]
        fn $check(
            #[values($($device),*)] device: Device,
            #[values($($transport),*)] transport: Transport,
        ) {
            Rig { device, cable: Saboteur::new(device, transport) }.$check();
        }
    };
}

suite!(wire: [Stub, RustKit, CKit] on [Pty, Tcp, Streams]:
    boot_noise_is_kept_as_console_output,
    a_previous_runs_output_answers_nothing,
    frames_merged_with_text_are_parted,
    flipped_bits_are_retried_without_a_second_scan,
    lost_frames_are_retried_without_a_second_scan,
    an_echo_is_no_answer,
    a_reboot_is_an_error_of_its_scenario_alone,
);

// Plain lines have no checksum and do not announce a boot; Modbus TCP leaves flipped bits to TCP.
suite!(summed_line: [SummedLine] on [Pty, Tcp, Streams]:
    flipped_bits_give_no_wrong_answer,
    a_reboot_is_an_error_of_its_scenario_alone,
    a_damaged_image_reaches_the_device,
);

suite!(line: [Line] on [Pty, Tcp, Streams]:
    boot_noise_is_kept_as_console_output,
    a_previous_runs_output_gives_no_wrong_answer,
    frames_merged_with_text_are_parted,
    lost_frames_give_no_wrong_answer,
    an_echo_gives_no_wrong_answer,
);

suite!(modbus_rtu: [ModbusRtu] on [Pty, Tcp]:
    boot_noise_is_survived,
    a_previous_runs_output_gives_no_wrong_answer,
    flipped_bits_give_no_wrong_answer,
    lost_frames_give_no_wrong_answer,
    an_echo_gives_no_wrong_answer,
    a_reboot_is_an_error_of_its_scenario_alone,
    a_damaged_image_reaches_the_device,
);

suite!(modbus_tcp: [ModbusTcp] on [Tcp]:
    boot_noise_gives_no_wrong_answer,
    a_previous_runs_output_gives_no_wrong_answer,
    a_reboot_is_an_error_of_its_scenario_alone,
    lost_frames_give_no_wrong_answer,
    an_echo_gives_no_wrong_answer,
);

const BOOT_NOISE: &[u8] = b"\xff\xfe\x00\x03\x80\x00\x00\x1b[0mbootloader v2\r\n";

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

    /// Tries three scenarios with `fault` on the cable. Each may end in an error, and a
    /// [`Scenario`] panics on a wrong answer. Gives the number of errors.
    fn is_never_wrong(&self, fault: Fault) -> usize {
        self.cable.inject(fault);
        let keys = format!("{}\nanswer_timeout = '0.3s'\nboot_timeout = '1s'", self.cable.keys);
        let mut controller = match self.device.connect(&keys) {
            Ok(controller) => controller,
            Err(error) if error.kind == PortErrorKind::Unavailable => panic!("{error}"),
            Err(_) => return 1,
        };
        let run = |&salt: &u32| Scenario::start(&mut *controller, salt).and_then(|mut s| s.run(9));
        [0, 1, 2].iter().map(run).filter(Result::is_err).count()
    }

    /// Injects `fault` in mid-scenario, which must end the next scan with one of these errors.
    fn breaks(&self, fault: Fault, expected: &[PortErrorKind]) -> Box<dyn Controller> {
        let mut controller = self.connect(HASTY);
        let mut scenario = Scenario::start(&mut *controller, 0).unwrap();
        scenario.run(3).unwrap();
        self.cable.inject(fault);
        let error = scenario.run(1).unwrap_err();
        assert!(expected.contains(&error.kind), "{error:?}");
        controller
    }

    fn previous_run(&self) -> Vec<u8> {
        let previous = Rig { cable: Saboteur::new(self.device, Transport::Tcp), ..*self };
        Scenario::start(&mut *previous.connect(PATIENT), 7).unwrap().run(5).unwrap();
        previous.cable.transcript()
    }

    fn boot_noise_is_kept_as_console_output(&self) {
        let console = self.survives(Fault::Once(BOOT_NOISE.into()), 5);
        assert!(console.ends_with("\u{fffd}[0mbootloader v2\n"), "{console}");
    }

    fn boot_noise_is_survived(&self) {
        self.survives(Fault::Once(BOOT_NOISE.into()), 5);
    }

    fn boot_noise_gives_no_wrong_answer(&self) {
        self.is_never_wrong(Fault::Once(BOOT_NOISE.into()));
    }

    fn a_damaged_image_reaches_the_device(&self) {
        let mut controller = self.connect(PATIENT);
        Scenario::start(&mut *controller, 0).unwrap().run(3).unwrap();
        let held = controller.scan(0).unwrap().applied.clone();
        let values = vec![1.0; mirror::wiring().inputs.len()];
        for bit in [3, 9, 22] {
            let image = Image { sequence: 9, produced: 0, acknowledged: 0, values: &values };
            controller.deliver(image, Some(bit)).unwrap();
            assert_eq!(controller.scan(0).unwrap().applied, held);
        }
        let dropped = controller.take_console().unwrap_or_default().matches("dropped").count();
        assert_eq!(dropped, if self.device == Device::SummedLine { 3 } else { 0 });
    }

    fn a_previous_runs_output_answers_nothing(&self) {
        assert_eq!(self.survives(Fault::Always(self.previous_run()), 5), "");
    }

    fn a_previous_runs_output_gives_no_wrong_answer(&self) {
        self.is_never_wrong(Fault::Once(self.previous_run()));
    }

    fn flipped_bits_give_no_wrong_answer(&self) {
        self.is_never_wrong(Fault::Flip(13));
        assert!(self.cable.spoilt() > 0);
    }

    fn lost_frames_give_no_wrong_answer(&self) {
        assert!(self.is_never_wrong(Fault::Drop(13)) > 0);
    }

    fn an_echo_gives_no_wrong_answer(&self) {
        self.is_never_wrong(Fault::Echo);
    }

    fn split_frames_are_joined(&self) {
        assert_eq!(self.survives(Fault::Split, 3).replace("ready=0\n", ""), "");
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
        self.breaks(Fault::Silence, &[PortErrorKind::Silent]);
    }

    fn a_babbling_device_is_an_error(&self) {
        let babble = Fault::Babble(b"all is well ".repeat(300));
        let mut controller = self.breaks(babble, &[PortErrorKind::Silent, PortErrorKind::Protocol]);
        let console = controller.take_console().unwrap_or_default();
        assert!(console.len() < 70_000);
        assert!(console.contains("all is well") || self.device.protocol() != "wire");
    }

    fn a_reboot_is_an_error_of_its_scenario_alone(&self) {
        let mut controller = self.breaks(Fault::Reboot, &[PortErrorKind::Rebooted]);
        Scenario::start(&mut *controller, 1).unwrap().run(3).unwrap();
    }

    fn an_unplugged_port_is_an_error(&self) {
        self.breaks(Fault::Unplug, &[PortErrorKind::Lost]);
    }

    fn a_wrong_signal_table_is_an_error(&self) {
        let mut wiring = mirror::wiring();
        wiring.outputs.push(mirror::signal("brake", Kind::Bool));
        let error = failure(self.device.connect_to(&self.cable.keys, &wiring));
        assert_eq!(error.kind, PortErrorKind::Mismatch);
        assert!(error.cause.contains("`brake`"), "{error}");
    }
}
