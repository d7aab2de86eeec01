//! A finer trace than a lane draws, packed for the page's script, which draws it when zoomed.
//!
//! It is a header, `GRAIN EXPONENT`, and a run of integers. Each piece gives three: its start less
//! the last one's, in grains; its least value less the last one's, in units of ten to the exponent;
//! and its height in those units, or -1 if the signal is absent. An integer's sign is its lowest
//! bit, and it is written five bits a character, lowest first, with 32 added while more follow.

use super::{Axis, Trace};

/// Roughly what one piece costs, in bytes.
pub const PIECE: usize = 6;
const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// Packs `trace`, with six significant digits of the greatest value in `range`, and whole numbers
/// in full. Values that do not fit, such as infinities, give nothing.
pub fn pack(axis: Axis, trace: &Trace, [low, high]: [f64; 2]) -> Option<String> {
    let pieces = trace.pieces();
    let values = || pieces.iter().flat_map(|p| [p.min, p.max]).filter(|value| !value.is_nan());
    let size = low.abs().max(high.abs());
    let exponent = match values().all(|value| value.fract() == 0.0) {
        true => 0,
        false => format!("{size:e}").split_once('e')?.1.parse::<i32>().ok()? - 5,
    };
    let unit: f64 = format!("1e{exponent}").parse().ok()?;
    if !values().all(|value| (value / unit).abs() < 1e14) || axis.length() >= 1 << 51 {
        return None;
    }
    let on_scans =
        axis.period > 0 && pieces.iter().all(|p| (p.from - axis.from) % axis.period == 0);
    let grain = if on_scans { axis.period } else { 1 };
    let (mut text, mut time, mut least) = (format!("{grain} {exponent} "), axis.from, 0);
    for piece in &pieces {
        let [min, max] = [piece.min, piece.max].map(|value| (value / unit).round() as i64);
        let (min, height) = if piece.min.is_nan() { (least, -1) } else { (min, max - min) };
        for number in [(piece.from - time) / grain, min - least, height] {
            put(&mut text, number);
        }
        (time, least) = (piece.from, min);
    }
    Some(text)
}

fn put(text: &mut String, number: i64) {
    let mut bits = number.unsigned_abs() << 1 | u64::from(number < 0);
    while bits >= 32 {
        text.push(DIGITS[32 + bits as usize % 32].into());
        bits /= 32;
    }
    text.push(DIGITS[bits as usize].into());
}
