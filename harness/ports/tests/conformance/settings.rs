//! The keys of a target.

use std::time::Duration;

use dryrig_ports::Connection;
use rstest::rstest;

fn read(keys: &str) -> Result<Connection, toml::de::Error> {
    toml::from_str(&keys.replace("; ", "\n"))
}

#[rstest]
#[case("", true, "firmware stub in process, in lockstep", true)]
#[case("via = 'pty'", true, "firmware stub behind a pty, in lockstep", true)]
#[case(
    "port = 'COM3'; baud = 9600",
    false,
    "wire protocol on COM3 at 9600 baud, in lockstep",
    false
)]
#[case(
    "usb = { vendor = 0x2341, serial = 'A1' }; time = 'real'",
    false,
    "wire protocol on USB 2341:* serial A1 at 115200 baud, in real time",
    false
)]
#[case("address = 'rack:4001'", true, "wire protocol at rack:4001, in lockstep", false)]
#[case(
    "protocol = 'line'; command = ['a', 'b']",
    false,
    "line protocol with `a b`, in lockstep",
    true
)]
fn a_target_describes_itself(
    #[case] keys: &str,
    #[case] has_program: bool,
    #[case] description: &str,
    #[case] parallel: bool,
) {
    let connection = read(keys).unwrap();
    assert_eq!(connection.validate(has_program), []);
    assert_eq!((&*connection.to_string(), connection.allows_parallel()), (description, parallel));
}

#[rstest]
#[case("", &["protocol"])]
#[case("port = 'p'; via = 'pty'; address = 'h:1'", &["address", "via"])]
#[case("address = 'plc'; baud = 9600", &["address", "baud"])]
#[case("port = 'p'; baud = 0; stop_bits = 3", &["baud", "stop_bits"])]
#[case("port = 'p'; flow_control = 'software'", &["flow_control"])]
#[case("port = 'p'; flow_control = 'hardware'; rts = true", &["flow_control"])]
#[case("port = 'p'; reset_pulse = '1s'", &["reset_pulse"])]
#[case("usb = {}; reset_command = []", &["usb", "reset_command"])]
#[case("port = 'p'; safe = { stop = true, level = nan }", &["safe.level"])]
fn each_wrong_key_is_named(#[case] keys: &str, #[case] expected: &[&str]) {
    let errors = read(keys).unwrap().validate(false);
    assert_eq!(errors.iter().map(|error| &*error.key).collect::<Vec<_>>(), expected);
}

#[rstest]
#[case("buad = 9600", "unknown field `buad`")]
#[case("boot_timeout = 2", "such as \"2s\"")]
#[case("boot_timeout = '2'", "such as \"2s\"")]
#[case("boot_timeout = '-1s'", "such as \"2s\"")]
#[case("answer_timeout = '10mms'", "such as \"2s\"")]
#[case("safe = { stop = 'yes' }", "true, false or a number")]
fn a_malformed_key_is_refused(#[case] keys: &str, #[case] expected: &str) {
    let error = read(keys).unwrap_err();
    assert!(error.message().contains(expected), "{error}");
}

#[test]
fn timeouts_have_units() {
    let connection = read("boot_timeout = '1.5 min'; answer_timeout = '250ms'").unwrap();
    assert_eq!(connection.boot_timeout(), Duration::from_secs(90));
    assert_eq!(connection.answer_timeout(), Duration::from_millis(250));
}

#[rstest]
#[case("/dev/serial/by-path/pci-0:2", "on /dev/serial/by-path/pci-0:2 ")]
#[case("COM7", "on COM7 ")]
#[case("localhost:4001", "at localhost:4001,")]
fn a_port_on_the_command_line_replaces_the_tables(#[case] port: &str, #[case] expected: &str) {
    let mut connection = read("usb = { vendor = 1 }").unwrap();
    connection.override_port(port);
    assert!(connection.to_string().contains(expected), "{connection}");
}
