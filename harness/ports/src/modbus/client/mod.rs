//! The harness as client. An exchange writes every input, then reads every output.

mod link;

use std::path::Path;
use std::thread::sleep;
use std::time::{Duration, Instant};

pub(super) use link::Link;

use super::layout::Layout;
use super::pdu::Block;
use super::point::{Memory, Point};
use crate::{Answer, Connection, Controller, Description, Image, PortError, PortErrorKind};

pub(super) struct Client {
    connection: Connection,
    link: Link,
    layout: Layout,
    memory: Memory,
    writes: Vec<Block>,
    reads: Vec<Block>,
    /// The bit that shows whether the PLC has booted since the last reset.
    witness: Option<Point>,
    /// The bit to invert in a write that precedes the next exchange.
    flipped_bit: Option<u32>,
    /// The failure that the link has yet to recover from.
    failure: Option<PortError>,
}

impl Client {
    /// Only reads, so that connecting to the wrong device changes nothing in it.
    pub fn open(connection: &Connection, base: &Path, layout: Layout) -> Result<Self, PortError> {
        let mut writes = Block::cover(layout.supplied.iter().map(|entry| entry.point), true);
        // The reset bit goes last, so that the program restarts on inputs that are already right.
        writes.sort_by_key(|block| block.cells().any(|cell| Some(cell) == layout.reset_address()));
        let settings = &connection.modbus;
        let mut client = Self {
            connection: connection.clone(),
            link: Link::open(connection, base)?,
            writes,
            reads: Block::cover(layout.collected.iter().map(|entry| entry.point), false),
            layout,
            memory: Memory::new(),
            witness: settings.witness_coil.as_ref().and_then(|text| settings.point("", text).ok()),
            flipped_bit: None,
            failure: None,
        };
        client.await_boot(Self::read_outputs)?;
        Ok(client)
    }

    /// Repeats `step` while the PLC is absent or silent, up to the boot timeout.
    fn await_boot(
        &mut self,
        step: fn(&mut Self) -> Result<(), PortError>,
    ) -> Result<(), PortError> {
        let deadline = Instant::now() + self.connection.boot_timeout();
        loop {
            let Err(error) = self.attempt(step) else { return Ok(()) };
            let may_pass = matches!(error.kind, PortErrorKind::Silent | PortErrorKind::Lost);
            if !may_pass || Instant::now() >= deadline {
                return Err(error);
            }
            sleep(Duration::from_millis(20));
        }
    }

    fn attempt(&mut self, step: fn(&mut Self) -> Result<(), PortError>) -> Result<(), PortError> {
        if let Some(failure) = &self.failure {
            self.link.recover(failure, Instant::now() + self.connection.boot_timeout())?;
        }
        let outcome = step(self);
        self.failure = outcome.clone().err().filter(|_| self.link.refusal.is_none());
        outcome
    }

    fn write_inputs(&mut self) -> Result<(), PortError> {
        self.writes.iter().try_for_each(|block| self.link.write(*block, &self.memory))
    }

    fn read_outputs(&mut self) -> Result<(), PortError> {
        self.reads.iter().try_for_each(|block| self.link.read(*block, &mut self.memory))
    }

    fn set_witness(&mut self) -> Result<(), PortError> {
        let Some(witness) = self.witness else { return Ok(()) };
        witness.store(1.0, &mut self.memory);
        Block::cover(std::iter::once(witness), true)
            .into_iter()
            .try_for_each(|block| self.link.write(block, &self.memory))
    }

    fn exchange(&mut self) -> Result<(), PortError> {
        if let (Some(bit), Some(block)) = (self.flipped_bit.take(), self.writes.first()) {
            self.link.write_damaged(*block, &self.memory, bit)?;
        }
        self.write_inputs()?;
        self.read_outputs()?;
        // It is read last, so that no output of a PLC that has booted gets through.
        let Some(witness) = self.witness else { return Ok(()) };
        for block in Block::cover(std::iter::once(witness), false) {
            self.link.read(block, &mut self.memory)?;
        }
        if witness.load(&self.memory) != 0.0 {
            return Ok(());
        }
        let cause = format!("the PLC restarted in mid-scenario: it has lost {}", witness.address);
        let remedy = "look for a watchdog or a dip in the supply; its program must leave `witness_coil` alone";
        Err(PortError::new(PortErrorKind::Rebooted, cause, remedy))
    }
}

impl Controller for Client {
    fn description(&self) -> &Description {
        &self.layout.description
    }

    fn reset(&mut self, time: i64, initial: Image<'_>) -> Result<(), PortError> {
        super::check_restart(&self.connection, time)?;
        let held = self.connection.modbus.reset_coil.is_some();
        self.layout.latch.restart(initial.values);
        self.layout.store(held, &mut self.memory)?;
        if self.connection.has_reset() {
            // Retained inputs then start out right. A PLC that is down is about to be restarted.
            if self.failure.is_none() {
                self.attempt(Self::write_inputs).ok();
            }
            self.link.stream.reset_device()?;
            self.await_boot(Self::write_inputs)?;
        } else {
            self.attempt(Self::write_inputs)?;
        }
        if held {
            sleep(self.connection.modbus.reset_hold());
            self.layout.store(false, &mut self.memory)?;
            self.attempt(Self::write_inputs)?;
        }
        self.flipped_bit = None;
        self.attempt(Self::set_witness)
    }

    /// A damaged image changes no input, and sends the PLC a write that it has to drop.
    fn deliver(&mut self, image: Image<'_>, flipped_bit: Option<u32>) -> Result<(), PortError> {
        if flipped_bit.is_none() {
            self.layout.latch.merge(image.values);
        }
        self.flipped_bit = flipped_bit.or(self.flipped_bit);
        Ok(())
    }

    fn scan(&mut self, _: i64) -> Result<&Answer, PortError> {
        self.layout.store(false, &mut self.memory)?;
        self.layout.latch.clear_events();
        self.attempt(Self::exchange)?;
        self.layout.load(&self.memory)
    }

    fn take_console(&mut self) -> Option<String> {
        [self.link.stream.take_console(), self.link.console.take()]
            .into_iter()
            .flatten()
            .reduce(|a, b| a + &b)
    }
}
