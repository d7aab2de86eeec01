//! The simulated machine, and the memory that the recipe shares with it.
//!
//! A scan reads the sensors with the old commands, and judges with the new ones. What has memory
//! must still step once: if the commands changed, the scan is rolled back and worked out again.

mod dynamics;
mod numbers;
mod snapshot;

use std::path::Path;

use dryrig_engine::{Call, Clock, Code, Machine, Nanos, Op, Slot, evaluate};
use dryrig_input::{Place, format_duration};
use dryrig_language::Role;
use dryrig_language::trial::{Formula, PlacedPart, Trial};

use crate::breakdown::Breakdown;
use dynamics::Dynamics;
use numbers::Numbers;

pub(crate) struct Plant {
    machine: Machine,
    prologue: Code,
    code: Code,
    watch: Code,
    dynamics: Dynamics,
    own_numbers: Numbers,
    recipe_numbers: Numbers,
    manuals: Vec<Slot>,
    /// Whether its code remembers anything, and so has to be rolled back.
    remembers: bool,
    /// The memory before the scan.
    spare: Vec<f64>,
}

fn read_part(parts: &[PlacedPart], number: u32, memory: &mut [f64]) {
    let placed = &parts[number as usize];
    let (inputs, results) = memory[placed.first..].split_at_mut(placed.inputs);
    placed.part.read(inputs, &mut results[..placed.results]);
}

fn inputs_of<'m>(placed: &PlacedPart, memory: &'m [f64]) -> &'m [f64] {
    &memory[placed.first..][..placed.inputs]
}

impl Plant {
    /// Takes the program and the physics out of `trial`.
    pub fn new(trial: &mut Trial) -> Result<Self, Breakdown> {
        let (own_numbers, recipe_numbers) = (Numbers::new(trial, false), Numbers::new(trial, true));
        let dynamics = Dynamics::new(trial);
        let program = std::mem::take(&mut trial.program);
        let stateful = |op: &Op| {
            matches!(op, Op::Previous(..))
                || matches!(op, Op::Call(call) if !matches!(call, Call::Host(_)))
        };
        let remembers = trial.plant.of(&program.code).iter().any(stateful);
        let place = Place::file(&program.name);
        let machine = Machine::new(program)
            .map_err(|error| Breakdown::plant(&place, 0, error, "please report this"))?;
        Ok(Self {
            spare: machine.memory().to_vec(),
            machine,
            prologue: trial.prologue,
            code: trial.plant,
            watch: trial.watch,
            dynamics,
            own_numbers,
            recipe_numbers,
            manuals: trial
                .signals
                .iter()
                .filter(|signal| signal.role == Role::Manual)
                .map(|signal| signal.slot)
                .collect(),
            remembers,
        })
    }

    /// Starts any child process; `host` is the executable that serves FMUs.
    pub fn start(&mut self, host: &Path) -> Result<(), Breakdown> {
        self.dynamics.parts.iter_mut().try_for_each(|placed| {
            placed.part.start(host).map_err(|error| part_failure(placed, 0, error))
        })
    }

    /// The instructions of the plant and of the recipe.
    pub fn code(&self) -> &[Op] {
        &self.machine.program().code
    }

    #[inline]
    pub fn memory(&self) -> &[f64] {
        self.machine.memory()
    }

    #[inline]
    pub fn get(&self, slot: Slot) -> f64 {
        self.machine.get(slot)
    }

    #[inline]
    pub fn set(&mut self, slot: Slot, value: f64) {
        self.machine.memory_mut()[slot as usize] = value;
    }

    /// The present value of one of the recipe's formulas.
    #[inline]
    pub fn value(&mut self, formula: Formula, clock: &mut Clock) -> f64 {
        if formula.code.start != formula.code.end {
            let (program, memory) = self.machine.parts();
            evaluate(formula.code.of(&program.code), memory, clock);
        }
        self.get(formula.slot)
    }

    /// Undoes a dry scan made before the first, but for the first samples that edges start from
    /// and the manual inputs. A stimulus at time zero is thus an edge like any other.
    pub fn rewind(&mut self) {
        let (program, memory) = self.machine.parts();
        for (slot, (value, &initial)) in memory.iter_mut().zip(&program.memory).enumerate() {
            if !initial.is_nan() && self.manuals.binary_search(&(slot as Slot)).is_err() {
                *value = initial;
            }
        }
    }

    /// Keeps what `prev` will read, before a scan changes it.
    #[inline]
    pub fn save_previous(&mut self, clock: &mut Clock) {
        if self.prologue.start != self.prologue.end {
            self.machine.run(self.prologue, clock, |_, _| {});
        }
    }

    /// Works out the sensors, with the commands of the last scan.
    #[inline]
    pub fn sense(&mut self, clock: &mut Clock) -> Result<(), Breakdown> {
        self.save_previous(clock);
        if self.remembers {
            self.spare.copy_from_slice(self.machine.memory());
        }
        self.work_out(clock)
    }

    /// Works the scan out again with new commands.
    pub fn command(
        &mut self,
        commands: impl Iterator<Item = (Slot, f64)>,
        clock: &mut Clock,
    ) -> Result<(), Breakdown> {
        if self.remembers {
            self.machine.memory_mut().copy_from_slice(&self.spare);
        }
        commands.for_each(|(slot, value)| self.set(slot, value));
        self.work_out(clock)
    }

    #[inline]
    fn work_out(&mut self, clock: &mut Clock) -> Result<(), Breakdown> {
        let parts = &self.dynamics.parts;
        self.machine.clear_fault();
        self.machine.run(self.code, clock, |number, memory| read_part(parts, number, memory));
        self.dynamics.anticipate(clock);
        self.check_fault("plant", clock.now())?;
        self.own_numbers.check(self.machine.memory_mut(), clock.now())
    }

    /// A chart or a net of the bench that breaks down leaves its signals meaningless.
    #[inline]
    fn check_fault(&self, owner: &str, now: Nanos) -> Result<(), Breakdown> {
        match self.machine.fault() {
            "" => Ok(()),
            fault => Err(Breakdown::Model(format!(
                "the {owner} reports `{fault}` at {}",
                format_duration(now)
            ))),
        }
    }

    /// Makes sure that nothing that the recipe has worked out since the last call is broken.
    #[inline]
    pub fn check_recipe(&mut self, now: Nanos) -> Result<(), Breakdown> {
        self.check_fault("recipe", now)?;
        self.recipe_numbers.check(self.machine.memory_mut(), now)
    }

    /// Works out what the recipe follows.
    #[inline]
    pub fn watch(&mut self, clock: &mut Clock) {
        if self.watch.start != self.watch.end {
            self.machine.run(self.watch, clock, |_, _| {});
        }
    }

    /// Whether the recipe reads anything of the link.
    pub fn reads_link(&self) -> bool {
        self.machine.program().reads_link
    }

    /// Moves from `now` to the next scan.
    #[inline]
    pub fn advance(&mut self, now: Nanos, period: Nanos) -> Result<(), Breakdown> {
        self.dynamics.advance(&mut self.machine, now, period)?;
        let memory = self.machine.memory();
        self.dynamics.parts.iter_mut().try_for_each(|placed| {
            let inputs = inputs_of(placed, memory);
            placed
                .part
                .advance(inputs, now, period)
                .map_err(|error| part_failure(placed, now, error))
        })
    }

    /// Whether advancing would change nothing, however long for.
    pub fn at_rest(&self) -> bool {
        self.dynamics.at_rest(self.memory())
    }
}

fn part_failure(placed: &PlacedPart, time: Nanos, error: dryrig_plant::PartError) -> Breakdown {
    Breakdown::plant(
        &placed.place,
        time,
        format!("block `{}`: {}", placed.name, error.cause),
        error.remedy,
    )
}
