//! A child process that ends with its owner, and whose last words go into error messages.

use std::io::{self, Read};
use std::process::{ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::arguments::Arguments;
use crate::warden::Warden;

/// How many of the last bytes printed are kept.
const TAIL: usize = 1500;
/// How long a child has to end by itself.
const GRACE: Duration = Duration::from_millis(500);

/// The `timeout` argument: the wall time allowed for each answer.
pub(crate) fn timeout(arguments: &mut Arguments) -> Duration {
    arguments
        .duration("timeout")
        .map_or(Duration::from_secs(30), |ns| Duration::from_nanos(ns as u64))
}

pub(crate) struct Child {
    process: std::process::Child,
    warden: Option<Warden>,
    tail: Arc<Mutex<Vec<u8>>>,
    listeners: Vec<JoinHandle<()>>,
}

impl Child {
    /// Starts `command` and listens to its standard error. The other two streams are the caller's.
    pub fn spawn(command: &mut Command) -> io::Result<(Self, ChildStdin, ChildStdout)> {
        let process =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let mut child = Self { process, warden: None, tail: Arc::default(), listeners: Vec::new() };
        let process = &mut child.process;
        let (Some(stdin), Some(stdout), Some(stderr)) =
            (process.stdin.take(), process.stdout.take(), process.stderr.take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        child.listen(stderr)?;
        Ok((child, stdin, stdout))
    }

    /// As [`Self::spawn`], for a program that cannot be trusted to end when its input does.
    pub fn spawn_foreign(command: &mut Command) -> io::Result<(Self, ChildStdin, ChildStdout)> {
        let warden = Warden::over(command);
        let (mut child, stdin, stdout) = Self::spawn(command)?;
        child.warden = warden;
        Ok((child, stdin, stdout))
    }

    /// Drains a stream, so that the child never blocks on it, and keeps its tail.
    pub fn listen(&mut self, mut stream: impl Read + Send + 'static) -> io::Result<()> {
        let tail = Arc::clone(&self.tail);
        self.listeners.push(thread::Builder::new().spawn(move || {
            let mut buffer = [0; 8192];
            while let Ok(count @ 1..) = stream.read(&mut buffer) {
                let mut tail = tail.lock().unwrap_or_else(PoisonError::into_inner);
                tail.extend_from_slice(&buffer[..count]);
                let excess = tail.len().saturating_sub(TAIL);
                tail.drain(..excess);
            }
        })?);
        Ok(())
    }

    pub fn status(&mut self) -> Option<ExitStatus> {
        self.process.try_wait().ok().flatten()
    }

    /// Gives the child a moment to end, then kills it. Returns its status if it ended by itself.
    pub fn end(&mut self) -> Option<ExitStatus> {
        wait_briefly(|| self.status().is_some());
        let status = self.status();
        self.kill();
        status
    }

    pub fn kill(&mut self) {
        // Both fail only if the child is gone already.
        let _ = self.process.kill();
        let _ = self.process.wait();
        self.warden = None;
    }

    /// What an ended child printed last, as the end of a sentence; empty if it printed nothing.
    pub fn last_words(&self) -> String {
        // A grandchild may hold the streams open, so the listeners cannot simply be joined.
        wait_briefly(|| self.listeners.iter().all(JoinHandle::is_finished));
        let tail = self.tail.lock().unwrap_or_else(PoisonError::into_inner);
        let text = String::from_utf8_lossy(&tail);
        let lines: Vec<_> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        if lines.is_empty() {
            return String::new();
        }
        format!(
            " (it last printed: {})",
            printable(&lines[lines.len().saturating_sub(6)..].join(" | "))
        )
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.end();
    }
}

fn wait_briefly(mut done: impl FnMut() -> bool) {
    let began = Instant::now();
    while !done() && began.elapsed() < GRACE {
        thread::sleep(began.elapsed() / 4 + Duration::from_micros(100));
    }
}

/// Another program's text, without the control characters that would act on a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}
