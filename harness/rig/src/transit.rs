//! The frames that are on their way in one direction of the link.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dryrig_engine::{Nanos, seconds};
use dryrig_language::trial::Wire;
use dryrig_link::{Channel, Fate, Loss};
use dryrig_ports::Image;
use dryrig_record::{self as record, Direction, Event};

use crate::breakdown::Breakdown;
use crate::probes::Events;

/// The most frames that may be on their way, and the most bytes that they may hold.
const FRAMES: usize = 500_000;
const BYTES: usize = 256 << 20;

/// The bytes of the wire protocol's `IMAGE` or `ANSWER` that carries `wires`. It counts no status
/// and takes numbers as doubles, so that a frame has the same fate on every target.
fn frame_bytes(direction: Direction, wires: &[Wire]) -> usize {
    const HEAD_AND_CRC: usize = 11;
    let stamp = if direction == Direction::Sensors { 16 } else { 4 };
    let values: usize = wires.iter().map(|wire| if wire.ty.is_logical() { 1 } else { 8 }).sum();
    let fields = HEAD_AND_CRC + stamp + values;
    // COBS adds a byte for each 254 at most, and a zero stands on either side.
    fields + fields.div_ceil(254) + 2
}

/// When the frame numbered `sequence` was sent, in seconds; 0 if that is no frame yet.
pub(crate) fn sent_at(sequence: u32, period: Nanos) -> f64 {
    seconds(Nanos::from(sequence.saturating_sub(1)) * period)
}

/// A frame's fields besides its values, in the order that frames due together arrive in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Envelope {
    arrival: Nanos,
    produced: Nanos,
    sequence: u32,
    acknowledged: u32,
    flipped_bit: Option<u32>,
    /// Whether this is the second copy of its frame, and whether a second follows.
    copy: bool,
    duplicated: bool,
    /// Which of the buffers holds its values.
    buffer: usize,
}

pub(crate) struct Transit {
    direction: Direction,
    /// How long a frame is on a line.
    bytes: usize,
    /// How many frames may wait.
    room: usize,
    waiting: BinaryHeap<Reverse<Envelope>>,
    buffers: Vec<Vec<f64>>,
    free: Vec<usize>,
    /// When the newest frame to have arrived was sent.
    newest: Nanos,
}

impl Transit {
    pub fn new(direction: Direction, wires: &[Wire]) -> Self {
        Self {
            direction,
            bytes: frame_bytes(direction, wires),
            room: FRAMES.min(BYTES / (size_of::<f64>() * wires.len()).max(1)),
            waiting: BinaryHeap::new(),
            buffers: Vec::new(),
            free: Vec::new(),
            newest: 0,
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Fails if too many frames wait. Losing some instead would be blamed on the controller.
    #[inline]
    pub fn check_room(&self) -> Result<(), Breakdown> {
        if self.waiting.len() > self.room { Err(Breakdown::Congested(self.room)) } else { Ok(()) }
    }

    /// When the last of the frames on their way that differ from `values` arrives.
    pub fn last_change(&self, values: &[f64]) -> Option<Nanos> {
        let differing = self.waiting.iter().filter(|frame| self.buffers[frame.0.buffer] != values);
        differing.map(|frame| frame.0.arrival).max()
    }

    /// Sends `frame`, the one of scan `scan`, to meet whatever fate `channel` gives it, and hands
    /// `take` every frame that has arrived by then, with the bit that was flipped in it.
    #[inline]
    pub fn carry<E>(
        &mut self,
        channel: &mut Channel,
        scan: u64,
        frame: Image<'_>,
        events: &mut Events,
        mut take: impl FnMut(Image<'_>, Option<u32>) -> Result<(), E>,
    ) -> Result<(), E> {
        if channel.is_perfect() && self.is_empty() {
            return take(frame, None);
        }
        self.send(channel, scan, frame, events);
        self.arrive(frame.produced, events, take)
    }

    /// Hands `take` every frame that has arrived by `now`.
    pub fn arrive<E>(
        &mut self,
        now: Nanos,
        events: &mut Events,
        mut take: impl FnMut(Image<'_>, Option<u32>) -> Result<(), E>,
    ) -> Result<(), E> {
        while let Some((frame, flipped_bit)) = self.receive(now, events) {
            take(frame, flipped_bit)?;
        }
        Ok(())
    }

    fn send(&mut self, channel: &mut Channel, scan: u64, frame: Image<'_>, events: &mut Events) {
        let Image { sequence, produced, acknowledged, values } = frame;
        let (arrival, duplicate, flipped_bit) = match channel.send(produced, scan, self.bytes) {
            Fate::Delivered { arrival, duplicate, flipped_bit } => {
                (arrival, duplicate, flipped_bit.map(|bit| bit as u32))
            }
            Fate::Lost(loss) => {
                let lost = record::Frame::new(self.direction, record::Fate::Lost(reason(loss)));
                return events.push((produced, Event::Frame(lost)));
            }
        };
        for (arrival, copy) in
            [(arrival, false)].into_iter().chain(duplicate.map(|again| (again, true)))
        {
            let buffer = self.free.pop().unwrap_or_else(|| {
                self.buffers.push(Vec::new());
                self.buffers.len() - 1
            });
            values.clone_into(&mut self.buffers[buffer]);
            let duplicated = duplicate.is_some();
            self.waiting.push(Reverse(Envelope {
                arrival,
                produced,
                sequence,
                acknowledged,
                flipped_bit,
                copy,
                duplicated,
                buffer,
            }));
        }
    }

    /// The next frame to have arrived by `now`, and the bit that was flipped in it. Its fate is
    /// recorded only now, when it is known whether a newer one overtook it.
    fn receive(&mut self, now: Nanos, events: &mut Events) -> Option<(Image<'_>, Option<u32>)> {
        self.waiting.peek().filter(|next| next.0.arrival <= now)?;
        let Reverse(envelope) = self.waiting.pop()?;
        let Envelope { produced, sequence, acknowledged, flipped_bit, buffer, .. } = envelope;
        if !envelope.copy {
            let fate = record::Frame {
                corrupted: flipped_bit.is_some(),
                duplicated: envelope.duplicated,
                stale: produced < self.newest,
                ..record::Frame::new(
                    self.direction,
                    record::Fate::Delivered(envelope.arrival - produced),
                )
            };
            events.push((produced, Event::Frame(fate)));
        }
        self.newest = self.newest.max(produced);
        self.free.push(buffer);
        Some((
            Image { sequence, produced, acknowledged, values: &self.buffers[buffer] },
            flipped_bit,
        ))
    }

    /// Records the fates of the frames that the scenario's end finds on their way.
    pub fn close(&mut self, events: &mut Events) {
        while self.receive(Nanos::MAX, events).is_some() {}
    }
}

pub(crate) fn reason(loss: Loss) -> record::Loss {
    match loss {
        Loss::Random => record::Loss::Random,
        Loss::Burst => record::Loss::Burst,
        Loss::Chosen => record::Loss::Dropped,
        Loss::Outage => record::Loss::Outage,
        Loss::Recorded => record::Loss::Replayed,
        Loss::Overflow => record::Loss::Overflow,
    }
}
