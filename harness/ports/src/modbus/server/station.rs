//! The remote I/O that the PLC sees, and how far its polling has come.

use std::collections::BTreeSet;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::console::Console;
use crate::modbus::layout::{Entry, Layout};
use crate::modbus::pdu::{self, Block, ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE, REFUSED};
use crate::modbus::point::{Address, Memory, Point, Table};
use crate::{Kind, PortError};

/// How long a request waits for the first inputs, before it is told that the server is busy.
const START_PATIENCE: Duration = Duration::from_millis(200);

/// The station, as the harness and the port's threads share it.
pub(super) struct Shared {
    station: Mutex<Station>,
    pub changed: Condvar,
}

impl Shared {
    pub fn new(station: Station) -> Self {
        Self { station: Mutex::new(station), changed: Condvar::new() }
    }

    pub fn lock(&self) -> MutexGuard<'_, Station> {
        self.station.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until `done`, for at most `patience`.
    pub fn wait(
        &self,
        patience: Duration,
        done: impl Fn(&Station) -> bool,
    ) -> MutexGuard<'_, Station> {
        let waited =
            self.changed.wait_timeout_while(self.lock(), patience, |station| !done(station));
        waited.unwrap_or_else(PoisonError::into_inner).0
    }

    /// The reply to `request`, which is not empty.
    pub fn serve(&self, request: &[u8]) -> Vec<u8> {
        // Inputs at 0 are no state of the plant, and a PLC could start from them.
        let mut station = self.wait(START_PATIENCE, |station| station.started);
        let reply = if station.started { station.execute(request) } else { Err(pdu::BUSY) };
        station.requests += 1;
        self.changed.notify_all();
        reply.unwrap_or_else(|code| {
            let shown: Vec<_> = request.iter().take(5).map(|byte| format!("{byte:02x}")).collect();
            station.refused = Some(format!("{} ({})", shown.join(" "), pdu::exception(code).0));
            vec![request[0] | REFUSED, code]
        })
    }
}

#[derive(Default)]
pub(super) struct Station {
    pub memory: Memory,
    supplied: BTreeSet<Address>,
    collected: BTreeSet<Address>,
    events: Vec<Point>,
    /// Whether the PLC writes its outputs in every cycle.
    cyclic: bool,
    started: bool,
    /// What the PLC has yet to do in this exchange, the next step last.
    steps: Vec<Step>,
    /// The memory as it was when the exchange became complete.
    pub outcome: Option<Memory>,
    /// Requests since the exchange began.
    pub requests: u64,
    /// The last of them that was refused, or that was for another unit.
    pub refused: Option<String>,
    /// What broke the port.
    pub failure: Option<PortError>,
    pub console: Console,
    pub stopping: bool,
}

/// Addresses that must all be read, or all written.
pub(super) struct Step {
    pub writing: bool,
    pub left: BTreeSet<Address>,
}

impl Station {
    pub fn new(layout: &Layout, cyclic: bool) -> Self {
        let cells =
            |entries: &[Entry]| entries.iter().flat_map(|entry| entry.point.cells()).collect();
        let events = layout.supplied.iter().filter(|entry| entry.signal.kind == Kind::Event);
        Self {
            supplied: cells(&layout.supplied),
            collected: cells(&layout.collected),
            events: events.map(|entry| entry.point).collect(),
            cyclic,
            ..Self::default()
        }
    }

    /// Starts an exchange. It is complete once the PLC has read every input and then written every
    /// output or, if it writes only changes, has come round to read the inputs again.
    pub fn begin(&mut self) {
        let read = || Step { writing: false, left: self.supplied.clone() };
        let writes = self.supplied.is_empty() || (self.cyclic && !self.collected.is_empty());
        let second =
            if writes { Step { writing: true, left: self.collected.clone() } } else { read() };
        self.steps = [second, read()].into_iter().filter(|step| !step.left.is_empty()).collect();
        (self.started, self.outcome, self.requests, self.refused) = (true, None, 0, None);
    }

    pub fn awaited(&self) -> Option<&Step> {
        self.steps.last()
    }

    pub fn clear_outputs(&mut self) {
        self.memory.retain(|cell, _| !self.collected.contains(cell));
    }

    fn execute(&mut self, request: &[u8]) -> Result<Vec<u8>, u8> {
        let function = request[0];
        let word = |at: usize| {
            request
                .get(at..at + 2)
                .map(|word| u16::from_be_bytes([word[0], word[1]]))
                .ok_or(ILLEGAL_VALUE)
        };
        let table = match function {
            1 | 5 | 15 => Table::Coil,
            2 => Table::Discrete,
            3 | 6 | 16 | 23 => Table::Holding,
            4 => Table::Input,
            _ => return Err(ILLEGAL_FUNCTION),
        };
        let (index, count) = (word(1)?, word(3)?);
        match function {
            1..=4 if request.len() == 5 => {
                Ok(self.read(function, self.block(table, index, count, false)?))
            }
            5 | 6 if request.len() == 5 && (function == 6 || count == 0 || count == 0xff00) => {
                let block = self.block(table, index, 1, true)?;
                let value = if function == 5 { u16::from(count != 0) } else { count };
                self.write(block, vec![(block.start, value)]);
                Ok(request.to_vec())
            }
            15 | 16 => {
                let block = self.block(table, index, count, true)?;
                self.write(block, block.unpack(&request[5..]).ok_or(ILLEGAL_VALUE)?);
                Ok(request[..5].to_vec())
            }
            23 => {
                let read = self.block(table, index, count, false)?;
                let written = self.block(table, word(5)?, word(7)?, true)?;
                self.write(written, written.unpack(&request[9..]).ok_or(ILLEGAL_VALUE)?);
                Ok(self.read(function, read))
            }
            _ => Err(ILLEGAL_VALUE),
        }
    }

    /// PLCs poll whole ranges, so gaps are allowed; a request that touches no signal is a mistake.
    fn block(&self, table: Table, index: u16, count: u16, writing: bool) -> Result<Block, u8> {
        if !(1..=Block::limit(table, writing)).contains(&count) {
            return Err(ILLEGAL_VALUE);
        }
        let block = Block { start: Address { table, index }, count };
        let is_served =
            |cell| self.collected.contains(&cell) || (!writing && self.supplied.contains(&cell));
        let fits = index.checked_add(count - 1).is_some();
        if fits && block.cells().any(is_served) { Ok(block) } else { Err(ILLEGAL_ADDRESS) }
    }

    fn read(&mut self, function: u8, block: Block) -> Vec<u8> {
        let reply = [vec![function], block.pack(&self.memory)].concat();
        for event in &self.events {
            if block.cells().any(|cell| cell == event.address) {
                event.store(0.0, &mut self.memory);
            }
        }
        self.note(block, false);
        reply
    }

    fn write(&mut self, block: Block, values: Vec<(Address, u16)>) {
        self.memory.extend(values.into_iter().filter(|(cell, _)| self.collected.contains(cell)));
        self.note(block, true);
    }

    fn note(&mut self, block: Block, writing: bool) {
        let Some(step) = self.steps.last_mut().filter(|step| step.writing == writing) else {
            return;
        };
        block.cells().for_each(|cell| _ = step.left.remove(&cell));
        if self.steps.pop_if(|step| step.left.is_empty()).is_some() && self.steps.is_empty() {
            self.outcome = Some(self.memory.clone());
        }
    }
}
