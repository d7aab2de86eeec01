//! A discrete plant in the loop, scanned as a bench scans it.

use dryrig_engine::{Clock, Code, Machine, Nanos, Op, Program, Slot, Type};
use dryrig_input::{Diagnostic, Place};
use dryrig_language::Role;
use dryrig_language::trial::Trial;

use super::liveness::Usage;
use super::world::{Free, Side};

pub(super) struct Plant {
    pub side: Side,
    prologue: Code,
    code: Code,
    /// Works out which hazards count.
    timing: Code,
    /// The plant's slot and the controller's, for each sensor or manual input, and each actuator.
    pub sensors: Vec<(Slot, Slot)>,
    actuators: Vec<(Slot, Slot)>,
    /// The actuators that are events, and so last one scan.
    events: Vec<Slot>,
    hazards: Vec<Watch>,
    spare: Vec<f64>,
}

/// A hazard, with a slot that is added to the plant's for the instant at which it began.
struct Watch {
    happens: Slot,
    began: Slot,
    counts: Slot,
}

impl Plant {
    pub fn new(
        trial: &Trial,
        controller: &Program,
        free: &mut Vec<Free>,
    ) -> Result<Self, Diagnostic> {
        let parts = trial.parts.iter().map(|part| (&part.name, &part.place));
        if let Some((name, place)) =
            parts.chain(trial.equations.iter().map(|e| (&e.name, &e.place))).next()
        {
            let remedy = "verify with a discrete plant, made of charts, nets and definitions";
            return Err(Diagnostic::error(
                place.clone(),
                format!("`{name}` is continuous"),
                remedy,
            ));
        }
        let manuals = trial.signals.iter().filter(|s| s.role == Role::Manual && s.ty.is_logical());
        free.extend(manuals.map(|s| Free { name: s.name.clone(), in_plant: true, slot: s.slot }));
        let sensors = trial.inputs.iter().filter_map(|wire| {
            let input = controller.inputs.iter().find(|input| input.name == wire.name)?;
            Some(
                link(wire.ty, input.ty, &wire.name, &wire.place).map(|()| (wire.plant, input.slot)),
            )
        });
        let actuators = trial.actuators.iter().map(|wire| {
            let Some(output) = controller.outputs.iter().find(|output| output.name == wire.name)
            else {
                let cause = format!("the controller has no output `{}`", wire.name);
                return Err(Diagnostic::error(
                    wire.place.clone(),
                    cause,
                    "drive it, or make it `manual`",
                ));
            };
            link(wire.ty, output.ty, &wire.name, &wire.place).map(|()| (wire.plant, output.slot))
        });
        let events = trial.actuators.iter().filter(|wire| wire.ty == Type::Event);
        let mut program = trial.program.clone();
        let (hazards, timing) = time_hazards(trial, &mut program);
        let usage = Usage::of(&program, free.iter().map(|manual| manual.slot));
        let mut plant = Self {
            side: Side::new(&program, &usage)?,
            prologue: trial.prologue,
            code: trial.plant,
            sensors: sensors.collect::<Result<_, _>>()?,
            actuators: actuators.collect::<Result<_, _>>()?,
            events: events.map(|wire| wire.plant).collect(),
            hazards,
            timing,
            spare: program.memory.clone(),
        };
        plant.take_first_samples();
        Ok(plant)
    }

    /// As on a bench, edges start from a dry scan, so that a stimulus at time zero is one.
    fn take_first_samples(&mut self) {
        self.run(self.prologue, 0);
        self.run(self.code, 0);
        let (program, memory) = self.side.machine.parts();
        let restored =
            memory.iter_mut().zip(&program.memory).filter(|(_, initial)| !initial.is_nan());
        restored.for_each(|(value, &initial)| *value = initial);
    }

    /// Whether hazard `index` has, as of the last scan, lasted for as long as it is tolerated.
    pub fn hazard_counts(&self, index: usize) -> bool {
        self.side.machine.get(self.hazards[index].counts) != 0.0
    }

    fn run(&mut self, code: Code, now: Nanos) {
        self.side.machine.clear_fault();
        self.side.machine.run(code, &mut Clock::at(now), |_, _| {});
    }

    /// Works out the sensors with the last scan's commands, and hands them over.
    pub fn sense(&mut self, controller: &mut Side, now: Nanos) {
        self.events.iter().for_each(|&slot| self.side.set(slot, 0.0));
        self.run(self.prologue, now);
        self.spare.copy_from_slice(self.side.machine.memory());
        self.run(self.code, now);
        self.sensors.iter().for_each(|&(from, to)| controller.set(to, self.side.machine.get(from)));
    }

    /// Works the scan out again with the new commands.
    pub fn command(&mut self, controller: &Machine, now: Nanos) {
        self.side.machine.memory_mut().copy_from_slice(&self.spare);
        self.actuators.iter().for_each(|&(to, from)| self.side.set(to, controller.get(from)));
        self.run(self.code, now);
        for &Watch { happens, began, .. } in &self.hazards {
            let since = self.side.machine.get(began).min(now as f64);
            self.side.set(
                began,
                if self.side.machine.get(happens) != 0.0 { since } else { f64::INFINITY },
            );
        }
        self.side.machine.run(self.timing, &mut Clock::at(now), |_, _| {});
    }
}

/// Adds to `program` the slots and the code that time its hazards, so that they are state like any.
fn time_hazards(trial: &Trial, program: &mut Program) -> (Vec<Watch>, Code) {
    let start = program.code.len() as u32;
    let watches = trial.hazards.iter().map(|hazard| {
        let began = program.memory.len() as Slot;
        program.memory.extend([f64::INFINITY, hazard.tolerate as f64, 0.0]);
        program.code.push(Op::Elapsed(began + 2, began, began + 1));
        Watch { happens: hazard.slot, began, counts: began + 2 }
    });
    (watches.collect(), Code { start, end: program.code.len() as u32 })
}

/// Refuses a wire with a Boolean at one end and a number at the other.
fn link(plant: Type, controller: Type, name: &str, place: &Place) -> Result<(), Diagnostic> {
    if plant.is_logical() == controller.is_logical() {
        return Ok(());
    }
    let cause = format!("the controller gives `{name}` another type");
    Err(Diagnostic::error(place.clone(), cause, "give it the same type in both files"))
}
