//! Numbered requests over a stream that may lose or damage them.
//!
//! Frames are queued into a batch, of which only the last has a reply. The batch is written at
//! once, and again whenever the reply is late, damaged or tells of a gap. The device acts on each
//! number once, so a retry changes nothing but the wall clock.

use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, Instant, SystemTime};

use dryrig_wire::frame::{self, Header, Reader, Writer};
use dryrig_wire::message;

use super::LONGEST_FRAME;
use super::inbox::{Arrival, Inbox};
use crate::console::printable;
use crate::stream::Stream;
use crate::{Connection, PortError, PortErrorKind};

/// How long a reply may take before its request is sent again, besides the time on the line.
const RETRY: Duration = Duration::from_millis(100);
/// The pause between a sign of damage and the retry, which lets a half-duplex line clear.
const HOLD_OFF: Duration = Duration::from_millis(2);
/// How many bytes of deliberately corrupted frames may precede a batch.
const SPOILT_LIMIT: usize = 1024;

pub(super) struct Session {
    pub stream: Stream,
    inbox: Inbox,
    nonce: u32,
    sequence: u16,
    /// As long as the longest frame that the device takes.
    scratch: Vec<u8>,
    buffer: Vec<u8>,
    /// Corrupted frames, which are sent once, then the numbered ones.
    batch: Vec<u8>,
    spoilt: usize,
    byte_time: Duration,
    answer_timeout: Duration,
    heard_echo: bool,
}

impl Session {
    pub fn new(stream: Stream, connection: &Connection) -> Self {
        let serial = connection.port.is_some() || connection.usb.is_some();
        let bits = if serial { Duration::from_secs(11) } else { Duration::ZERO };
        Self {
            stream,
            inbox: Inbox::default(),
            nonce: 0,
            sequence: 0,
            scratch: vec![0; 64],
            buffer: vec![0; 16 * 1024],
            batch: Vec::new(),
            spoilt: 0,
            byte_time: bits / connection.baud().max(1),
            answer_timeout: connection.answer_timeout(),
            heard_echo: false,
        }
    }

    /// Opens a new session, calling until the device has booted, and gives the `WELCOME`'s body.
    pub fn hello(&mut self, deadline: Instant) -> Result<Reader<'_>, PortError> {
        let random = RandomState::new().hash_one((SystemTime::now(), std::process::id()));
        (self.nonce, self.sequence) = ((random as u32).max(1), 0);
        loop {
            self.abandon();
            self.queue(message::HELLO, |body| body.put(&[message::VERSION]))?;
            match self.exchange(deadline, true) {
                Ok(kind) => return self.reply(kind, message::WELCOME),
                // A board that has just been reset may drop off the bus and come back.
                Err(error) if error.kind == PortErrorKind::Lost && self.stream.can_reopen() => {
                    std::thread::sleep(RETRY);
                    if Instant::now() >= deadline {
                        return Err(error);
                    }
                    self.stream.reopen(deadline)?;
                }
                Err(error) => return Err(error),
            }
        }
    }

    pub fn set_capacity(&mut self, capacity: usize) {
        self.scratch = vec![0; capacity.min(LONGEST_FRAME)];
    }

    /// The longest body that the device takes.
    pub fn room(&self) -> usize {
        frame::room(self.scratch.len())
    }

    /// Adds the next numbered frame to the batch.
    pub fn queue(&mut self, kind: u8, body: impl FnOnce(&mut Writer)) -> Result<(), PortError> {
        let length = self.encode(kind, body)?;
        self.sequence = self.sequence.wrapping_add(1);
        self.batch.extend_from_slice(&self.scratch[..length]);
        Ok(())
    }

    /// Adds an image with one bit inverted. It takes no number, since the device must drop it.
    pub fn spoil(&mut self, bit: u32, body: impl FnOnce(&mut Writer)) -> Result<(), PortError> {
        if self.spoilt < SPOILT_LIMIT {
            let length = self.encode(message::IMAGE, body)?;
            let bit = bit as usize % ((length - 2) * 8);
            self.scratch[1 + bit / 8] ^= 1 << (bit % 8);
            self.batch.extend_from_slice(&self.scratch[..length]);
            self.spoilt = self.batch.len();
        }
        Ok(())
    }

    /// Sends the batch with this request at its end, and gives the body of the reply.
    pub fn request(
        &mut self,
        kind: u8,
        expected: u8,
        body: impl FnOnce(&mut Writer),
    ) -> Result<Reader<'_>, PortError> {
        self.queue(kind, body)?;
        let deadline = Instant::now() + self.answer_timeout + self.line_time(self.batch.len());
        let outcome = self.exchange(deadline, false);
        self.abandon();
        self.reply(outcome?, expected)
    }

    /// Empties the batch.
    pub fn abandon(&mut self) {
        self.batch.clear();
        self.spoilt = 0;
    }

    pub fn take_console(&mut self) -> Option<String> {
        match (self.inbox.console.take(), self.stream.take_console()) {
            (Some(device), Some(process)) => Some(device + &process),
            (device, process) => device.or(process),
        }
    }

    fn encode(&mut self, kind: u8, body: impl FnOnce(&mut Writer)) -> Result<usize, PortError> {
        let header = Header { kind, nonce: self.nonce, sequence: self.sequence.wrapping_add(1) };
        frame::write(&mut self.scratch, header, body).ok_or_else(|| {
            let size = self.scratch.len();
            let cause = format!("the inputs do not fit the controller's buffer of {size} bytes");
            PortError::new(PortErrorKind::Mismatch, cause, "give the kit a larger capacity")
        })
    }

    fn line_time(&self, bytes: usize) -> Duration {
        self.byte_time * u32::try_from(bytes).unwrap_or(u32::MAX)
    }

    /// Sends the batch until its reply comes, and gives the reply's kind.
    fn exchange(&mut self, mut deadline: Instant, booting: bool) -> Result<u8, PortError> {
        let (start, damaged) = (Instant::now(), self.inbox.damaged);
        // On a slow line a long reply earns more time, but a device that babbles earns little.
        let mut credit = self.line_time(4096);
        let mut patience = RETRY + self.line_time(self.batch.len() + 32);
        let mut retry = start + patience;
        self.stream.write(&self.batch, deadline)?;
        loop {
            let count = self.stream.read(&mut self.buffer, retry.min(deadline));
            let count = count.inspect_err(|_| self.inbox.flush())?;
            self.inbox.push(&self.buffer[..count]);
            let earned = self.line_time(count).min(credit);
            (credit, retry, deadline) = (credit - earned, retry + earned, deadline + earned);
            while let Some(arrival) = self.inbox.next() {
                match arrival {
                    Arrival::Frame(h) if h.kind & message::REPLY == 0 => self.heard_echo = true,
                    // An earlier run's, or a second copy of an earlier reply.
                    Arrival::Frame(h) if (h.nonce, h.sequence) != (self.nonce, self.sequence) => {}
                    Arrival::Frame(h) if h.kind != message::GAP => return Ok(h.kind),
                    _ if booting => {}
                    _ => retry = retry.min(Instant::now() + HOLD_OFF + self.line_time(32)),
                }
            }
            let now = Instant::now();
            if booting && self.follow_emulator()? {
                retry = now;
            }
            if now >= deadline {
                return Err(self.silence(booting, self.inbox.damaged - damaged, deadline - start));
            }
            if now >= retry {
                self.stream.write(&self.batch[self.spoilt..], deadline.max(now + RETRY))?;
                if count == 0 && !booting {
                    patience = (patience + patience / 4).min(self.answer_timeout / 4).max(patience);
                }
                retry = now + patience;
            }
        }
    }

    fn follow_emulator(&mut self) -> Result<bool, PortError> {
        let printed = self.inbox.unfinished();
        let printed = String::from_utf8_lossy(&printed[printed.len().saturating_sub(4096)..]);
        self.stream.follow_announcement(&printed)
    }

    fn reply(&mut self, kind: u8, expected: u8) -> Result<Reader<'_>, PortError> {
        self.abandon();
        let name = self.stream.name();
        let (kind, cause, remedy) = match kind {
            _ if kind == expected => return Ok(Reader(self.inbox.body())),
            message::STRANGER => (
                PortErrorKind::Rebooted,
                format!("the controller on {name} restarted{}", self.inbox.console.last_words()),
                "look for a watchdog, a crash or a dip in its supply",
            ),
            message::REFUSAL => {
                let reason = self.inbox.body();
                let reason = printable(&reason[..reason.len().min(240)]);
                let cause = format!("the controller on {name} refused a request: {reason}");
                (PortErrorKind::Protocol, cause, "see \"Refusals\" in docs/wire-protocol.md")
            }
            _ => return Err(self.nonsense("a reply of the wrong kind")),
        };
        Err(PortError::new(kind, cause, remedy))
    }

    pub fn nonsense(&self, what: &str) -> PortError {
        let cause = format!("the controller on {} sent {what}", self.stream.name());
        PortError::new(PortErrorKind::Protocol, cause, "check it against docs/wire-protocol.md")
    }

    fn silence(&mut self, booting: bool, damaged: usize, waited: Duration) -> PortError {
        let before = self.inbox.damaged;
        self.inbox.flush();
        let damaged = damaged + (self.inbox.damaged - before);
        let words = self.inbox.console.last_words();
        let (detail, remedy) = match booting {
            _ if damaged > 0 => (
                format!(", only {damaged} unreadable bytes"),
                "check `baud`, `parity` and the cable",
            ),
            true if self.heard_echo => (
                ", only an echo of the requests".into(),
                "check that the controller is wired to the adapter, and runs the Dryrig kit",
            ),
            true => (
                String::new(),
                "check that it runs the Dryrig kit at this `baud`; it may need `dtr = true` or a \
                 longer `boot_timeout`",
            ),
            false => (String::new(), "look for a hang in its scan, or raise `answer_timeout`"),
        };
        let (name, waited) = (self.stream.name(), waited.as_secs_f64());
        let cause = format!("no answer from {name} within {waited:.1} s{detail}{words}");
        PortError::new(PortErrorKind::Silent, cause, remedy)
    }
}
