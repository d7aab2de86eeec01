//! What a name means while charts are being compiled.
//!
//! A definition that follows the situation has to be fresh in every evolution, and again for the
//! rest of the scan. So the charts get a private copy of it, and the definition itself is compiled
//! after them. Within such a copy, an edge compares one evolution with the next.

use std::collections::{HashMap, HashSet};

use dryrig_engine::chart::Delay;
use dryrig_engine::{Code, Op, Slot, Type};

use crate::compile::builder::Value;
use crate::compile::{Compiler, Role};
use crate::source::Span;
use crate::syntax::Expr;

/// Says that the code being compiled runs in every evolution, and not once in a scan.
#[derive(Clone, Copy)]
pub(in crate::compile) struct Evolving {
    /// In a search for stability, the slot that is true while events count.
    first: Option<Slot>,
}

/// A group, as far as others need to know it.
pub(super) struct Declared {
    node: usize,
    /// The symbols that it writes.
    symbols: Vec<usize>,
    /// The nodes that read any of those, directly or not, once that has been asked.
    readers: Option<HashSet<usize>>,
}

impl Declared {
    pub fn new(node: usize, symbols: Vec<usize>) -> Self {
        Self { node, symbols, readers: None }
    }
}

/// A group that is being compiled.
#[derive(Default)]
pub(super) struct Open {
    written: HashSet<usize>,
    /// Those, and the definitions that follow them.
    following: HashSet<usize>,
    /// The private copies, by symbol and by whether they are for evolutions.
    copies: HashMap<(usize, bool), Duplicate>,
    refresh: Vec<Op>,
    edges: Vec<(Slot, Slot)>,
    sees_events: bool,
    /// Where the member being compiled writes each variable, and whether it is read there too.
    work: HashMap<usize, Slot>,
    working: bool,
}

#[derive(Clone, Copy)]
enum Duplicate {
    Begun,
    Done(Option<Value>),
}

impl Compiler<'_> {
    /// `symbols`, and all that read them through definitions, and through `blocks` if so asked.
    fn closure(&self, symbols: &[usize], blocks: bool) -> HashSet<usize> {
        let mut readers: HashMap<usize, Vec<usize>> = HashMap::new();
        for (index, symbol) in self.scope.symbols.iter().enumerate() {
            let Some(node) = symbol.node.map(|node| &self.nodes[node]) else { continue };
            let arguments = node.arguments.iter().filter(|_| blocks).map(|given| &given.value);
            let parts = node.formula.into_iter().chain(arguments).flat_map(Expr::walk);
            for read in parts.filter_map(|part| self.scope.find(part.as_name()?)) {
                readers.entry(read).or_default().push(index);
            }
        }
        let (mut found, mut pending) = (HashSet::new(), symbols.to_vec());
        while let Some(index) = pending.pop() {
            if found.insert(index) {
                pending.extend(readers.remove(&index).unwrap_or_default());
            }
        }
        found
    }

    /// Compiles the charts that `node` depends on, so that a loop through them is met from their side.
    pub(in crate::compile) fn charts_before(&mut self, node: usize) {
        for index in 0..self.charts.groups.len() {
            let group = &self.charts.groups[index];
            if !self.is_pending(group.node) || self.nodes[node].holds_state {
                continue;
            }
            if group.readers.is_none() {
                let symbols = self.closure(&group.symbols, true).into_iter();
                let readers = symbols.filter_map(|symbol| self.scope.symbols[symbol].node);
                self.charts.groups[index].readers = Some(readers.collect());
            }
            let group = &self.charts.groups[index];
            if group.readers.iter().any(|readers| readers.contains(&node)) {
                self.require(group.node, Span::default());
            }
        }
    }

    pub(super) fn open_group(&mut self, index: usize) {
        let symbols = &self.charts.groups[index].symbols;
        let (written, following) =
            (symbols.iter().copied().collect(), self.closure(symbols, false));
        self.charts.open.push(Open { written, following, ..Open::default() });
    }

    /// The code that refreshes the copies, and whether any of the group's code sees events.
    pub(super) fn close_group(&mut self) -> (Code, bool) {
        let open = self.charts.open.pop().unwrap_or_default();
        // What was remembered of a step ahead of the charts is a scan too old for what follows them.
        self.histories.clear();
        (self.builder.place(open.refresh), open.sees_events)
    }

    /// Compiles the code of one member, which writes its variables in the slots of `work`. Gives
    /// the edges that it reads.
    pub(super) fn while_evolving(
        &mut self,
        first: Option<Slot>,
        work: HashMap<usize, Slot>,
        compile: impl FnOnce(&mut Self),
    ) -> Vec<(Slot, Slot)> {
        self.innermost().work = work;
        self.evolving = Some(Evolving { first });
        compile(self);
        self.evolving = None;
        self.innermost().copies.retain(|&(_, evolving), _| !evolving);
        std::mem::take(&mut self.innermost().edges)
    }

    /// Compiles the value of an assignment, which reads a net's numbers without their latency.
    pub(super) fn working<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> T {
        self.with_working(true, compile)
    }

    fn with_working<T>(&mut self, working: bool, compile: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.innermost().working, working);
        let result = compile(self);
        self.innermost().working = outer;
        result
    }

    fn innermost(&mut self) -> &mut Open {
        let last = self.charts.open.len() - 1;
        &mut self.charts.open[last]
    }

    /// Whether symbol `index` follows charts that are being compiled.
    pub(in crate::compile) fn follows_charts(&self, index: usize) -> bool {
        self.charts.open.iter().any(|open| open.following.contains(&index))
    }

    /// The value of such a symbol, as it is when the present code runs.
    pub(in crate::compile) fn read_following(&mut self, index: usize, span: Span) -> Option<Value> {
        let symbol = self.scope.symbols[index].clone();
        let value = if self.charts.open.iter().any(|open| open.written.contains(&index)) {
            let (evolving, open) = (self.evolving.is_some(), self.innermost());
            let work = open.work.get(&index).filter(|_| open.working && evolving);
            match (symbol.role, work.copied().unwrap_or(symbol.slot)) {
                (Role::Stopwatch, since) => {
                    Value::varying(self.emit(|to| Op::Since(to, since)), Type::Duration)
                }
                (_, slot) => Value::varying(slot, symbol.ty?),
            }
        } else {
            self.duplicate(index, span)?
        };
        Some(self.unless_absent(symbol.slot, value))
    }

    fn duplicate(&mut self, index: usize, span: Span) -> Option<Value> {
        let symbol = self.scope.symbols[index].clone();
        let (formula, task) = (self.nodes[symbol.node?].formula?, self.tasks.owner(symbol.slot));
        let key = (index, self.evolving.is_some() && task == self.tasks.current);
        match self.innermost().copies.get(&key) {
            Some(&Duplicate::Done(value)) => return value,
            Some(Duplicate::Begun) => {
                let cause = format!("algebraic loop: `{}` reads itself", symbol.name);
                let remedy = format!("read the last scan's value, `prev({})`", symbol.name);
                return self.error(span, cause, remedy);
            }
            None => self.innermost().copies.insert(key, Duplicate::Begun),
        };
        let compile = |compiler: &mut Self| match symbol.ty {
            Some(ty) => compiler.typed(formula, ty, None),
            None => compiler.value(formula),
        };
        let value = match key {
            (_, true) => self.refreshed(compile),
            _ => self.in_task(task, |compiler| compiler.every_scan(compile)),
        };
        self.innermost().copies.insert(key, Duplicate::Done(value));
        value
    }

    /// Runs what `compile` emits ahead of every evolution.
    fn refreshed<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> T {
        let (ops, result) = self.collect(|compiler| compiler.with_working(false, compile));
        self.innermost().refresh.extend(ops);
        result
    }

    /// Whether an edge of `operand` is one between evolutions, rather than between scans.
    pub(in crate::compile) fn moves_within_scan(&self, operand: &Expr) -> bool {
        let mut symbols = operand.walk().filter_map(|part| self.visible(part.as_name()?));
        self.evolving.is_some() && symbols.any(|index| self.follows_charts(index))
    }

    /// The value that `compile` gives, and the slot that holds it as of the last evolution.
    pub(in crate::compile) fn evolution_edge(
        &mut self,
        compile: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Option<(Slot, Slot)> {
        let edge = (self.refreshed(compile)?.slot, self.builder.slot(0.0));
        self.innermost().edges.push(edge);
        Some(edge)
    }

    /// In a search for stability, an event counts in the first evolution of its scan only.
    pub(in crate::compile) fn as_charts_see(&mut self, value: Value) -> Value {
        match self.evolving.and_then(|evolving| evolving.first) {
            Some(first) if value.ty == Type::Event => {
                self.innermost().sees_events = true;
                self.builder.compute(None, Type::Event, &[], |to| Op::And(to, value.slot, first))
            }
            _ => value,
        }
    }

    /// `delay(STEP, ON, OFF)`, which sees even the changes of a step that no scan ends in.
    pub(in crate::compile) fn step_delay(&mut self, call: &Expr) -> Option<Value> {
        let shape = "write `delay(STEP, 300ms)` or `delay(STEP, 300ms, 200ms)`";
        let ([step, on] | [step, on, _]) = &call.parts[..] else {
            let cause = format!("`delay` cannot take {} arguments", call.parts.len());
            return self.error(call.span, cause, shape);
        };
        self.value(step)?;
        let symbol = step.as_name().and_then(|name| self.visible(name));
        let symbol = symbol.map(|index| &self.scope.symbols[index]);
        let ours = symbol.filter(|symbol| symbol.node.is_some() && symbol.section == self.section);
        let Some(active) = ours.filter(|symbol| symbol.role == Role::Step).map(|step| step.slot)
        else {
            let remedy =
                "for any other signal, declare `block NAME: delay(in = …, on = …, off = …)`";
            return self.error(step.span, "this is not a step of this file", remedy);
        };
        let (on, off) =
            (self.duration(on), call.parts.get(2).map_or(Some(0), |off| self.duration(off)));
        let held = self.in_task(self.tasks.owner(active), |compiler| compiler.builder.slots(2));
        let delay = Delay { on: on?, off: off?, held, changed: held + 1 };
        self.charts.delays.entry(active).or_default().push(delay);
        let [long_on, long_off] = [delay.on, delay.off].map(|time| {
            let length = self.builder.constant(time as f64, Type::Int).slot;
            self.emit(|to| Op::Elapsed(to, delay.changed, length))
        });
        let while_active = self.emit(|to| Op::Or(to, held, long_on));
        let afterwards = self.emit(|to| Op::AndNot(to, held, long_off));
        let value = self.emit(|to| Op::Select(to, active, while_active, afterwards));
        Some(self.unless_absent(active, Value::varying(value, Type::Bool)))
    }
}
