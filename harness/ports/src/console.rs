//! Stray text from a device, kept within bounds.

/// The most that is kept between two takes.
const LIMIT: usize = 64 * 1024;
/// How much of the latest text is remembered for error messages.
const RECENT: usize = 1024;

#[derive(Default)]
pub(crate) struct Console {
    untaken: Vec<u8>,
    dropped: usize,
    recent: Vec<u8>,
}

impl Console {
    pub fn push(&mut self, bytes: &[u8]) {
        let kept = bytes.len().min(LIMIT - self.untaken.len());
        self.untaken.extend_from_slice(&bytes[..kept]);
        self.dropped = self.dropped.saturating_add(bytes.len() - kept);
        self.recent.extend_from_slice(bytes);
        self.recent.drain(..self.recent.len().saturating_sub(RECENT));
    }

    pub fn take(&mut self) -> Option<String> {
        if self.untaken.is_empty() {
            return None;
        }
        let mut text = printable(&std::mem::take(&mut self.untaken));
        if let dropped @ 1.. = std::mem::take(&mut self.dropped) {
            text += &format!("\n[{dropped} more bytes left out]\n");
        }
        Some(text)
    }

    pub fn recent(&self) -> String {
        printable(&self.recent)
    }

    /// A clause that quotes the last lines, to end an error's cause with. Empty if there are none.
    pub fn last_words(&self) -> String {
        let recent = self.recent();
        let lines: Vec<_> = recent.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        let last = lines[lines.len().saturating_sub(3)..].join(" | ");
        let start = last.char_indices().rev().nth(239).map_or(0, |(at, _)| at);
        if last.is_empty() { last } else { format!("; it last printed: {}", &last[start..]) }
    }
}

/// Text that cannot drive a terminal or break a report.
pub(crate) fn printable(bytes: &[u8]) -> String {
    let harmless = |c: char| if c.is_control() && c != '\n' && c != '\t' { '\u{fffd}' } else { c };
    String::from_utf8_lossy(bytes).chars().filter(|&c| c != '\r').map(harmless).collect()
}
