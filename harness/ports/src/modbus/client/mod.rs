//! The harness as client. An exchange writes every input, then reads every output.

mod link;

use std::path::Path;
use std::thread::sleep;
use std::time::{Duration, Instant};

pub(super) use link::Link;

use super::layout::Layout;
use super::pdu::Block;
use super::point::Memory;
use crate::{Answer, Connection, Controller, Description, Image, PortError, PortErrorKind};

pub(super) struct Client {
    connection: Connection,
    link: Link,
    layout: Layout,
    memory: Memory,
    writes: Vec<Block>,
    reads: Vec<Block>,
    /// The failure that the link has yet to recover from.
    failure: Option<PortError>,
}

impl Client {
    /// Only reads, so that connecting to the wrong device changes nothing in it.
    pub fn open(connection: &Connection, base: &Path, layout: Layout) -> Result<Self, PortError> {
        let mut writes = Block::cover(layout.supplied.iter().map(|entry| entry.point), true);
        // The reset bit goes last, so that the program restarts on inputs that are already right.
        writes.sort_by_key(|block| block.cells().any(|cell| Some(cell) == layout.reset_address()));
        let mut client = Self {
            connection: connection.clone(),
            link: Link::open(connection, base)?,
            writes,
            reads: Block::cover(layout.collected.iter().map(|entry| entry.point), false),
            layout,
            memory: Memory::new(),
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
        Ok(())
    }

    /// A PLC drops a frame whose check fails, so a damaged image is a lost one.
    fn deliver(&mut self, image: Image<'_>, flipped_bit: Option<u32>) -> Result<(), PortError> {
        if flipped_bit.is_none() {
            self.layout.latch.merge(image.values);
        }
        Ok(())
    }

    fn scan(&mut self, _: i64) -> Result<&Answer, PortError> {
        self.layout.store(false, &mut self.memory)?;
        self.layout.latch.clear_events();
        self.attempt(|client| client.write_inputs().and_then(|()| client.read_outputs()))?;
        self.layout.load(&self.memory)
    }

    fn take_console(&mut self) -> Option<String> {
        [self.link.stream.take_console(), self.link.console.take()]
            .into_iter()
            .flatten()
            .reduce(|a, b| a + &b)
    }
}
