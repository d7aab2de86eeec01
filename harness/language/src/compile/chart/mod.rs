//! Charts and nets: steps become signals, and conditions become code that runs only while their
//! steps are active. Those of one file, or of one task, are one node, since they evolve together.

mod action;
mod build;
mod forcing;
mod keys;
mod level;
mod lint;
mod member;
mod reading;
mod stop;
mod supervision;
mod variable;

use std::collections::HashMap;

use dryrig_engine::chart::{Delay, Group};
use dryrig_engine::{Call, Op, Slot, Type};

use super::Compiler;
use crate::syntax::Item;
use crate::syntax::chart::Chart;
use member::Member;
pub(super) use reading::Evolving;
use variable::Variables;

/// What the compiler keeps of charts and nets beyond the compiling of their own node.
#[derive(Default)]
pub(super) struct Charts {
    groups: Vec<reading::Declared>,
    /// The groups that are being compiled, outermost first.
    open: Vec<reading::Open>,
    /// The delays that have been read, by the slot of their step.
    delays: HashMap<Slot, Vec<Delay>>,
}

/// A group between the two passes.
struct Draft<'a> {
    members: Vec<Member<'a>>,
    variables: Variables,
    /// True in a scan's first evolution.
    first: Slot,
}

impl<'a> Compiler<'a> {
    /// Declares the charts and nets among `items`, once the signals beside them are declared.
    pub(super) fn declare_charts(&mut self, items: &'a [Item]) {
        let written: Vec<&Chart> = items
            .iter()
            .filter_map(|item| if let Item::Chart(chart) = item { Some(chart) } else { None })
            .collect();
        let Some(name) = written.first().map(|chart| &chart.name.text) else { return };
        let (node, first_symbol) = (self.add_node(name, |_| {}), self.scope.symbols.len());
        let fallible = written.iter().any(|chart| member::can_stop_charts(chart));
        let mut members: Vec<Member> =
            written.iter().filter_map(|chart| self.declare_member(chart, fallible)).collect();
        members.iter_mut().enumerate().for_each(|(at, member)| member.position = at);
        let mut symbols: Vec<usize> = (first_symbol..self.scope.symbols.len()).collect();
        let mut variables = self.declare_variables(&members);
        symbols.extend(variables.all.iter().map(|variable| variable.symbol));
        symbols.iter().for_each(|&index| self.scope.symbols[index].node = Some(node));
        self.declare_levels(&mut members, &mut variables, node);
        let group = self.charts.groups.len();
        self.charts.groups.push(reading::Declared::new(node, symbols));
        let draft = Draft { members, variables, first: self.builder.slot(0.0) };
        self.nodes[node].holds_state = true;
        self.set_work(node, move |compiler| compiler.compile_group(group, draft));
    }

    fn compile_group(&mut self, index: usize, mut draft: Draft<'a>) {
        self.open_group(index);
        self.pipe_numbers(&mut draft);
        let mut members = std::mem::take(&mut draft.members);
        for member in &mut members {
            self.compile_member(member, &draft);
        }
        let order = self.compile_forcing(&mut members);
        members.iter().for_each(|member| self.lint(member));
        let (refresh, sees_events) = self.close_group();
        let group = Group {
            charts: order.into_iter().map(|at| std::mem::take(&mut members[at].chart)).collect(),
            variables: draft.variables.for_engine(),
            started: self.builder.slot(0.0),
            first: draft.first,
            sees_events,
            refresh,
        };
        let groups = &mut self.builder.program.groups;
        self.builder.current.push(Op::Call(Call::Group(groups.len() as u32)));
        groups.push(group);
    }

    /// Gives each step the delays that have been read of it, from anywhere.
    pub(super) fn attach_delays(&mut self) {
        let charts = self.builder.program.groups.iter_mut().flat_map(|group| &mut group.charts);
        for step in charts.flat_map(|chart| &mut chart.steps) {
            step.delays = self.charts.delays.remove(&step.active).unwrap_or_default();
        }
    }

    /// Emits the instruction that `op` makes for a new slot, and gives that slot.
    pub(super) fn emit(&mut self, op: impl FnOnce(Slot) -> Op) -> Slot {
        self.builder.compute(None, Type::Bool, &[], op).slot
    }
}
