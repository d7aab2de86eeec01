//! Frames: a zero, the COBS encoding of header, body and CRC-32, and another zero.
//!
//! Numbers are little-endian. As a frame brings its own opening zero, no garbage can spoil the
//! frame that follows it.

use cobs::CobsEncoder;
use crc::{CRC_32_ISO_HDLC, Crc, Digest};

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// The length of a [`Header`].
pub const HEADER: usize = 7;
/// The length of header and CRC.
const OVERHEAD: usize = HEADER + 4;

/// The longest that a frame with a body of this length can be, with both its zeros.
pub const fn length(body: usize) -> usize {
    body + OVERHEAD + (body + OVERHEAD) / 254 + 3
}

/// The longest body that is sure to fit in a frame of this length.
pub const fn room(length: usize) -> usize {
    length.saturating_sub(OVERHEAD + length / 254 + 3)
}

/// What every frame begins with. A reply repeats its request's nonce and sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// One of [`crate::message`].
    pub kind: u8,
    /// The session's random number, never 0.
    pub nonce: u32,
    /// The request's number, wrapping.
    pub sequence: u16,
}

/// Builds one frame in a buffer.
pub struct Writer<'a> {
    encoder: CobsEncoder<'a>,
    digest: Digest<'static, u32>,
    room: Option<usize>,
}

impl Writer<'_> {
    /// Adds to the body.
    #[inline]
    pub fn put(&mut self, bytes: &[u8]) {
        self.room = self.room.and_then(|room| room.checked_sub(bytes.len()));
        if self.room.is_some() {
            self.digest.update(bytes);
            self.room = self.encoder.push(bytes).ok().and(self.room);
        }
    }

    /// How many more bytes the body can take.
    pub fn room(&self) -> usize {
        self.room.unwrap_or(0)
    }
}

/// Writes a frame at the start of `buffer`, and gives its length unless it does not fit.
pub fn write(buffer: &mut [u8], header: Header, body: impl FnOnce(&mut Writer)) -> Option<usize> {
    if buffer.len() < length(0) {
        return None;
    }
    let room = Some(room(buffer.len()) + HEADER);
    buffer[0] = 0;
    let encoder = CobsEncoder::new(&mut buffer[1..]);
    let mut writer = Writer { encoder, digest: CRC.digest(), room };
    writer.put(&[header.kind]);
    writer.put(&header.nonce.to_le_bytes());
    writer.put(&header.sequence.to_le_bytes());
    body(&mut writer);
    writer.room?;
    writer.encoder.push(&writer.digest.finalize().to_le_bytes()).ok()?;
    let end = writer.encoder.finalize() + 1;
    *buffer.get_mut(end)? = 0;
    Some(end + 1)
}

/// Decodes, in place, the bytes found between two zeros. Gives nothing unless they are a frame.
pub fn read(bytes: &mut [u8]) -> Option<(Header, Reader<'_>)> {
    let length = cobs::decode_in_place(bytes).ok()?;
    let (content, crc) = bytes[..length].split_last_chunk()?;
    let mut body = Reader((CRC.checksum(content) == u32::from_le_bytes(*crc)).then_some(content)?);
    Some((Header { kind: body.u8()?, nonce: body.u32()?, sequence: body.u16()? }, body))
}

/// What is left of a body. Each method gives nothing if the body is too short.
#[derive(Clone, Copy, Debug)]
pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    /// Takes `count` bytes.
    pub fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    /// Takes `N` bytes.
    #[inline]
    pub fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (first, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*first)
    }

    /// Takes a byte.
    #[inline]
    pub fn u8(&mut self) -> Option<u8> {
        self.array().map(u8::from_le_bytes)
    }

    /// Takes a 16-bit number.
    pub fn u16(&mut self) -> Option<u16> {
        self.array().map(u16::from_le_bytes)
    }

    /// Takes a 32-bit number.
    pub fn u32(&mut self) -> Option<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// Takes a time.
    pub fn i64(&mut self) -> Option<i64> {
        self.array().map(i64::from_le_bytes)
    }
}
