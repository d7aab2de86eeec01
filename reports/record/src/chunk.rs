//! The framing of a scenario's file: a magic line, then chunks.
//!
//! A chunk is its kind (1 byte), its payload's length (4), a CRC-32 (4) and the payload. Each CRC
//! continues from the one before, so a chunk that is missing, repeated or moved breaks the chain.

use std::io::{self, Read};

use serde::{Deserialize, Serialize};

use crate::{Plan, Signal};

pub const MAGIC: &[u8; 8] = b"DRYRIG1\n";
pub const MAX_PAYLOAD: usize = 64 << 20;

/// The first chunk: a [`Start`], as JSON.
pub const START: u8 = b'S';
/// Samples and events.
pub const DATA: u8 = b'D';
/// The last chunk: the outcome, as JSON.
pub const OUTCOME: u8 = b'O';

/// The plan is repeated here so that a scenario's file still says what it is without the header.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Start {
    pub plan: Plan,
    pub signals: Vec<Signal>,
}

/// The checksum of the latest chunk.
#[derive(Debug, Default)]
pub struct Chain(u32);

impl Chain {
    fn link(&mut self, kind: u8, payload: &[u8]) -> u32 {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.0);
        hasher.update(&[kind]);
        hasher.update(payload);
        self.0 = hasher.finalize();
        self.0
    }

    /// Appends a chunk to `out`. The payload is at most [`MAX_PAYLOAD`] long.
    pub fn write(&mut self, kind: u8, payload: &[u8], out: &mut Vec<u8>) {
        out.push(kind);
        out.extend_from_slice(&(payload.len() as u32).to_le_bytes());
        out.extend_from_slice(&self.link(kind, payload).to_le_bytes());
        out.extend_from_slice(payload);
    }

    /// Reads a chunk into `payload` and gives its kind, or `None` where no whole chunk follows.
    pub fn read(&mut self, file: &mut impl Read, payload: &mut Vec<u8>) -> io::Result<Option<u8>> {
        payload.clear();
        let Some([kind, a, b, c, d, crc @ ..]) = read_array::<9>(file)? else { return Ok(None) };
        let length = u32::from_le_bytes([a, b, c, d]) as usize;
        if length > MAX_PAYLOAD {
            return Ok(None);
        }
        // The buffer grows with what the file holds, not with what it claims.
        file.take(length as u64).read_to_end(payload)?;
        let whole = payload.len() == length && self.link(kind, payload) == u32::from_le_bytes(crc);
        Ok(whole.then_some(kind))
    }
}

/// The next `N` bytes, or `None` if the file ends first.
pub fn read_array<const N: usize>(file: &mut impl Read) -> io::Result<Option<[u8; N]>> {
    let mut bytes = [0; N];
    match file.read_exact(&mut bytes) {
        Ok(()) => Ok(Some(bytes)),
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(None),
        Err(error) => Err(error),
    }
}
