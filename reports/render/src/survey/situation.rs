//! The active steps of a chart as one trace, whose values number the situations met.

use std::collections::{BTreeMap, BTreeSet};

use dryrig_record::Chart;

use crate::plot::Trace;
use crate::statistics::scramble;
use crate::text;

/// How many distinct situations get a name.
const NAMED: usize = 2000;

pub struct Situations<'a> {
    pub chart: &'a Chart,
    pub trace: Trace,
    active: BTreeSet<usize>,
    /// The active steps' hashes, combined, so that a change costs the same in any size of chart.
    key: u64,
    numbers: BTreeMap<u64, usize>,
    names: Vec<String>,
    changed: bool,
}

impl<'a> Situations<'a> {
    pub fn new(chart: &'a Chart, trace: Trace) -> Self {
        Self {
            chart,
            trace,
            active: BTreeSet::new(),
            key: 0,
            numbers: BTreeMap::new(),
            names: Vec::new(),
            changed: false,
        }
    }

    pub fn set(&mut self, step: usize, active: bool) {
        if if active { self.active.insert(step) } else { self.active.remove(&step) } {
            self.key ^= scramble(step as u64);
            self.changed = true;
        }
    }

    /// Ends a scan's changes.
    #[inline]
    pub fn settle(&mut self, time: i64) {
        if std::mem::take(&mut self.changed) {
            self.note(time);
        }
    }

    fn note(&mut self, time: i64) {
        let number = self.numbers.get(&self.key).copied().unwrap_or(self.names.len());
        if number == self.names.len() && number < NAMED {
            let steps = self.active.iter().map(|&step| &self.chart.steps[step].name);
            self.names.push(text::short(&text::list(steps, 8)));
            self.numbers.insert(self.key, number);
        }
        self.trace.push(time, number as f64);
    }

    pub fn name(&self, number: f64) -> String {
        self.names.get(number as usize).map_or("…", String::as_str).to_owned()
    }
}
