//! What every firing reads of a chart, packed into a few arrays.
//!
//! The steps and transitions themselves are large and point all over the heap, so tokens that
//! travel through a big net would miss the processor's cache at each move.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Index;

use super::Chart;
use crate::{Code, Slot};

#[derive(Debug)]
pub(super) struct Table {
    /// For each step, the transitions whose key it is.
    pub keyed: Lists,
    /// The transitions that have no key.
    pub sources: Vec<u32>,
    /// For each transition, its steps.
    pub from: Lists,
    pub to: Lists,
    gates: Vec<Gate>,
    marks: Vec<Mark>,
    /// Whether any transition has an action, and whether any step has a continuous one.
    pub acts: bool,
    pub levels: bool,
}

/// Part of a transition.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gate {
    pub code: Code,
    pub condition: Slot,
    pub fired: Slot,
}

/// Part of a step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub active: Slot,
    pub since: Slot,
    /// Whether it has neither a delay nor a stored action.
    pub plain: bool,
}

/// Lists of indices, end to end.
#[derive(Debug)]
pub(super) struct Lists {
    bounds: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    fn new<'l>(lists: impl Iterator<Item = &'l Vec<u32>>) -> Self {
        let (mut bounds, mut items) = (vec![0], Vec::new());
        for list in lists {
            items.extend(list);
            bounds.push(items.len() as u32);
        }
        Self { bounds, items }
    }

    /// The length of them all.
    pub fn total(&self) -> usize {
        self.items.len()
    }
}

impl Index<u32> for Lists {
    type Output = [u32];

    #[inline]
    fn index(&self, list: u32) -> &[u32] {
        let list = list as usize;
        &self.items[self.bounds[list] as usize..self.bounds[list + 1] as usize]
    }
}

impl Table {
    pub fn new(chart: &Chart) -> Self {
        let (steps, transitions) = (chart.steps.iter(), chart.transitions.iter());
        let (mut keyed, mut sources) = (vec![Vec::new(); steps.len()], Vec::new());
        for (transition, index) in transitions.clone().zip(0..) {
            transition.key.map_or(&mut sources, |key| &mut keyed[key as usize]).push(index);
        }
        let gates = transitions.clone().map(|t| Gate {
            code: t.code,
            condition: t.condition,
            fired: t.fired,
        });
        let marks = steps.clone().map(|step| Mark {
            active: step.active,
            since: step.since,
            plain: step.delays.is_empty() && step.entering.is_empty() && step.leaving.is_empty(),
        });
        Self {
            keyed: Lists::new(keyed.iter()),
            sources,
            from: Lists::new(transitions.clone().map(|transition| &transition.from)),
            to: Lists::new(transitions.clone().map(|transition| &transition.to)),
            gates: gates.collect(),
            marks: marks.collect(),
            acts: transitions.clone().any(|transition| !transition.actions.is_empty()),
            levels: steps.clone().any(|step| step.level.start != step.level.end),
        }
    }

    #[inline]
    pub fn gate(&self, transition: u32) -> Gate {
        self.gates[transition as usize]
    }

    #[inline]
    pub fn mark(&self, step: u32) -> Mark {
        self.marks[step as usize]
    }
}
