//! The arbiter at work.
//!
//! A station that wants an aperiodic transfer raises a flag in its next periodic answer. In spare
//! time the arbiter asks flagged stations for their lists, first come first served, and scans one
//! list before it asks for another. A transaction starts only if it ends within its microcycle.

use std::collections::VecDeque;

use super::{IDENTIFIER_BYTES, ScanTable, Transaction};
use crate::Nanos;

/// The most identifiers in one list.
const LIST: usize = 64;

/// Which end of a transfer an event is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// The producer's value and refreshment are taken.
    Sampled,
    /// Every consumer receives them.
    Delivered,
}

/// Something that happens to a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BusEvent {
    /// When.
    pub at: Nanos,
    /// What.
    pub phase: Phase,
    /// The variable's index.
    pub variable: usize,
    /// Whether the transfer was requested rather than in the table.
    pub aperiodic: bool,
}

/// Why a request can never be served.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RequestError {
    /// The station has no periodic answer to raise its flag in.
    #[error("station `{0}` produces no periodic variable, so it cannot ask for a transfer")]
    Silent(String),
    /// The transfer is longer than any spare time.
    #[error("no microcycle has time to spare for `{0}`")]
    NoRoom(String),
    /// The index is not that of a variable.
    #[error("the bus has no variable number {0}")]
    Unknown(usize),
}

#[derive(Clone, Debug)]
struct Station {
    name: String,
    /// The variables that it wants and since when, oldest first.
    wanted: VecDeque<(usize, Nanos)>,
    flagged: bool,
}

/// Plays a scan table from instant zero.
#[derive(Clone, Debug)]
pub struct Arbiter {
    table: ScanTable,
    stations: Vec<Station>,
    /// The station of each periodic variable.
    producers: Vec<Option<usize>>,
    /// The most identifiers that a list can hold and still fit somewhere.
    list_limit: usize,
    flagged: VecDeque<usize>,
    listed: VecDeque<usize>,
    /// The next periodic scan, and the start of its macrocycle.
    next: (usize, Nanos),
    /// When the medium is free.
    free: Nanos,
    /// The events of the transaction under way that are still to come.
    under_way: VecDeque<BusEvent>,
    aperiodic_time: Nanos,
}

impl Arbiter {
    /// An arbiter at the start of its first macrocycle.
    pub fn new(table: ScanTable) -> Self {
        let variables = &table.bus().variables;
        let periodic = variables.iter().filter(|variable| variable.period.is_some());
        let mut names: Vec<_> = periodic.map(|variable| variable.producer.clone()).collect();
        names.sort();
        names.dedup();
        let spare = table.longest_spare();
        let fits = |count: &usize| table.bus().cost(count * IDENTIFIER_BYTES) <= spare;
        Self {
            producers: variables
                .iter()
                .map(|each| names.binary_search(&each.producer).ok())
                .collect(),
            stations: names
                .into_iter()
                .map(|name| Station { name, wanted: VecDeque::new(), flagged: false })
                .collect(),
            list_limit: (1..=LIST).take_while(fits).count(),
            flagged: VecDeque::new(),
            listed: VecDeque::new(),
            next: (0, 0),
            free: 0,
            under_way: VecDeque::with_capacity(2),
            aperiodic_time: 0,
            table,
        }
    }

    /// The table that it plays.
    pub fn table(&self) -> &ScanTable {
        &self.table
    }

    /// How long aperiodic traffic has held the medium so far.
    pub fn aperiodic_time(&self) -> Nanos {
        self.aperiodic_time
    }

    /// Has `station` ask at `now` for one transfer of `variable`. Asking again before the arbiter
    /// has read the station's list changes nothing.
    pub fn request(
        &mut self,
        now: Nanos,
        station: &str,
        variable: usize,
    ) -> Result<(), RequestError> {
        let bus = self.table.bus();
        let wanted = bus.variables.get(variable).ok_or(RequestError::Unknown(variable))?;
        if self.list_limit == 0 || bus.cost(wanted.bytes) > self.table.longest_spare() {
            return Err(RequestError::NoRoom(wanted.name.clone()));
        }
        let index = self.stations.binary_search_by(|each| each.name.as_str().cmp(station));
        let index = index.map_err(|_| RequestError::Silent(station.to_owned()))?;
        let list = &mut self.stations[index].wanted;
        if list.iter().all(|(each, _)| *each != variable) {
            list.push_back((variable, now));
        }
        Ok(())
    }

    /// The events up to and including `now` that have not been given yet, in order.
    pub fn advance(&mut self, now: Nanos) -> impl Iterator<Item = BusEvent> {
        std::iter::from_fn(move || self.next_event(now))
    }

    fn next_event(&mut self, now: Nanos) -> Option<BusEvent> {
        while self.under_way.is_empty() {
            if self.free > now || self.free == Nanos::MAX {
                return None;
            }
            self.use_medium();
        }
        let event = self.under_way.pop_front_if(|event| event.at <= now)?;
        if let (Phase::Sampled, false, Some(index)) =
            (event.phase, event.aperiodic, self.producers[event.variable])
        {
            let station = &mut self.stations[index];
            if !station.flagged && station.wanted.front().is_some_and(|want| want.1 <= event.at) {
                station.flagged = true;
                self.flagged.push_back(index);
            }
        }
        Some(event)
    }

    /// Starts whatever is due when the medium is free, or else waits for the next microcycle.
    fn use_medium(&mut self) {
        let (index, origin) = self.next;
        let scan = self.table.scans()[index];
        let periodic = origin.saturating_add(scan.transaction.start);
        let microcycle = self.table.microcycle();
        let end = (self.free - self.free % microcycle).saturating_add(microcycle);
        if periodic <= self.free {
            self.next = match index + 1 {
                next if next < self.table.scans().len() => (next, origin),
                _ => (0, origin.saturating_add(self.table.macrocycle())),
            };
            self.transfer(scan.variable, false);
        } else if self.listed.is_empty() && self.flagged.is_empty() {
            self.free = periodic;
        } else if !self.serve(end) {
            self.free = end;
        }
    }

    /// Starts the next aperiodic transaction if it is over by `end`.
    fn serve(&mut self, end: Nanos) -> bool {
        let (start, bus) = (self.free, self.table.bus());
        if let Some(&variable) = self.listed.front() {
            if bus.transaction(start, bus.variables[variable].bytes).end > end {
                return false;
            }
            self.listed.pop_front();
            self.transfer(variable, true);
        } else if let Some(&index) = self.flagged.front() {
            let station = &mut self.stations[index];
            let ready = station.wanted.iter().take_while(|want| want.1 <= start);
            let count = ready.take(self.list_limit).count();
            let poll = bus.transaction(start, count * IDENTIFIER_BYTES);
            if poll.end > end {
                return false;
            }
            self.listed.extend(station.wanted.drain(..count).map(|(variable, _)| variable));
            station.flagged = false;
            self.flagged.pop_front();
            self.free = poll.end;
        }
        self.aperiodic_time += self.free - start;
        true
    }

    fn transfer(&mut self, variable: usize, aperiodic: bool) {
        let bus = self.table.bus();
        let Transaction { sampled, delivered, end, .. } =
            bus.transaction(self.free, bus.variables[variable].bytes);
        let event = |at, phase| BusEvent { at, phase, variable, aperiodic };
        self.under_way.extend([event(sampled, Phase::Sampled), event(delivered, Phase::Delivered)]);
        self.free = end;
    }
}
