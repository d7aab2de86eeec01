//! Splitting delimited text into cells, without copying or decoding it.
//!
//! The `csv` crate copies every cell, lets a stray quote swallow the rest of a file, and has no
//! notion of columns aligned with spaces.

use crate::Problem;
use crate::text::decode;

/// The delimiters, most telling first. A space stands for any run of blanks.
pub(crate) const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b' '];
/// The delimiter of a file with one column.
pub(crate) const UNDIVIDED: u8 = b'\n';

/// Where a cell's content lies, without its quotes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub start: usize,
    pub end: usize,
    pub quoted: bool,
}

impl Span {
    #[inline]
    pub fn bytes(self, record: &[u8]) -> &[u8] {
        &record[self.start..self.end]
    }

    pub fn text(self, record: &[u8]) -> String {
        let text = decode(self.bytes(record));
        if self.quoted { text.trim().replace("\"\"", "\"") } else { text.trim().to_owned() }
    }
}

/// How far a record reaches.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    /// Its bytes, with the line end. That is all of the input if the record may go on.
    pub length: usize,
    pub lines: usize,
}

/// A quote at this offset is not closed, or not at the end of a cell.
pub(crate) struct OpenQuote {
    pub at: usize,
    /// Whether more input could close it.
    pub may_close: bool,
}

impl OpenQuote {
    pub fn problem() -> Problem {
        Problem::new("this quote is never closed", "close it at the end of the cell, or remove it")
    }
}

/// Splits the record at the start of `input` into `cells`.
#[inline]
pub(crate) fn split(
    input: &[u8],
    delimiter: u8,
    cells: &mut Vec<Span>,
) -> Result<Extent, OpenQuote> {
    cells.clear();
    if delimiter != b' ' {
        let mut start = 0;
        for (end, &byte) in input.iter().enumerate() {
            if byte == b'\n' || byte == b'\r' {
                cells.push(Span { start, end, quoted: false });
                return Ok(Extent { length: after_line_end(input, end), lines: 1 });
            } else if byte == delimiter {
                cells.push(Span { start, end, quoted: false });
                start = end + 1;
            } else if byte == b'"' {
                break;
            }
        }
        cells.clear();
    }
    split_with_care(input, delimiter, cells)
}

fn split_with_care(
    input: &[u8],
    delimiter: u8,
    cells: &mut Vec<Span>,
) -> Result<Extent, OpenQuote> {
    let aligned = delimiter == b' ';
    let is_blank = |byte: u8| byte == b' ' || (byte == b'\t' && delimiter != b'\t');
    let ends_cell = |byte| byte == delimiter || is_line_end(byte) || (aligned && byte == b'\t');
    let skip = |from: usize, over: &dyn Fn(u8) -> bool| {
        from + input[from..].iter().take_while(|&&byte| over(byte)).count()
    };
    let (mut at, mut lines) = (0, 1);
    loop {
        let start = skip(at, &is_blank);
        let mut cell = None;
        if input.get(start) == Some(&b'"') {
            let end =
                closing_quote(input, start).ok_or(OpenQuote { at: start, may_close: true })?;
            at = if aligned { end + 1 } else { skip(end + 1, &is_blank) };
            let inner = count_lines(&input[start..end]);
            if input.get(at).is_none_or(|&byte| ends_cell(byte)) {
                lines += inner;
                cell = Some(Span { start: start + 1, end, quoted: true });
            } else if inner > 0 {
                return Err(OpenQuote { at: start, may_close: false });
            }
        }
        let cell = cell.unwrap_or_else(|| {
            at = skip(start, &|byte| !ends_cell(byte));
            Span { start, end: at, quoted: false }
        });
        match cells.last_mut() {
            // In `time [ms]`, the unit is no column of its own.
            Some(last) if aligned && matches!(input.get(start), Some(b'[' | b'(')) => last.end = at,
            Some(_) if aligned && start == at => {}
            _ => cells.push(cell),
        }
        if input.get(at).is_none_or(|&byte| is_line_end(byte)) {
            return Ok(Extent { length: after_line_end(input, at), lines });
        }
        at += 1;
    }
}

fn closing_quote(input: &[u8], opening: usize) -> Option<usize> {
    let mut at = opening + 1;
    loop {
        at += input[at..].iter().position(|&byte| byte == b'"')?;
        if input.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

pub(crate) fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

#[inline]
fn after_line_end(input: &[u8], end: usize) -> usize {
    match input[end..] {
        [] => end,
        [b'\r', b'\n', ..] => end + 2,
        [b'\r', b'\r', b'\n', ..] => end + 3,
        _ => end + 1,
    }
}

/// The length of the first line, with its line end.
pub(crate) fn line_length(input: &[u8]) -> usize {
    after_line_end(input, input.iter().position(|&byte| is_line_end(byte)).unwrap_or(input.len()))
}

pub(crate) fn count_lines(text: &[u8]) -> usize {
    let count = |end: u8| text.iter().filter(|&&byte| byte == end).count();
    match count(b'\n') {
        0 => count(b'\r'),
        feeds => feeds,
    }
}

/// The delimiter that Excel's `sep=;` line declares at the start of `input`, and that line's length.
pub(crate) fn declared_delimiter(input: &[u8]) -> Option<(u8, usize)> {
    let line = input.strip_prefix(b"\"").unwrap_or(input);
    let delimiter = *line.get(4).filter(|byte| byte.is_ascii() && !is_line_end(**byte))?;
    line[..4].eq_ignore_ascii_case(b"sep=").then(|| (delimiter, line_length(input)))
}
