//! Where two recordings of a scenario part ways. Both are streamed side by side, over the signals
//! that they share and the time that both cover.

use std::collections::BTreeMap;

use dryrig_record::{Entry, Reader, Record, Role, Signal};

use crate::locale::Locale;
use crate::summary::Scenario;
use crate::{Error, text};

/// How many of the signals that differ are kept for the plot.
const KEPT: usize = 8;

pub struct Divergence {
    /// The scenario's index, and its end, in each run.
    pub scenarios: [(usize, i64); 2],
    /// The instant of the first sample.
    pub start: i64,
    /// By the instant at which they first differ; never empty.
    pub signals: Vec<Split>,
}

pub struct Split {
    pub signal: Signal,
    /// Its index in each run.
    pub indices: [usize; 2],
    pub time: i64,
    pub values: [f64; 2],
}

/// A reader that looks one sample ahead.
struct Side {
    reader: Reader,
    /// For each of its signals, the place among those shared.
    shared: Vec<Option<usize>>,
    values: Vec<f64>,
    next: Option<i64>,
    changes: Vec<(usize, f64)>,
}

impl Divergence {
    pub fn find(records: &[Record; 2], scenarios: [&Scenario; 2]) -> Result<Option<Self>, Error> {
        let scenarios = scenarios.map(|scenario| (scenario.plan.index, scenario.outcome.end));
        let (old, new) =
            (records[0].scenario(scenarios[0].0)?, records[1].scenario(scenarios[1].0)?);
        let shared = shared(old.signals(), new.signals());
        let mut sides = [Side::new(old, &shared, 0)?, Side::new(new, &shared, 1)?];
        let next = |sides: &[Side; 2]| sides.iter().filter_map(|side| side.next).min();
        let (Some(start), true) = (next(&sides), sides.iter().all(|side| side.next.is_some()))
        else {
            return Ok(None);
        };
        let end = scenarios[0].1.min(scenarios[1].1);
        let (mut signals, mut touched) = (Vec::<Split>::new(), Vec::new());
        while let Some(time) = next(&sides).filter(|time| *time <= end && signals.len() < KEPT) {
            sides.iter_mut().try_for_each(|side| side.apply(time, &mut touched))?;
            touched.sort_unstable();
            for place in touched.drain(..) {
                let (indices, values @ [old, new]) =
                    (shared[place], sides.each_ref().map(|side| side.values[place]));
                let differs = old != new && !(old.is_nan() && new.is_nan());
                if differs
                    && signals.len() < KEPT
                    && signals.iter().all(|split| split.indices != indices)
                {
                    signals.push(Split {
                        signal: sides[1].reader.signals()[indices[1]].clone(),
                        indices,
                        time,
                        values,
                    });
                }
            }
        }
        Ok((!signals.is_empty()).then_some(Self { scenarios, start, signals }))
    }

    pub fn describe(&self, l: Locale) -> String {
        let Split { signal, time, values, .. } = &self.signals[0];
        let (name, time) = (text::short(&signal.name), l.duration(*time));
        let [old, new] = values.map(|value| l.value(signal, value));
        // Two numbers may differ beyond the digits shown.
        let [old, new] =
            if old == new { values.map(|value| format!("{value:?}")) } else { [old, new] };
        l.pick(
            format!("first diverging signal: {name} at {time}, {old} → {new}"),
            format!("premier signal divergent\u{a0}: {name} à {time}, {old} → {new}"),
        )
    }
}

/// The indices of the signals that both runs have, those of the plant first.
fn shared(old: &[Signal], new: &[Signal]) -> Vec<[usize; 2]> {
    let mut names: BTreeMap<_, usize> = old.iter().map(|signal| &signal.name).zip(0..).collect();
    let compared = new.iter().enumerate().filter(|(_, signal)| signal.role != Role::Transition);
    let mut shared: Vec<_> =
        compared.filter_map(|(index, signal)| Some([names.remove(&signal.name)?, index])).collect();
    shared.sort_by_key(|[_, index]| new[*index].role);
    shared
}

impl Side {
    fn new(reader: Reader, pairs: &[[usize; 2]], side: usize) -> Result<Self, Error> {
        let mut shared = vec![None; reader.signals().len()];
        pairs.iter().enumerate().for_each(|(place, pair)| shared[pair[side]] = Some(place));
        let mut side = Self {
            reader,
            shared,
            values: vec![f64::NAN; pairs.len()],
            next: None,
            changes: Vec::new(),
        };
        side.look_ahead()?;
        Ok(side)
    }

    fn look_ahead(&mut self) -> Result<(), Error> {
        self.next = None;
        while let Some((time, entry)) = self.reader.read()? {
            if let Entry::Changes(changes) = entry {
                changes.clone_into(&mut self.changes);
                self.next = Some(time);
                break;
            }
        }
        Ok(())
    }

    /// Applies the next sample if it is at `time`.
    fn apply(&mut self, time: i64, touched: &mut Vec<usize>) -> Result<(), Error> {
        if self.next != Some(time) {
            return Ok(());
        }
        for &(signal, value) in &self.changes {
            if let Some(place) = self.shared[signal] {
                self.values[place] = value;
                touched.push(place);
            }
        }
        self.look_ahead()
    }
}
