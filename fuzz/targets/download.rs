//! A program's download. An input is a packed program, which the stub refuses or else scans.

#![no_main]

use std::path::Path;

use dryrig_fuzz::{snippets, sow, texts};
use dryrig_language::{FileKind, Findings, Sources, compile_control, compile_filter};
use dryrig_stub::Stub;
use dryrig_wire::{Firmware, Role};

const PERIOD: i64 = 10_000_000;

libfuzzer_sys::fuzz_target!(init: sow(seeds()), |program: &[u8]| {
    let mut stub = Stub::new(1 << 16);
    let total = program.len() as u32;
    let mut pieces = program.chunks(1024).zip((0..).step_by(1024));
    if pieces.all(|(piece, offset)| stub.load(offset, total, piece).is_ok()) {
        scan(&mut stub);
    }
});

fn seeds() -> Vec<Vec<u8>> {
    let folders = ["scenarios", "tests"].into_iter();
    let files = folders.flat_map(|folder| [texts(folder, "control"), texts(folder, "filter")]);
    let texts = files.flatten().chain(snippets());
    let both = |text: String| [FileKind::Control, FileKind::Filter].map(|kind| pack(&text, kind));
    texts.flat_map(both).flatten().collect()
}

fn pack(text: &str, kind: FileKind) -> Option<Vec<u8>> {
    let (mut sources, findings) = (Sources::default(), &mut Findings::default());
    let file = sources.parse(Path::new("nowhere/seed"), text.to_owned(), kind, findings);
    let model = match kind {
        FileKind::Filter => compile_filter(&sources, &file, PERIOD, findings),
        _ => compile_control(&sources, &file, None, PERIOD, findings),
    };
    dryrig_stub::pack(&model?.program).ok()
}

fn scan(stub: &mut Stub) {
    let signals = 0..stub.signal_count();
    let (inputs, outputs): (Vec<_>, Vec<_>) =
        signals.partition(|&index| stub.signal(index).role == Role::Input);
    for (scan, now) in [0, PERIOD, 2 * PERIOD, 500 * PERIOD].into_iter().enumerate() {
        inputs.iter().for_each(|&input| stub.set(input, (scan >> (input % 2) & 1) as f64));
        stub.note_arrival(now, scan as u32);
        stub.scan(now);
        for &output in &outputs {
            stub.get(output);
            if stub.signal(output).role == Role::Filtered {
                stub.request(output);
            }
        }
    }
    stub.reset();
}
