//! Deadlocks: situations in which a chart or a net can neither fire nor be forced, ever again.

use std::collections::HashMap;

use dryrig_engine::chart::Chart;
use dryrig_language::diagram::Diagram;

use super::search::Graph;

/// The situation of one chart in each state.
#[derive(Default)]
pub(super) struct Situations {
    /// Each different one, as its active steps.
    distinct: Vec<Vec<usize>>,
    numbers: HashMap<Vec<usize>, u32>,
    of_state: Vec<u32>,
    /// The states in which a fault has stopped it.
    halted: Vec<bool>,
}

impl Situations {
    /// Adds the next state, and gives its active steps.
    pub fn add(&mut self, chart: &Chart, memory: &[f64]) -> &[usize] {
        let is_active = |&step: &usize| memory[chart.steps[step].active as usize] != 0.0;
        let active: Vec<usize> = (0..chart.steps.len()).filter(is_active).collect();
        let number = *self.numbers.entry(active).or_insert_with_key(|active| {
            self.distinct.push(active.clone());
            self.distinct.len() as u32 - 1
        });
        self.of_state.push(number);
        self.halted.push(memory[chart.stop.halted as usize] != 0.0);
        &self.distinct[number as usize]
    }

    /// Each situation that is a deadlock, with the nearest state in which it is. The graph is
    /// complete, and `firing` lists its states from which a transition can fire.
    pub fn deadlocks(
        &self,
        diagram: &Diagram,
        graph: &Graph,
        firing: &[u32],
    ) -> Vec<(&[usize], usize)> {
        let (stuck, mut seen) = (self.stuck(graph, firing), vec![false; self.distinct.len()]);
        (1..stuck.len())
            .filter(|&state| stuck[state])
            .filter(|&state| !std::mem::replace(&mut seen[self.of_state[state] as usize], true))
            .map(|state| (&self.distinct[self.of_state[state] as usize][..], state))
            .filter(|(steps, _)| !steps.iter().all(|&step| diagram.steps[step].is_final))
            .collect()
    }

    /// For each state, whether the chart can never move from it, yet can go on without a fault.
    fn stuck(&self, graph: &Graph, firing: &[u32]) -> Vec<bool> {
        let situation = |state: u32| self.of_state[state as usize];
        let leaving = graph.arcs.iter().filter(|&&(from, to)| situation(from) != situation(to));
        let mut pending: Vec<u32> = leaving.map(|(from, _)| from).chain(firing).copied().collect();
        let mut stuck = vec![true; self.of_state.len()];
        while let Some(state) = pending.pop() {
            if std::mem::take(&mut stuck[state as usize]) {
                pending.extend(graph.predecessors(state));
            }
        }
        // What can only end in a fault, such as a watchdog's, is reported as that fault.
        let mut ways_on = vec![0_u32; stuck.len()];
        graph.arcs.iter().for_each(|&(from, _)| ways_on[from as usize] += 1);
        pending
            .extend((0..).zip(&self.halted).filter(|(_, halted)| **halted).map(|(state, _)| state));
        while let Some(state) = pending.pop() {
            if std::mem::take(&mut stuck[state as usize]) {
                pending.extend(graph.predecessors(state).filter(|&from| {
                    ways_on[from as usize] -= 1;
                    ways_on[from as usize] == 0
                }));
            }
        }
        stuck
    }
}
