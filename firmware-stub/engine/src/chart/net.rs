//! What nets add to charts: tokens that transitions compete for, timers, and checks of the plant.

use super::evolver::{Evolver, Token};
use super::{Action, Chart, FaultKind, Group, Scan, Timer};
use crate::Nanos;

impl Chart {
    fn timer(&self, index: u32) -> &Timer {
        &self.timers[index as usize]
    }
}

impl Evolver {
    /// Samples the timers, then checks the inputs and the marking before anything fires.
    pub fn supervise(&mut self, chart: &Chart, scan: &mut Scan<'_>) {
        scan.set(chart.stop.fault, false);
        scan.put(chart.stop.code, 0.0);
        let mut overdue = false;
        for position in 0..chart.running.len(scan.memory) {
            let timer = chart.timer(chart.running.member(position, scan.memory));
            let deadline = (scan.get(timer.since) as Nanos).saturating_add(timer.length);
            let done = scan.clock.reached(deadline);
            scan.set(timer.done, done);
            overdue |= done && timer.watchdog;
        }
        if !chart.weights.is_empty() {
            self.weigh(chart, scan);
        }
        if chart.monitored.iter().any(|input| scan.is(input.changed)) {
            self.check_changes(chart, scan);
        }
        if overdue {
            self.trip(chart, FaultKind::Watchdog, scan);
            for timer in chart.timers.iter().filter(|timer| timer.watchdog && scan.is(timer.done)) {
                self.reason.add(format_args!(" {}", timer.name));
            }
        }
        if self.tripped {
            self.gather(chart, scan, |_, _| true);
            for &input in self.firing.iter().flat_map(|&index| &chart.transition(index).awaits) {
                scan.set(chart.monitored[input as usize].awaited, true);
            }
        }
    }

    /// Reads every place rather than the roster, since it is their corruption that it looks for.
    fn weigh(&mut self, chart: &Chart, scan: &mut Scan<'_>) {
        let marked =
            chart.steps.iter().zip(&chart.weights).filter(|(step, _)| scan.is(step.active));
        let total: u64 = marked.map(|(_, &weight)| u64::from(weight)).sum();
        if total != chart.total {
            self.trip(chart, FaultKind::CorruptMarking, scan);
            self.reason.add(format_args!(" {} weighs {total}, not {}", chart.name, chart.total));
        }
    }

    fn check_changes(&mut self, chart: &Chart, scan: &mut Scan<'_>) {
        self.gather(chart, scan, |_, _| true);
        self.allowed.fill(false);
        let awaited = self.firing.iter().flat_map(|&index| &chart.transition(index).awaits);
        let tolerated = chart.active.members(scan.memory).flat_map(|at| &chart.step(at).tolerates);
        for &input in awaited.chain(tolerated) {
            self.allowed[input as usize] = true;
        }
        let mut first = true;
        for (index, input) in chart.monitored.iter().enumerate() {
            if scan.is(input.changed) && !self.allowed[index] {
                if core::mem::take(&mut first) {
                    self.trip(chart, FaultKind::UnexpectedChange, scan);
                }
                scan.set(input.unexpected, true);
                self.reason.add(format_args!(" {}", input.name));
            }
        }
    }

    /// Keeps, of the transitions that want one token, the first declared. If the round would put a
    /// second token in a place, stops the net instead.
    pub fn arbitrate(&mut self, chart: &Chart, scan: &mut Scan<'_>) {
        self.firing.sort_unstable();
        let (tokens, table) = (&mut self.tokens, &self.table);
        self.firing.retain(|&index| {
            let from = &table.from[index];
            let taken = from.iter().find(|&&place| tokens[place as usize].taken);
            if let Some(&place) = taken {
                scan.set(chart.stop.fault, true);
                scan.put(chart.stop.code, FaultKind::Conflict.code());
                scan.fault.raise(FaultKind::Conflict.name());
                scan.fault.add(format_args!(" {}", chart.step(place).name));
                return false;
            }
            from.iter().for_each(|&place| tokens[place as usize].taken = true);
            true
        });
        let doubled =
            self.firing.iter().flat_map(|&index| &table.to[index]).copied().find(|&place| {
                let token = &mut tokens[place as usize];
                let stays = scan.is(table.mark(place).active) && !token.taken;
                core::mem::replace(&mut token.produced, true) || stays
            });
        for &place in
            self.firing.iter().flat_map(|&index| table.from[index].iter().chain(&table.to[index]))
        {
            tokens[place as usize] = Token::default();
        }
        if let Some(place) = doubled {
            self.trip(chart, FaultKind::UnsafeMarking, scan);
            self.reason.add(format_args!(" {}", chart.step(place).name));
            self.firing.clear();
        }
    }

    /// Does what the firing transitions ask, one after the other.
    pub fn act(&self, group: &Group, chart: &Chart, scan: &mut Scan<'_>) {
        for action in self.firing.iter().flat_map(|&index| &chart.transition(index).actions) {
            match *action {
                Action::Store(store) => {
                    scan.run(store.code);
                    scan.put(group.variables[store.variable as usize].slot, scan.get(store.value));
                }
                Action::Start(timer) if scan.get(chart.timer(timer).since).is_finite() => {}
                Action::Start(timer) => wind(chart, timer, true, scan),
                Action::Stop(timer) => wind(chart, timer, false, scan),
            }
        }
    }
}

/// Starts a timer from zero, or stops it.
pub(super) fn wind(chart: &Chart, index: u32, running: bool, scan: &mut Scan<'_>) {
    let timer = chart.timer(index);
    scan.put(timer.since, if running { scan.clock.now() as f64 } else { f64::INFINITY });
    scan.set(timer.done, false);
    chart.running.put(index, running, scan.memory);
}
