//! The reader of one scenario's file. It holds one chunk at a time, and stops at the first that is
//! cut or damaged.

use std::fs::File;
use std::io::BufReader;
use std::path::PathBuf;

use crate::chunk::{self, Chain, Start};
use crate::item::{self, Bytes};
use crate::{Error, Event, MAX_SIGNALS, Outcome, Plan, Signal, Verdict, json};

/// One thing that a scenario recorded.
#[derive(Debug, PartialEq)]
pub enum Entry<'a> {
    /// Signals that changed, by index, with their new values. Every signal starts absent.
    Changes(&'a [(usize, f64)]),
    /// An event.
    Event(Event),
}

/// Streams a scenario back in the order in which it was written.
#[derive(Debug)]
pub struct Reader {
    path: PathBuf,
    file: Option<BufReader<File>>,
    chain: Chain,
    plan: Option<Plan>,
    signals: Vec<Signal>,
    payload: Vec<u8>,
    position: usize,
    /// Room for a sample that changes every signal.
    changes: Vec<(usize, f64)>,
    time: i64,
    /// The times of the latest sample, and of the latest event.
    sampled: i64,
    latest: i64,
    outcome: Option<Outcome>,
}

impl Reader {
    pub(crate) fn empty(path: PathBuf) -> Self {
        Self {
            path,
            file: None,
            chain: Chain::default(),
            plan: None,
            signals: Vec::new(),
            payload: Vec::new(),
            position: 0,
            changes: Vec::new(),
            time: 0,
            sampled: i64::MIN,
            latest: 0,
            outcome: None,
        }
    }

    pub(crate) fn open(path: PathBuf, index: usize) -> Result<Self, Error> {
        let mut file =
            BufReader::with_capacity(64 << 10, File::open(&path).map_err(Error::io(&path))?);
        let magic = chunk::read_array(&mut file).map_err(Error::io(&path))?;
        let mut reader = Self::empty(path);
        reader.file = (magic.as_ref() == Some(chunk::MAGIC)).then_some(file);
        let start = match reader.chunk()? {
            Some(chunk::START) => json::parse::<Start>(&reader.payload).ok(),
            _ => None,
        };
        reader.payload.clear();
        match start.filter(|start| start.plan.index == index && start.signals.len() <= MAX_SIGNALS)
        {
            Some(start) => (reader.plan, reader.signals) = (Some(start.plan), start.signals),
            None => reader.file = None,
        }
        reader.changes = vec![(0, 0.0); reader.signals.len()];
        Ok(reader)
    }

    /// The scenario's plan, if it got as far as starting.
    pub fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref()
    }

    /// The scenario's signals.
    pub fn signals(&self) -> &[Signal] {
        &self.signals
    }

    /// The next entry and its time. The times of changes never go back; those of events may.
    pub fn read(&mut self) -> Result<Option<(i64, Entry<'_>)>, Error> {
        while self.position < self.payload.len() || self.next_data()? {
            let mut count = None;
            self.take_samples(|_, changes| {
                count = Some(changes.len());
                false
            });
            if let Some(count) = count {
                return Ok(Some((self.time, Entry::Changes(&self.changes[..count]))));
            }
            if let Some(event) = self.take_event() {
                return Ok(Some((self.time, Entry::Event(event))));
            }
        }
        Ok(None)
    }

    /// The next event and its time. The changes before it go to `take`, which is much faster than
    /// reading them one by one.
    #[inline]
    pub fn next_event(
        &mut self,
        mut take: impl FnMut(i64, &[(usize, f64)]),
    ) -> Result<Option<(i64, Event)>, Error> {
        while self.position < self.payload.len() || self.next_data()? {
            self.take_samples(|time, changes| {
                take(time, changes);
                true
            });
            if self.position < self.payload.len()
                && let Some(event) = self.take_event()
            {
                return Ok(Some((self.time, event)));
            }
        }
        Ok(None)
    }

    /// Hands over the samples that come next in the present chunk, while `take` asks for more.
    #[inline(always)]
    fn take_samples(&mut self, mut take: impl FnMut(i64, &[(usize, f64)]) -> bool) {
        let (mut bytes, room) = (Bytes(&self.payload[self.position..]), &mut self.changes[..]);
        let (mut unread, mut time, mut sampled) = (bytes.0.len(), self.time, self.sampled);
        while let Some((elapsed, changes)) = bytes.sample(room)
            && time.wrapping_add(elapsed) >= sampled
        {
            time = time.wrapping_add(elapsed);
            (unread, sampled) = (bytes.0.len(), time);
            if !take(time, changes) {
                break;
            }
        }
        (self.position, self.time, self.sampled) = (self.payload.len() - unread, time, sampled);
    }

    /// Takes an item that is no sample. One that makes no sense ends the record.
    fn take_event(&mut self) -> Option<Event> {
        self.decode_event().unwrap_or_else(|| {
            (self.file, self.position) = (None, self.payload.len());
            None
        })
    }

    /// Reads to the end. Without a stored outcome, the result is an interrupted error.
    pub fn finish(mut self) -> Result<Outcome, Error> {
        while self.next_event(|_, _| {})?.is_some() {}
        let cause = match self.plan {
            Some(_) => "interrupted: the record stops before the end of this scenario",
            None => "interrupted: the run stopped before this scenario was recorded",
        };
        Ok(self.outcome.unwrap_or_else(|| Outcome {
            verdict: Verdict::Error,
            end: self.latest.max(self.sampled),
            error: Some(cause.to_owned()),
            interrupted: true,
            ..Outcome::default()
        }))
    }

    fn chunk(&mut self) -> Result<Option<u8>, Error> {
        let Some(file) = &mut self.file else { return Ok(None) };
        self.chain.read(file, &mut self.payload).map_err(Error::io(&self.path))
    }

    fn next_data(&mut self) -> Result<bool, Error> {
        self.position = 0;
        loop {
            match self.chunk()? {
                Some(chunk::DATA) if !self.payload.is_empty() => return Ok(true),
                Some(chunk::OUTCOME) => {
                    self.outcome = json::parse(&self.payload).ok();
                    break;
                }
                // A later version may add kinds of chunk.
                Some(_) => {}
                None => break,
            }
        }
        self.file = None;
        self.payload.clear();
        Ok(false)
    }

    /// Gives `Some(None)` for a kind of event that only a later version knows.
    fn decode_event(&mut self) -> Option<Option<Event>> {
        let mut bytes = Bytes(&self.payload[self.position..]);
        let tag = bytes.byte()?;
        let time = self.time.wrapping_add(bytes.signed()?);
        let event = match tag {
            item::FRAME => Some(Event::Frame(bytes.frame()?)),
            item::EVENT => json::parse(bytes.block()?).ok(),
            _ => return None,
        };
        self.position = self.payload.len() - bytes.0.len();
        self.time = time;
        self.latest = self.latest.max(time);
        Some(event)
    }
}
