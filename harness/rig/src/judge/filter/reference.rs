//! The harness's own run of a filter file. Its observers run as compiled, and each filter is handed
//! to the caller, who may put a device's outputs in the place of the resolver's.

use dryrig_engine::filter::Resolver;
use dryrig_engine::{Call, Clock, Machine, Nanos, Op, Slot, Stage, flag, reserved, same_bits};
use dryrig_input::Place;
use dryrig_language::trial::{Trial, Wire};
use dryrig_record::Corrector;

use super::is_set;
use crate::bench::FilterFile;
use crate::breakdown::Breakdown;

/// Where a filter file meets the plant.
pub(crate) struct Wiring {
    /// For each input, its slot in the bench's memory and in the filter's.
    pub inputs: Vec<(Slot, Slot)>,
    /// For each output, its number among the actuators and the slot of its request.
    pub outputs: Vec<(usize, Slot)>,
}

impl Wiring {
    /// The controller's filter reads what the controller saw, and a guard the truth.
    pub fn new(file: &FilterFile, trial: &Trial, by: Corrector) -> Result<Self, Breakdown> {
        let program = &file.model.program;
        let find = |wires: &[Wire], name: &str| {
            let lost = || Breakdown::Files(format!("the plant has no `{name}`"));
            wires.iter().position(|wire| wire.name == name).ok_or_else(lost)
        };
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for input in &program.inputs[..program.inputs.len() - program.outputs.len()] {
            let wire = &trial.inputs[find(&trial.inputs, &input.name)?];
            inputs.push((
                if by == Corrector::Guard { wire.plant } else { wire.controller },
                input.slot,
            ));
        }
        for output in &program.outputs {
            outputs.push((find(&trial.actuators, &output.name)?, output.request));
        }
        Ok(Self { inputs, outputs })
    }
}

/// One filter, and what it was asked and gave in the last scan.
pub(super) struct Running {
    pub stage: Stage,
    pub resolver: Resolver,
    pub request: Vec<bool>,
    pub applied: Vec<bool>,
    /// Whether it was blocked as the scan began.
    pub was_blocked: bool,
}

impl Running {
    /// Filters the request, as the file says.
    pub fn resolve(&mut self, memory: &[f64]) {
        let context = |slot| is_set(memory, slot);
        let resolution = self.resolver.resolve(&self.stage.filter, context, &self.request);
        self.applied.copy_from_slice(&resolution.applied);
    }
}

pub(super) struct Reference {
    machine: Machine,
    pub wiring: Wiring,
    pub stages: Vec<Running>,
    /// What a device applied.
    device: Vec<bool>,
    /// Whether the last feed changed an input, as opposed to a request.
    pub inputs_changed: bool,
    before: Vec<f64>,
    /// The time until which scans of the same inputs change nothing.
    rests_until: Nanos,
}

impl Reference {
    pub fn new(file: &FilterFile, trial: &Trial, by: Corrector) -> Result<Self, Breakdown> {
        let mut program = file.model.program.clone();
        for op in &mut program.code {
            if let Op::Call(Call::Filter(number)) = *op {
                *op = Op::Call(Call::Host(number));
            }
        }
        let device = vec![false; program.outputs.len()];
        let running = |stage: Stage| Running {
            resolver: Resolver::new(&stage.filter),
            request: device.clone(),
            applied: device.clone(),
            was_blocked: false,
            stage,
        };
        let stages = std::mem::take(&mut program.filters).into_iter().map(running).collect();
        let (place, before) = (Place::file(&program.name), program.memory.clone());
        let machine = Machine::new(program)
            .map_err(|error| Breakdown::plant(&place, 0, error, "please report this"))?;
        let wiring = Wiring::new(file, trial, by)?;
        Ok(Self {
            machine,
            wiring,
            stages,
            device,
            inputs_changed: false,
            before,
            rests_until: Nanos::MIN,
        })
    }

    pub fn restart(&mut self) {
        self.machine.reset();
        self.rests_until = Nanos::MIN;
    }

    pub fn reads_link(&self) -> bool {
        self.machine.program().reads_link
    }

    pub fn note_arrival(&mut self, produced: Nanos, acknowledged: u32) {
        self.machine.note_arrival(produced, acknowledged);
    }

    /// Takes the inputs from the `bench`, and from the actuators' values the `requests` and what
    /// a device `applied`. Tells whether any has changed.
    #[inline]
    pub fn feed(&mut self, bench: &[f64], requests: &[f64], applied: Option<&[f64]>) -> bool {
        let memory = self.machine.memory_mut();
        let mut put =
            |slot: Slot, value: f64| std::mem::replace(&mut memory[slot as usize], value) != value;
        self.inputs_changed = false;
        for &(from, to) in &self.wiring.inputs {
            self.inputs_changed |= put(to, bench[from as usize]);
        }
        let mut changed = self.inputs_changed;
        for (&(actuator, slot), device) in self.wiring.outputs.iter().zip(&mut self.device) {
            changed |= put(slot, flag(requests[actuator] != 0.0));
            let value = applied.is_some_and(|applied| applied[actuator] != 0.0);
            changed |= std::mem::replace(device, value) != value;
        }
        if changed {
            self.rests_until = Nanos::MIN;
        }
        changed
    }

    /// Whether a scan at `time` would be the same as the last.
    #[inline]
    pub fn rests_at(&self, time: Nanos) -> bool {
        time < self.rests_until
    }

    /// Keeps the bench from leaving out a scan that would change something. `time` is the filter's.
    #[inline]
    pub fn schedule(&self, time: Nanos, clock: &mut Clock) {
        if time != clock.now() || clock.reached(self.rests_until) {
            clock.keep_awake();
        }
    }

    /// Scans at `time`. `filter` gets each filter's number, the memory and what the device
    /// applied, and sets [`Running::applied`].
    pub fn scan(
        &mut self,
        time: Nanos,
        mut filter: impl FnMut(usize, &mut Running, &[f64], &[bool]),
    ) {
        let Self { machine, stages, device, before, .. } = self;
        before.copy_from_slice(machine.memory());
        let mut clock = Clock::at(time);
        machine.run(machine.program().scan, &mut clock, |number, memory| {
            let running = &mut stages[number as usize];
            for (request, &slot) in running.request.iter_mut().zip(&running.stage.requests) {
                *request = is_set(memory, slot);
            }
            running.was_blocked = is_set(memory, running.stage.latched);
            running.resolver.set_latched(running.was_blocked);
            filter(number as usize, running, memory, device);
            for (&applied, &slot) in running.applied.iter().zip(&running.stage.applied) {
                memory[slot as usize] = flag(applied);
            }
            memory[running.stage.latched as usize] = flag(running.resolver.latched());
        });
        machine.memory_mut()[reserved::RECEIVED as usize] = 0.0;
        let rests = same_bits(before, machine.memory()) && !machine.program().reads_link;
        self.rests_until = if rests { clock.wake() } else { Nanos::MIN };
    }

    /// What the program asked for.
    pub fn request(&self) -> &[bool] {
        &self.stages[0].request
    }

    /// What came out of the last filter.
    pub fn applied(&self) -> &[bool] {
        &self.stages[self.stages.len() - 1].applied
    }

    /// Whether the last scan's context broke an assumption.
    pub fn is_breached(&self) -> bool {
        self.stages.iter().any(|running| !running.resolver.resolution().breached.is_empty())
    }

    /// Every value that the filters read, in the last scan.
    pub fn context(&self) -> impl Iterator<Item = bool> {
        let variables = self.stages.iter().flat_map(|running| &running.stage.filter.context);
        variables.map(|variable| self.machine.get(variable.slot) != 0.0)
    }
}
