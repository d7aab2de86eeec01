//! Sorting what a device sends into frames, text and damage.

use dryrig_wire::frame::{self, Header};

use super::LONGEST_FRAME;
use crate::console::Console;

/// What stood before a zero.
pub(super) enum Arrival {
    /// A frame, whose body is [`Inbox::body`].
    Frame(Header),
    /// Bytes that are neither a frame nor text.
    Damage,
}

#[derive(Default)]
pub(super) struct Inbox {
    /// Bytes from the port. Those before `start` are sorted, and none before `searched` is a zero.
    bytes: Vec<u8>,
    start: usize,
    searched: usize,
    decoded: Vec<u8>,
    body_length: usize,
    pub console: Console,
    /// How many bytes were neither a frame nor text.
    pub damaged: usize,
}

impl Inbox {
    pub fn push(&mut self, bytes: &[u8]) {
        self.bytes.drain(..self.start);
        self.searched -= std::mem::take(&mut self.start);
        if self.searched > LONGEST_FRAME {
            self.flush();
        }
        self.bytes.extend_from_slice(bytes);
    }

    pub fn next(&mut self) -> Option<Arrival> {
        loop {
            let Some(zero) = self.bytes[self.searched..].iter().position(|&byte| byte == 0) else {
                self.searched = self.bytes.len();
                return None;
            };
            let piece = self.start..self.searched + zero;
            (self.start, self.searched) = (piece.end + 1, piece.end + 1);
            if piece.is_empty() {
                continue;
            }
            self.decoded.clear();
            self.decoded.extend_from_slice(&self.bytes[piece.clone()]);
            if let Some((header, body)) = frame::read(&mut self.decoded) {
                self.body_length = body.0.len();
                return Some(Arrival::Frame(header));
            }
            if !self.keep_text(piece) {
                return Some(Arrival::Damage);
            }
        }
    }

    /// The body of the frame just found.
    pub fn body(&self) -> &[u8] {
        &self.decoded[frame::HEADER..][..self.body_length]
    }

    /// What has come since the last zero.
    pub fn unfinished(&self) -> &[u8] {
        &self.bytes[self.start..self.searched]
    }

    /// Stops waiting for the end of what is unfinished.
    pub fn flush(&mut self) {
        self.keep_text(self.start..self.searched);
        self.start = self.searched;
    }

    /// Keeps a piece as console output, unless more than a fifth of it is binary.
    fn keep_text(&mut self, piece: std::ops::Range<usize>) -> bool {
        let bytes = &self.bytes[piece];
        let control = |c: &char| c.is_control() && !matches!(c, '\n' | '\r' | '\t' | '\x1b');
        let odd = |chunk: std::str::Utf8Chunk| {
            chunk.invalid().len() + chunk.valid().chars().filter(control).count()
        };
        let text = bytes.utf8_chunks().map(odd).sum::<usize>() * 5 <= bytes.len();
        if text {
            self.console.push(bytes);
        } else {
            self.damaged = self.damaged.saturating_add(bytes.len());
        }
        text
    }
}
