//! A close look at one scenario, in two passes. The first measures every signal and the link; the
//! second gathers the lanes that the first showed to be worth drawing.

mod choice;
mod situation;
mod timeline;

use std::collections::BTreeMap;

use dryrig_record::{Correction, Event, Fate, Frame, Reader, Record, Signal};

use crate::statistics::Durations;
use crate::{Error, text};
pub use choice::Choice;
pub use timeline::Timeline;

/// How many blocks, corrections and journal entries a scenario's section lists.
const LISTED: usize = 40;

pub struct Survey {
    pub signals: Vec<Signal>,
    pub measures: Vec<Measure>,
    /// The instant of the first sample.
    pub start: Option<i64>,
    /// By direction.
    pub traffic: [Traffic; 2],
    /// By block, the count of each `Timeliness`.
    pub windows: BTreeMap<String, [u64; 4]>,
    pub corrections: Listed<Correction>,
    /// Injected faults, the controller's faults and the operator's answers.
    pub journal: Listed<Event>,
}

/// The first few of something, and how many there were.
pub struct Listed<T> {
    pub first: Vec<(i64, T)>,
    pub count: u64,
}

#[derive(Clone)]
pub struct Measure {
    pub changes: u64,
    /// The extremes among finite values; NaN if there was none.
    pub min: f64,
    pub max: f64,
    pub last: f64,
    /// For `controller.X` or `X.requested`, the index of `X` while the two have been equal.
    pub twin: Option<usize>,
    since: i64,
    area: f64,
    present: f64,
}

#[derive(Default)]
pub struct Traffic {
    pub sent: u64,
    pub lost: u64,
    pub corrupted: u64,
    pub duplicated: u64,
    pub stale: u64,
    pub bursts: u64,
    pub longest_burst: u64,
    pub delays: Durations,
    burst: u64,
}

impl Survey {
    /// `end` is the instant up to which the last values hold.
    pub fn read(record: &Record, index: usize, end: i64) -> Result<Self, Error> {
        Ok(Self::take(&mut record.scenario(index)?, |_, _| {})?.until(end))
    }

    /// Reads to the end, and shows each event to `watch` as well. [`Self::until`] completes it.
    pub fn take(reader: &mut Reader, mut watch: impl FnMut(i64, &Event)) -> Result<Self, Error> {
        let signals = reader.signals().to_vec();
        let mut survey = Self {
            measures: vec![Measure::UNSEEN; signals.len()],
            signals,
            start: None,
            traffic: Default::default(),
            windows: BTreeMap::new(),
            corrections: Listed { first: Vec::new(), count: 0 },
            journal: Listed { first: Vec::new(), count: 0 },
        };
        let pairs = survey.pair_twins();
        while let Some((time, event)) =
            reader.next_event(|time, changes| survey.change(time, changes, &pairs))?
        {
            watch(time, &event);
            survey.event(time, event);
        }
        Ok(survey)
    }

    /// Lets the last values hold up to `end`.
    pub fn until(mut self, end: i64) -> Self {
        self.measures.iter_mut().for_each(|measure| measure.hold(end));
        self
    }

    /// Gives each signal the copies, itself or others, that a change of it may set apart.
    fn pair_twins(&mut self) -> Vec<Vec<usize>> {
        let names: BTreeMap<_, usize> =
            self.signals.iter().map(|signal| signal.name.as_str()).zip(0..).collect();
        let mut pairs = vec![Vec::new(); self.signals.len()];
        for (&name, &copy) in &names {
            let original = name.strip_suffix(".requested").or(name.strip_prefix("controller."));
            if let Some(&original) = original.and_then(|name| names.get(name)) {
                pairs[copy].push(copy);
                pairs[original].push(copy);
                self.measures[copy].twin = Some(original);
            }
        }
        pairs
    }

    #[inline]
    fn change(&mut self, time: i64, changes: &[(usize, f64)], pairs: &[Vec<usize>]) {
        let counts = self.start.is_some();
        self.start.get_or_insert(time);
        for &(signal, value) in changes {
            let measure = &mut self.measures[signal];
            measure.hold(time);
            measure.changes += u64::from(counts);
            measure.last = value;
            if value.is_finite() {
                (measure.min, measure.max) = (measure.min.min(value), measure.max.max(value));
            }
        }
        for &(signal, _) in changes {
            for &copy in &pairs[signal] {
                let Measure { twin, last, .. } = self.measures[copy];
                self.measures[copy].twin =
                    twin.filter(|&twin| self.measures[twin].last.to_bits() == last.to_bits());
            }
        }
    }

    fn event(&mut self, time: i64, event: Event) {
        match event {
            Event::Frame(frame) => self.traffic[frame.direction as usize].push(frame),
            Event::Window { block, verdict } => {
                let block = text::short(&block);
                if self.windows.len() < LISTED || self.windows.contains_key(&block) {
                    self.windows.entry(block).or_default()[verdict as usize] += 1;
                }
            }
            Event::Correction(correction) => self.corrections.push(time, correction),
            Event::Action(_) | Event::Console(_) => {}
            event => self.journal.push(time, event),
        }
    }
}

impl<T> Listed<T> {
    fn push(&mut self, time: i64, item: T) {
        self.count += 1;
        if self.first.len() < LISTED {
            self.first.push((time, item));
        }
    }

    pub fn left_out(&self) -> usize {
        self.count as usize - self.first.len()
    }
}

impl Measure {
    const UNSEEN: Self = Self {
        changes: 0,
        min: f64::NAN,
        max: f64::NAN,
        last: f64::NAN,
        twin: None,
        since: 0,
        area: 0.0,
        present: 0.0,
    };

    fn hold(&mut self, until: i64) {
        if self.last.is_finite() {
            let held = until.saturating_sub(self.since).max(0) as f64;
            self.area += held * self.last;
            self.present += held;
        }
        self.since = until;
    }

    /// The mean over the time in which the signal was present.
    pub fn mean(&self) -> f64 {
        self.area / self.present
    }
}

impl Traffic {
    fn push(&mut self, frame: Frame) {
        self.sent += 1;
        self.corrupted += u64::from(frame.corrupted);
        self.duplicated += u64::from(frame.duplicated);
        self.stale += u64::from(frame.stale);
        match frame.fate {
            Fate::Delivered(delay) => {
                self.delays.push(delay);
                self.burst = 0;
            }
            Fate::Lost(_) => {
                self.lost += 1;
                self.burst += 1;
                self.bursts += u64::from(self.burst == 1);
                self.longest_burst = self.longest_burst.max(self.burst);
            }
        }
    }
}
