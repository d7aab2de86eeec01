//! Tasks: declarations that run only inside an interval.
//!
//! A task owns every slot that is handed out while it is being compiled. Outside its interval its
//! code is skipped, which freezes them; `each` puts them all back to their initial values. Whether
//! a task runs is settled in the prologue, since an interval shows its state before the scan.
//! What is absent reads as 0 from outside.

use std::collections::{HashMap, HashSet};

use dryrig_engine::blocks::INTERVAL;
use dryrig_engine::{Op, Slot, Type, reserved};

use super::builder::Value;
use super::scope::{Section, Symbol};
use super::{Compiler, Role};
use crate::syntax::task::Task;
use crate::syntax::{Expr, Form, Item, Name, Operator};

#[derive(Default)]
pub(super) struct Tasks {
    /// The task that is being compiled.
    pub current: Option<usize>,
    all: Vec<Entry>,
    /// From each of these slots on, the task that owns them.
    owners: Vec<(Slot, Option<usize>)>,
    /// What the prologue does, outermost first.
    openings: Vec<(Section, Opening)>,
    /// The slot of each interval's `inside`.
    intervals: HashSet<Slot>,
    /// For each value of a task as the outside gets it, the slot that says whether it is present.
    present: HashMap<Slot, Slot>,
}

struct Entry {
    parent: Option<usize>,
    active: Slot,
}

enum Opening {
    Run(Vec<Op>),
    /// Resets a task if the slot is true.
    Reset(usize, Slot),
}

impl Tasks {
    /// The task that owns `slot`.
    pub fn owner(&self, slot: Slot) -> Option<usize> {
        let after = self.owners.partition_point(|&(first, _)| first <= slot);
        self.owners[..after].last().and_then(|&(_, task)| task)
    }

    fn lineage(&self, task: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(task, |&task| self.all[task].parent)
    }

    /// The slot that is true while the task being compiled runs.
    pub fn running(&self) -> Option<Slot> {
        self.current.map(|task| self.all[task].active)
    }

    /// The slot that says whether `slot` has a value, unless it has one whenever the present code
    /// runs.
    pub fn presence(&self, slot: Slot) -> Option<Slot> {
        let owner = self.owner(slot)?;
        let encloses = self.lineage(self.current).any(|task| task == owner);
        (!encloses).then(|| self.all[owner].active)
    }

    /// Whether `slot` belongs to the task being compiled, or to one within it.
    pub fn holds(&self, slot: Slot) -> bool {
        self.current.is_none_or(|task| self.lineage(self.owner(slot)).any(|other| other == task))
    }

    /// The slot that says whether the output in `slot` is present.
    pub fn output_presence(&self, slot: Slot) -> Slot {
        self.present.get(&slot).copied().unwrap_or(reserved::ONE)
    }
}

impl<'a> Compiler<'a> {
    /// Does `work` as a part of `task`.
    pub(super) fn in_task<T>(
        &mut self,
        task: Option<usize>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.tasks.current;
        self.switch_task(task);
        let result = work(self);
        self.switch_task(outer);
        result
    }

    fn switch_task(&mut self, task: Option<usize>) {
        if std::mem::replace(&mut self.tasks.current, task) != task {
            self.tasks.owners.push((self.builder.program.memory.len() as Slot, task));
            // "The last scan" is another one in each task.
            self.histories.clear();
        }
    }

    /// `value`, or 0 while the task that owns `slot` does not run.
    pub(super) fn unless_absent(&mut self, slot: Slot, value: Value) -> Value {
        self.tasks.presence(slot).map_or(value, |present| self.gate(present, value))
    }

    pub(super) fn gate(&mut self, present: Slot, value: Value) -> Value {
        let select = |to| Op::Select(to, present, value.slot, reserved::ZERO);
        self.builder.compute(None, value.ty, &[], select)
    }

    /// Makes the state of the interval whose slots begin at `first` known before the scan, so that
    /// intervals can bound each other, and gives it the interval's bare name.
    pub(super) fn declare_interval(&mut self, name: &Name, first: Slot) {
        let Some(index) = self.scope.find(&format!("{}.inside", name.text)) else { return };
        self.scope.alias(&name.text, index);
        self.wanted.extend(self.scope.symbols[index].node.take());
        let inside = self.scope.symbols[index].slot;
        let (at_first, toggled) = (inside - 1, first + INTERVAL.size() as Slot - 1);
        let skip = self.tasks.running().map(|active| Op::SkipUnless(active, 1));
        let ops = skip.into_iter().chain([Op::Differ(inside, at_first, toggled)]).collect();
        self.tasks.openings.push((self.section, Opening::Run(ops)));
        self.tasks.intervals.insert(inside);
    }

    /// Declares what the tasks among `items` hold, once the intervals beside them are declared.
    pub(super) fn declare_tasks(&mut self, items: &'a [Item]) {
        for item in items {
            if let Item::Task(task) = item {
                let index = self.open_task(task);
                self.builder.counts_scans = true;
                self.in_task(Some(index), |compiler| compiler.declare_items(&task.items));
            }
        }
    }

    fn open_task(&mut self, task: &Task) -> usize {
        let (index, parent) = (self.tasks.all.len(), self.tasks.current);
        let (ops, (active, opened)) = self.collect(|compiler| {
            let inside = compiler.composite(&task.interval).unwrap_or(reserved::ZERO);
            let within = compiler.tasks.running().unwrap_or(reserved::ONE);
            let opened = task.restarts.then(|| {
                let before = compiler.remember(inside, 1.0);
                compiler.emit(|to| Op::AndNot(to, inside, before))
            });
            (compiler.emit(|to| Op::And(to, within, inside)), opened)
        });
        self.tasks.openings.push((self.section, Opening::Run(ops)));
        self.tasks.openings.extend(opened.map(|slot| (self.section, Opening::Reset(index, slot))));
        self.tasks.all.push(Entry { parent, active });
        index
    }

    /// The slot that is true inside an interval, or inside a union, intersection or complement.
    fn composite(&mut self, expr: &Expr) -> Option<Slot> {
        let parts = expr.parts.iter().map(|part| crate::with_stack(|| self.composite(part)));
        let parts: Vec<Slot> = parts.collect::<Option<_>>()?;
        let op = match (&expr.form, &parts[..]) {
            (Form::Name(name), _) => return self.interval(name, expr),
            (Form::Not, &[a]) => return Some(self.emit(|to| Op::Not(to, a))),
            (Form::Binary(Operator::And), _) => Op::And,
            (Form::Binary(Operator::Or), _) => Op::Or,
            _ => return self.no_interval(expr),
        };
        Some(self.emit(|to| op(to, parts[0], parts[1])))
    }

    fn interval(&mut self, name: &str, expr: &Expr) -> Option<Slot> {
        let index = self.lookup(name, expr.span)?;
        let Symbol { slot, section, .. } = self.scope.symbols[index];
        if !self.tasks.intervals.contains(&slot) || section != self.section {
            return self.no_interval(expr);
        }
        if self.tasks.presence(slot).is_some() {
            let cause = format!("`{name}` belongs to another task");
            return self.error(expr.span, cause, "declare it outside both");
        }
        Some(slot)
    }

    fn no_interval<T>(&mut self, expr: &Expr) -> Option<T> {
        let cause = format!("`{}` is not an interval", self.sources.text(expr.span));
        self.error(
            expr.span,
            cause,
            "declare `block I: interval(open = …, close = …)`, and name it",
        )
    }

    /// Ends a section: compiles what was read only for its old value, schedules the tasks, and
    /// gives their signals the slots that the outside sees.
    pub(super) fn close_section(&mut self, section: Section) {
        let mut others = Vec::new();
        while let Some(node) = self.wanted.pop() {
            if self.nodes[node].section == section {
                self.require(node, Default::default());
            } else {
                others.push(node);
            }
        }
        self.wanted = others;
        let openings: Vec<_> = self.tasks.openings.extract_if(.., |(s, _)| *s == section).collect();
        let owned = self.owned_slots();
        for (_, opening) in openings {
            let ops = match opening {
                Opening::Run(ops) => ops,
                Opening::Reset(task, opened) => self.reset(&owned[task], opened),
            };
            self.builder.prologue.extend(ops);
        }
        self.publish_tasks(section);
    }

    /// For each task, its slots and those of the tasks within it.
    fn owned_slots(&self) -> Vec<Vec<Slot>> {
        let mut owned = vec![Vec::new(); self.tasks.all.len()];
        for pair in self.tasks.owners.windows(2) {
            for task in self.tasks.lineage(pair[0].1) {
                owned[task].extend(pair[0].0..pair[1].0);
            }
        }
        owned
    }

    fn reset(&mut self, slots: &[Slot], opened: Slot) -> Vec<Op> {
        let restore = |&slot: &Slot| {
            let initial = self.builder.constant(self.builder.initial(slot), Type::Real).slot;
            (initial != slot).then_some(Op::Copy(slot, initial))
        };
        let mut ops: Vec<Op> = slots.iter().filter_map(restore).collect();
        ops.insert(0, Op::SkipUnless(opened, ops.len() as u32));
        ops
    }

    fn publish_tasks(&mut self, section: Section) {
        let mut moved = HashMap::new();
        for symbol in &mut self.scope.symbols {
            let shown = symbol.section == section && symbol.role != Role::Stopwatch;
            let Some(present) = self.tasks.presence(symbol.slot).filter(|_| shown) else {
                continue;
            };
            let slot = self.builder.slot(0.0);
            self.builder.body(section).push(Op::Select(slot, present, symbol.slot, reserved::ZERO));
            self.tasks.present.insert(slot, present);
            moved.insert(std::mem::replace(&mut symbol.slot, slot), slot);
            symbol.constant = None;
        }
        for diagram in &mut self.diagrams {
            let steps = diagram.steps.iter_mut().map(|step| &mut step.slot);
            for slot in steps.chain(diagram.transitions.iter_mut().map(|t| &mut t.slot)) {
                *slot = moved.get(slot).copied().unwrap_or(*slot);
            }
        }
    }
}
