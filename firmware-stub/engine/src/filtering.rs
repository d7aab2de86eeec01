//! A filter's place in a program: where it finds its requests, and leaves what it applies.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::fault::Fault;
use crate::filter::{Filter, Resolver};
use crate::{Program, Slot, flag};

/// One filter of a program.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stage {
    /// The filter.
    pub filter: Filter,
    /// For each output, where its request is.
    pub requests: Vec<Slot>,
    /// For each output, where its applied value goes.
    pub applied: Vec<Slot>,
    /// True while a blocking filter holds its fallback.
    pub latched: Slot,
}

impl Stage {
    pub(crate) fn fits(&self, program: &Program) -> bool {
        let outputs = self.filter.outputs.len();
        self.filter.validate(program.memory.len()).is_ok()
            && (self.requests.len(), self.applied.len()) == (outputs, outputs)
            && self.requests.iter().chain(&self.applied).all(|&slot| program.has_slot(slot))
            && program.has_slot(self.latched)
    }
}

/// The room that running one [`Stage`] needs. It holds no state between scans.
#[derive(Debug)]
pub(crate) struct Filtering {
    pub resolver: Resolver,
    request: Vec<bool>,
}

impl Filtering {
    pub(crate) fn new(stage: &Stage) -> Self {
        let request = alloc::vec![false; stage.requests.len()];
        Self { resolver: Resolver::new(&stage.filter), request }
    }

    pub(crate) fn apply(&mut self, stage: &Stage, memory: &mut [f64], fault: &mut Fault) {
        let is_set = |slot: Slot| memory[slot as usize] != 0.0;
        for (request, &slot) in self.request.iter_mut().zip(&stage.requests) {
            *request = is_set(slot);
        }
        self.resolver.set_latched(is_set(stage.latched));
        let resolution = self.resolver.resolve(&stage.filter, is_set, &self.request);
        for (&applied, &slot) in resolution.applied.iter().zip(&stage.applied) {
            memory[slot as usize] = flag(applied);
        }
        if let Some(kind) = resolution.fault {
            fault.raise(kind.kind());
            for rule in stage.filter.names(&resolution.conflict) {
                fault.add(format_args!(" {rule}"));
            }
        }
        memory[stage.latched as usize] = flag(self.resolver.latched());
    }
}
