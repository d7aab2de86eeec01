//! The simulated machine, and the memory that the recipe shares with it.
//!
//! A scan reads the sensors with the old commands, and judges with the new ones. What has memory
//! must still step once: if the commands changed, the scan is rolled back and worked out again.

use std::path::Path;

use dryrig_engine::{Call, Clock, Code, Machine, Nanos, Op, Slot, evaluate, nanos};
use dryrig_input::Place;
use dryrig_language::Role;
use dryrig_language::trial::{Equation, Formula, PlacedPart, Trial};
use dryrig_plant::{Divergence, Integrator};

use crate::breakdown::Breakdown;

pub(crate) struct Plant {
    machine: Machine,
    prologue: Code,
    code: Code,
    watch: Code,
    parts: Vec<PlacedPart>,
    equations: Vec<Equation>,
    manuals: Vec<Slot>,
    /// Whether its code remembers anything, and so has to be rolled back.
    remembers: bool,
    /// The memory before the scan; and, while integrating, the memory that trial states go into.
    spare: Vec<f64>,
    states: Vec<f64>,
    integrator: Integrator,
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
        let program = std::mem::take(&mut trial.program);
        let stateful = |op: &Op| {
            matches!(op, Op::Previous(..))
                || matches!(op, Op::Call(call) if !matches!(call, Call::Host(_)))
        };
        let remembers = trial.plant.of(&program.code).iter().any(stateful);
        let place = Place::file(&program.name);
        let machine = Machine::new(program)
            .map_err(|error| Breakdown::plant(&place, 0, error, "please report this"))?;
        let (parts, equations) =
            (std::mem::take(&mut trial.parts), std::mem::take(&mut trial.equations));
        let states =
            equations.len() + parts.iter().map(|placed| placed.part.states().len()).sum::<usize>();
        Ok(Self {
            spare: machine.memory().to_vec(),
            machine,
            prologue: trial.prologue,
            code: trial.plant,
            watch: trial.watch,
            parts,
            equations,
            manuals: trial
                .signals
                .iter()
                .filter(|signal| signal.role == Role::Manual)
                .map(|signal| signal.slot)
                .collect(),
            remembers,
            states: vec![0.0; states],
            integrator: Integrator::new(states),
        })
    }

    /// Starts any child process; `host` is the executable that serves FMUs.
    pub fn start(&mut self, host: &Path) -> Result<(), Breakdown> {
        self.parts.iter_mut().try_for_each(|placed| {
            placed.part.start(host).map_err(|error| part_failure(placed, 0, error))
        })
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
        let parts = &self.parts;
        self.machine.clear_fault();
        self.machine.run(self.code, clock, |number, memory| read_part(parts, number, memory));
        match self.machine.fault() {
            "" => Ok(()),
            fault => Err(self.failure(
                clock.now(),
                format!("the plant reports `{fault}`"),
                "correct its chart",
            )),
        }
    }

    /// Something is wrong with the plant as a whole.
    pub fn failure(&self, time: Nanos, cause: String, remedy: &str) -> Breakdown {
        Breakdown::plant(&Place::file(&self.machine.program().name), time, cause, remedy)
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
        if !self.states.is_empty() {
            self.integrate(now, period).map_err(|divergence| self.diverged(divergence))?;
        }
        let memory = self.machine.memory();
        self.parts.iter_mut().try_for_each(|placed| {
            let inputs = inputs_of(placed, memory);
            placed
                .part
                .advance(inputs, now, period)
                .map_err(|error| part_failure(placed, now, error))
        })
    }

    /// Whether advancing would change nothing, however long for.
    pub fn at_rest(&self) -> bool {
        self.equations.iter().all(|equation| self.get(equation.slope) == 0.0)
            && self.parts.iter().all(|placed| placed.part.at_rest(inputs_of(placed, self.memory())))
    }

    /// Integrates the equations and the parts' states as one system.
    fn integrate(&mut self, now: Nanos, period: Nanos) -> Result<(), Divergence> {
        let Self { machine, code, parts, equations, spare, states, integrator, .. } = self;
        let own = equations.iter().map(|equation| machine.get(equation.state));
        let of_parts = parts.iter().flat_map(|placed| placed.part.states()).copied();
        states.iter_mut().zip(own.chain(of_parts)).for_each(|(state, value)| *state = value);
        spare.copy_from_slice(machine.memory());
        integrator.advance(states, now, period, |elapsed, trial, slopes| {
            scatter(trial, equations, parts, spare);
            machine.try_on(*code, spare, now + nanos(elapsed), |number, memory| {
                read_part(parts, number, memory)
            });
            let (own, mut rest) = slopes.split_at_mut(equations.len());
            own.iter_mut()
                .zip(&*equations)
                .for_each(|(slope, equation)| *slope = spare[equation.slope as usize]);
            for placed in &*parts {
                let slopes = rest.split_off_mut(..placed.part.states().len()).unwrap_or_default();
                placed.part.slopes(inputs_of(placed, spare), slopes);
            }
        })?;
        scatter(states, equations, parts, machine.memory_mut());
        Ok(())
    }

    fn diverged(&self, divergence: Divergence) -> Breakdown {
        let own = self.equations.iter().map(|equation| (equation.name.clone(), &equation.place));
        let of_parts = self.parts.iter().flat_map(|placed| {
            let name = move |state| {
                (format!("{}.{}", placed.name, placed.part.state_name(state)), &placed.place)
            };
            (0..placed.part.states().len()).map(name)
        });
        let remedy = "check its equation for a division by zero, a root of a negative number or a wrong sign";
        match own.chain(of_parts).nth(divergence.variable) {
            Some((name, place)) => Breakdown::plant(
                place,
                divergence.time,
                format!("`{name}` {}", divergence.kind),
                remedy,
            ),
            None => self.failure(divergence.time, divergence.to_string(), remedy),
        }
    }
}

/// Hands each of `states` to the equation or the part that it belongs to.
fn scatter(states: &[f64], equations: &[Equation], parts: &mut [PlacedPart], memory: &mut [f64]) {
    let (own, mut rest) = states.split_at(equations.len());
    own.iter()
        .zip(equations)
        .for_each(|(&value, equation)| memory[equation.state as usize] = value);
    for placed in parts {
        let states = placed.part.states_mut();
        states.copy_from_slice(rest.split_off(..states.len()).unwrap_or_default());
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
