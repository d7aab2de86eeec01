//! One scan of a group: checks, evolutions, stored actions, then continuous ones.

use alloc::vec::Vec;

use super::evolver::{Evolver, forget, publish};
use super::stability::Cycles;
use super::{Action, Chart, Evolution, FaultKind, Group, Scan, Store};
use crate::fault::Fault;

/// The most evolutions in one search for stability.
const EVOLUTIONS: u32 = 10_000;

/// The room that scanning one group needs.
#[derive(Debug)]
pub(crate) struct Reaction {
    evolvers: Vec<Evolver>,
    searches: bool,
    forces: bool,
    /// The stored actions that this evolution has called for.
    stores: Vec<Store>,
    /// The variables that it writes, with their values.
    writes: Vec<(u32, f64)>,
    /// The variables as they were before the charts first wrote one in this scan, or nothing.
    undo: Vec<f64>,
    cycles: Cycles,
    /// The details of a fault that stops all the charts.
    details: Fault,
}

impl Reaction {
    pub(crate) fn new(group: &Group) -> Self {
        let stores = |chart: &Chart| {
            let steps = chart.steps.iter().map(|step| step.entering.len() + step.leaving.len());
            steps.chain(chart.transitions.iter().map(|t| t.actions.len())).sum::<usize>()
        };
        let stores = group.charts.iter().map(stores).sum();
        Self {
            evolvers: group.charts.iter().map(Evolver::new).collect(),
            searches: group.charts.iter().any(|chart| chart.evolution == Evolution::Stable),
            forces: group.charts.iter().any(|chart| !chart.orders.is_empty()),
            stores: Vec::with_capacity(stores),
            writes: Vec::with_capacity(stores),
            undo: Vec::with_capacity(group.variables.len()),
            cycles: Cycles::new(group),
            details: Fault::new(),
        }
    }

    pub(crate) fn react(&mut self, group: &Group, scan: &mut Scan<'_>) {
        scan.set(group.first, true);
        self.undo.clear();
        for (chart, evolver) in group.charts.iter().zip(&mut self.evolvers) {
            (evolver.moved, evolver.tripped) = (false, false);
            evolver.resting = scan.is(chart.stop.halted);
            if chart.evolution == Evolution::Stable {
                forget(chart, &evolver.table, scan);
            }
        }
        let starting = !scan.is(group.started);
        let started = if starting { self.start(group, scan) } else { Ok(()) };
        self.check(group, scan);
        let evolved = started.and_then(|()| self.evolve(group, true, starting, scan));
        let searched = evolved.and_then(|moved| self.search(group, moved, scan));
        if let Err(kind) = searched {
            self.abandon(group, kind, scan);
        }
        self.finish(group, scan);
    }

    /// Activates the initial steps, which makes no edge.
    #[cold]
    fn start(&mut self, group: &Group, scan: &mut Scan<'_>) -> Result<(), FaultKind> {
        scan.set(group.started, true);
        for (chart, evolver) in group.charts.iter().zip(&mut self.evolvers) {
            let initial = (0..).zip(&chart.steps).filter(|(_, step)| step.initial);
            // They are active in the program's memory, for what is read before the first scan.
            initial.clone().for_each(|(_, step)| scan.set(step.active, false));
            evolver.impose(chart, initial.map(|(index, _)| index), scan, Some(&mut self.stores));
            evolver.anchor(chart, scan);
        }
        scan.run(group.refresh);
        for chart in &group.charts {
            keep_edges(chart, scan);
        }
        self.commit(group, scan)
    }

    /// Supervises the nets, and restarts what has stopped.
    #[inline]
    fn check(&mut self, group: &Group, scan: &mut Scan<'_>) {
        for (chart, evolver) in group.charts.iter().zip(&mut self.evolvers) {
            scan.run(chart.prepare);
            if evolver.resting {
                scan.run(group.refresh);
                evolver.restart(chart, scan, &mut self.stores);
            } else if chart.evolution == Evolution::Net {
                evolver.supervise(chart, scan);
            }
        }
    }

    /// One evolution. Says whether anything fired or was forced.
    #[inline]
    fn evolve(
        &mut self,
        group: &Group,
        first: bool,
        starting: bool,
        scan: &mut Scan<'_>,
    ) -> Result<bool, FaultKind> {
        scan.run(group.refresh);
        let (mut fires, mut edged) = (false, false);
        for (chart, evolver) in group.charts.iter().zip(&mut self.evolvers) {
            evolver.firing.clear();
            if first || chart.evolution == Evolution::Stable {
                if !evolver.resting {
                    evolver.select(chart, scan);
                    fires |= !evolver.firing.is_empty();
                }
                edged |= keep_edges(chart, scan);
            }
        }
        // What evolves once sees the pulses of the last scan, having had no other chance to.
        if first && !starting {
            let all = group.charts.iter().zip(&self.evolvers);
            let others = all.filter(|(chart, _)| chart.evolution != Evolution::Stable);
            others.for_each(|(chart, evolver)| forget(chart, &evolver.table, scan));
        }
        if !fires && !self.forces && self.stores.is_empty() {
            return Ok(edged);
        }
        Ok(self.apply(group, scan)? || edged)
    }

    /// Works out what the charts' transitions would store, in the situation that they fire in.
    fn propose(&mut self, group: &Group, scan: &mut Scan<'_>) {
        for (chart, evolver) in group.charts.iter().zip(&mut self.evolvers) {
            evolver.proposed.clear();
            if !evolver.table.acts || chart.evolution == Evolution::Net {
                continue;
            }
            for action in evolver.firing.iter().flat_map(|&index| &chart.transition(index).actions)
            {
                if let Action::Store(store) = action {
                    scan.run(store.code);
                    evolver.proposed.push((store.variable, scan.get(store.value)));
                }
            }
        }
    }

    fn apply(&mut self, group: &Group, scan: &mut Scan<'_>) -> Result<bool, FaultKind> {
        self.propose(group, scan);
        for (chart, evolver) in group.charts.iter().zip(&mut self.evolvers) {
            if chart.evolution == Evolution::Net && !evolver.firing.is_empty() {
                evolver.arbitrate(chart, scan);
                if evolver.table.acts {
                    evolver.act(group, chart, scan);
                }
            }
        }
        let mut moved = !self.stores.is_empty();
        for (chart, evolver) in group.charts.iter().zip(&mut self.evolvers) {
            let mut orders = chart.orders.iter().filter(|order| scan.is(order.given));
            match orders.next().map(|order| &order.situation) {
                _ if evolver.resting => {}
                Some(situation) if orders.any(|other| other.situation != *situation) => {
                    self.details.clear();
                    self.details.add(format_args!(" {}", chart.name));
                    return Err(FaultKind::ConflictingOrders);
                }
                Some(Some(steps)) => {
                    let stores = Some(&mut self.stores);
                    moved |= evolver.impose(chart, steps.iter().copied(), scan, stores);
                }
                None if !evolver.firing.is_empty() => {
                    evolver.fire(chart, scan, &mut self.stores);
                    self.writes.append(&mut evolver.proposed);
                    moved = true;
                }
                _ => {}
            }
        }
        self.commit(group, scan)?;
        Ok(moved)
    }

    /// Does the charts' stored actions. All read the old variables, so their order is of no account.
    fn commit(&mut self, group: &Group, scan: &mut Scan<'_>) -> Result<(), FaultKind> {
        if self.stores.is_empty() && self.writes.is_empty() {
            return Ok(());
        }
        scan.run(group.refresh);
        self.writes.extend(self.stores.drain(..).map(|store| {
            scan.run(store.code);
            (store.variable, scan.get(store.value))
        }));
        self.writes.sort_unstable_by_key(|&(variable, _)| variable);
        let differs = |pair: &&[(u32, f64)]| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1;
        if let Some(pair) = self.writes.windows(2).find(differs) {
            self.details.clear();
            self.details.add(format_args!(" {}", group.variables[pair[0].0 as usize].name));
            return Err(FaultKind::ConflictingWrites);
        }
        if self.searches && self.undo.is_empty() {
            self.undo.extend(group.variables.iter().map(|variable| scan.get(variable.slot)));
        }
        for (variable, value) in self.writes.drain(..) {
            scan.put(group.variables[variable as usize].slot, value);
        }
        Ok(())
    }

    /// Evolves until nothing moves and no edge or event is left to end.
    #[inline]
    fn search(&mut self, group: &Group, moved: bool, scan: &mut Scan<'_>) -> Result<(), FaultKind> {
        if !self.searches || !(moved || group.sees_events) {
            return Ok(());
        }
        scan.set(group.first, false);
        for evolutions in 2..=EVOLUTIONS {
            if !self.evolve(group, false, false, scan)? {
                return Ok(());
            }
            if let Some(length) = self.cycles.check(evolutions, scan.memory) {
                self.describe_cycle(group, length, scan)?;
                return Err(FaultKind::Unstable);
            }
        }
        self.details.clear();
        self.details.add(format_args!(" {EVOLUTIONS} evolutions"));
        Err(FaultKind::IterationLimit)
    }

    /// Goes round once more, to name each situation.
    #[cold]
    fn describe_cycle(
        &mut self,
        group: &Group,
        length: u32,
        scan: &mut Scan<'_>,
    ) -> Result<(), FaultKind> {
        self.details.clear();
        for _ in 0..length {
            let mut separator = "";
            self.details.add(format_args!(" {{"));
            for chart in group.charts.iter().filter(|chart| chart.evolution == Evolution::Stable) {
                for step in chart.active.members(scan.memory) {
                    self.details.add(format_args!("{separator}{}", chart.step(step).name));
                    separator = " ";
                }
            }
            self.details.add(format_args!("}}"));
            self.evolve(group, false, false, scan)?;
        }
        Ok(())
    }

    /// Takes back what the charts did in this scan, and stops them all. One of them tells why.
    #[cold]
    fn abandon(&mut self, group: &Group, kind: FaultKind, scan: &mut Scan<'_>) {
        self.stores.clear();
        self.writes.clear();
        for (variable, &value) in group.variables.iter().zip(&self.undo) {
            scan.put(variable.slot, value);
        }
        let mut told = false;
        for (chart, evolver) in group.charts.iter().zip(&mut self.evolvers) {
            if chart.evolution != Evolution::Net && !scan.is(chart.stop.halted) {
                evolver.retreat(chart, scan);
                forget(chart, &evolver.table, scan);
                evolver.trip(chart, kind, scan);
                match core::mem::replace(&mut told, true) {
                    false => evolver.reason.add(format_args!("{}", self.details.text())),
                    true => evolver.reason.clear(),
                }
            }
        }
    }

    #[inline]
    fn finish(&mut self, group: &Group, scan: &mut Scan<'_>) {
        scan.set(group.first, true);
        for (chart, evolver) in group.charts.iter().zip(&self.evolvers) {
            if evolver.resting && scan.is(chart.stop.halted) {
                scan.run(group.refresh);
                evolver.stand(chart, scan);
            }
        }
        for (chart, evolver) in group.charts.iter().zip(&self.evolvers) {
            if (evolver.moved || chart.guarded) && !scan.is(chart.stop.halted) {
                publish(chart, &evolver.table, scan);
            }
        }
    }
}

/// Keeps what edges compare with. Says whether any had changed.
#[inline]
fn keep_edges(chart: &Chart, scan: &mut Scan<'_>) -> bool {
    chart.edges.iter().fold(false, |changed, &(now, kept)| {
        let differs = scan.get(now).to_bits() != scan.get(kept).to_bits();
        scan.put(kept, scan.get(now));
        changed || differs
    })
}
