//! Wire frames, in Rust and in C. Both kits get the same bytes, and have to send well-formed
//! replies of the same kinds.
//!
//! An input is a run of pieces: a kind, a sequence number, a length and a body. A piece is framed,
//! since a fuzzer would never guess a checksum, unless its kind is 0.

#![no_main]

use dryrig_fuzz::sow;
use dryrig_wire::frame::{self, Header, Reader};
use dryrig_wire::{Kit, Logic, Signal, Type, message};

unsafe extern "C" {
    safe fn kit_begin();
    fn kit_feed(micros: u32, bytes: *const u8, size: usize, replies: *mut u8) -> usize;
}

const CAPACITY: usize = 64;

#[derive(Default)]
struct Panel;

impl Logic<6> for Panel {
    const IDENTITY: &str = "fuzz";
    const SIGNALS: [Signal<'static>; 6] = [
        Signal::input("button", Type::Bool),
        Signal::input("press", Type::Event),
        Signal::input("count", Type::I32),
        Signal::input("level", Type::F32),
        Signal::filtered("lamp", Type::Bool),
        Signal::status("age", Type::F64),
    ];

    fn scan(&mut self, _: i64, _: &mut [f64; 6]) {}
}

libfuzzer_sys::fuzz_target!(init: sow([session(0), session(1_000_000)]), |input: &[u8]| {
    let (mut input, mut micros) = (Reader(input), 0);
    let mut device = Kit::<Panel, 6>::device::<CAPACITY>();
    kit_begin();
    while let Some(bytes) = piece(&mut input) {
        micros += 700;
        let (mut rust, mut unread) = (Vec::new(), bytes.iter().copied());
        while unread.len() > 0 {
            device.poll(i64::from(micros) * 1000, || unread.next(), |sent| rust.extend(sent));
        }
        let mut c = vec![0; bytes.len() * CAPACITY];
        // SAFETY: each byte ends at most one request, whose reply is at most CAPACITY long.
        let size = unsafe { kit_feed(micros, bytes.as_ptr(), bytes.len(), c.as_mut_ptr()) };
        assert_eq!(replies(&mut rust), replies(&mut c[..size]), "Rust, then C");
    }
});

fn session(period: i64) -> Vec<u8> {
    let inputs = [1, 1, 7, 0, 0, 0, 0, 0, 128, 63];
    let requests = [
        (message::HELLO, vec![message::VERSION]),
        (message::DESCRIBE, vec![0; 2]),
        (message::RESET, [&[0; 8][..], &period.to_le_bytes(), &[0; 4], &inputs].concat()),
        (message::IMAGE, [&[0; 16][..], &inputs].concat()),
        (message::SCAN, vec![0; 8]),
        (message::LOAD, vec![0; 9]),
        (0, b"boot\0".to_vec()),
    ];
    let pieces = requests.into_iter().zip(0..);
    pieces.flat_map(|((kind, body), n)| [vec![kind, n, body.len() as u8], body].concat()).collect()
}

fn piece(input: &mut Reader) -> Option<Vec<u8>> {
    let [kind, sequence, length] = input.array()?;
    let body = input.bytes(length.into())?;
    // The harness reads such bytes as a frame, and as a page of the signal table.
    frame::read(&mut body.to_vec());
    Signal::take(&mut Reader(body));
    if kind == 0 {
        return Some(body.to_vec());
    }
    let (mut bytes, header) = (vec![0; 512], Header { kind, nonce: 1, sequence: sequence.into() });
    let length = frame::write(&mut bytes, header, |writer| writer.put(body))?;
    bytes.truncate(length);
    Some(bytes)
}

fn replies(sent: &mut [u8]) -> Vec<Header> {
    let frames = sent.split_mut(|&byte| byte == 0).filter(|bytes| !bytes.is_empty());
    frames.map(|bytes| frame::read(bytes).expect("a kit sends only frames").0).collect()
}
