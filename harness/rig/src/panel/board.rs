//! What the operator sees: the last scan, a little of the past, and the latest events. Its size
//! does not grow with time.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex};

use dryrig_engine::{Clock, Nanos, Slot};
use dryrig_language::trial::Hazard;
use dryrig_record::{Event, Fate, Observer, Signal, Verdict};

use super::lock;
use crate::judge::hazard::HazardWatch;

/// How many slices of time a trace has, and the least length of one.
const SLICES: usize = 64;
const SLICE: Nanos = 100_000_000;
/// How many events, and how many bytes of the device's text, are kept.
const JOURNAL: usize = 100;
const CONSOLE: usize = 16 << 10;

/// A bench at one instant.
#[derive(Clone, Debug, Default)]
pub struct Board {
    /// The instant of the last scan.
    pub time: Nanos,
    /// The signals; none before the first scan.
    pub signals: Arc<[Signal]>,
    /// Their values.
    pub values: Vec<f64>,
    /// The plant's hazards.
    pub alarms: Vec<Alarm>,
    /// The injected faults that are in force, by signal.
    pub faults: BTreeMap<String, String>,
    /// The latest actions, corrections and faults of the controller, oldest first.
    pub journal: VecDeque<(Nanos, Event)>,
    /// The end of what the device has printed, as it came.
    pub console: String,
    /// For sensors and for commands, the frames that a disturbed link carried and lost.
    pub frames: [(u64, u64); 2],
    /// The length of one slice of a trace.
    pub slice: Nanos,
    /// A ring of slices, each with every signal's least and greatest value.
    extremes: Vec<[f32; 2]>,
}

/// The state of a hazard.
#[derive(Clone, Debug)]
pub struct Alarm {
    /// Its name.
    pub name: String,
    /// Whether its condition is true now.
    pub present: bool,
    /// When it first began to outlast its tolerance.
    pub occurred: Option<Nanos>,
}

impl Board {
    /// The least and greatest value of a signal in each recent slice of time, oldest first.
    pub fn trace(&self, signal: usize) -> Vec<[f32; 2]> {
        let last = (self.time / self.slice) as usize;
        let slices = last.saturating_sub(SLICES - 1)..=last;
        slices.map(|slice| self.extremes[slice % SLICES * self.values.len() + signal]).collect()
    }

    fn sample(&mut self, time: Nanos, values: &[f64]) {
        let is_new = self.values.is_empty() || time / self.slice != self.time / self.slice;
        self.extremes.resize(SLICES * values.len(), [0.0; 2]);
        let first = (time / self.slice) as usize % SLICES * values.len();
        for (extremes, &value) in self.extremes[first..].iter_mut().zip(values) {
            let (value, [low, high]) = (value as f32, *extremes);
            *extremes = if is_new { [value; 2] } else { [low.min(value), high.max(value)] };
        }
        self.time = time;
        values.clone_into(&mut self.values);
    }

    fn note(&mut self, time: Nanos, event: Event) {
        match event {
            Event::Frame(frame) => {
                let (sent, lost) = &mut self.frames[frame.direction as usize];
                *sent += 1;
                *lost += u64::from(matches!(frame.fate, Fate::Lost(_)));
            }
            Event::Console(text) => {
                self.console += &text;
                let excess = self.console.len().saturating_sub(CONSOLE);
                self.console.drain(..self.console.ceil_char_boundary(excess));
            }
            Event::Fault { signal, text } => drop(self.faults.insert(signal, text)),
            Event::Repair { signal } => drop(self.faults.remove(&signal)),
            Event::Action(_) | Event::ControllerFault(_) | Event::Correction(_) => {
                self.journal.drain(..self.journal.len().saturating_sub(JOURNAL - 1));
                self.journal.push_back((time, event));
            }
            _ => {}
        }
    }
}

#[derive(Default)]
struct State {
    board: Board,
    signals: Arc<[Signal]>,
    hazards: Vec<Hazard>,
    /// A judge for each hazard, with the index of its signal.
    watches: Vec<(usize, HazardWatch)>,
}

/// Keeps a board up to date.
pub(super) struct Display(Mutex<State>);

impl std::fmt::Debug for Display {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Display")
    }
}

impl Display {
    pub fn new(period: Nanos) -> Self {
        let board = Board { slice: (SLICE + period - 1) / period * period, ..Board::default() };
        Self(Mutex::new(State { board, ..State::default() }))
    }

    /// Names the hazards to judge, before the loop starts.
    pub fn watch(&self, hazards: &[Hazard]) {
        lock(&self.0).hazards = hazards.to_vec();
    }

    pub fn board(&self) -> Board {
        let State { board, watches, .. } = &*lock(&self.0);
        let alarm = |(signal, watch): &(usize, HazardWatch)| {
            let check = watch.finish(board.time, false);
            Some(Alarm {
                name: board.signals.get(*signal)?.name.clone(),
                present: board.values[*signal] != 0.0,
                occurred: check.started.filter(|_| check.verdict == Some(Verdict::Fail)),
            })
        };
        Board { alarms: watches.iter().filter_map(alarm).collect(), ..board.clone() }
    }
}

impl Observer for Display {
    fn start(&self, signals: &[Signal]) {
        let mut state = lock(&self.0);
        let watch = |hazard: &Hazard| {
            let index = signals.iter().position(|signal| signal.name == hazard.name)?;
            Some((index, HazardWatch::new(Hazard { slot: index as Slot, ..hazard.clone() })))
        };
        state.watches = state.hazards.iter().filter_map(watch).collect();
        state.signals = signals.into();
    }

    fn sample(&self, time: Nanos, values: &[f64]) {
        let State { board, signals, watches, .. } = &mut *lock(&self.0);
        board.signals = Arc::clone(signals);
        board.sample(time, values);
        watches.iter_mut().for_each(|(_, watch)| watch.observe(values, &mut Clock::at(time), 0));
    }

    fn event(&self, time: Nanos, event: Event) {
        lock(&self.0).board.note(time, event);
    }
}
