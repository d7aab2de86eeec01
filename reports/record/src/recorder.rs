//! The writer of one scenario's file.
//!
//! Chunks end on a grid of scenario time or at a size, so the bytes depend only on what happened:
//! neither on the machine's speed nor on whether idle scans were skipped. The wall clock decides
//! only when finished chunks go to the file.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;

use crate::chunk::{self, Chain, Start};
use crate::{Error, Event, Observer, Outcome, item};

const CHUNK_SIZE: usize = 32 << 10;
const WRITE_SIZE: usize = 128 << 10;
const WRITE_INTERVAL: Duration = Duration::from_millis(50);

/// Streams one scenario to disk. Dropped without [`Recorder::finish`], it leaves the scenario
/// interrupted. After an error, such as a full disk, every later write fails too.
#[derive(Debug)]
pub struct Recorder {
    path: PathBuf,
    file: Option<File>,
    chain: Chain,
    values: Vec<f64>,
    sampled: bool,
    time: i64,
    grid: i64,
    chunk_end: i64,
    items: Vec<u8>,
    chunks: Vec<u8>,
    written: Instant,
    /// Takes everything, in place of a file.
    observer: Option<Arc<dyn Observer>>,
}

impl Recorder {
    pub(crate) fn create(path: PathBuf, start: &Start, grid: i64) -> Result<Self, Error> {
        let file = File::create_new(&path).map_err(Error::io(&path))?;
        let mut recorder = Self::new(path, Some(file), start.signals.len(), grid);
        recorder.write_json(chunk::START, start)?;
        Ok(recorder)
    }

    pub(crate) fn observed(observer: Arc<dyn Observer>, signals: usize) -> Self {
        let mut recorder = Self::new(PathBuf::new(), None, signals, 1);
        recorder.observer = Some(observer);
        recorder
    }

    fn new(path: PathBuf, file: Option<File>, signals: usize, grid: i64) -> Self {
        Self {
            path,
            file,
            chain: Chain::default(),
            values: vec![item::ABSENT; signals],
            sampled: false,
            time: 0,
            grid,
            chunk_end: grid,
            items: Vec::new(),
            chunks: chunk::MAGIC.to_vec(),
            written: Instant::now(),
            observer: None,
        }
    }

    /// Records the signals that changed since the last call. Time does not go back.
    ///
    /// # Panics
    /// If there is not one value per signal.
    pub fn sample(&mut self, time: i64, values: &[f64]) -> Result<(), Error> {
        assert_eq!(values.len(), self.values.len(), "a sample has one value per signal");
        self.sample_runs(time, values.iter().copied(), std::iter::empty())
    }

    /// The same, with the values in two runs, one after the other. Any signals beyond them keep
    /// their values.
    #[inline]
    pub fn sample_runs(
        &mut self,
        time: i64,
        first: impl ExactSizeIterator<Item = f64>,
        second: impl Iterator<Item = f64>,
    ) -> Result<(), Error> {
        if let Some(observer) = &self.observer {
            show(&**observer, time, &mut self.values, &mut first.chain(second));
            return Ok(());
        }
        self.reach(time)?;
        let start = self.items.len();
        item::put_sample(&mut self.items, time.wrapping_sub(self.time));
        let empty = self.items.len();
        let (before, after) = self.values.split_at_mut(first.len());
        put_changes(&mut self.items, 0, before, first);
        put_changes(&mut self.items, before.len(), after, second);
        if self.items.len() == empty && self.sampled {
            self.items.truncate(start);
        } else {
            self.items.push(0);
            (self.time, self.sampled) = (time, true);
        }
        Ok(())
    }

    /// Records an event. Its time may lie before that of the last sample.
    pub fn event(&mut self, time: i64, event: Event) -> Result<(), Error> {
        if let Some(observer) = &self.observer {
            observer.event(time, event);
            return Ok(());
        }
        self.reach(time)?;
        if let Event::Frame(frame) = event {
            self.begin(item::FRAME, time);
            item::put_frame(&mut self.items, frame);
        } else {
            let json = self.json(&event)?;
            self.begin(item::EVENT, time);
            item::put_unsigned(&mut self.items, json.len() as u64);
            self.items.extend_from_slice(&json);
        }
        Ok(())
    }

    /// Completes the scenario.
    pub fn finish(mut self, outcome: &Outcome) -> Result<(), Error> {
        if self.observer.is_some() { Ok(()) } else { self.write_json(chunk::OUTCOME, outcome) }
    }

    #[inline]
    fn begin(&mut self, tag: u8, time: i64) {
        self.items.push(tag);
        item::put_signed(&mut self.items, time.wrapping_sub(self.time));
        self.time = time;
    }

    #[inline]
    fn reach(&mut self, time: i64) -> Result<(), Error> {
        if time >= self.chunk_end || self.items.len() >= CHUNK_SIZE {
            return self.next_chunk(time);
        }
        Ok(())
    }

    #[cold]
    fn next_chunk(&mut self, time: i64) -> Result<(), Error> {
        self.seal();
        self.chunk_end = self.chunk_end.max((time - time % self.grid).saturating_add(self.grid));
        let waiting = self.chunks.len();
        if waiting >= WRITE_SIZE || waiting > 0 && self.written.elapsed() >= WRITE_INTERVAL {
            self.write()?;
        }
        Ok(())
    }

    fn seal(&mut self) {
        if !self.items.is_empty() {
            self.chain.write(chunk::DATA, &self.items, &mut self.chunks);
            self.items.clear();
        }
    }

    fn json(&self, value: &impl Serialize) -> Result<Vec<u8>, Error> {
        let json = serde_json::to_vec(value).map_err(|cause| Error::invalid(&self.path, cause))?;
        if json.len() > chunk::MAX_PAYLOAD / 2 {
            return Err(Error::invalid(&self.path, "an entry of the record exceeds 32 MiB"));
        }
        Ok(json)
    }

    fn write_json(&mut self, kind: u8, value: &impl Serialize) -> Result<(), Error> {
        self.seal();
        let json = self.json(value)?;
        self.chain.write(kind, &json, &mut self.chunks);
        self.write()
    }

    fn write(&mut self) -> Result<(), Error> {
        let result = match self.file.take() {
            Some(mut file) => file.write_all(&self.chunks).map(|()| self.file = Some(file)),
            None => Err(std::io::Error::other("an earlier write failed")),
        };
        self.chunks.clear();
        self.written = Instant::now();
        result.map_err(Error::io(&self.path))
    }
}

#[cold]
fn show(
    observer: &dyn Observer,
    time: i64,
    values: &mut [f64],
    new: &mut dyn Iterator<Item = f64>,
) {
    values.iter_mut().zip(new).for_each(|(value, new)| *value = new);
    observer.sample(time, values);
}

#[inline(always)]
fn put_changes(items: &mut Vec<u8>, first: usize, old: &mut [f64], new: impl Iterator<Item = f64>) {
    for (offset, (old, new)) in old.iter_mut().zip(new).enumerate() {
        if old.to_bits() != new.to_bits() {
            let old = std::mem::replace(old, new);
            if old != new && !(old.is_nan() && new.is_nan()) {
                item::put_change(items, first + offset, new);
            }
        }
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        self.seal();
        // Without its outcome the scenario reads as interrupted, whether or not this succeeds.
        let _ = self.write();
    }
}
