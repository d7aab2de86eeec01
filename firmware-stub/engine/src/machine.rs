//! A running program: its memory, and the scan. All room is taken when it is made.

use alloc::vec::Vec;

use crate::blocks::{BlockKind, block_kind};
use crate::chart::{Reaction, Scan};
use crate::code::execute;
use crate::fault::Fault;
use crate::filter::Resolution;
use crate::filtering::Filtering;
use crate::{Call, Clock, Code, InvalidProgram, Nanos, Program, Slot, Type};
use crate::{flag, reserved, seconds};

/// Comparing the memory costs as much as a small scan, so only one scan in so many does.
const IDLE_PROBE: usize = 16;
/// A large memory is compared less often still, so that a scan pays for only so many slots.
const PROBED_SLOTS: usize = 16;

/// A program and its state.
#[derive(Debug)]
pub struct Machine {
    program: Program,
    memory: Vec<f64>,
    kinds: Vec<&'static BlockKind>,
    groups: Vec<Reaction>,
    filters: Vec<Filtering>,
    event_inputs: Vec<Slot>,
    fault: Fault,
    scans: usize,
    /// One less than the power of two that says how often the memory is compared.
    probe_mask: usize,
    probe: Vec<f64>,
    idle_until: Option<Nanos>,
    deadline: Nanos,
}

impl Machine {
    /// Makes `program` ready for its first scan.
    pub fn new(program: Program) -> Result<Self, InvalidProgram> {
        program.validate()?;
        let events = program.inputs.iter().filter(|input| input.ty == Type::Event);
        Ok(Self {
            memory: program.memory.clone(),
            kinds: program.block_kinds.iter().filter_map(|name| block_kind(name)).collect(),
            groups: program.groups.iter().map(Reaction::new).collect(),
            filters: program.filters.iter().map(Filtering::new).collect(),
            event_inputs: events.map(|input| input.slot).collect(),
            fault: Fault::new(),
            scans: 0,
            probe_mask: (program.memory.len() / PROBED_SLOTS).max(IDLE_PROBE).next_power_of_two()
                - 1,
            probe: program.memory.clone(),
            idle_until: None,
            deadline: Nanos::MAX,
            program,
        })
    }

    /// The program.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Goes back to the state before the first scan.
    pub fn reset(&mut self) {
        self.memory.copy_from_slice(&self.program.memory);
        self.fault.clear();
        self.scans = 0;
        self.idle_until = None;
    }

    /// Gives input `index` a value. An event stays present until the next scan has seen it.
    #[inline]
    pub fn set_input(&mut self, index: usize, value: f64) {
        let Some(input) = self.program.inputs.get(index) else { return };
        let held = &mut self.memory[input.slot as usize];
        *held = match input.ty {
            Type::Bool => flag(value != 0.0),
            Type::Event => flag(value != 0.0 || *held != 0.0),
            _ => value,
        };
    }

    /// Notes that an image has arrived over the link, as the initial one does not. It was read at
    /// `produced`, when the plant had the commands of scan `acknowledged - 1`.
    #[inline]
    pub fn note_arrival(&mut self, produced: Nanos, acknowledged: u32) {
        if self.program.reads_link {
            let sent = Nanos::from(acknowledged.saturating_sub(1));
            self.memory[reserved::RECEIVED as usize] = 1.0;
            self.memory[reserved::PRODUCED as usize] = seconds(produced);
            self.memory[reserved::ACKNOWLEDGED as usize] =
                seconds(sent.saturating_mul(self.program.period));
        }
    }

    /// Scans once, with the clock at `now`.
    pub fn scan(&mut self, now: Nanos) {
        self.scans = self.scans.wrapping_add(1);
        let probing = self.scans & self.probe_mask == 0 && !self.program.reads_link;
        if probing {
            self.probe.copy_from_slice(&self.memory);
        }
        let mut clock = Clock::at(now);
        self.fault.clear();
        self.run(self.program.scan, &mut clock, |_, _| {});
        self.memory[reserved::RECEIVED as usize] = 0.0;
        for &slot in &self.event_inputs {
            self.memory[slot as usize] = 0.0;
        }
        self.deadline = clock.deadline();
        self.idle_until = (probing && same_bits(&self.probe, &self.memory)).then(|| clock.wake());
    }

    /// Runs part of the program, for a host that sequences it by itself and serves its
    /// [`Call::Host`] instructions.
    #[inline]
    pub fn run(&mut self, code: Code, clock: &mut Clock, mut host: impl FnMut(u32, &mut [f64])) {
        let Self { program, memory, kinds, groups, filters, fault, .. } = self;
        execute::<true>(code.of(&program.code), memory, clock, |call, memory, clock| match call {
            Call::Block(kind, first) => {
                let kind = kinds[kind as usize];
                (kind.step)(&mut memory[first as usize..][..kind.size()], clock);
            }
            Call::Group(index) => {
                let mut scan = Scan { code: &program.code, memory, clock, fault };
                groups[index as usize].react(&program.groups[index as usize], &mut scan);
            }
            Call::Past(index) => {
                if !program.pasts[index as usize].step(memory, clock) {
                    fault.raise("history-overflow");
                }
            }
            Call::Filter(index) => {
                filters[index as usize].apply(&program.filters[index as usize], memory, fault);
            }
            Call::Host(number) => host(number, memory),
        });
    }

    /// Works out `code` on a copy of the memory, with all that remembers held still. An
    /// integrator tries the states between two scans this way.
    pub fn try_on(
        &self,
        code: Code,
        memory: &mut [f64],
        now: Nanos,
        mut host: impl FnMut(u32, &mut [f64]),
    ) {
        let code = code.of(&self.program.code);
        execute::<false>(code, memory, &mut Clock::at(now), |call, memory, _| {
            if let Call::Host(number) = call {
                host(number, memory);
            }
        });
    }

    /// The applied value of output `index`.
    #[inline]
    pub fn output(&self, index: usize) -> f64 {
        self.get(self.program.outputs[index].slot)
    }

    /// The value of output `index` before any filter.
    #[inline]
    pub fn request(&self, index: usize) -> f64 {
        self.get(self.program.outputs[index].request)
    }

    /// The value of status `index`.
    #[inline]
    pub fn status(&self, index: usize) -> f64 {
        self.get(self.program.statuses[index].slot)
    }

    /// What filter `index` did in the last scan.
    #[inline]
    pub fn resolution(&self, index: usize) -> &Resolution {
        self.filters[index].resolver.resolution()
    }

    /// The last scan's fault, a kebab-case kind and its details; or nothing.
    #[inline]
    pub fn fault(&self) -> &str {
        self.fault.text()
    }

    /// Forgets the fault, as [`Self::scan`] does by itself and [`Self::run`] does not.
    #[inline]
    pub fn clear_fault(&mut self) {
        self.fault.clear();
    }

    /// If the last scan is known to have changed nothing, the instant before which more scans of
    /// the same inputs will change nothing either.
    #[inline]
    pub fn idle_until(&self) -> Option<Nanos> {
        self.idle_until
    }

    /// The earliest instant that a timer was waiting for in the last scan.
    pub fn deadline(&self) -> Nanos {
        self.deadline
    }

    /// The value in `slot`.
    #[inline]
    pub fn get(&self, slot: Slot) -> f64 {
        self.memory[slot as usize]
    }

    /// The whole state.
    #[inline]
    pub fn memory(&self) -> &[f64] {
        &self.memory
    }

    /// The program and the whole state at once.
    #[inline]
    pub fn parts(&mut self) -> (&Program, &mut [f64]) {
        (&self.program, &mut self.memory)
    }

    /// The whole state, to write inputs into or to restore.
    #[inline]
    pub fn memory_mut(&mut self) -> &mut [f64] {
        &mut self.memory
    }
}

/// Whether two memories hold the same, NaN included.
pub fn same_bits(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.to_bits() == b.to_bits())
}
