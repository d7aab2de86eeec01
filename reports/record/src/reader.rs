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
    changes: Vec<(usize, f64)>,
    time: i64,
    /// The times of the latest sample, and of the latest event.
    sampled: i64,
    latest: i64,
    outcome: Option<Outcome>,
}

enum Item {
    Sample,
    Event(Event),
    Unknown,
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
    #[inline(always)]
    pub fn read(&mut self) -> Result<Option<(i64, Entry<'_>)>, Error> {
        match self.sample() {
            Some(()) => Ok(Some((self.time, Entry::Changes(&self.changes)))),
            None => self.read_any(),
        }
    }

    /// Takes the next item if it is a sample in the present chunk, as nearly all are.
    #[inline(always)]
    fn sample(&mut self) -> Option<()> {
        let mut bytes = Bytes(self.payload.get(self.position..)?);
        bytes.byte().filter(|tag| *tag == item::SAMPLE)?;
        let time =
            Some(self.time.wrapping_add(bytes.signed()?)).filter(|time| *time >= self.sampled)?;
        bytes.changes(self.signals.len(), &mut self.changes)?;
        self.position = self.payload.len() - bytes.0.len();
        (self.time, self.sampled) = (time, time);
        Some(())
    }

    #[inline(never)]
    fn read_any(&mut self) -> Result<Option<(i64, Entry<'_>)>, Error> {
        loop {
            if self.position == self.payload.len() && !self.next_data()? {
                return Ok(None);
            }
            match self.item() {
                Some(Item::Sample) => return Ok(Some((self.time, Entry::Changes(&self.changes)))),
                Some(Item::Event(event)) => return Ok(Some((self.time, Entry::Event(event)))),
                Some(Item::Unknown) => {}
                None => (self.file, self.position) = (None, self.payload.len()),
            }
        }
    }

    /// Reads to the end. Without a stored outcome, the result is an interrupted error.
    pub fn finish(mut self) -> Result<Outcome, Error> {
        while self.read()?.is_some() {}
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

    fn item(&mut self) -> Option<Item> {
        if self.sample().is_some() {
            return Some(Item::Sample);
        }
        let mut bytes = Bytes(&self.payload[self.position..]);
        let tag = bytes.byte()?;
        let time = self.time.wrapping_add(bytes.signed()?);
        let item = match tag {
            item::FRAME => Item::Event(Event::Frame(bytes.frame()?)),
            // A later version may add kinds of event.
            item::EVENT => json::parse(bytes.block()?).map_or(Item::Unknown, Item::Event),
            _ => return None,
        };
        self.position = self.payload.len() - bytes.0.len();
        self.time = time;
        self.latest = self.latest.max(time);
        Some(item)
    }
}
