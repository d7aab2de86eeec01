//! Charts. One evolution fires every transition whose steps are active and whose condition holds
//! on the old situation; activating a step wins over clearing it.

use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::fault::Fault;
use crate::{Clock, Code, Op, Program, Slot, evaluate};

/// The most evolutions in one search for stability.
const EVOLUTIONS: usize = 10_000;

/// The rules by which a chart or a net moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Evolution {
    /// A Grafcet without the search for stability: one evolution in a scan.
    #[default]
    Once,
    /// A Grafcet with it: evolutions until nothing can fire.
    Stable,
    /// A Petri net: one round in a scan, in which transitions compete for tokens.
    Net,
}

/// A chart.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Chart {
    /// Its name.
    pub name: String,
    /// Whether a scan evolves until nothing fires, rather than once.
    pub stable: bool,
    /// Its steps, in declaration order.
    pub steps: Vec<Step>,
    /// Its transitions.
    pub transitions: Vec<Transition>,
    /// True after the first scan.
    pub started: Slot,
    /// True in a scan's first evolution, the only one that sees events.
    pub first: Slot,
}

/// A step of a chart.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// Its name.
    pub name: String,
    /// Whether it is active at the start.
    pub initial: bool,
    /// True while it is active.
    pub active: Slot,
    /// The instant of its activation; infinite while it is inactive.
    pub since: Slot,
    /// What its activation does.
    pub entering: Code,
}

/// A transition of a chart.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transition {
    /// The steps that it clears.
    pub from: Vec<u32>,
    /// The steps that it activates.
    pub to: Vec<u32>,
    /// Computes its condition.
    pub code: Code,
    /// Holds its condition.
    pub condition: Slot,
}

impl Chart {
    pub(crate) fn fits(&self, program: &Program) -> bool {
        let step =
            |s: &Step| program.has_slot(s.active.max(s.since)) && program.has_code(s.entering);
        let transition = |t: &Transition| {
            t.from.iter().chain(&t.to).all(|&step| (step as usize) < self.steps.len())
                && program.has_code(t.code)
                && program.has_slot(t.condition)
        };
        program.has_slot(self.started.max(self.first))
            && self.steps.iter().all(step)
            && self.transitions.iter().all(transition)
    }
}

/// The room that evolving one chart needs. It holds no state between scans.
#[derive(Debug)]
pub(crate) struct Evolver {
    firing: Vec<usize>,
}

impl Evolver {
    pub(crate) fn new(chart: &Chart) -> Self {
        Self { firing: Vec::with_capacity(chart.transitions.len()) }
    }

    pub(crate) fn react(
        &mut self,
        chart: &Chart,
        code: &[Op],
        memory: &mut [f64],
        clock: &mut Clock,
        fault: &mut Fault,
    ) {
        if memory[chart.started as usize] == 0.0 {
            memory[chart.started as usize] = 1.0;
            for step in chart.steps.iter().filter(|step| step.initial) {
                enter(step, code, memory, clock);
            }
        }
        memory[chart.first as usize] = 1.0;
        let fired = self.evolve(chart, code, memory, clock);
        memory[chart.first as usize] = 0.0;
        if fired && chart.stable && (0..EVOLUTIONS).all(|_| self.evolve(chart, code, memory, clock))
        {
            fault.raise("unstable");
            fault.add(format_args!(" {}", chart.name));
        }
    }

    fn evolve(
        &mut self,
        chart: &Chart,
        code: &[Op],
        memory: &mut [f64],
        clock: &mut Clock,
    ) -> bool {
        let step = |index: &u32| &chart.steps[*index as usize];
        self.firing.clear();
        for (index, transition) in chart.transitions.iter().enumerate() {
            if transition.from.iter().all(|s| memory[step(s).active as usize] != 0.0) {
                evaluate(transition.code.of(code), memory, clock);
                if memory[transition.condition as usize] != 0.0 {
                    self.firing.push(index);
                }
            }
        }
        let firing = || self.firing.iter().map(|&index| &chart.transitions[index]);
        for left in firing().flat_map(|transition| &transition.from) {
            if !firing().any(|transition| transition.to.contains(left)) {
                memory[step(left).active as usize] = 0.0;
                memory[step(left).since as usize] = f64::INFINITY;
            }
        }
        for entered in firing().flat_map(|transition| &transition.to).map(step) {
            if memory[entered.active as usize] == 0.0 {
                enter(entered, code, memory, clock);
            }
        }
        !self.firing.is_empty()
    }
}

fn enter(step: &Step, code: &[Op], memory: &mut [f64], clock: &mut Clock) {
    memory[step.active as usize] = 1.0;
    memory[step.since as usize] = clock.now() as f64;
    evaluate(step.entering.of(code), memory, clock);
}
