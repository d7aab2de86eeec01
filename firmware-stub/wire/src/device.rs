//! The controller's end of the wire: bytes in, replies out.
//!
//! In lockstep each `SCAN` runs one scan. In real time [`Device::poll`] scans by the board's own
//! clock and `SCAN` only reports, so events and faults are held until they have been reported.

use crate::frame::{self, Header, Reader, Writer};
use crate::message::{self, flag};
use crate::{Firmware, Role, Type};

const MALFORMED: &str = "malformed request";
const FAULT_LENGTH: usize = 240;

/// A [`Firmware`] on the wire, with two buffers that each hold its longest frame.
pub struct Device<F, B> {
    responder: Responder<F>,
    inbox: B,
    /// How many bytes have come since the last zero, which may be more than the inbox holds.
    received: usize,
    outbox: B,
    /// The length of the last reply, which is kept to be repeated.
    reply: usize,
    nonce: u32,
    sequence: u16,
}

struct Responder<F> {
    firmware: F,
    mode: Mode,
    fresh: bool,
    clock: i64,
    /// The sequence numbers of the newest image, and of the one last scanned.
    arrived: u32,
    latched: u32,
    /// One bit for each event output raised since the last answer.
    raised: u64,
    fault: [u8; FAULT_LENGTH],
    fault_length: usize,
}

#[derive(Clone, Copy)]
enum Mode {
    Stopped,
    Lockstep,
    /// `offset` takes the board's clock to the scenario's, on which `due` is.
    Free {
        offset: i64,
        period: i64,
        due: i64,
    },
}

impl<F: Firmware, B: AsMut<[u8]>> Device<F, B> {
    /// Puts `firmware` on the wire. Each buffer needs at least 64 bytes.
    pub fn new(firmware: F, inbox: B, outbox: B) -> Self {
        let responder = Responder {
            firmware,
            mode: Mode::Stopped,
            fresh: true,
            clock: 0,
            arrived: 0,
            latched: 0,
            raised: 0,
            fault: [0; FAULT_LENGTH],
            fault_length: 0,
        };
        Self { responder, inbox, received: 0, outbox, reply: 0, nonce: 0, sequence: 0 }
    }

    /// Does all that is due: call it from the main loop. `clock` is the board's own time in
    /// nanoseconds, `read` gives a byte if one has come, and `write` sends bytes.
    pub fn poll(
        &mut self,
        clock: i64,
        mut read: impl FnMut() -> Option<u8>,
        mut write: impl FnMut(&[u8]),
    ) {
        self.tick(clock);
        while let Some(byte) = read() {
            if byte == 0 {
                // Going back for a fresh clock keeps a busy port from starving the scan.
                return self.end_frame(&mut write);
            }
            if let Some(place) = self.inbox.as_mut().get_mut(self.received) {
                *place = byte;
            }
            self.received = self.received.saturating_add(1);
        }
    }

    /// In real time, when the next scan is due on the board's clock.
    pub fn next_scan(&self) -> Option<i64> {
        match self.responder.mode {
            Mode::Free { offset, due, .. } => Some(due.saturating_sub(offset)),
            _ => None,
        }
    }

    fn tick(&mut self, clock: i64) {
        self.responder.clock = clock;
        self.responder.scan_if_due();
    }

    fn end_frame(&mut self, write: &mut impl FnMut(&[u8])) {
        let (inbox, outbox) = (self.inbox.as_mut(), self.outbox.as_mut());
        let capacity = inbox.len();
        let bytes = inbox.get_mut(..core::mem::take(&mut self.received));
        let Some((header, body)) = bytes.and_then(frame::read) else { return };
        if header.kind & message::REPLY != 0 {
            return;
        }
        let known = header.nonce == self.nonce && header.nonce != 0;
        if header.kind == message::HELLO
            || known && header.sequence == self.sequence.wrapping_add(1)
        {
            let Some(reply) = self.responder.respond(header, body, capacity, outbox) else {
                return;
            };
            (self.nonce, self.sequence, self.reply) = (header.nonce, header.sequence, reply);
        } else if !(known && header.sequence == self.sequence) && header.kind != message::IMAGE {
            let kind = if known { message::GAP } else { message::STRANGER };
            let mut notice = [0; frame::length(0)];
            let length = frame::write(&mut notice, Header { kind, ..header }, |_| {});
            return write(&notice[..length.unwrap_or(0)]);
        }
        if header.kind != message::IMAGE {
            write(&outbox[..self.reply]);
        }
    }
}

impl<F: Firmware> Responder<F> {
    /// Acts on a request and gives its reply's length. An image that cannot be used gives
    /// nothing, and so leaves a gap that stops the scan after it.
    fn respond(
        &mut self,
        request: Header,
        mut body: Reader,
        capacity: usize,
        outbox: &mut [u8],
    ) -> Option<usize> {
        let to = |kind| Header { kind, ..request };
        let reply = match request.kind {
            message::IMAGE => return self.image(body).map(|()| 0),
            message::HELLO => {
                self.mode = Mode::Stopped;
                self.firmware.unload();
                Ok(frame::write(outbox, to(message::WELCOME), |w| self.welcome(capacity, w)))
            }
            message::DESCRIBE => body.u16().ok_or(MALFORMED).and_then(|first| {
                let count = u16::try_from(self.firmware.signal_count());
                let count = count.map_err(|_| "more than 65535 signals")?;
                Ok(frame::write(outbox, to(message::TABLE), |w| self.page(first, count, w)))
            }),
            message::LOAD => {
                self.load(body).map(|()| frame::write(outbox, to(message::DONE), |_| {}))
            }
            message::RESET => {
                self.reset(body).map(|()| frame::write(outbox, to(message::DONE), |_| {}))
            }
            message::SCAN => self
                .scan(body)
                .map(|()| frame::write(outbox, to(message::ANSWER), |w| self.answer(w))),
            _ => Err("unknown request"),
        };
        match reply.and_then(|length| length.ok_or("the reply does not fit the buffer")) {
            Ok(length) => Some(length),
            Err(reason) => {
                frame::write(outbox, to(message::REFUSAL), |w| put_text(reason.as_bytes(), w))
            }
        }
    }

    fn welcome(&self, capacity: usize, body: &mut Writer) {
        let loads = if F::LOADS { flag::LOADS } else { 0 };
        let fresh = if self.fresh { flag::FRESH } else { 0 };
        body.put(&[message::VERSION, loads | flag::RESETS | fresh]);
        body.put(&u32::try_from(capacity).unwrap_or(u32::MAX).to_le_bytes());
        put_text(self.firmware.identity().as_bytes(), body);
    }

    fn page(&self, first: u16, count: u16, body: &mut Writer) {
        body.put(&count.to_le_bytes());
        (first..count).all(|index| self.firmware.signal(index.into()).put(body));
    }

    fn load(&mut self, mut body: Reader) -> Result<(), &'static str> {
        let (offset, total) = body.u32().zip(body.u32()).ok_or(MALFORMED)?;
        self.mode = Mode::Stopped;
        self.firmware.load(offset, total, body.0)
    }

    fn reset(&mut self, mut body: Reader) -> Result<(), &'static str> {
        let (time, period) = body.i64().zip(body.i64()).ok_or(MALFORMED)?;
        let sequence = body.u32().filter(|_| period >= 0 && self.fits(body)).ok_or(MALFORMED)?;
        if period > 0 && self.events().count() > 64 {
            return Err("more than 64 event outputs in real time");
        }
        self.firmware.reset();
        self.latch(sequence, body);
        (self.fresh, self.latched, self.raised, self.fault_length) = (false, sequence, 0, 0);
        self.mode = match period {
            0 => Mode::Lockstep,
            _ => Mode::Free { offset: time.saturating_sub(self.clock), period, due: time },
        };
        self.scan_if_due();
        Ok(())
    }

    fn image(&mut self, mut body: Reader) -> Option<()> {
        let (sequence, produced, acknowledged) = (body.u32()?, body.i64()?, body.u32()?);
        self.fits(body).then(|| {
            self.latch(sequence, body);
            self.firmware.note_arrival(produced, acknowledged);
        })
    }

    /// Whether `values` is exactly one value for each input.
    fn fits(&self, mut values: Reader) -> bool {
        let signals = (0..self.firmware.signal_count()).map(|index| self.firmware.signal(index));
        signals.filter(|s| s.role == Role::Input).all(|s| s.ty.take(&mut values).is_some())
            && values.0.is_empty()
    }

    fn latch(&mut self, sequence: u32, mut values: Reader) {
        for index in 0..self.firmware.signal_count() {
            let signal = self.firmware.signal(index);
            if signal.role == Role::Input
                && let Some(value) = signal.ty.take(&mut values)
            {
                self.firmware.set(index, value);
            }
        }
        self.arrived = sequence;
    }

    fn scan(&mut self, mut body: Reader) -> Result<(), &'static str> {
        let time = body.i64().ok_or(MALFORMED)?;
        match self.mode {
            Mode::Stopped => return Err("scan before reset"),
            Mode::Lockstep => {
                self.firmware.scan(time);
                self.latched = self.arrived;
            }
            Mode::Free { .. } => {}
        }
        Ok(())
    }

    fn scan_if_due(&mut self) {
        let Mode::Free { offset, period, due } = &mut self.mode else { return };
        let now = self.clock.saturating_add(*offset);
        if now < *due {
            return;
        }
        // Scans that were missed are not made up for.
        *due = now.saturating_add(*period - now.saturating_sub(*due) % *period);
        self.firmware.scan(now);
        self.latched = self.arrived;
        let present = self.events().zip(0..64).filter(|&(i, _)| self.firmware.get(i) != 0.0);
        self.raised = present.fold(self.raised, |raised, (_, bit)| raised | 1 << bit);
        if self.fault_length == 0 {
            let fault = self.firmware.fault().as_bytes();
            self.fault_length = fault.len().min(FAULT_LENGTH);
            self.fault[..self.fault_length].copy_from_slice(&fault[..self.fault_length]);
        }
    }

    /// The indices of the events that it reports.
    fn events(&self) -> impl Iterator<Item = usize> {
        (0..self.firmware.signal_count()).filter(|&index| {
            let signal = self.firmware.signal(index);
            signal.role != Role::Input && signal.ty == Type::Event
        })
    }

    fn answer(&mut self, body: &mut Writer) {
        let free = matches!(self.mode, Mode::Free { .. });
        body.put(&self.latched.to_le_bytes());
        for index in 0..self.firmware.signal_count() {
            let signal = self.firmware.signal(index);
            match (signal.role, signal.ty) {
                (Role::Input, _) => {}
                (_, Type::Event) if free => {
                    body.put(&[u8::from(self.raised & 1 != 0)]);
                    self.raised >>= 1;
                }
                (_, ty) => ty.put(self.firmware.get(index), body),
            }
            if signal.role == Role::Filtered {
                signal.ty.put(self.firmware.request(index), body);
            }
        }
        let fault = match core::mem::take(&mut self.fault_length) {
            0 => self.firmware.fault().as_bytes(),
            held => &self.fault[..held],
        };
        // A fault is cut short to fit, but never to nothing.
        body.put(&fault[..fault.len().min(body.room().max(1))]);
    }
}

fn put_text(text: &[u8], body: &mut Writer) {
    body.put(&text[..text.len().min(body.room())]);
}
