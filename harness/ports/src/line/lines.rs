//! A stream as lines of bounded length.

use std::time::Instant;

use crate::console::Console;
use crate::stream::Stream;
use crate::{PortError, PortErrorKind};

/// The longest line.
const LIMIT: usize = 1 << 20;

pub(super) struct Lines {
    /// Absent only after a program could not be started again.
    stream: Option<Stream>,
    pub name: String,
    /// What has come, from the start of the present line.
    buffer: Vec<u8>,
    /// The length of the present line with its end; 0 if there is none.
    length: usize,
}

impl Lines {
    pub fn new(stream: Stream) -> Self {
        let name = stream.name().to_owned();
        Self { stream: Some(stream), name, buffer: Vec::new(), length: 0 }
    }

    pub fn stream(&mut self) -> Result<&mut Stream, PortError> {
        self.stream.as_mut().ok_or_else(|| {
            let cause = format!("{} is not running", self.name);
            PortError::new(PortErrorKind::Lost, cause, "run the command by hand to see why")
        })
    }

    /// Ends the program, which frees whatever its successor needs.
    pub fn close(&mut self) {
        self.stream = None;
    }

    /// Moves to the next line, if it is complete by `deadline`. Reads at least once.
    pub fn advance(&mut self, deadline: Instant) -> Result<bool, PortError> {
        self.buffer.drain(..std::mem::take(&mut self.length));
        let (mut searched, mut expired) = (0, false);
        loop {
            if let Some(at) = self.buffer[searched..].iter().position(|b| b"\r\n".contains(b)) {
                self.length = searched + at + 1;
                return Ok(true);
            } else if expired {
                return Ok(false);
            } else if self.buffer.len() > LIMIT {
                self.buffer.clear();
                let cause = format!("{} sent over 1 MiB without ending a line", self.name);
                let remedy = "end each answer with a line feed; on a port, check `baud`";
                return Err(PortError::new(PortErrorKind::Protocol, cause, remedy));
            }
            let mut chunk = [0; 4096];
            let count = self.stream()?.read(&mut chunk, deadline)?;
            searched = self.buffer.len();
            self.buffer.extend_from_slice(&chunk[..count]);
            expired = count == 0 || Instant::now() >= deadline;
        }
    }

    /// The present line, trimmed.
    pub fn line(&self) -> &[u8] {
        self.buffer[..self.length].trim_ascii()
    }

    /// Keeps the present line as console output.
    pub fn print(&self, console: &mut Console) {
        if !self.line().is_empty() {
            console.push(self.line());
            console.push(b"\n");
        }
    }

    /// Keeps a line that was never ended as console output.
    pub fn flush(&mut self, console: &mut Console) {
        console.push(&self.buffer[std::mem::take(&mut self.length)..]);
        self.buffer.clear();
    }
}
