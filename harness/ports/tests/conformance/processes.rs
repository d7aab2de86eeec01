//! Ports and programs as they really are: late, busy, deaf or dying.

use std::fs;
use std::io::{Read, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use dryrig_ports::stream::Stream;
use dryrig_ports::{Connection, Options, PortErrorKind};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use rstest::rstest;

use crate::bench::{Device, failure};
use crate::mirror::{self, Scenario};
use crate::peer::peer;
use crate::saboteur::{Fault, Saboteur, Transport, pty};

fn open(keys: &str) -> Stream {
    Stream::open(&toml::from_str(keys).unwrap(), Path::new("")).unwrap()
}

fn shell(script: &str) -> String {
    format!("command = {:?}\n", ["sh", "-c", script])
}

fn eventually<T>(mut look: impl FnMut() -> Option<T>) -> T {
    let found =
        (0..2000).find_map(|_| look().or_else(|| (sleep(Duration::from_millis(10)), None).1));
    found.expect("it should have happened by now")
}

fn id_in(file: &Path) -> i32 {
    eventually(|| fs::read_to_string(file).ok()?.strip_suffix('\n')?.parse().ok())
}

fn await_end(id: i32) {
    let state = || fs::read_to_string(format!("/proc/{id}/stat"));
    eventually(|| (!state().is_ok_and(|state| !state.contains(") Z "))).then_some(()));
}

fn path_of(cable: &Saboteur) -> String {
    toml::from_str::<Connection>(&cable.keys).unwrap().port.unwrap()
}

#[test]
fn a_killed_stub_is_a_lost_port() {
    let folder = tempfile::tempdir().unwrap();
    let (binary, id) = (folder.path().join("dryrig"), folder.path().join("id"));
    // Written by another process: a descriptor open here while a test forks would make it busy.
    let script = format!("#!/bin/sh\necho $$ > {id:?}; exec {:?} stub", peer());
    let mut writer = Command::new("sh");
    writer.args(["-c", "printf %s \"$0\" > \"$1\"", &script]).arg(&binary).status().unwrap();
    fs::set_permissions(&binary, fs::Permissions::from_mode(0o755)).unwrap();
    let connection = toml::from_str("via = 'pty'\nanswer_timeout = '1h'").unwrap();
    let program = mirror::program();
    let options = Options { base: folder.path(), binary: &binary, program: Some(&program) };
    let mut controller = dryrig_ports::connect(&connection, &options, &mirror::wiring()).unwrap();
    let mut scenario = Scenario::start(&mut *controller, 0).unwrap();
    scenario.run(3).unwrap();
    kill(Pid::from_raw(id_in(&id)), Signal::SIGKILL).unwrap();
    assert_eq!(scenario.run(100).unwrap_err().kind, PortErrorKind::Lost);
}

#[rstest]
fn no_descendant_outlives_the_harness(#[values(true, false)] killed: bool) {
    let folder = tempfile::tempdir().unwrap();
    let id = folder.path().join("id");
    let script = format!("trap '' TERM; sleep 60 & echo $! > {id:?}; wait");
    let mut harness = Command::new(peer());
    let mut harness =
        harness.args(["harness", "sh", "-c", &script]).stdin(Stdio::piped()).spawn().unwrap();
    let grandchild = id_in(&id);
    if killed {
        harness.kill().unwrap();
    }
    assert_eq!(harness.wait().unwrap().success(), !killed);
    await_end(grandchild);
}

#[rstest]
fn a_peer_that_never_reads_cannot_hang_a_write(
    #[values(Transport::Pty, Transport::Tcp, Transport::Streams)] transport: Transport,
) {
    let ((path, _far_end), listener) = (pty(), std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    let mut stream = open(&match transport {
        Transport::Pty => format!("port = {path:?}"),
        Transport::Tcp => format!("address = '{}'", listener.local_addr().unwrap()),
        Transport::Streams => shell("exec sleep 60"),
    });
    let deadline = Instant::now() + Duration::from_millis(200);
    assert_eq!(stream.write(&vec![1; 64 << 20], deadline).unwrap_err().kind, PortErrorKind::Silent);
    assert_eq!(stream.read(&mut [0], deadline), Ok(0));
}

#[rstest]
#[case("port = '/nowhere/ttyACM0'", "there is no port /nowhere/ttyACM0", "dryrig ports")]
#[case("usb = { serial = 'no such' }", "no port is USB *:* serial no such", "dryrig ports")]
#[case("port = '/dev/null'", "cannot open /dev/null", "serial port")]
#[case("command = ['./absent']", "cannot start `./absent`", "install")]
fn a_port_that_does_not_open_gets_a_remedy(
    #[case] keys: &str,
    #[case] cause: &str,
    #[case] remedy: &str,
) {
    let error = failure(Device::CKit.connect(&format!("{keys}\nboot_timeout = '100ms'")));
    assert_eq!(error.kind, PortErrorKind::Unavailable);
    assert!(error.cause.starts_with(cause) && error.remedy.contains(remedy), "{error:?}");
}

#[test]
fn a_busy_port_gets_a_remedy() {
    let (path, _far_end) = pty();
    let keys = format!("port = {path:?}\nboot_timeout = '100ms'");
    let _holder = open(&keys);
    let error = failure(Device::CKit.connect(&keys));
    assert!(error.cause.contains("is busy") && error.remedy.contains("monitor"), "{error:?}");
}

#[rstest]
#[case("echo 'no such image' >&2; exit 3", "(exit status: 3); it last printed: no such image")]
#[case("echo 'Hello, world'; exec sleep 60", "; it last printed: Hello, world")]
#[case("printf '\\376\\200\\370\\001'; exec sleep 60", "only 4 unreadable bytes")]
#[case("exec cat", "only an echo of the requests")]
fn a_failed_handshake_says_what_was_heard(#[case] script: &str, #[case] expected: &str) {
    let error = failure(Device::CKit.connect(&(shell(script) + "boot_timeout = '1s'")));
    assert!(error.cause.ends_with(expected), "{error}");
}

#[rstest]
fn an_emulators_pty_is_found(#[values("", ">&2")] redirection: &str) {
    let cable = Saboteur::new(Device::Stub, Transport::Pty);
    let line = format!("char device redirected to {} (label serial0)", path_of(&cable));
    let keys = shell(&format!("echo '{line}' {redirection}; exec sleep 60"));
    let mut controller = Device::Stub.connect(&keys).unwrap();
    Scenario::start(&mut *controller, 0).unwrap().run(3).unwrap();
    assert_eq!(controller.take_console(), Some(line + "\n"));
}

#[test]
fn modem_levels_are_tolerated_on_a_pty_but_a_reset_pulse_is_not() {
    let connect = |keys: &str| {
        let cable = Saboteur::new(Device::CKit, Transport::Pty);
        Device::CKit.connect(&format!("{}\n{keys}", cable.keys))
    };
    assert_eq!(connect("dtr = true\nrts = false\nparity = 'even'\nstop_bits = 2").err(), None);
    assert!(failure(connect("reset_line = 'dtr'")).cause.contains("cannot pulse"));
}

#[test]
fn a_board_that_appears_late_and_re_enumerates_is_waited_for() {
    let folder = tempfile::tempdir().unwrap();
    let (link, resets) = (folder.path().join("tty"), folder.path().join("resets"));
    let reset = ["sh", "-c", &format!("echo >> {resets:?}")].map(String::from);
    let keys = format!("port = {link:?}\nreset_command = {reset:?}");
    let plug = || {
        sleep(Duration::from_millis(150));
        let cable = Saboteur::new(Device::Stub, Transport::Pty);
        symlink(path_of(&cable), &link).unwrap();
        cable
    };
    thread::scope(|scope| {
        let first = scope.spawn(plug);
        let mut controller = Device::Stub.connect(&keys).unwrap();
        Scenario::start(&mut *controller, 0).unwrap().run(3).unwrap();
        fs::remove_file(&link).unwrap();
        drop(first.join());
        let _second = scope.spawn(plug);
        Scenario::start(&mut *controller, 1).unwrap().run(3).unwrap();
    });
    assert_eq!(fs::read_to_string(resets).unwrap(), "\n\n");
}

#[test]
fn a_failed_reset_command_is_an_error() {
    let cable = Saboteur::new(Device::CKit, Transport::Tcp);
    let keys = format!("{}\nreset_command = ['sh', '-c', 'echo no probe >&2; false']", cable.keys);
    assert!(failure(Device::CKit.connect(&keys)).cause.ends_with("it last printed: no probe"));
}

#[test]
fn a_reboot_between_scenarios_is_noticed() {
    let cable = Saboteur::new(Device::CKit, Transport::Pty);
    let mut controller = Device::CKit.connect(&cable.keys).unwrap();
    cable.inject(Fault::Reboot);
    let error = Scenario::start(&mut *controller, 0).err().unwrap();
    assert_eq!(error.kind, PortErrorKind::Rebooted);
}

#[test]
fn an_adapters_echo_is_removed_and_its_absence_noticed() {
    let (path, mut far_end) = pty();
    let mut stream = open(&format!("protocol = 'line'\nport = {path:?}\necho = true"));
    let after = |millis| Instant::now() + Duration::from_millis(millis);
    far_end.write_all(b"pingpong").unwrap();
    stream.write(b"ping", after(20_000)).unwrap();
    let mut heard = [0; 4];
    far_end.read_exact(&mut heard).unwrap();
    assert_eq!(&heard, b"ping");
    assert_eq!((stream.read(&mut heard, after(20_000)), &heard), (Ok(4), b"pong"));
    assert!(stream.write(b"ping", after(50)).unwrap_err().cause.contains("did not echo"));
}

#[rstest]
fn a_long_write_gets_past_a_peer_that_is_writing_too(#[values(true, false)] on_pty: bool) {
    let mut stream = match on_pty {
        true => Stream::behind_pty(&Connection::default(), &["cat".into()]).unwrap(),
        false => open("command = ['cat']"),
    };
    let sent: Vec<u8> = (0..=250).cycle().take(400_000).collect();
    let deadline = Instant::now() + Duration::from_secs(60);
    stream.write(&sent, deadline).unwrap();
    let (mut heard, mut count) = (vec![0; sent.len()], 0);
    while count < sent.len() && Instant::now() < deadline {
        count += stream.read(&mut heard[count..], deadline).unwrap();
    }
    assert!(heard == sent);
}
