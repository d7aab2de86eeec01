//! From a tree to a checked program.
//!
//! A file is compiled in two passes. The first declares every name and gives it a slot. The second
//! compiles definitions on demand: reading a name compiles its definition first, so the code comes
//! out in dependency order whatever the order of the lines, and a loop shows itself.
//!
//! A method that returns `None` has already noted a problem. Callers go on with what they can, so
//! that one run reports everything.

mod block;
mod builder;
mod chart;
pub(crate) mod control;
mod disturbance;
mod equation;
mod expression;
mod filter;
mod function;
mod history;
mod operator;
pub(crate) mod options;
mod oracle;
mod order;
mod part;
mod past;
mod plan;
mod plant;
mod property;
mod scope;
mod signal;
mod steps;
mod task;
mod timing;
pub(crate) mod trial;

use std::collections::HashMap;

use dryrig_engine::{Nanos, Program, Slot};
use dryrig_input::Severity;

use crate::source::{Findings, Problem, Sources, Span};
use crate::syntax::{Expr, File, Item};
use builder::Builder;
use order::Node;
pub(crate) use part::part_kinds;
pub use scope::Role;
use scope::{Scope, Section};

/// The state of one compilation.
struct Compiler<'a> {
    sources: &'a Sources,
    problems: Vec<Problem>,
    /// Whether every line of every file parsed.
    sound: bool,
    builder: Builder,
    scope: Scope,
    nodes: Vec<Node<'a>>,
    /// The nodes being compiled, outermost first.
    stack: Vec<usize>,
    /// The part of the program that is being compiled.
    section: Section,
    /// Set within the conditions and actions of charts.
    evolving: Option<chart::Evolving>,
    charts: chart::Charts,
    tasks: task::Tasks,
    /// The nodes that have to run, though nothing waits for them within a scan.
    wanted: Vec<usize>,
    /// The lines of `verify` bodies.
    properties: Vec<crate::diagram::Property>,
    /// The slot that holds the previous value of a slot, where one has been asked for.
    histories: HashMap<Slot, Slot>,
    /// The structure of the charts and nets.
    diagrams: Vec<crate::diagram::Diagram>,
    /// What the plant needs beyond its code.
    plant: plant::Pieces<'a>,
    /// The initial values that a scenario gives, by name; each is removed when it is used.
    givens: Vec<(&'a Expr, &'a Expr)>,
}

impl<'a> Compiler<'a> {
    fn new(sources: &'a Sources, name: &str, period: Nanos) -> Self {
        Self {
            sources,
            problems: Vec::new(),
            sound: true,
            builder: Builder::new(name, period),
            scope: Scope::default(),
            nodes: Vec::new(),
            stack: Vec::new(),
            section: Section::Model,
            evolving: None,
            charts: chart::Charts::default(),
            tasks: task::Tasks::default(),
            wanted: Vec::new(),
            properties: Vec::new(),
            histories: HashMap::new(),
            diagrams: Vec::new(),
            plant: plant::Pieces::default(),
            givens: Vec::new(),
        }
    }

    /// Notes an error.
    fn error<T>(
        &mut self,
        span: Span,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Option<T> {
        self.problems.push(Problem::new(span, cause, remedy));
        None
    }

    /// Notes something of any severity, and goes on.
    fn report(
        &mut self,
        severity: Severity,
        span: Span,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) {
        self.problems.push(Problem { severity, ..Problem::new(span, cause, remedy) });
    }

    /// The first pass over a file.
    fn declare_file(&mut self, file: &'a File) {
        self.scope.doubt(&file.doubtful);
        self.sound &= file.is_sound;
        self.declare_items(&file.items);
    }

    /// The first pass over what a file or a task holds.
    fn declare_items(&mut self, items: &'a [Item]) {
        for item in items {
            match item {
                Item::Signal(signal) => self.declare_signal(signal),
                Item::Block(block) => self.declare_block(block),
                Item::Instance(name) => drop(self.declare_owner(name)),
                Item::Hazard(hazard) => self.declare_hazard(hazard),
                Item::Verify(claims) => self.declare_properties(claims),
                _ => {}
            }
        }
        self.declare_charts(items);
        self.declare_tasks(items);
    }

    /// Hands the problems over, and the program if none is an error.
    fn finish(mut self, findings: &mut Findings) -> Option<Program> {
        self.attach_delays();
        let broken = self.problems.iter().any(|problem| problem.severity == Severity::Error);
        findings.extend(self.problems.into_iter().map(|problem| self.sources.diagnose(problem)));
        (self.sound && !broken).then_some(self.builder.program)
    }
}
