//! One request and its reply, on either transport.
//!
//! A request that met silence is never repeated: on a serial line its late reply could not be told
//! from the second one's, and that one would then answer something else. Only a reply that has
//! plainly come and gone, damaged or busy, earns another try.

use std::path::Path;
use std::sync::atomic::{AtomicU16, Ordering};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::console::Console;
use crate::modbus::frame::{self, Garbled, LONGEST, Tcp};
use crate::modbus::pdu::{self, BUSY, Block, REFUSED, Request};
use crate::modbus::point::Memory;
use crate::stream::Stream;
use crate::{Connection, PortError, PortErrorKind, Protocol};

/// How often a request is sent when its replies come damaged.
const TRIES: u32 = 3;
/// USB adapters hold bytes back, so a shorter silence does not show that a reply is over.
const ADAPTER_DELAY: Duration = Duration::from_millis(40);

/// A number that differs from one connection to the next, in this run and across runs. A gateway
/// may still hold replies to an earlier one, which must not answer ours.
fn first_transaction() -> u16 {
    static OFFSET: AtomicU16 = AtomicU16::new(0);
    // About a fifth of the range, and odd so that it comes round to every value.
    const STRIDE: u16 = 12_347;
    OFFSET
        .fetch_add(STRIDE, Ordering::Relaxed)
        .wrapping_add((std::process::id() as u16).wrapping_mul(STRIDE))
}

enum Heard {
    Reply(Vec<u8>),
    Damaged,
    Nothing,
}

pub(in crate::modbus) struct Link {
    pub stream: Stream,
    pub console: Console,
    /// How long a request may take.
    pub patience: Duration,
    /// The exception code that the last request met, if any.
    pub refusal: Option<u8>,
    /// The gap between frames, for RTU.
    silence: Option<Duration>,
    unit: u8,
    transaction: u16,
    buffer: Vec<u8>,
    /// When the last byte came.
    heard: Instant,
    /// Bytes that came during the present request.
    received: usize,
    /// Replies to earlier requests that have been discarded.
    stale: u64,
    /// Whether a reply has come without an echo before it.
    echo_free: bool,
}

impl Link {
    pub fn open(connection: &Connection, base: &Path) -> Result<Self, PortError> {
        Ok(Self {
            stream: Stream::open(connection, base)?,
            console: Console::default(),
            patience: connection.answer_timeout(),
            refusal: None,
            silence: (connection.protocol == Protocol::ModbusRtu)
                .then(|| frame::rtu_silence(connection)),
            unit: connection.modbus.unit(),
            transaction: first_transaction(),
            buffer: Vec::new(),
            heard: Instant::now(),
            received: 0,
            stale: 0,
            echo_free: false,
        })
    }

    pub fn read(&mut self, block: Block, memory: &mut Memory) -> Result<(), PortError> {
        let reply = self.call(&Request::read(block), "read", block)?;
        memory.extend(block.unpack(&reply[1..]).into_iter().flatten());
        Ok(())
    }

    pub fn write(&mut self, block: Block, memory: &Memory) -> Result<(), PortError> {
        self.call(&Request::write(block, memory), "write", block).map(drop)
    }

    /// Sends a write whose CRC fails. The bit is among the last three bytes, so that the PLC still
    /// finds the frame's end. Over TCP nothing is sent, as the network would drop it.
    pub fn write_damaged(
        &mut self,
        block: Block,
        memory: &Memory,
        bit: u32,
    ) -> Result<(), PortError> {
        let Some(silence) = self.silence else { return Ok(()) };
        let deadline = Instant::now() + self.patience;
        self.await_silence(silence, deadline)?;
        let mut frame = frame::rtu(self.unit, &Request::write(block, memory).bytes);
        let at = frame.len() - 1 - (bit / 8 % 3) as usize;
        frame[at] ^= 1 << (bit % 8);
        self.stream.write(&frame, deadline)?;
        self.heard = Instant::now();
        // The gap between frames lasts three and a half characters.
        self.await_silence(silence * (frame.len() as u32 / 3 + 1) + ADAPTER_DELAY, deadline)
    }

    /// Leaves a failure behind, so that nothing from before it can pass for a reply.
    pub fn recover(&mut self, error: &PortError, deadline: Instant) -> Result<(), PortError> {
        let is_tcp = self.silence.is_none();
        if error.kind == PortErrorKind::Lost || (is_tcp && error.kind == PortErrorKind::Protocol) {
            self.buffer.clear();
            self.stream.reopen(deadline)?;
        } else if !is_tcp && error.kind == PortErrorKind::Silent {
            self.console.push(
                b"[Modbus RTU: a request went unanswered. Waiting for silence; a reply later still \
                  could be taken for another of the same shape]\n",
            );
            self.heard = Instant::now();
            self.await_silence(self.patience, deadline + self.patience)?;
        }
        Ok(())
    }

    fn call(&mut self, request: &Request, verb: &str, block: Block) -> Result<Vec<u8>, PortError> {
        let (deadline, mut damaged) = (Instant::now() + self.patience, 0);
        (self.refusal, self.received) = (None, 0);
        let (kind, what, remedy) = loop {
            let heard = match self.silence {
                Some(silence) => self.call_rtu(request, silence, deadline)?,
                None => self.call_tcp(request, deadline)?,
            };
            match heard {
                Heard::Reply(reply) if reply[0] & REFUSED == 0 => return Ok(reply),
                Heard::Reply(reply)
                    if reply[1] == BUSY && Instant::now() + 2 * ADAPTER_DELAY < deadline =>
                {
                    sleep(Duration::from_millis(10));
                }
                Heard::Reply(reply) => {
                    let (name, remedy) = pdu::exception(*self.refusal.insert(reply[1]));
                    let what = format!("answered with exception {} ({name})", reply[1]);
                    break (PortErrorKind::Protocol, what, remedy);
                }
                Heard::Damaged if damaged + 1 < TRIES => {
                    self.console.push(b"[Modbus RTU: a reply came damaged; asking again]\n");
                    damaged += 1;
                }
                Heard::Damaged => {
                    let remedy = "check the cable's shield and termination, `baud` and `parity`";
                    break (
                        PortErrorKind::Protocol,
                        format!("sent {TRIES} damaged replies"),
                        remedy,
                    );
                }
                Heard::Nothing => {
                    let what = match self.received {
                        0 => format!("gave no answer within {:?}", self.patience),
                        count => {
                            format!("sent {count} bytes in {:?} but no valid answer", self.patience)
                        }
                    };
                    let remedy = match self.silence {
                        Some(_) => {
                            "check `unit`, `baud`, `parity`, and that A and B are not swapped"
                        }
                        None => "check `unit`, and that the PLC is running",
                    };
                    break (PortErrorKind::Silent, what, remedy);
                }
            }
        };
        let cause = format!(
            "unit {} on {} {what} when asked to {verb} {block}",
            self.unit,
            self.stream.name()
        );
        Err(PortError::new(kind, cause, remedy))
    }

    fn call_tcp(&mut self, request: &Request, deadline: Instant) -> Result<Heard, PortError> {
        self.transaction = self.transaction.wrapping_add(1);
        let sent =
            Tcp { transaction: self.transaction, unit: self.unit, pdu: request.bytes.clone() };
        self.stream.write(&sent.bytes(), deadline)?;
        loop {
            match Tcp::take(&mut self.buffer) {
                Ok(Some(reply)) if reply.transaction != sent.transaction => {
                    self.stale += 1;
                    let note =
                        format!("[Modbus TCP: late reply discarded, {} so far]\n", self.stale);
                    self.console.push(note.as_bytes());
                }
                Ok(Some(reply)) if request.is_answered_by(&reply.pdu) => {
                    return Ok(Heard::Reply(reply.pdu));
                }
                Ok(None) if self.listen(deadline)? => {}
                Ok(None) => return Ok(Heard::Nothing),
                Ok(Some(_)) | Err(Garbled) => {
                    let cause = format!("{} does not answer in Modbus TCP", self.stream.name());
                    let remedy =
                        "check `address`; behind a plain serial server, use \"modbus-rtu\"";
                    return Err(PortError::new(PortErrorKind::Protocol, cause, remedy));
                }
            }
        }
    }

    /// A reply is found by its length and CRC, so gaps within it and noise before it do no harm.
    fn call_rtu(
        &mut self,
        request: &Request,
        silence: Duration,
        deadline: Instant,
    ) -> Result<Heard, PortError> {
        self.await_silence(silence, deadline)?;
        let sent = frame::rtu(self.unit, &request.bytes);
        self.stream.write(&sent, deadline)?;
        // A single write is acknowledged with a copy of itself.
        let shows_echo = !self.echo_free && request.bytes != request.head;
        loop {
            let damaged = self.holds_damaged(request);
            let until =
                if damaged { deadline.min(self.heard + silence + ADAPTER_DELAY) } else { deadline };
            if !self.listen(until)? {
                return Ok(if damaged { Heard::Damaged } else { Heard::Nothing });
            } else if shows_echo && self.buffer.windows(sent.len()).any(|window| window == sent) {
                return Err(frame::echo_error(self.stream.name()));
            } else if let Some(reply) = self.find_reply(request) {
                self.echo_free |= shows_echo;
                return Ok(Heard::Reply(reply));
            }
            self.buffer.drain(..self.buffer.len().saturating_sub(2 * LONGEST));
        }
    }

    fn find_reply(&self, request: &Request) -> Option<Vec<u8>> {
        let opening = [&[self.unit], &request.head[..]].concat();
        for start in 0..self.buffer.len() {
            let rest = &self.buffer[start..];
            // The data of a reply that is still coming could spell a refusal.
            if rest.starts_with(&opening) && rest.len() < request.length + 3 {
                return None;
            }
            let frames = [request.length, 2].into_iter().filter(|_| rest[0] == self.unit);
            let mut replies = frames.filter_map(|length| frame::open_rtu(rest, length));
            if let Some((_, reply)) = replies.find(|(_, reply)| request.is_answered_by(reply)) {
                return Some(reply.to_vec());
            }
        }
        None
    }

    /// Whether what has come has the reply's length and nearly its start, but a wrong CRC.
    fn holds_damaged(&self, request: &Request) -> bool {
        let opening = std::iter::once(&self.unit).chain(&request.head);
        self.buffer.len() == request.length + 3
            && opening.zip(&self.buffer).filter(|(wanted, found)| wanted != found).count() <= 1
            && frame::open_rtu(&self.buffer, request.length).is_none()
    }

    /// Discards all that comes until the line has been quiet for `length`.
    fn await_silence(&mut self, length: Duration, deadline: Instant) -> Result<(), PortError> {
        let mut discarded = 0;
        self.buffer.clear();
        while self.receive(self.heard + length)? {
            discarded += std::mem::take(&mut self.buffer).len();
            if Instant::now() >= deadline {
                let cause = format!("{} never falls silent", self.stream.name());
                let remedy = "check `baud`, and that no other client is on the line";
                return Err(PortError::new(PortErrorKind::Protocol, cause, remedy));
            }
        }
        if discarded > 0 {
            self.console.push(
                format!("[Modbus RTU: {discarded} late or stray bytes discarded]\n").as_bytes(),
            );
        }
        Ok(())
    }

    /// Tells whether more came before `deadline`.
    fn listen(&mut self, deadline: Instant) -> Result<bool, PortError> {
        Ok(Instant::now() < deadline && self.receive(deadline)?)
    }

    fn receive(&mut self, deadline: Instant) -> Result<bool, PortError> {
        let mut chunk = [0; 2 * LONGEST];
        let count = self.stream.read(&mut chunk, deadline)?;
        if count > 0 {
            self.buffer.extend_from_slice(&chunk[..count]);
            (self.heard, self.received) = (Instant::now(), self.received + count);
        }
        Ok(count > 0)
    }
}
