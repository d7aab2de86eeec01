//! What is explored: a controller, alone or in a loop with a discrete plant over a perfect link.

use dryrig_engine::{Clock, Machine, Nanos, Program, Slot, flag};
use dryrig_input::{Diagnostic, Place};
use dryrig_language::Model;
use dryrig_language::trial::Trial;

use super::Trace;
use super::codec::Codec;
use super::liveness::Usage;
use super::plant::Plant;

/// A running program, and the state that the next scans start from.
pub(super) struct Side {
    pub machine: Machine,
    codec: Codec,
    base: Vec<f64>,
}

impl Side {
    pub fn new(program: &Program, usage: &Usage<'_>) -> Result<Self, Diagnostic> {
        let invalid = |error| {
            Diagnostic::error(Place::file(&program.name), format!("{error}"), "please report this")
        };
        let machine = Machine::new(program.clone()).map_err(invalid)?;
        Ok(Self { machine, codec: Codec::new(program, usage), base: program.memory.clone() })
    }

    pub fn set(&mut self, slot: Slot, value: f64) {
        self.machine.memory_mut()[slot as usize] = value;
    }
}

/// A signal that takes every value.
pub(super) struct Free {
    pub name: String,
    pub in_plant: bool,
    pub slot: Slot,
}

pub(super) struct World {
    controller: Side,
    plant: Option<Plant>,
    pub free: Vec<Free>,
    pub period: Nanos,
    /// The controller's inputs in the last scan.
    inputs: Vec<f64>,
}

impl World {
    pub fn new(model: &Model, trial: Option<&Trial>) -> Result<Self, Diagnostic> {
        let program = &model.program;
        let usage = Usage::of(program, program.inputs.iter().map(|input| input.slot));
        if program.reads_link {
            let remedy = "verify a copy in which what it reads of `sensors` is an input";
            return Err(Diagnostic::error(
                Place::file(&program.name),
                "this controller reads the state of its link",
                remedy,
            ));
        }
        let mut free = Vec::new();
        let plant = trial.map(|trial| Plant::new(trial, program, &mut free)).transpose()?;
        let wired = |slot| plant.iter().flat_map(|plant| &plant.sensors).any(|wire| wire.1 == slot);
        let claimed = |slot| model.properties.iter().any(|property| property.slot == slot);
        for (input, place) in program.inputs.iter().zip(&model.input_places) {
            if wired(input.slot) || !(usage.read[input.slot as usize] || claimed(input.slot)) {
                continue;
            }
            if !input.ty.is_logical() {
                let cause =
                    format!("`{}` is a number, so its values cannot all be tried", input.name);
                let remedy =
                    "make its comparisons Boolean inputs, or verify with a plant that gives it";
                return Err(Diagnostic::error(place.clone(), cause, remedy));
            }
            free.push(Free { name: input.name.clone(), in_plant: false, slot: input.slot });
        }
        let controller = Side::new(program, &usage)?;
        Ok(Self { controller, plant, free, period: program.period, inputs: Vec::new() })
    }

    pub fn controller(&self) -> &Machine {
        &self.controller.machine
    }

    pub fn plant(&self) -> Option<&Plant> {
        self.plant.as_ref()
    }

    /// What the controller's `slot` held before the last scan.
    pub fn was(&self, slot: Slot) -> f64 {
        self.controller.base[slot as usize]
    }

    fn sides(&mut self) -> impl Iterator<Item = &mut Side> {
        std::iter::once(&mut self.controller)
            .chain(self.plant.as_mut().map(|plant| &mut plant.side))
    }

    /// Makes `key` the present state, for a scan at `now`.
    pub fn save(&mut self, now: Nanos, key: &mut Vec<u8>) {
        key.clear();
        self.sides().for_each(|side| side.codec.encode(side.machine.memory(), now, key));
    }

    /// Makes the state in `key` the one that scans at `now` start from.
    pub fn load(&mut self, mut key: &[u8], now: Nanos) {
        self.sides().for_each(|side| side.codec.decode(&mut key, now, &mut side.base));
    }

    /// Goes back to the loaded state.
    pub fn rewind(&mut self) {
        self.sides().for_each(|side| side.machine.memory_mut().copy_from_slice(&side.base));
    }

    /// Scans once. Each bit of `choice` is the value of a free signal.
    pub fn scan(&mut self, choice: u64, now: Nanos) {
        for (bit, free) in self.free.iter().enumerate() {
            let side = match &mut self.plant {
                Some(plant) if free.in_plant => &mut plant.side,
                _ => &mut self.controller,
            };
            side.set(free.slot, flag(chosen(choice, bit)));
        }
        if let Some(plant) = &mut self.plant {
            plant.sense(&mut self.controller, now);
        }
        let machine = &mut self.controller.machine;
        self.inputs.clear();
        self.inputs.extend(machine.program().inputs.iter().map(|input| machine.get(input.slot)));
        // Unlike a scan, this leaves events present for the checks to see.
        machine.clear_fault();
        machine.run(machine.program().scan, &mut Clock::at(now), |_, _| {});
        if let Some(plant) = &mut self.plant {
            plant.command(machine, now);
        }
    }

    /// Plays `choices` from the state in `start`, and writes down what the controller saw.
    pub fn trace(&mut self, start: &[u8], choices: &[u64]) -> Trace {
        let inputs = &self.controller.machine.program().inputs;
        let mut names: Vec<String> = inputs.iter().map(|input| input.name.clone()).collect();
        let unseen = |&bit: &usize| !names.contains(&self.free[bit].name);
        let unseen: Vec<usize> = (0..self.free.len()).filter(unseen).collect();
        names.extend(unseen.iter().map(|&bit| self.free[bit].name.clone()));
        self.load(start, 0);
        self.rewind();
        let rows = choices.iter().zip(0..).map(|(&choice, scan): (_, Nanos)| {
            self.scan(choice, scan * self.period);
            let manual = unseen.iter().map(|&bit| flag(chosen(choice, bit)));
            self.inputs.iter().copied().chain(manual).collect()
        });
        Trace { rows: rows.collect(), period: self.period, names }
    }
}

fn chosen(choice: u64, bit: usize) -> bool {
    choice.checked_shr(bit as u32).is_some_and(|bits| bits & 1 == 1)
}
