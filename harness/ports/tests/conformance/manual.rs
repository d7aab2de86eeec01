//! The protocol page's example, byte for byte, on both kits; and what the harness makes of
//! devices that break that page's rules.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::{Command, Stdio};

use dryrig_ports::{Kind, PortErrorKind, Wiring};
use dryrig_wire::frame::{self, Header};
use dryrig_wire::{Kit, Logic, Signal, Type, message};
use rstest::rstest;

use crate::bench::{build, connect};
use crate::mirror::{image, signal};

fn example(direction: &str) -> Vec<u8> {
    let page = include_str!("../../../../docs/wire-protocol.md");
    let words =
        page.lines().filter_map(|l| l.strip_prefix(direction)).flat_map(str::split_whitespace);
    let bytes: Vec<_> = words.map(|word| u8::from_str_radix(word, 16).unwrap()).collect();
    assert!(bytes.len() > 100);
    bytes
}

/// As much of the gate as the example shows.
#[derive(Default)]
struct Gate;

impl Logic<5> for Gate {
    const IDENTITY: &str = "gate-sketch 1.0";
    const SIGNALS: [Signal<'static>; 5] = [
        Signal::input("bp1", Type::Bool),
        Signal::input("go", Type::Bool),
        Signal::input("gc", Type::Bool),
        Signal::output("open", Type::Bool),
        Signal::output("close", Type::Bool),
    ];

    fn scan(&mut self, _: i64, [bp1, _, _, open, _]: &mut [f64; 5]) {
        *open = (*open - *bp1).abs();
    }
}

#[test]
fn the_rust_kit_follows_the_example() {
    let (mut device, mut replies) = (Kit::<Gate, 5>::device::<128>(), Vec::new());
    let mut requests = example("> ").into_iter();
    while requests.len() > 0 {
        device.poll(0, || requests.next(), |reply| replies.extend_from_slice(reply));
    }
    assert_eq!(replies, example("< "));
}

#[test]
fn the_c_kit_follows_the_example_after_any_garbage() {
    let gate = build("c-kit/extras/build-host.sh", "gate-128", None, "-DDRYRIG_CAPACITY=128");
    let mut gate = Command::new(gate).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let garbage =
        (0..20_000u32).map(|n| (n.wrapping_mul(n).wrapping_mul(2_654_435_761) >> 24) as u8);
    let input: Vec<_> = garbage.chain(example("> ")).collect();
    gate.stdin.take().unwrap().write_all(&input).unwrap();
    assert_eq!(gate.wait_with_output().unwrap().stdout, example("< "));
}

#[rstest]
#[case::boolean("gate-boolean", 0, 0xff, message::REFUSAL)]
#[case::overflow("gate-overflow", i64::MAX, 1, message::DONE)]
fn the_c_kit_stands_a_strange_reset(
    #[case] name: &str,
    #[case] time_and_period: i64,
    #[case] input: u8,
    #[case] reply: u8,
) {
    let traps = "-fsanitize=undefined -fsanitize-undefined-trap-on-error";
    let gate = build("c-kit/extras/build-host.sh", name, None, traps);
    let gate = Command::new(gate).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let reset = [&time_and_period.to_le_bytes().repeat(2)[..], &[0; 4], &[input; 3]].concat();
    for (sequence, kind, body) in [(0, message::HELLO, vec![1]), (1, message::RESET, reset)] {
        let (mut bytes, header) = ([0; 64], Header { kind, nonce: 1, sequence });
        let length = frame::write(&mut bytes, header, |w| w.put(&body)).unwrap();
        gate.stdin.as_ref().unwrap().write_all(&bytes[..length]).unwrap();
    }
    let mut replies = gate.wait_with_output().unwrap().stdout;
    let last = replies.rsplit_mut(|&byte| byte == 0).nth(1).and_then(frame::read);
    assert_eq!(last.map(|(header, _)| header.kind), Some(reply));
}

/// Serves one Boolean output, but gives `body` as its reply of this `kind`.
fn serve_with_defect(listener: &TcpListener, defect: u8, body: &[u8]) {
    let mut socket = listener.accept().unwrap().0;
    let pieces = BufReader::new(socket.try_clone().unwrap()).split(0).map_while(Result::ok);
    for request in pieces.filter_map(|mut piece| Some(frame::read(&mut piece)?.0)) {
        let (kind, sound): (_, &[u8]) = match request.kind {
            message::HELLO => (message::WELCOME, b"\x01\x02\x40\0\0\0fake"),
            message::DESCRIBE => (message::TABLE, b"\x01\0\x01\0\x01y"),
            message::RESET => (message::DONE, b""),
            _ => (message::ANSWER, b"\0\0\0\0\x01"),
        };
        let (mut reply, body) = ([0; 64], if kind == defect { body } else { sound });
        let length = frame::write(&mut reply, Header { kind, ..request }, |w| w.put(body)).unwrap();
        socket.write_all(&reply[..length]).ok();
    }
}

#[rstest]
#[case(message::DONE, b"", None)]
#[case(message::WELCOME, b"\x02", Some((PortErrorKind::Mismatch, "version 2")))]
#[case(message::WELCOME, b"\x01\x02\x08\0\0\0", Some((PortErrorKind::Protocol, "welcome")))]
#[case(message::TABLE, b"\x01\0", Some((PortErrorKind::Mismatch, "too long")))]
#[case(message::TABLE, b"\x01\0\x01\x09\x01y", Some((PortErrorKind::Protocol, "table")))]
#[case(message::TABLE, b"\x01\0\x01\0\x01\x1b", Some((PortErrorKind::Protocol, "table")))]
#[case(message::TABLE, b"\x02\0\x01\0\x01y", Some((PortErrorKind::Mismatch, "`y` twice")))]
#[case(message::ANSWER, b"\0\0\0\0", Some((PortErrorKind::Protocol, "does not fit")))]
#[case(message::ANSWER, b"\0\0\0\0\x02", Some((PortErrorKind::Protocol, "does not fit")))]
#[case(message::ANSWER, b"\x07\0\0\0\x01", Some((PortErrorKind::Protocol, "another image")))]
fn a_device_that_breaks_a_rule_gives_no_answer(
    #[case] kind: u8,
    #[case] body: &'static [u8],
    #[case] expected: Option<(PortErrorKind, &str)>,
) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let keys = format!("address = '{}'\nanswer_timeout = '20s'", listener.local_addr().unwrap());
    std::thread::spawn(move || serve_with_defect(&listener, kind, body));
    let wiring = Wiring { outputs: vec![signal("y", Kind::Bool)], ..Wiring::default() };
    let outcome = connect(&keys, None, &wiring).and_then(|mut controller| {
        controller.reset(0, image(0, &[]))?;
        Ok(controller.scan(0)?.applied.clone())
    });
    match expected {
        None => assert_eq!(outcome, Ok(vec![1.0])),
        Some((kind, words)) => {
            let error = outcome.unwrap_err();
            assert!(error.kind == kind && error.cause.contains(words), "{error:?}");
        }
    }
}
