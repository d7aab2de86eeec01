//! The optional end of a line, ` sum=N`: the sum of the bytes before it, modulo 256.

use std::fmt::Write;

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

/// Puts the checksum before the line feed that ends `line`.
pub(super) fn seal(line: &mut String) {
    line.pop();
    let _ = writeln!(line, " sum={}", sum(line.as_bytes()));
}

/// `line` without its checksum, if that is right.
pub(super) fn open(line: &[u8]) -> Option<&[u8]> {
    let (text, end) = line.split_at(line.iter().rposition(|&byte| byte == b' ')?);
    (end == format!(" sum={}", sum(text)).as_bytes()).then_some(text)
}

/// A sealed `line` with one bit inverted, short of its line feed.
pub(super) fn damage(line: &str, bit: u32) -> Vec<u8> {
    let mut bytes = line.as_bytes().to_vec();
    // The top bit is left alone, since a program that decodes UTF-8 would end on it.
    let bit = bit as usize % (7 * (bytes.len() - 1));
    bytes[bit / 7] ^= 1 << (bit % 7);
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_flipped_bit_is_noticed() {
        let mut line = "time=0.01 a=1\n".to_owned();
        seal(&mut line);
        assert_eq!(line, "time=0.01 a=1 sum=154\n");
        assert_eq!(open(line.trim_end().as_bytes()), Some(&b"time=0.01 a=1"[..]));
        for bit in 0..7 * line.len() as u32 {
            let damaged = damage(&line, bit);
            assert_eq!(open(&damaged[..damaged.len() - 1]), None, "bit {bit}");
        }
    }
}
