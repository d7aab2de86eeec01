//! Moving one chart or net: finding what can fire, and changing the situation.

use alloc::vec;
use alloc::vec::Vec;

use super::table::{Gate, Table};
use super::{Chart, Scan, Step, Store, Transition};
use crate::Nanos;
use crate::fault::Fault;

/// The room that moving one chart needs. Nothing in it bears on a later scan's slots.
#[derive(Debug)]
pub(super) struct Evolver {
    pub table: Table,
    /// The transitions that fire in this evolution.
    pub firing: Vec<u32>,
    /// What they store, unless the chart turns out to be forced.
    pub proposed: Vec<(u32, f64)>,
    leaving: Vec<u32>,
    entering: Vec<u32>,
    merged: Vec<u32>,
    /// The situation that this scan began with, once it has [`Self::moved`].
    before: Vec<u32>,
    pub moved: bool,
    /// Whether it takes no part in the rest of this scan.
    pub resting: bool,
    /// Whether it has stopped in this scan.
    pub tripped: bool,
    /// For each place, what this round does with its token.
    pub tokens: Vec<Token>,
    /// For each monitored input, whether it may change.
    pub allowed: Vec<bool>,
    /// The words for the fault that has stopped it.
    pub reason: Fault,
}

/// What a round of a net does with a place.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Token {
    pub taken: bool,
    pub produced: bool,
}

impl Chart {
    #[inline]
    pub(super) fn step(&self, index: u32) -> &Step {
        &self.steps[index as usize]
    }

    #[inline]
    pub(super) fn transition(&self, index: u32) -> &Transition {
        &self.transitions[index as usize]
    }
}

impl Evolver {
    pub fn new(chart: &Chart) -> Self {
        let table = Table::new(chart);
        let (steps, transitions) = (chart.steps.len(), chart.transitions.len());
        let actions = chart.transitions.iter().map(|transition| transition.actions.len()).sum();
        let is_net = chart.evolution == super::Evolution::Net;
        Self {
            firing: Vec::with_capacity(transitions),
            proposed: Vec::with_capacity(actions),
            leaving: Vec::with_capacity(steps.max(table.from.total())),
            entering: Vec::with_capacity(steps.max(table.to.total())),
            merged: Vec::with_capacity(steps.max(2 * transitions)),
            before: Vec::with_capacity(steps),
            moved: false,
            resting: false,
            tripped: false,
            tokens: vec![Token::default(); if is_net { steps } else { 0 }],
            allowed: vec![false; chart.monitored.len()],
            reason: Fault::new(),
            table,
        }
    }

    /// Puts in [`Self::firing`] each transition whose steps are all active and that is `wanted`.
    #[inline]
    pub fn gather(
        &mut self,
        chart: &Chart,
        scan: &mut Scan<'_>,
        wanted: impl Fn(Gate, &mut Scan<'_>) -> bool,
    ) {
        let table = &self.table;
        self.firing.clear();
        for position in 0..chart.active.len(scan.memory) {
            for &index in &table.keyed[chart.active.member(position, scan.memory)] {
                let from = &table.from[index];
                let enabled =
                    from.len() == 1 || from.iter().all(|&step| scan.is(table.mark(step).active));
                if enabled && wanted(table.gate(index), scan) {
                    self.firing.push(index);
                }
            }
        }
        self.firing.extend(table.sources.iter().filter(|&&t| wanted(table.gate(t), scan)));
    }

    /// Finds the transitions that can fire.
    #[inline]
    pub fn select(&mut self, chart: &Chart, scan: &mut Scan<'_>) {
        self.gather(chart, scan, |transition, scan| {
            scan.run(transition.code);
            scan.is(transition.condition)
        });
    }

    /// Fires them all at once, and adds the actions of the steps that change to `stores`.
    pub fn fire(&mut self, chart: &Chart, scan: &mut Scan<'_>, stores: &mut Vec<Store>) {
        self.leaving.clear();
        self.entering.clear();
        self.merged.clear();
        self.merged.extend(chart.fired.members(scan.memory));
        for &index in &self.firing {
            self.table.from[index].iter().for_each(|&step| self.leaving.push(step));
            self.table.to[index].iter().for_each(|&step| self.entering.push(step));
            self.merged.push(index);
            scan.set(self.table.gate(index).fired, true);
        }
        self.merged.sort_unstable();
        self.merged.dedup();
        chart.fired.assign(&self.merged, scan.memory);
        self.shift(chart, scan, Some(stores));
    }

    /// Makes `situation` the active steps. Says whether that changes any.
    pub fn impose(
        &mut self,
        chart: &Chart,
        situation: impl IntoIterator<Item = u32>,
        scan: &mut Scan<'_>,
        stores: Option<&mut Vec<Store>>,
    ) -> bool {
        self.entering.clear();
        self.entering.extend(situation);
        self.leaving.clear();
        self.leaving.extend(chart.active.members(scan.memory));
        self.leaving != self.entering && self.shift(chart, scan, stores)
    }

    /// Goes back to the situation that this scan began with.
    pub fn retreat(&mut self, chart: &Chart, scan: &mut Scan<'_>) {
        if self.moved {
            let before = core::mem::take(&mut self.before);
            self.impose(chart, before.iter().copied(), scan, None);
            self.before = before;
        }
    }

    /// Takes the present situation as the one that this scan began with.
    pub fn anchor(&mut self, chart: &Chart, scan: &Scan<'_>) {
        self.moved = true;
        self.before.clear();
        self.before.extend(chart.active.members(scan.memory));
    }

    /// Clears the steps that are left and activates those that are entered, which wins.
    fn shift(
        &mut self,
        chart: &Chart,
        scan: &mut Scan<'_>,
        mut stores: Option<&mut Vec<Store>>,
    ) -> bool {
        if !self.moved {
            self.anchor(chart, scan);
        }
        self.entering.sort_unstable();
        let (table, mut changed) = (&self.table, false);
        let mut change = |index: u32, active: bool, scan: &mut Scan<'_>| {
            let mark = table.mark(index);
            let changes = scan.is(mark.active) != active;
            if changes && !mark.plain {
                let step = chart.step(index);
                turn_delays(step, active, scan);
                let actions = if active { &step.entering } else { &step.leaving };
                stores.iter_mut().for_each(|stores| stores.extend(actions));
            }
            if changes {
                scan.set(mark.active, active);
                scan.put(mark.since, if active { scan.clock.now() as f64 } else { f64::INFINITY });
            }
            changed |= changes;
            changes
        };
        for &index in &self.leaving {
            if self.entering.binary_search(&index).is_err() {
                change(index, false, scan);
            }
        }
        self.merged.clear();
        let staying = chart.active.members(scan.memory);
        self.merged.extend(staying.filter(|&index| scan.is(table.mark(index).active)));
        self.merged.extend(self.entering.iter().filter(|&&index| change(index, true, scan)));
        self.merged.sort_unstable();
        chart.active.assign(&self.merged, scan.memory);
        changed
    }
}

fn turn_delays(step: &Step, active: bool, scan: &mut Scan<'_>) {
    let now = scan.clock.now();
    for delay in &step.delays {
        let lasted = now.saturating_sub(scan.get(delay.changed) as Nanos);
        let held = scan.is(delay.held);
        let value = if active { held && lasted < delay.off } else { held || lasted >= delay.on };
        scan.set(delay.held, value);
        scan.put(delay.changed, now as f64);
    }
}

/// Ends the firings and pulses of the last scan.
#[inline]
pub(super) fn forget(chart: &Chart, table: &Table, scan: &mut Scan<'_>) {
    if !scan.is(chart.fired.first) && chart.pulses.is_empty() {
        return;
    }
    for position in 0..chart.fired.len(scan.memory) {
        scan.set(table.gate(chart.fired.member(position, scan.memory)).fired, false);
    }
    chart.fired.assign(&[], scan.memory);
    chart.pulses.iter().for_each(|&slot| scan.set(slot, false));
}

/// Works out the continuous actions of the active steps.
pub(super) fn publish(chart: &Chart, table: &Table, scan: &mut Scan<'_>) {
    chart.levels.iter().for_each(|&slot| scan.set(slot, false));
    if !table.levels {
        return;
    }
    for position in 0..chart.active.len(scan.memory) {
        scan.run(chart.step(chart.active.member(position, scan.memory)).level);
    }
}
