//! The record. An input is `run.json`, then the chunks of one scenario, each after a separator.
//! The chunks get their lengths and checksums here, since a fuzzer would never guess those.

#![no_main]

use std::fs;

use dryrig_fuzz::{repository, scratch, sow};
use dryrig_record::{Error, Record, Verdict};

const MAGIC: &[u8] = b"DRYRIG1\n";
const SEPARATOR: u8 = 0xfe;

libfuzzer_sys::fuzz_target!(init: sow(seeds()), |input: &[u8]| {
    let folder = scratch().join("record");
    let mut parts = input.split(|&byte| byte == SEPARATOR);
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("run.json"), parts.next().unwrap()).unwrap();
    fs::write(folder.join("000000.scans"), scenario(parts)).unwrap();
    if let Err(error) = read() {
        drop(error.to_string());
    }
});

fn seeds() -> [Vec<u8>; 2] {
    let stored = repository("reports/record/tests/format-1/record");
    let file = fs::read(stored.join("000000.scans")).unwrap();
    let (mut rest, mut chunks) = (&file[MAGIC.len()..], Vec::new());
    while let Some((&[kind, a, b, c, d, ..], after)) = rest.split_first_chunk::<9>() {
        let payload;
        (payload, rest) = after.split_at(u32::from_le_bytes([a, b, c, d]) as usize);
        chunks.extend([&[SEPARATOR, kind], payload].concat());
    }
    [[fs::read(stored.join("run.json")).unwrap(), chunks.clone()].concat(), chunks]
}

fn scenario<'a>(chunks: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    let (mut file, mut chain) = (MAGIC.to_vec(), crc32fast::Hasher::new());
    for (&kind, payload) in chunks.filter_map(<[u8]>::split_first) {
        chain.update(&[kind]);
        chain.update(payload);
        file.push(kind);
        file.extend((payload.len() as u32).to_le_bytes());
        file.extend(chain.clone().finalize().to_le_bytes());
        file.extend(payload);
    }
    file
}

fn read() -> Result<(), Error> {
    let mut reader = Record::open(&scratch())?.scenario(0)?;
    while reader.read()?.is_some() {}
    let outcome = reader.finish()?;
    assert!(!outcome.interrupted || outcome.verdict != Verdict::Pass, "an interrupted pass");
    Ok(())
}
