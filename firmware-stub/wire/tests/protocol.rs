//! Frames against their definition, and the device against arbitrary requests.

use dryrig_wire::frame::{self, Header};
use dryrig_wire::{Kit, Logic, Signal, Type, message};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// A frame as the manual defines it, built bit by bit.
fn by_the_book(header: Header, body: &[u8]) -> Vec<u8> {
    let Header { kind, nonce, sequence } = header;
    let mut content = [&[kind], &nonce.to_le_bytes()[..], &sequence.to_le_bytes(), body].concat();
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xedb8_8320);
    let crc = content.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift));
    content.extend((!crc).to_le_bytes());
    let mut frame = vec![0];
    for mut piece in content.split(|&byte| byte == 0) {
        while let Some(block) = piece.split_off(..254) {
            frame.extend([&[0xff], block].concat());
        }
        frame.extend([&[piece.len() as u8 + 1], piece].concat());
    }
    frame.push(0);
    frame
}

fn read(frame: &[u8]) -> Vec<(Header, Vec<u8>)> {
    let pieces = frame.split(|&byte| byte == 0);
    pieces
        .filter_map(|p| frame::read(&mut p.to_vec()).map(|(h, body)| (h, body.0.to_vec())))
        .collect()
}

fn headers() -> impl Strategy<Value = Header> {
    any::<(u8, u32, u16)>().prop_map(|(kind, nonce, sequence)| Header { kind, nonce, sequence })
}

#[derive(Default)]
struct Counter;

impl Logic<2> for Counter {
    const IDENTITY: &str = "an identity that is too long for the smallest of buffers to hold";
    const SIGNALS: [Signal<'static>; 2] =
        [Signal::input("step", Type::Event), Signal::output("count", Type::I32)];

    fn scan(&mut self, _: i64, [step, count]: &mut [f64; 2]) {
        *count += *step;
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_frame_is_as_defined_and_within_its_bound(
        header in headers(),
        body in prop::collection::vec(any::<u8>(), 0..800),
    ) {
        let mut buffer = vec![0xaa; frame::length(body.len()) + 1];
        let length = frame::write(&mut buffer, header, |writer| writer.put(&body)).unwrap();
        let expected = by_the_book(header, &body);
        prop_assert!(expected.len() <= frame::length(body.len()));
        // An empty last piece may be left out after a full block.
        let short = [&expected[..expected.len() - 2], &[0]].concat();
        prop_assert!(buffer[..length] == expected || buffer[..length] == short);
        prop_assert_eq!(read(&buffer[..length]), read(&expected));
        prop_assert_eq!(read(&expected), [(header, body)]);
    }

    #[test]
    fn no_flipped_bit_goes_unnoticed(
        header in headers(),
        body in prop::collection::vec(0..3u8, 0..24),
    ) {
        let frame = by_the_book(header, &body);
        for bit in 0..frame.len() * 8 {
            let mut damaged = frame.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            prop_assert_eq!(read(&damaged), []);
        }
    }

    #[test]
    fn any_request_in_its_turn_gets_one_reply(
        requests in prop::collection::vec(
            (prop::sample::select(&[1u8, 2, 3, 4, 6, 7]), prop::collection::vec(
                prop_oneof![Just(0u8), Just(1), Just(0x7f), any::<u8>()], 0..24,
            ), any::<u32>(), any::<[u8; 9]>()),
            1..60,
        ),
    ) {
        let (mut device, mut clock) = (Kit::<Counter, 2>::device::<64>(), 0);
        let hello = (message::HELLO, vec![message::VERSION], 0, [0; 9]);
        for (sequence, (kind, mut body, pause, noise)) in (0..).zip([hello].into_iter().chain(requests)) {
            if kind == message::RESET && pause % 4 != 0 {
                body.resize(21, 0);
            }
            let header = Header { kind, nonce: 9, sequence };
            let mut bytes = [&noise[..], &by_the_book(header, &body)].concat().into_iter();
            let mut replies = Vec::new();
            clock += i64::from(pause);
            while bytes.len() > 0 {
                device.poll(clock, || bytes.next(), |reply| replies.extend_from_slice(reply));
            }
            let replies = read(&replies);
            prop_assert_eq!(replies.len(), 1);
            prop_assert_eq!(replies[0].0.sequence, sequence);
            prop_assert!([kind | message::REPLY, message::DONE, message::REFUSAL].contains(&replies[0].0.kind));
        }
    }
}

#[test]
fn a_buffer_takes_just_the_body_that_it_has_room_for() {
    let header = Header { kind: 1, nonce: u32::MAX, sequence: u16::MAX };
    for size in 14..800 {
        let write = |n| frame::write(&mut vec![0; size], header, |body| body.put(&vec![1; n]));
        assert!(write(frame::room(size)).is_some(), "{size}");
        assert_eq!(write(frame::room(size) + 1), None);
    }
}
