//! What a scan says when it cannot do its job.

use alloc::string::String;
use core::fmt::{self, Write};

/// The longest fault text, in bytes.
pub const FAULT_LENGTH: usize = 240;

/// A scan's fault: a kebab-case kind and its details, in a buffer that never grows.
#[derive(Debug)]
pub(crate) struct Fault(String);

impl Fault {
    pub(crate) fn new() -> Self {
        Self(String::with_capacity(FAULT_LENGTH))
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    pub(crate) fn text(&self) -> &str {
        &self.0
    }

    /// Begins a fault of this kind, after any that the scan already has.
    pub(crate) fn raise(&mut self, kind: &str) {
        let separator = if self.0.is_empty() { "" } else { "; " };
        self.add(format_args!("{separator}{kind}"));
    }

    /// Adds details, as far as they fit.
    pub(crate) fn add(&mut self, details: fmt::Arguments<'_>) {
        // Writing here cannot fail.
        let _ = self.write_fmt(details);
    }
}

impl Write for Fault {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for c in text.chars() {
            if self.0.len() + c.len_utf8() <= FAULT_LENGTH {
                self.0.push(c);
            }
        }
        Ok(())
    }
}
