//! A bounded view of a text file that slides along it. UTF-16 is turned into UTF-8 on the way.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Decoder, UTF_8};

use crate::record::{count_lines, is_line_end};
use crate::text::{decode, sniff, unreadable};
use crate::{Diagnostic, Place, Problem, open_file};

/// How much is read at once, and so how much is seen when a file's layout is worked out.
const CHUNK: usize = 1 << 18;
/// The longest row.
const LIMIT: usize = 4 << 20;

pub(super) struct Window {
    pub file: String,
    input: File,
    decoder: Option<Decoder>,
    buffer: Vec<u8>,
    start: usize,
    /// Whether the view reaches the end of the file.
    pub complete: bool,
    /// The line on which the view starts.
    pub line: usize,
}

impl Window {
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        let (file, input) = (path.display().to_string(), open_file(path)?);
        let mut window = Self {
            file,
            input,
            decoder: None,
            buffer: Vec::new(),
            start: 0,
            complete: false,
            line: 1,
        };
        let mut bytes = window.read_chunk()?;
        if bytes.starts_with(b"PAR1") {
            let problem = Problem::new("a Parquet file cannot be read here", "export it as CSV");
            return Err(window.blame(problem));
        }
        let (encoding, mark) = sniff(&bytes).map_err(|problem| window.blame(problem))?;
        window.decoder = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
        window.append(&bytes.split_off(mark));
        Ok(window)
    }

    #[inline]
    pub fn unread(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    #[inline]
    pub fn consume(&mut self, length: usize, lines: usize) {
        self.start += length;
        self.line += lines;
    }

    /// Lengthens the view, which keeps its start.
    pub fn extend(&mut self) -> Result<(), Diagnostic> {
        if self.unread().len() > LIMIT {
            let cause = format!("this row is longer than {} MiB", LIMIT >> 20);
            let remedy = "look for a quote that is not closed, or for missing line ends";
            return Err(Diagnostic::error(self.place(0, 1), cause, remedy));
        }
        self.buffer.drain(..std::mem::take(&mut self.start));
        let bytes = self.read_chunk()?;
        self.append(&bytes);
        Ok(())
    }

    fn read_chunk(&mut self) -> Result<Vec<u8>, Diagnostic> {
        let mut bytes = Vec::with_capacity(CHUNK);
        let read = (&mut self.input).take(CHUNK as u64).read_to_end(&mut bytes);
        self.complete = read.map_err(|error| self.blame(unreadable(&error)))? < CHUNK;
        Ok(bytes)
    }

    fn append(&mut self, bytes: &[u8]) {
        match &mut self.decoder {
            None => self.buffer.extend_from_slice(bytes),
            Some(decoder) => {
                let mut text = String::with_capacity(2 * bytes.len() + 16);
                let _ = decoder.decode_to_string(bytes, &mut text, self.complete);
                self.buffer.extend_from_slice(text.as_bytes());
            }
        }
        // Ctrl-Z ends a file written under DOS.
        if self.complete && self.unread().last() == Some(&0x1a) {
            self.buffer.pop();
        }
    }

    /// Where the bytes from `start` to `end` of the view are.
    pub fn place(&self, start: usize, end: usize) -> Place {
        let (before, after) = self.unread().split_at(start.min(self.unread().len()));
        let line_start = before.iter().rposition(|&byte| is_line_end(byte)).map_or(0, |at| at + 1);
        let rest = after.iter().position(|&byte| is_line_end(byte)).unwrap_or(after.len());
        let count = |bytes: &[u8]| decode(bytes).chars().count();
        Place {
            file: self.file.clone(),
            line: self.line + count_lines(before),
            column: count(&before[line_start..]) + 1,
            length: count(&after[..rest.min(end - start)]),
            text: decode(&self.unread()[line_start..before.len() + rest]).trim_end().to_owned(),
            cell: None,
        }
    }

    /// An error in the file as a whole.
    pub fn blame(&self, problem: Problem) -> Diagnostic {
        problem.at(Place::file(&self.file))
    }
}
