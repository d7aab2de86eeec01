//! A dump as a stream of words.

use crate::log::window::Window;
use crate::problem::quoted;
use crate::text::decode;
use crate::{Diagnostic, Place};

pub(super) struct Words {
    pub window: Window,
    /// The length of the present word, which starts the window.
    length: usize,
}

impl Words {
    pub fn new(window: Window) -> Self {
        Self { window, length: 0 }
    }

    /// Moves to the next word, and tells whether there is one.
    #[inline]
    pub fn advance(&mut self) -> Result<bool, Diagnostic> {
        self.window.consume(std::mem::take(&mut self.length), 0);
        loop {
            let (mut blanks, mut lines) = (0, 0);
            for &byte in self.window.unread().iter().take_while(|byte| byte.is_ascii_whitespace()) {
                (blanks, lines) = (blanks + 1, lines + usize::from(byte == b'\n'));
            }
            self.window.consume(blanks, lines);
            let unread = self.window.unread();
            let end = unread.iter().position(u8::is_ascii_whitespace);
            if end.is_some() || self.window.complete {
                self.length = end.unwrap_or(unread.len());
                return Ok(self.length > 0);
            }
            self.window.extend()?;
        }
    }

    #[inline]
    pub fn word(&self) -> &[u8] {
        &self.window.unread()[..self.length]
    }

    /// Passes the next `$end`, and gives the first few words before it.
    pub fn until_end(&mut self) -> Result<Vec<String>, Diagnostic> {
        let (opening, mut words) = (self.place(self.window.line), Vec::new());
        while self.advance()? {
            if self.word() == b"$end" {
                return Ok(words);
            } else if words.len() < 8 {
                words.push(decode(self.word()).into_owned());
            }
        }
        Err(Diagnostic::error(opening, "this section has no `$end`", super::EXPORT_AGAIN))
    }

    pub fn place(&self, line: usize) -> Place {
        Place { line, column: 1, ..Place::file(&self.window.file) }
    }

    /// The error of finding the present word in place of `wanted`.
    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = match self.word() {
            [] => "the end of the file".to_owned(),
            word => quoted(&decode(word)),
        };
        let cause = format!("expected {wanted}, found {found}");
        Diagnostic::error(self.place(self.window.line), cause, super::EXPORT_AGAIN)
    }
}
