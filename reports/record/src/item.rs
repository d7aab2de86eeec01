//! The encoding of the items in a data chunk.
//!
//! An item is a tag, the time since the item before (signed), and a body. Numbers are LEB128, and
//! signed ones are zigzagged first.

use crate::{Direction, Fate, Frame, Loss};

/// Changes, then a 0.
pub const SAMPLE: u8 = 0;
/// Flags, then the delay or the reason for the loss.
pub const FRAME: u8 = 1;
/// A length, then that much JSON.
pub const EVENT: u8 = 2;

const ZERO: u64 = 0;
const ONE: u64 = 1;
const WHOLE: u64 = 2;
const REAL: u64 = 3;

/// The one NaN that is stored: processors differ in those that they make.
pub const ABSENT: f64 = f64::from_bits(0x7ff8 << 48);

#[inline(always)]
pub fn put_unsigned(out: &mut Vec<u8>, mut number: u64) {
    if (1 << 21..1 << 28).contains(&number) {
        // Scan periods from 1.05 ms to 134 ms, in one write.
        let groups = number & 0x7f
            | number << 1 & 0x7f00
            | number << 2 & 0x7f_0000
            | number << 3 & 0x7f00_0000;
        return out.extend_from_slice(&(groups as u32 | 0x80_8080).to_le_bytes());
    }
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

#[inline(always)]
pub fn put_sample(out: &mut Vec<u8>, elapsed: i64) {
    out.push(SAMPLE);
    put_signed(out, elapsed);
}

#[inline(always)]
pub fn put_signed(out: &mut Vec<u8>, number: i64) {
    put_unsigned(out, ((number << 1) ^ (number >> 63)) as u64);
}

#[inline]
pub fn put_change(out: &mut Vec<u8>, signal: usize, value: f64) {
    let key = (signal as u64 + 1) << 2;
    let whole = value as i32;
    if f64::from(whole) != value {
        put_unsigned(out, key | REAL);
        out.extend_from_slice(&if value.is_nan() { ABSENT } else { value }.to_le_bytes());
    } else if whole == 0 || whole == 1 {
        put_unsigned(out, key | whole as u64);
    } else {
        put_unsigned(out, key | WHOLE);
        put_signed(out, whole.into());
    }
}

pub fn put_frame(out: &mut Vec<u8>, frame: Frame) {
    let (lost, number) = match frame.fate {
        Fate::Delivered(delay) => (false, delay),
        Fate::Lost(loss) => (true, loss as i64),
    };
    let commands = frame.direction == Direction::Commands;
    let flags = [commands, lost, frame.corrupted, frame.duplicated, frame.stale];
    out.push(flags.iter().rev().fold(0, |bits, &flag| bits << 1 | u8::from(flag)));
    put_signed(out, number);
}

/// The unread part of a chunk. Each method gives `None` if the bytes are malformed.
pub struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    #[inline(always)]
    pub fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    #[inline(always)]
    fn unsigned(&mut self) -> Option<u64> {
        let (number, rest) = match *self.0 {
            [a @ 0..0x80, ref rest @ ..] => (a.into(), rest),
            [a, b @ 0..0x80, ref rest @ ..] => (u64::from(a & 0x7f) | u64::from(b) << 7, rest),
            // The usual scan periods, in one read.
            [a, b, c @ 0x80..=0xff, d @ 0..0x80, ref rest @ ..] => {
                let word = u64::from(u32::from_le_bytes([a, b, c, d]));
                let low = word & 0x7f | word >> 1 & 0x3f80;
                (low | word >> 2 & 0x1f_c000 | word >> 3 & 0xfe0_0000, rest)
            }
            _ => Bytes(self.0).any_unsigned()?,
        };
        self.0 = rest;
        Some(number)
    }

    #[inline(never)]
    fn any_unsigned(mut self) -> Option<(u64, &'a [u8])> {
        let mut number = 0;
        for group in 0..10 {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << (7 * group);
            if byte < 0x80 {
                return Some((number, self.0));
            }
        }
        None
    }

    #[inline(always)]
    pub fn signed(&mut self) -> Option<i64> {
        self.unsigned().map(|number| (number >> 1) as i64 ^ -((number & 1) as i64))
    }

    /// A length, then that many bytes.
    pub fn block(&mut self) -> Option<&'a [u8]> {
        let length = usize::try_from(self.unsigned()?).ok()?;
        self.0.split_off(..length)
    }

    /// Reads a sample: the time since the item before, and its changes. These name signals in
    /// rising order, and go into `changes`, which has a place for each signal.
    #[inline(always)]
    pub fn sample<'c>(
        &mut self,
        changes: &'c mut [(usize, f64)],
    ) -> Option<(i64, &'c [(usize, f64)])> {
        self.byte().filter(|tag| *tag == SAMPLE)?;
        let elapsed = self.signed()?;
        let (mut previous, mut count) = (0, 0);
        loop {
            let key = self.unsigned()?;
            if key == 0 {
                return Some((elapsed, &changes[..count]));
            }
            let number = usize::try_from(key >> 2).ok()?;
            if number <= previous || number > changes.len() {
                return None;
            }
            previous = number;
            let value = match key & 3 {
                ZERO => 0.0,
                ONE => 1.0,
                WHOLE => self.signed()? as f64,
                _ => f64::from_le_bytes(self.0.split_off(..8)?.try_into().ok()?),
            };
            changes[count] = (number - 1, value);
            count += 1;
        }
    }

    pub fn frame(&mut self) -> Option<Frame> {
        use Loss::{Burst, Dropped, Other, Outage, Overflow, Random, Replayed};
        let flags = self.byte()?;
        let flag = |bit: u8| flags >> bit & 1 == 1;
        let number = self.signed()?;
        let fate = if flag(1) {
            let known = [Random, Burst, Dropped, Outage, Replayed, Overflow];
            Fate::Lost(known.into_iter().find(|&loss| loss as i64 == number).unwrap_or(Other))
        } else {
            Fate::Delivered(number)
        };
        let direction = if flag(0) { Direction::Commands } else { Direction::Sensors };
        Some(Frame { direction, fate, corrupted: flag(2), duplicated: flag(3), stale: flag(4) })
    }
}
