//! The verdicts of a scenario's `window` blocks, as events for its record.

use dryrig_engine::{Nanos, Slot};
use dryrig_language::trial::Signal;
use dryrig_record::{Event, Timeliness};

use crate::probes::Events;

const COUNTS: [(&str, Timeliness); 4] = [
    (".missed_count", Timeliness::Missed),
    (".on_time_count", Timeliness::OnTime),
    (".outside_count", Timeliness::Outside),
    (".expired_count", Timeliness::Expired),
];

/// The most verdicts of one kind that are recorded for one window in one scan.
const PER_SCAN: usize = 1000;

struct Counter {
    block: String,
    verdict: Timeliness,
    slot: Slot,
    last: f64,
}

pub(crate) struct Windows(Vec<Counter>);

impl Windows {
    /// Follows every block among `signals` that has a window's four counts.
    pub fn new(signals: &[Signal]) -> Self {
        let counters = |signal: &Signal| {
            let block = signal.name.strip_suffix(".on_time_count")?;
            let counter = |&(field, verdict): &(&str, Timeliness)| {
                let count = signals.iter().find(|s| s.name.strip_suffix(field) == Some(block))?;
                Some(Counter { block: block.to_owned(), verdict, slot: count.slot, last: 0.0 })
            };
            COUNTS.iter().map(counter).collect::<Option<Vec<_>>>()
        };
        Self(signals.iter().filter_map(counters).flatten().collect())
    }

    #[inline]
    pub fn observe(&mut self, now: Nanos, memory: &[f64], events: &mut Events) {
        for Counter { block, verdict, slot, last } in &mut self.0 {
            let count = memory[*slot as usize];
            let new = if count < *last { count } else { count - *last };
            let event = || (now, Event::Window { block: block.clone(), verdict: *verdict });
            events.extend(std::iter::repeat_with(event).take((new as usize).min(PER_SCAN)));
            *last = count;
        }
    }
}
