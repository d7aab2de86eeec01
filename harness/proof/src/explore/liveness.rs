//! Which slots carry anything from one scan to the next.
//!
//! Most slots hold the parts of expressions, which each scan writes before it reads them. Leaving
//! those out is what makes equal states look equal. A slot counts unless it is known not to.

use dryrig_engine::blocks::block_kind;
use dryrig_engine::chart::{Action, Chart, Group};
use dryrig_engine::{Call, Code, Op, Program, Slot};

/// What a scan does with each slot.
pub(super) struct Usage<'a> {
    program: &'a Program,
    /// Whether an instruction writes it, or it comes from outside.
    written: Vec<bool>,
    /// Whether anything reads it.
    pub read: Vec<bool>,
    /// Whether that can happen before this scan has written it.
    inherited: Vec<bool>,
    /// Whether it is sure to have been written by now, and the order in which that became so.
    fresh: Vec<bool>,
    freshened: Vec<Slot>,
}

impl<'a> Usage<'a> {
    /// Follows one scan of `program`, ahead of which `inputs` are written.
    pub fn of(program: &'a Program, inputs: impl IntoIterator<Item = Slot>) -> Self {
        let none = vec![false; program.memory.len()];
        let mut usage = Self {
            program,
            written: none.clone(),
            read: none.clone(),
            inherited: none.clone(),
            fresh: none,
            freshened: Vec::new(),
        };
        inputs.into_iter().for_each(|slot| usage.write(slot));
        usage.run(program.scan.of(&program.code));
        usage.read_all(program.outputs.iter().map(|output| output.slot));
        program
            .groups
            .iter()
            .flat_map(|group| &group.charts)
            .for_each(|chart| usage.drop_reports(chart));
        usage
    }

    /// Whether the value that a scan leaves in `slot` may matter to the next.
    pub fn is_state(&self, slot: usize) -> bool {
        self.inherited[slot] || !self.written[slot]
    }

    /// Whether an instruction writes `slot`.
    pub fn varies(&self, slot: usize) -> bool {
        self.written[slot]
    }

    /// What a chart only reports is no state, unless something reads it.
    fn drop_reports(&mut self, chart: &Chart) {
        let fired = || chart.transitions.iter().map(|transition| transition.fired);
        let roster = chart.fired.first..=chart.fired.first + chart.fired.capacity;
        if fired().any(|slot| self.read[slot as usize]) {
            fired().chain(roster).for_each(|slot| self.inherited[slot as usize] = true);
        } else {
            fired().chain(roster).for_each(|slot| self.written[slot as usize] = true);
        }
        for slot in chart.monitored.iter().flat_map(|input| [input.unexpected, input.awaited]) {
            self.written[slot as usize] = true;
        }
    }

    fn write(&mut self, slot: Slot) {
        self.written[slot as usize] = true;
        if !std::mem::replace(&mut self.fresh[slot as usize], true) {
            self.freshened.push(slot);
        }
    }

    fn read_all(&mut self, slots: impl IntoIterator<Item = Slot>) {
        for slot in slots.into_iter().map(|slot| slot as usize) {
            self.read[slot] = true;
            self.inherited[slot] |= !self.fresh[slot];
        }
    }

    /// Follows instructions that a scan may leave out, and then a reading of their `result`.
    fn maybe(&mut self, ops: &[Op], result: Option<Slot>) {
        let before = self.freshened.len();
        self.run(ops);
        self.read_all(result);
        self.freshened.drain(before..).for_each(|slot| self.fresh[slot as usize] = false);
    }

    fn run(&mut self, mut ops: &[Op]) {
        while let Some(&op) = ops.split_off_first() {
            if let Some((to, operands)) = op.flow() {
                self.read_all(operands);
                self.write(to);
            } else if let Op::SkipUnless(condition, count) = op {
                self.read_all([condition]);
                let skipped = ops.split_off(..ops.len().min(count as usize)).unwrap_or_default();
                self.maybe(skipped, None);
            } else if let Op::Call(call) = op {
                self.call(call);
            }
        }
    }

    fn call(&mut self, call: Call) {
        let program = self.program;
        match call {
            Call::Block(kind, first) => {
                let size =
                    block_kind(&program.block_kinds[kind as usize]).map_or(0, |kind| kind.size());
                self.read_all(first..first + size as Slot);
            }
            Call::Past(index) => {
                let past = &program.pasts[index as usize];
                self.read_all([past.holds, past.anchor]);
                self.read_all(past.first..past.first + past.size() as Slot);
            }
            Call::Filter(index) => {
                let stage = &program.filters[index as usize];
                self.read_all(stage.filter.context.iter().map(|variable| variable.slot));
                self.read_all(stage.requests.iter().copied().chain([stage.latched]));
                stage.applied.iter().for_each(|&slot| self.write(slot));
            }
            Call::Group(index) => self.group(&program.groups[index as usize]),
            Call::Host(_) => {}
        }
    }

    fn group(&mut self, group: &Group) {
        self.read_all([group.started]);
        self.read_all(group.variables.iter().map(|variable| variable.slot));
        self.write(group.first);
        self.run(group.refresh.of(&self.program.code));
        for chart in &group.charts {
            self.chart_state(chart);
            for (code, result) in pieces(chart) {
                self.maybe(code.of(&self.program.code), result);
            }
        }
    }

    /// Reads all that the engine itself keeps of `chart`.
    fn chart_state(&mut self, chart: &Chart) {
        for roster in [chart.active, chart.running] {
            self.read_all(roster.first..=roster.first + roster.capacity);
        }
        for step in &chart.steps {
            self.read_all([step.active, step.since]);
            self.read_all(step.delays.iter().flat_map(|delay| [delay.held, delay.changed]));
        }
        self.read_all([chart.stop.halted, chart.stop.fault, chart.stop.code]);
        self.read_all(chart.pulses.iter().chain(&chart.levels).copied());
        self.read_all(chart.edges.iter().flat_map(|&(now, kept)| [now, kept]));
        self.read_all(chart.timers.iter().flat_map(|timer| [timer.since, timer.done]));
        self.read_all(chart.monitored.iter().map(|input| input.changed));
    }
}

/// Each piece of code that the engine may run for `chart`, with the slot that it then reads.
fn pieces(chart: &Chart) -> Vec<(Code, Option<Slot>)> {
    let mut pieces = vec![(chart.prepare, None), (chart.stop.once, None), (chart.stop.each, None)];
    let mut stores = Vec::new();
    for step in &chart.steps {
        pieces.push((step.level, None));
        stores.extend(step.entering.iter().chain(&step.leaving));
    }
    for transition in &chart.transitions {
        pieces.push((transition.code, Some(transition.condition)));
        for action in &transition.actions {
            if let Action::Store(store) = action {
                stores.push(store);
            }
        }
    }
    for restart in &chart.stop.restarts {
        pieces.extend([(restart.code, Some(restart.condition)), (restart.restore, None)]);
    }
    pieces.extend(stores.iter().map(|store| (store.code, Some(store.value))));
    pieces
}
