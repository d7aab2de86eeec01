//! The check that a downloaded group names only what exists.

use super::{Action, Chart, Group, Roster, Step, Stop, Store, Transition};
use crate::{Program, Slot};

impl Group {
    pub(crate) fn fits(&self, program: &Program) -> bool {
        program.has_slot(self.started.max(self.first))
            && program.has_code(self.refresh)
            && self.variables.iter().all(|variable| program.has_slot(variable.slot))
            && self.charts.iter().all(|chart| Check { program, group: self, chart }.chart())
    }
}

struct Check<'a> {
    program: &'a Program,
    group: &'a Group,
    chart: &'a Chart,
}

fn below(indices: &[u32], count: usize) -> bool {
    indices.iter().all(|&index| (index as usize) < count)
}

impl Check<'_> {
    fn slots(&self, slots: &[Slot]) -> bool {
        slots.iter().all(|&slot| self.program.has_slot(slot))
    }

    fn steps(&self, steps: &[u32]) -> bool {
        below(steps, self.chart.steps.len())
    }

    fn roster(&self, roster: Roster, count: usize) -> bool {
        roster.capacity as usize == count
            && self.program.has_slot(roster.first.saturating_add(roster.capacity))
    }

    fn chart(&self) -> bool {
        let chart = self.chart;
        self.roster(chart.active, chart.steps.len())
            && self.roster(chart.fired, chart.transitions.len())
            && self.roster(chart.running, chart.timers.len())
            && chart.edges.iter().all(|&(now, kept)| self.slots(&[now, kept]))
            && self.slots(&chart.pulses)
            && self.slots(&chart.levels)
            && self.program.has_code(chart.prepare)
            && chart.steps.iter().all(|step| self.step(step))
            && chart.transitions.iter().all(|transition| self.transition(transition))
            && chart.timers.iter().all(|timer| self.slots(&[timer.since, timer.done]))
            && chart.monitored.iter().all(|m| self.slots(&[m.changed, m.unexpected, m.awaited]))
            && chart.orders.iter().all(|order| {
                self.slots(&[order.given]) && order.situation.iter().all(|steps| self.steps(steps))
            })
            && self.stop(&chart.stop)
    }

    fn store(&self, store: &Store) -> bool {
        (store.variable as usize) < self.group.variables.len()
            && self.program.has_code(store.code)
            && self.program.has_slot(store.value)
    }

    fn step(&self, step: &Step) -> bool {
        self.slots(&[step.active, step.since])
            && self.program.has_code(step.level)
            && step.entering.iter().chain(&step.leaving).all(|store| self.store(store))
            && step.delays.iter().all(|delay| self.slots(&[delay.held, delay.changed]))
            && below(&step.tolerates, self.chart.monitored.len())
    }

    fn transition(&self, transition: &Transition) -> bool {
        let action = |action: &Action| match action {
            Action::Store(store) => self.store(store),
            Action::Start(timer) | Action::Stop(timer) => below(&[*timer], self.chart.timers.len()),
        };
        self.steps(&transition.from)
            && self.steps(&transition.to)
            && self.steps(transition.key.as_slice())
            && self.program.has_code(transition.code)
            && self.slots(&[transition.condition, transition.fired])
            && transition.actions.iter().all(action)
            && below(&transition.awaits, self.chart.monitored.len())
    }

    fn stop(&self, stop: &Stop) -> bool {
        self.slots(&[stop.halted, stop.fault, stop.code])
            && self.program.has_code(stop.once)
            && self.program.has_code(stop.each)
            && stop.restarts.iter().all(|restart| {
                self.program.has_code(restart.code)
                    && self.program.has_code(restart.restore)
                    && self.slots(&[restart.condition])
                    && restart.situation.iter().all(|steps| self.steps(steps))
            })
    }
}
