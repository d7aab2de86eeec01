//! The breadth-first search itself, which knows nothing of what is being proved.

use std::collections::HashMap;
use std::rc::Rc;

use dryrig_engine::Nanos;

use super::Trace;
use super::world::World;

/// The most memory that states and arcs may take, in bytes, whatever the budget.
const ROOM: usize = 1 << 30;
/// What a state takes besides its key, roughly.
const OVERHEAD: usize = 120;

/// One scan: from a state, with these values of the free signals.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub from: u32,
    pub choice: u64,
}

pub(super) struct State {
    key: Rc<[u8]>,
    /// How it was first reached, and after how many scans.
    pub arrival: Option<Step>,
    depth: Nanos,
}

/// The states in the order of their discovery, which begins with the one before the first scan.
pub(super) struct Graph {
    pub states: Vec<State>,
    /// Each pair of states that a scan joins, once; when complete, by their targets.
    pub arcs: Vec<(u32, u32)>,
    pub scans: u64,
    pub complete: bool,
}

impl Graph {
    /// Puts `world` in a state.
    pub fn visit(&self, state: usize, world: &mut World) {
        world.load(&self.states[state].key, self.states[state].depth * world.period);
        world.rewind();
    }

    /// The states of a complete graph from which a scan leads to `state`.
    pub fn predecessors(&self, state: u32) -> impl Iterator<Item = u32> {
        let into = self.arcs[self.arcs.partition_point(|&(_, to)| to < state)..].iter();
        into.take_while(move |&&(_, to)| to == state).map(|&(from, _)| from)
    }

    /// A shortest run that ends with `last`.
    pub fn trace(&self, last: Step, world: &mut World) -> Trace {
        let steps =
            std::iter::successors(Some(last), |step| self.states[step.from as usize].arrival);
        let mut choices: Vec<u64> = steps.map(|step| step.choice).collect();
        choices.reverse();
        world.trace(&self.states[0].key, &choices)
    }
}

/// Runs every scan from every state, up to `budget` of them. `observe` sees the world after each,
/// and says whether that scan can happen.
pub(super) fn explore(
    world: &mut World,
    budget: u64,
    mut observe: impl FnMut(&World, Step) -> bool,
) -> Graph {
    let mut key = Vec::new();
    world.save(0, &mut key);
    let first = State { key: key[..].into(), arrival: None, depth: 0 };
    // The start is a state of its own, so that every other has a scan that leads to it.
    let mut known: HashMap<Rc<[u8]>, u32> = HashMap::new();
    let mut graph = Graph { states: vec![first], arcs: Vec::new(), scans: 0, complete: false };
    let choices = 1_u64.checked_shl(world.free.len() as u32).unwrap_or(u64::MAX);
    let (mut used, mut from, mut successors) = (0, 0, Vec::new());
    while let Some(State { key: start, depth, .. }) = graph.states.get(from as usize) {
        let (depth, now) = (depth + 1, depth * world.period);
        world.load(start, now);
        for choice in 0..choices {
            if graph.scans == budget || used > ROOM {
                return graph;
            }
            graph.scans += 1;
            world.rewind();
            world.scan(choice, now);
            let step = Step { from, choice };
            if !observe(world, step) {
                continue;
            }
            world.save(now + world.period, &mut key);
            let to = known.get(&key[..]).copied().unwrap_or_else(|| {
                let (key, index) = (Rc::<[u8]>::from(&key[..]), graph.states.len() as u32);
                used += key.len() + OVERHEAD;
                known.insert(key.clone(), index);
                graph.states.push(State { key, arrival: Some(step), depth });
                index
            });
            successors.extend((successors.last() != Some(&to)).then_some(to));
        }
        successors.sort_unstable();
        successors.dedup();
        used += successors.len() * size_of::<(u32, u32)>();
        graph.arcs.extend(successors.drain(..).map(|to| (from, to)));
        from += 1;
    }
    graph.arcs.sort_unstable_by_key(|&(from, to)| (to, from));
    graph.complete = true;
    graph
}
