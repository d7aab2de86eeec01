//! Dryrig's firmware stub: the scan engine behind the wire protocol.
//!
//! The harness [`pack`]s a compiled program and downloads it; the [`Stub`] checks it and scans
//! it. The signal table is the program's inputs, then its outputs, then its statuses.

#![no_std]

extern crate alloc;

use alloc::vec::Vec;

use dryrig_engine::{self as engine, InvalidProgram, Machine, Program};
use dryrig_wire::{Firmware, Signal, Type};

/// What the stub calls itself. It also heads each download, since the layout of a program may
/// change with any release, and postcard would misread another one without noticing.
pub const IDENTITY: &str = concat!("dryrig-stub ", env!("CARGO_PKG_VERSION"));

/// The bytes to download.
pub fn pack(program: &Program) -> Result<Vec<u8>, postcard::Error> {
    postcard::to_allocvec(&(IDENTITY, program))
}

/// The length of a program's signal table.
pub fn signal_count(program: &Program) -> usize {
    program.inputs.len() + program.outputs.len() + program.statuses.len()
}

/// An entry of a program's signal table.
pub fn signal(program: &Program, index: usize) -> Signal<'_> {
    let ty = |ty| match ty {
        engine::Type::Bool => Type::Bool,
        engine::Type::Event => Type::Event,
        engine::Type::Int => Type::Whole,
        engine::Type::Real | engine::Type::Duration => Type::F64,
    };
    if let Some(input) = program.inputs.get(index) {
        return Signal::input(&input.name, ty(input.ty));
    }
    let index = index - program.inputs.len();
    match program.outputs.get(index) {
        Some(output) if output.slot == output.request => {
            Signal::output(&output.name, ty(output.ty))
        }
        Some(output) => Signal::filtered(&output.name, ty(output.ty)),
        None => {
            let status = &program.statuses[index - program.outputs.len()];
            Signal::status(&status.name, ty(status.ty))
        }
    }
}

/// Firmware that runs whatever program it is sent.
#[derive(Debug)]
pub struct Stub {
    limit: usize,
    download: Vec<u8>,
    machine: Option<Machine>,
}

impl Stub {
    /// A stub with no program, which takes downloads of up to `limit` bytes.
    pub fn new(limit: usize) -> Self {
        Self { limit, download: Vec::new(), machine: None }
    }
}

fn unpack(download: Vec<u8>) -> Result<Machine, &'static str> {
    let Ok((IDENTITY, rest)) = postcard::take_from_bytes::<&str>(&download) else {
        return Err("the stub and the harness are of different releases");
    };
    let Ok((program, [])) = postcard::take_from_bytes::<Program>(rest) else {
        return Err("the program cannot be decoded");
    };
    // A small board needs this room for the machine.
    drop(download);
    Machine::new(program).map_err(|invalid| match invalid {
        InvalidProgram::UnknownBlock => "the program uses a kind of block that this stub lacks",
        _ => "the program is invalid",
    })
}

impl Firmware for Stub {
    const LOADS: bool = true;

    fn identity(&self) -> &str {
        IDENTITY
    }

    fn signal_count(&self) -> usize {
        self.machine.as_ref().map_or(0, |machine| signal_count(machine.program()))
    }

    fn signal(&self, index: usize) -> Signal<'_> {
        self.machine.as_ref().map_or(Signal::status("", Type::Bool), |m| signal(m.program(), index))
    }

    fn unload(&mut self) {
        *self = Self::new(self.limit);
    }

    fn load(&mut self, offset: u32, total: u32, piece: &[u8]) -> Result<(), &'static str> {
        let total = total as usize;
        if offset == 0 {
            self.unload();
            if total > self.limit || self.download.try_reserve_exact(total).is_err() {
                return Err("the program is too large for this device");
            }
        }
        let end = self.download.len() + piece.len();
        if offset as usize != self.download.len() || end > total.min(self.download.capacity()) {
            return Err("a piece of the program is out of place");
        }
        self.download.extend_from_slice(piece);
        if end == total {
            self.machine = Some(unpack(core::mem::take(&mut self.download))?);
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.machine.iter_mut().for_each(Machine::reset);
    }

    fn set(&mut self, index: usize, value: f64) {
        self.machine.iter_mut().for_each(|machine| machine.set_input(index, value));
    }

    fn note_arrival(&mut self, produced: i64, acknowledged: u32) {
        self.machine.iter_mut().for_each(|machine| machine.note_arrival(produced, acknowledged));
    }

    fn scan(&mut self, now: i64) {
        self.machine.iter_mut().for_each(|machine| machine.scan(now));
    }

    fn get(&self, index: usize) -> f64 {
        self.machine.as_ref().map_or(0.0, |machine| {
            let output = index - machine.program().inputs.len();
            match output.checked_sub(machine.program().outputs.len()) {
                Some(status) => machine.status(status),
                None => machine.output(output),
            }
        })
    }

    fn request(&self, index: usize) -> f64 {
        self.machine.as_ref().map_or(0.0, |m| m.request(index - m.program().inputs.len()))
    }

    fn fault(&self) -> &str {
        self.machine.as_ref().map_or("", Machine::fault)
    }
}
