//! All that can reach the plant: every request, through the target's filter and then its guard.

use std::collections::HashMap;
use std::rc::Rc;

use dryrig_engine::{Clock, Machine, Nanos, Slot, flag};
use dryrig_language::trial::Trial;
use dryrig_record::Corrector;

use super::liveness::Live;
use super::{Budget, Obstacle};
use crate::bench::FilterFile;
use crate::judge::filter::Wiring;

/// One thing that the filters can do in a scan. Vectors have a bit for each actuator.
pub(super) struct Move {
    /// The first request that leads to it.
    pub request: u64,
    pub applied: u64,
    /// The number of the filters' state after it.
    pub state: u64,
}

struct Filter {
    machine: Machine,
    /// For each input its number among the plant's, and for each output among the actuators.
    inputs: Vec<(usize, Slot)>,
    outputs: Vec<(usize, Slot)>,
    /// What it remembers.
    memory: Vec<Slot>,
}

pub(super) struct Commands {
    filters: Vec<Filter>,
    actuators: usize,
    /// The states met so far; the first is the initial one.
    states: Vec<Rc<[u64]>>,
    numbers: HashMap<Rc<[u64]>, u64>,
    /// The moves from a state, by its number and then the inputs.
    known: HashMap<Vec<u64>, Rc<[Move]>>,
}

impl Filter {
    fn new(file: &FilterFile, trial: &Trial) -> Result<Self, Obstacle> {
        let program = &file.model.program;
        if program.reads_link {
            return Err(Obstacle::timed(&program.name, "the age of its inputs"));
        }
        let mut live = Live::nothing(program);
        loop {
            let after = live.clone();
            live.before(program.scan, program, &[])
                .map_err(|what| Obstacle::timed(&program.name, &what))?;
            live.write(program.inputs.iter().map(|input| input.slot));
            live.read(after.slots());
            if live == after {
                break;
            }
        }
        let Wiring { inputs, outputs } = Wiring::new(file, trial, Corrector::Guard)?;
        let number =
            |(from, to)| Some((trial.inputs.iter().position(|wire| wire.plant == from)?, to));
        let machine = Machine::new(program.clone())
            .map_err(|error| Obstacle::new(error, "please report this"))?;
        Ok(Self {
            machine,
            inputs: inputs.into_iter().filter_map(number).collect(),
            outputs,
            memory: live.slots().collect(),
        })
    }

    /// Scans from the state at the head of `state`, and adds the new one to `next`.
    fn apply(
        &mut self,
        state: &mut &[u64],
        inputs: &[f64],
        mut vector: u64,
        next: &mut Vec<u64>,
    ) -> Result<u64, Obstacle> {
        let memory = self.machine.memory_mut();
        for (&slot, &bits) in
            self.memory.iter().zip(state.split_off(..self.memory.len()).unwrap_or_default())
        {
            memory[slot as usize] = f64::from_bits(bits);
        }
        for &(input, slot) in &self.inputs {
            memory[slot as usize] = inputs[input];
        }
        for &(actuator, slot) in &self.outputs {
            memory[slot as usize] = flag(vector >> actuator & 1 == 1);
        }
        let mut clock = Clock::at(0);
        self.machine.run(self.machine.program().scan, &mut clock, |_, _| {});
        if clock.wake() != Nanos::MAX {
            return Err(Obstacle::timed(&self.machine.program().name, "the clock"));
        }
        for (output, &(actuator, _)) in self.outputs.iter().enumerate() {
            vector = vector & !(1 << actuator)
                | u64::from(self.machine.output(output) != 0.0) << actuator;
        }
        self.save(next);
        Ok(vector)
    }

    fn save(&self, state: &mut Vec<u64>) {
        for &slot in &self.memory {
            state.push(self.machine.get(slot).to_bits());
        }
    }
}

impl Commands {
    pub fn new<'f>(
        files: impl Iterator<Item = &'f FilterFile>,
        trial: &Trial,
    ) -> Result<Self, Obstacle> {
        let filters: Vec<_> =
            files.map(|file| Filter::new(file, trial)).collect::<Result<_, _>>()?;
        let mut initial = Vec::new();
        filters.iter().for_each(|filter| filter.save(&mut initial));
        let (states, numbers, known) = Default::default();
        let mut commands =
            Self { filters, actuators: trial.actuators.len(), states, numbers, known };
        commands.number(&initial);
        Ok(commands)
    }

    /// The numbers of the plant's inputs that the filters read.
    pub fn reads(&self) -> impl Iterator<Item = usize> {
        self.filters.iter().flat_map(|filter| &filter.inputs).map(|&(input, _)| input)
    }

    fn number(&mut self, state: &[u64]) -> u64 {
        if let Some(&number) = self.numbers.get(state) {
            return number;
        }
        let (state, number) = (Rc::<[u64]>::from(state), self.states.len() as u64);
        self.states.push(state.clone());
        self.numbers.insert(state, number);
        number
    }

    /// Each different thing that can happen from `state`, when the plant gives these `inputs`.
    pub fn moves(
        &mut self,
        state: u64,
        inputs: &[f64],
        budget: &mut Budget,
    ) -> Result<Rc<[Move]>, Obstacle> {
        let key: Vec<u64> =
            self.reads().map(|input| inputs[input].to_bits()).chain([state]).collect();
        if let Some(moves) = self.known.get(&key) {
            return Ok(moves.clone());
        }
        let (state, requests) =
            (self.states[state as usize].clone(), budget.choices(self.actuators)?);
        let (mut moves, mut next, mut last, states) =
            (Vec::new(), Vec::new(), 0, self.states.len());
        budget.spend(requests)?;
        for request in 0..requests {
            let (mut rest, mut applied) = (&state[..], request);
            next.clear();
            for filter in &mut self.filters {
                applied = filter.apply(&mut rest, inputs, applied, &mut next)?;
            }
            if *self.states[last as usize] != *next {
                last = self.number(&next);
                budget.fits((self.states.len() - states) * next.len())?;
            }
            moves.push(Move { request, applied, state: last });
        }
        moves.sort_by_key(|one| (one.applied, one.state, one.request != one.applied));
        moves.dedup_by_key(|one| (one.applied, one.state));
        budget.keep(key.len() + 3 * moves.len() + (self.states.len() - states) * next.len())?;
        Ok(self.known.entry(key).or_insert(moves.into()).clone())
    }
}
