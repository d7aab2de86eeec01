//! The harness as server, standing in for a PLC's remote I/O.
//!
//! A thread answers the PLC at all times, between scenarios too. An exchange publishes the inputs
//! and ends only when the PLC has polled, so one that has stopped is never judged by old outputs.

mod rtu;
mod station;
mod tcp;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use station::{Shared, Station};

use super::Writes;
use super::layout::Layout;
use super::point::Memory;
use crate::stream::{Process, Stream, run_command};
use crate::{
    Answer, Connection, Controller, Description, Image, PortError, PortErrorKind, Protocol,
};

const DEFAULT_ADDRESS: &str = "127.0.0.1:502";

pub(super) struct Server {
    connection: Connection,
    base: PathBuf,
    name: String,
    layout: Layout,
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
    /// The target's `command`, where no stream owns it.
    process: Option<Process>,
}

impl Server {
    pub fn open(connection: &Connection, base: &Path, layout: Layout) -> Result<Self, PortError> {
        let cyclic = connection.modbus.writes != Some(Writes::OnChange);
        let shared = Arc::new(Shared::new(Station::new(&layout, cyclic)));
        let (station, settings) = (Arc::clone(&shared), connection.clone());
        let (name, process, thread);
        if connection.protocol == Protocol::ModbusTcp {
            name = connection.address.as_deref().unwrap_or(DEFAULT_ADDRESS).to_owned();
            let listener = tcp::bind(&name)?;
            process =
                connection.command.as_ref().map(|words| Process::start(words, base)).transpose()?;
            thread = thread::spawn(move || tcp::run(&listener, &station, settings.modbus.unit));
        } else {
            let stream = Stream::open(connection, base)?;
            (name, process) = (stream.name().to_owned(), None);
            thread = thread::spawn(move || rtu::run(stream, &station, &settings));
        }
        let (connection, base) = (connection.clone(), base.to_owned());
        Ok(Self { connection, base, name, layout, shared, thread: Some(thread), process })
    }

    fn publish(&mut self, resetting: bool) -> Result<(), PortError> {
        let mut station = self.shared.lock();
        self.layout.store(resetting, &mut station.memory)?;
        self.layout.latch.clear_events();
        station.begin();
        self.shared.changed.notify_all();
        Ok(())
    }

    fn exchange(&mut self, resetting: bool, patience: Duration) -> Result<Memory, PortError> {
        self.publish(resetting)?;
        let is_over = |station: &Station| station.outcome.is_some() || station.failure.is_some();
        let mut station = self.shared.wait(patience, is_over);
        match (station.failure.take(), station.outcome.take()) {
            (Some(failure), _) => Err(failure),
            (None, Some(memory)) => Ok(memory),
            (None, None) => {
                let error = unpolled(&station, &self.name, patience);
                drop(station);
                Err(self.process.as_mut().and_then(Process::ended).unwrap_or(error))
            }
        }
    }
}

fn unpolled(station: &Station, name: &str, patience: Duration) -> PortError {
    let awaited = station.awaited().and_then(|step| Some((step.writing, step.left.first()?)));
    let (what, remedy) = match awaited.filter(|_| station.requests > 0) {
        Some((true, cell)) => (
            format!("write {cell} on"),
            "compare the map with the PLC's; if it writes only changes, set `writes = \"on-change\"`",
        ),
        Some((false, cell)) => (format!("read {cell} on"), "compare the map with the PLC's"),
        None => {
            ("poll".to_owned(), "check that the PLC is running, and polls this port and `unit`")
        }
    };
    let refused = station
        .refused
        .as_ref()
        .map(|request| format!("; the last request not served was {request}"));
    let cause =
        format!("the PLC did not {what} {name} within {patience:?}{}", refused.unwrap_or_default());
    PortError::new(PortErrorKind::Silent, cause, remedy)
}

impl Controller for Server {
    fn description(&self) -> &Description {
        &self.layout.description
    }

    fn reset(&mut self, time: i64, initial: Image<'_>) -> Result<(), PortError> {
        super::check_restart(&self.connection, time)?;
        let (held, patience) =
            (self.connection.modbus.reset_coil.is_some(), self.connection.boot_timeout());
        self.layout.latch.restart(initial.values);
        if let Some(command) = self.connection.reset_command.clone() {
            self.publish(held)?;
            // A restarted PLC takes its outputs to be off, and may not write them until they change.
            self.shared.lock().clear_outputs();
            run_command(&command, &self.base, patience)?;
            self.shared.lock().failure = None;
        }
        self.exchange(held, patience)?;
        if held {
            thread::sleep(self.connection.modbus.reset_hold());
            self.exchange(false, patience)?;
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
        let memory = self.exchange(false, self.connection.answer_timeout())?;
        self.layout.load(&memory)
    }

    fn take_console(&mut self) -> Option<String> {
        self.process
            .as_mut()
            .and_then(Process::take_console)
            .or_else(|| self.shared.lock().console.take())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.shared.lock().stopping = true;
        self.shared.changed.notify_all();
        self.thread.take().map(JoinHandle::join);
    }
}
