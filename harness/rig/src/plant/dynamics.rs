//! What moves between two scans: the equations and the parts' states as one system, and its resets.
//!
//! A reset happens when its condition becomes true. That instant is found to the nanosecond, by
//! halving the stretch at whose end the condition holds. Resets that pile up without end, as a
//! ball's last bounces do, are tested at fixed steps instead, so that a scan's work is bounded.

use std::collections::HashMap;

use dryrig_engine::{Clock, Code, Machine, Nanos, Slot, nanos};
use dryrig_language::trial::{Equation, PlacedPart, Reset, Trial};
use dryrig_plant::{Divergence, Integrator};

use super::{inputs_of, read_part};
use crate::breakdown::Breakdown;

/// The most resets in one scan whose instants are looked for.
const LOCATED: u32 = 50;
/// Beyond that, the steps that a scan is divided into.
const STEPS: Nanos = 200;

pub(super) struct Dynamics {
    pub parts: Vec<PlacedPart>,
    code: Code,
    pub equations: Vec<Equation>,
    /// Each reset, and whether its condition has been false since it last happened.
    resets: Vec<(Reset, bool)>,
    /// Where among `states` the state in a slot is.
    positions: HashMap<Slot, usize>,
    /// Whether the last scan had more resets than are located.
    crowded: bool,
    states: Vec<f64>,
    /// The states at the start of the stretch being tried.
    start: Vec<f64>,
    /// The memory that trial states go into.
    memory: Vec<f64>,
    integrator: Integrator,
}

impl Dynamics {
    /// Takes the physics out of `trial`.
    pub fn new(trial: &mut Trial) -> Self {
        let (parts, equations) =
            (std::mem::take(&mut trial.parts), std::mem::take(&mut trial.equations));
        let count =
            equations.len() + parts.iter().map(|placed| placed.part.states().len()).sum::<usize>();
        Self {
            code: trial.plant,
            resets: trial.resets.drain(..).map(|reset| (reset, true)).collect(),
            positions: equations.iter().map(|equation| equation.state).zip(0..).collect(),
            crowded: false,
            states: vec![0.0; count],
            start: vec![0.0; count],
            memory: trial.program.memory.clone(),
            integrator: Integrator::new(count),
            parts,
            equations,
        }
    }

    /// Whether advancing would change nothing, however long for.
    pub fn at_rest(&self, memory: &[f64]) -> bool {
        let is_due = |(reset, armed): &(Reset, bool)| {
            memory[reset.condition as usize] != 0.0 && (*armed || reset.on_event)
        };
        self.equations.iter().all(|equation| memory[equation.slope as usize] == 0.0)
            && self.parts.iter().all(|placed| placed.part.at_rest(inputs_of(placed, memory)))
            && !self.resets.iter().any(is_due)
    }

    /// Keeps the scan before a deadline from being left out: a reset at that very instant is found
    /// on the way to it.
    #[inline]
    pub fn anticipate(&self, clock: &mut Clock) {
        if !self.resets.is_empty() && clock.deadline() != Nanos::MAX {
            clock.reached(clock.deadline() - 1);
        }
    }

    /// Moves the continuous states from `now` to the next scan.
    #[inline]
    pub fn advance(
        &mut self,
        machine: &mut Machine,
        now: Nanos,
        period: Nanos,
    ) -> Result<(), Breakdown> {
        if self.states.is_empty() {
            return Ok(());
        }
        let own = self.equations.iter().map(|equation| machine.get(equation.state));
        let of_parts = self.parts.iter().flat_map(|placed| placed.part.states()).copied();
        self.states.iter_mut().zip(own.chain(of_parts)).for_each(|(state, value)| *state = value);
        self.memory.copy_from_slice(machine.memory());
        let moved = match self.resets.is_empty() {
            true => self.integrate(machine, now, period),
            false => self.integrate_with_resets(machine, now, period),
        };
        moved.map_err(|divergence| self.diverged(divergence))?;
        scatter(&self.states, &self.equations, &mut self.parts, machine.memory_mut());
        Ok(())
    }

    fn integrate(&mut self, machine: &Machine, at: Nanos, length: Nanos) -> Result<(), Divergence> {
        let Self { code, parts, equations, memory, states, integrator, .. } = self;
        integrator.advance(states, at, length, |elapsed, trial, slopes| {
            scatter(trial, equations, parts, memory);
            machine.try_on(*code, memory, at + nanos(elapsed), |number, memory| {
                read_part(parts, number, memory)
            });
            let (own, mut rest) = slopes.split_at_mut(equations.len());
            own.iter_mut()
                .zip(&*equations)
                .for_each(|(slope, equation)| *slope = memory[equation.slope as usize]);
            for placed in &*parts {
                let slopes = rest.split_off_mut(..placed.part.states().len()).unwrap_or_default();
                placed.part.slopes(inputs_of(placed, memory), slopes);
            }
        })
    }

    fn integrate_with_resets(
        &mut self,
        machine: &Machine,
        now: Nanos,
        period: Nanos,
    ) -> Result<(), Divergence> {
        let (end, shortest) = (now + period, (period / STEPS).max(1));
        let (mut at, mut count) = (now, 0);
        let mut stride = if self.jump(machine, now, true) { shortest } else { period };
        while at < end {
            let locates = !self.crowded && count < LOCATED;
            let mut length = if locates { stride } else { shortest }.min(end - at);
            self.start.copy_from_slice(&self.states);
            let mut due = self.try_stretch(machine, at, length);
            // Past the instant of a reset, the equations need not make sense.
            if locates && due != Ok(false) {
                length = self.locate(machine, at, length);
                due = self.try_stretch(machine, at, length).map(|_| true);
            }
            // Short steps after a reset see its condition turn false, however briefly it does.
            (stride, count) =
                if due? { (shortest, count + 1) } else { (stride.saturating_mul(2), count) };
            at += length;
            self.jump(machine, at, false);
        }
        self.crowded = count >= LOCATED;
        Ok(())
    }

    /// The shortest stretch from `at`, within `length`, that does not end uneventfully.
    fn locate(&mut self, machine: &Machine, at: Nanos, length: Nanos) -> Nanos {
        let (mut quiet, mut eventful) = (0, length);
        while eventful - quiet > 1 {
            let middle = quiet.midpoint(eventful);
            match self.try_stretch(machine, at, middle) {
                Ok(false) => quiet = middle,
                _ => eventful = middle,
            }
        }
        eventful
    }

    /// Integrates from the states in `start`, and tells whether a reset is due at the end.
    fn try_stretch(
        &mut self,
        machine: &Machine,
        at: Nanos,
        length: Nanos,
    ) -> Result<bool, Divergence> {
        self.states.copy_from_slice(&self.start);
        self.integrate(machine, at, length)?;
        self.work_out(machine, at + length);
        let holds = |reset: &Reset| !reset.on_event && self.memory[reset.condition as usize] != 0.0;
        Ok(self.resets.iter().any(|(reset, armed)| *armed && holds(reset)))
    }

    fn work_out(&mut self, machine: &Machine, at: Nanos) {
        let Self { code, parts, equations, memory, states, .. } = self;
        scatter(states, equations, parts, memory);
        machine.try_on(*code, memory, at, |number, memory| read_part(parts, number, memory));
    }

    /// Makes the resets that are due, and tells whether any was. Events exist only at scans.
    fn jump(&mut self, machine: &Machine, at: Nanos, at_scan: bool) -> bool {
        let mut jumped = false;
        for (reset, armed) in &mut self.resets {
            let holds = self.memory[reset.condition as usize] != 0.0;
            if holds && if reset.on_event { at_scan } else { *armed } {
                for (state, value) in &reset.jumps {
                    self.states[self.positions[state]] = self.memory[*value as usize];
                }
                jumped = true;
            }
            *armed = !holds;
        }
        if jumped {
            self.work_out(machine, at);
            for (reset, armed) in &mut self.resets {
                *armed |= self.memory[reset.condition as usize] == 0.0;
            }
        }
        jumped
    }

    fn diverged(&self, divergence: Divergence) -> Breakdown {
        let own = self.equations.iter().map(|equation| (equation.name.clone(), &equation.place));
        let of_parts = self.parts.iter().flat_map(|placed| {
            let name = move |state| {
                (format!("{}.{}", placed.name, placed.part.state_name(state)), &placed.place)
            };
            (0..placed.part.states().len()).map(name)
        });
        let nowhere = dryrig_input::Place::default();
        let (name, place) =
            own.chain(of_parts).nth(divergence.variable).unwrap_or((String::new(), &nowhere));
        let remedy = "check its equation for a division by zero, a root of a negative number or a wrong sign";
        Breakdown::plant(place, divergence.time, format!("`{name}` {}", divergence.kind), remedy)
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
