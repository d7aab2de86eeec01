//! The order in which definitions are compiled, and so run: each after those that it reads.

use dryrig_engine::{Code, Op};

use super::Compiler;
use super::scope::Section;
use crate::source::Span;
use crate::syntax::{Argument, Expr};

/// The longest chain of definitions that each read the next.
const DEPTH: usize = 20_000;

/// How a node is compiled.
type Work<'a> = Box<dyn FnOnce(&mut Compiler<'a>) + 'a>;

/// Something that runs once in a scan: a definition, a block, a chart.
pub(super) struct Node<'a> {
    name: String,
    pub section: Section,
    task: Option<usize>,
    /// Taken when its compilation begins.
    work: Option<Work<'a>>,
    done: bool,
    /// Whether what it needs may read it in turn, and then sees its state before this scan.
    pub holds_state: bool,
    /// For a plain definition, its expression.
    pub formula: Option<&'a Expr>,
    /// For a block, its arguments.
    pub arguments: &'a [Argument],
}

impl<'a> Compiler<'a> {
    /// Adds a node, whose `work` emits its instructions.
    pub(super) fn add_node(&mut self, name: &str, work: impl FnOnce(&mut Self) + 'a) -> usize {
        self.nodes.push(Node {
            name: name.to_owned(),
            section: self.section,
            task: self.tasks.current,
            work: Some(Box::new(work)),
            done: false,
            holds_state: false,
            formula: None,
            arguments: &[],
        });
        self.nodes.len() - 1
    }

    /// Replaces the work of a node that had to be numbered before it was known.
    pub(super) fn set_work(&mut self, node: usize, work: impl FnOnce(&mut Self) + 'a) {
        self.nodes[node].work = Some(Box::new(work));
    }

    /// Compiles the nodes of `section` that nothing has asked for. Those that hold state go first, so that
    /// which of two values is a scan old never depends on the order of the lines.
    pub(super) fn compile_section(&mut self, section: Section) {
        for stateful in [true, false] {
            for node in 0..self.nodes.len() {
                if self.nodes[node].holds_state == stateful && self.nodes[node].section == section {
                    self.require(node, Span::default());
                }
            }
        }
        if section == Section::Model {
            self.close_section(section);
        }
    }

    /// Makes sure that `node`, which is read at `span`, has been compiled.
    pub(super) fn require(&mut self, node: usize, span: Span) -> Option<()> {
        if self.stack.is_empty() && self.section == Section::Recipe {
            self.charts_before(node);
        }
        let entry = &mut self.nodes[node];
        if self.stack.len() >= DEPTH && entry.work.is_some() {
            let cause = format!("more than {DEPTH} definitions each wait for the next");
            return self.error(span, cause, "declare each before those that read it");
        }
        let Some(work) = entry.work.take() else {
            return if entry.done || entry.holds_state {
                Some(())
            } else {
                self.report_loop(node, span)
            };
        };
        let outer = std::mem::replace(&mut self.section, entry.section);
        let task = entry.task;
        self.stack.push(node);
        self.in_task(task, |compiler| {
            compiler.every_scan(|compiler| crate::with_stack(|| work(compiler)));
        });
        self.stack.pop();
        self.section = outer;
        self.nodes[node].done = true;
        Some(())
    }

    /// Whether `node` is still to be compiled.
    pub(super) fn is_pending(&self, node: usize) -> bool {
        !self.nodes[node].done
    }

    fn report_loop(&mut self, node: usize, span: Span) -> Option<()> {
        let start = self.stack.iter().position(|&other| other == node).unwrap_or(0);
        let path = self.stack[start..].iter().chain([&node]);
        let path: Vec<&str> = path.map(|&other| self.nodes[other].name.as_str()).collect();
        let cause = format!("algebraic loop: {}", path.join(" → "));
        let read = self.sources.text(span);
        let remedy =
            format!("read the last scan's value, `prev({read})`, or put a state in the loop");
        self.error(span, cause, remedy)
    }

    /// Runs what `work` emits at every scan, ahead of the code that is being compiled.
    pub(super) fn every_scan<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.evolving.take();
        let (ops, result) = self.collect(work);
        self.evolving = outer;
        let running = self.tasks.running().filter(|_| !ops.is_empty());
        let skip = running.map(|running| Op::SkipUnless(running, ops.len() as u32));
        self.builder.body(self.section).extend(skip.into_iter().chain(ops));
        result
    }

    /// Sets what `work` emits aside, to be run only when it is wanted.
    pub(super) fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (Code, T) {
        let (ops, result) = self.collect(work);
        (self.builder.place(ops), result)
    }

    /// What `work` emits, and its result.
    pub(super) fn collect<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (Vec<Op>, T) {
        let outer = std::mem::take(&mut self.builder.current);
        let result = work(self);
        (std::mem::replace(&mut self.builder.current, outer), result)
    }
}
