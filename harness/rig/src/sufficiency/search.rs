//! The breadth-first search from one initial state. A move is one scan, as a run plays it.
//!
//! A state is the plant's live slots, how long each hazard has been true, the number of the
//! filters' state, and the parts' states, in that order.

use std::collections::HashSet;
use std::rc::Rc;

use dryrig_engine::{Clock, Nanos, Slot, Type, flag};

use dryrig_language::trial::{Trial, Wire};

use super::commands::{Commands, Move};
use super::liveness::Live;
use super::timed::is_manual;
use super::{Budget, Obstacle};
use crate::plant::Plant;

/// What is chosen in one scan: a bit for each free manual input, and for each actuator's request.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Choice {
    pub manuals: u64,
    pub request: u64,
}

/// A way to a hazard.
pub(super) struct Found {
    /// The hazard's number.
    pub hazard: usize,
    pub way: Vec<Choice>,
    /// The manual inputs that the choices set.
    pub manuals: Vec<Wire>,
}

/// A state, and the move that first led to it.
struct Node {
    state: Rc<[u64]>,
    parent: usize,
    choice: Choice,
    depth: usize,
}

pub(super) struct Search<'t> {
    trial: &'t Trial,
    plant: Plant,
    period: Nanos,
    memory: Vec<Slot>,
    /// The manual inputs that anything reads.
    manuals: Vec<Wire>,
    nodes: Vec<Node>,
}

impl<'t> Search<'t> {
    pub fn new(trial: &'t mut Trial, commands: &Commands, period: Nanos) -> Result<Self, Obstacle> {
        let plant = Plant::new(trial)?;
        let trial = &*trial;
        if let Some(name) = plant.continuous() {
            return Err(Obstacle::new(
                format_args!("the plant is not discrete: `{name}` cannot be explored"),
                "prove a plant made of Booleans, whole numbers, charts, `axis` and `cylinder`",
            ));
        }
        let sensors: Vec<&Wire> = commands.reads().map(|input| &trial.inputs[input]).collect();
        if let Some(wire) =
            sensors.iter().find(|wire| wire.ty == Type::Event && !is_manual(trial, wire))
        {
            return Err(Obstacle::new(
                format_args!("the filter reads the event `{}`", wire.name),
                "make it a `bool`",
            ));
        }
        let mut live = live_slots(trial, &plant, &sensors)
            .map_err(|what| Obstacle::timed("the plant", &what))?;
        let manuals: Vec<Wire> = trial
            .inputs
            .iter()
            .filter(|wire| is_manual(trial, wire) && live.has(wire.plant))
            .cloned()
            .collect();
        if let Some(wire) =
            manuals.iter().chain(&trial.actuators).find(|wire| !wire.ty.is_logical())
        {
            return Err(Obstacle::new(
                format_args!("the plant is not discrete: `{}` can be any number", wire.name),
                "make it a `bool`, or a `param`",
            ));
        }
        live.write(manuals.iter().map(|wire| wire.plant));
        Ok(Self {
            trial,
            plant,
            period,
            memory: live.slots().collect(),
            manuals,
            nodes: Vec::new(),
        })
    }

    /// How many states have been reached.
    pub fn states(&self) -> usize {
        self.nodes.len()
    }

    /// The first hazard that fewer than `limit` scans reach, and the way there.
    pub fn run(
        &mut self,
        commands: &mut Commands,
        limit: usize,
        budget: &mut Budget,
    ) -> Result<Option<Found>, Obstacle> {
        self.plant.sense(&mut Clock::at(0))?;
        self.plant.rewind();
        let mut next: Vec<u64> =
            self.memory.iter().map(|&slot| self.plant.get(slot).to_bits()).collect();
        next.resize(self.memory.len() + self.trial.hazards.len() + 1, 0);
        self.plant.save_parts(&mut next);
        self.nodes.push(Node {
            state: next[..].into(),
            parent: 0,
            choice: Choice::default(),
            depth: 0,
        });
        let (mut seen, mut last) = (HashSet::from([self.nodes[0].state.clone()]), next.clone());
        let mut parent = 0;
        while let Some(node) = self.nodes.get(parent).filter(|node| node.depth + 1 < limit) {
            let (state, depth) = (node.state.clone(), node.depth + 1);
            for manuals in 0..budget.choices(self.manuals.len())? {
                let inputs = self.sense(&state, manuals)?;
                let moves = commands.moves(
                    state[self.memory.len() + self.trial.hazards.len()],
                    &inputs,
                    budget,
                )?;
                budget.spend(moves.len() as u64)?;
                for one in moves.iter() {
                    let choice = Choice { manuals, request: one.request };
                    if let Some(hazard) = self.command(&state, one, &mut next)? {
                        return Ok(Some(Found {
                            hazard,
                            way: self.way(parent, choice),
                            manuals: self.manuals.clone(),
                        }));
                    }
                    if next != last && !seen.contains(&next[..]) {
                        budget.keep(next.len() + 10)?;
                        let state: Rc<[u64]> = next[..].into();
                        seen.insert(state.clone());
                        self.nodes.push(Node { state, parent, choice, depth });
                    }
                    std::mem::swap(&mut next, &mut last);
                }
            }
            parent += 1;
        }
        Ok(None)
    }

    fn parts<'s>(&self, state: &'s [u64]) -> &'s [u64] {
        &state[self.memory.len() + self.trial.hazards.len() + 1..]
    }

    /// Begins a scan from `state`, and gives the plant's sensors and manual inputs.
    fn sense(&mut self, state: &[u64], manuals: u64) -> Result<Vec<f64>, Obstacle> {
        for (&slot, &bits) in self.memory.iter().zip(state) {
            self.plant.set(slot, f64::from_bits(bits));
        }
        for (bit, wire) in self.manuals.iter().enumerate() {
            self.plant.set(wire.plant, flag(manuals >> bit & 1 == 1));
        }
        self.plant.restore_parts(self.parts(state));
        let mut clock = Clock::at(0);
        self.plant.sense(&mut clock)?;
        is_timeless(clock)?;
        Ok(self.trial.inputs.iter().map(|wire| self.plant.get(wire.plant)).collect())
    }

    /// Ends that scan with `one` move, and puts the new state in `next`, unless a hazard counts.
    fn command(
        &mut self,
        state: &[u64],
        one: &Move,
        next: &mut Vec<u64>,
    ) -> Result<Option<usize>, Obstacle> {
        self.plant.restore_parts(self.parts(state));
        let mut clock = Clock::at(0);
        let commands = self.trial.actuators.iter().enumerate();
        self.plant.command(
            commands.map(|(bit, wire)| (wire.plant, flag(one.applied >> bit & 1 == 1))),
            &mut clock,
        )?;
        is_timeless(clock)?;
        next.clear();
        let memory = self.plant.memory();
        for &slot in &self.memory {
            next.push(memory[slot as usize].to_bits());
        }
        for (number, hazard) in self.trial.hazards.iter().enumerate() {
            let scans = if memory[hazard.slot as usize] != 0.0 { state[next.len()] + 1 } else { 0 };
            // The plant holds until the next scan, so the hazard lasts at least this long.
            if scans as Nanos * self.period > hazard.tolerate {
                return Ok(Some(number));
            }
            next.push(scans);
        }
        next.push(one.state);
        self.plant.advance(0, self.period)?;
        self.plant.save_parts(next);
        Ok(None)
    }

    fn way(&self, mut node: usize, last: Choice) -> Vec<Choice> {
        let mut way = vec![last];
        while node != 0 {
            way.push(self.nodes[node].choice);
            node = self.nodes[node].parent;
        }
        way.reverse();
        way
    }
}

fn is_timeless(clock: Clock) -> Result<(), Obstacle> {
    if clock.wake() == Nanos::MAX { Ok(()) } else { Err(Obstacle::timed("the plant", "the clock")) }
}

/// The slots that matter as a scan begins. The plant's code runs twice in it: for the `sensors`
/// with the old commands, and from the same memory for all the rest with the new ones.
fn live_slots(trial: &Trial, plant: &Plant, sensors: &[&Wire]) -> Result<Live, String> {
    let (program, parts) = plant.pieces();
    let mut sensed = Live::nothing(program);
    sensed.read(sensors.iter().map(|wire| wire.plant));
    sensed.before(trial.plant, program, parts)?;
    let mut live = Live::nothing(program);
    loop {
        let after = live.clone();
        live.read(trial.hazards.iter().map(|hazard| hazard.slot));
        live.read(
            parts
                .iter()
                .flat_map(|placed| placed.first as Slot..(placed.first + placed.inputs) as Slot),
        );
        live.before(trial.plant, program, parts)?;
        live.write(trial.actuators.iter().map(|wire| wire.plant));
        live.read(sensed.slots());
        live.before(trial.prologue, program, parts)?;
        live.read(after.slots());
        if live == after {
            return Ok(live);
        }
    }
}
