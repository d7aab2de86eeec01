//! The signals that actions drive. Each has one kind of action.

use std::collections::{BTreeSet, HashMap};

use dryrig_engine::chart as engine;
use dryrig_engine::{Op, Slot, Type};

use super::Draft;
use super::member::Member;
use crate::compile::expression::describe;
use crate::compile::{Compiler, Role};
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::chart::{Action, Line, Verb};

/// How many scans a net's numeric work takes, unless it says otherwise.
const LATENCY: f64 = 2.0;
const LONGEST_LATENCY: f64 = 1000.0;

/// The kinds of action. Continuous and conditional ones are both levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Level,
    Stored,
    Pulse,
}

impl Kind {
    fn describe(self) -> &'static str {
        match self {
            Self::Level => "a continuous action",
            Self::Stored => "a stored action",
            Self::Pulse => "a pulse",
        }
    }
}

pub(super) struct Variable {
    pub name: String,
    pub symbol: usize,
    pub ty: Type,
    pub kind: Kind,
    /// Where it is first driven.
    span: Span,
    /// The members that drive it.
    pub drivers: BTreeSet<usize>,
    /// Its slots, from the one that is written to the one that is read. Only a net's numeric work
    /// passes through several.
    pub stages: Vec<Slot>,
    /// For a level, where each member puts its share.
    pub shares: HashMap<usize, Slot>,
}

#[derive(Default)]
pub(super) struct Variables {
    pub all: Vec<Variable>,
    by_name: HashMap<String, usize>,
}

impl Variables {
    pub fn index(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    pub fn for_engine(self) -> Vec<engine::Variable> {
        let plain = |v: Variable| engine::Variable { name: v.name, slot: v.stages[0] };
        self.all.into_iter().map(plain).collect()
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn declare_variables(&mut self, members: &[Member<'a>]) -> Variables {
        let mut variables = Variables::default();
        let lines = || {
            let numbered = members.iter().enumerate();
            numbered.flat_map(|(at, member)| member.written.lines.iter().map(move |l| (at, &l.1)))
        };
        for (member, line) in lines() {
            let actions: &[Action] = match line {
                Line::Transition(transition) => &transition.actions,
                Line::Entering(_, actions) | Line::Leaving(_, actions) => actions,
                Line::During(_, outputs) => {
                    for (output, _) in outputs {
                        self.drive(&mut variables, member, output, Some(Kind::Level));
                    }
                    continue;
                }
                _ => continue,
            };
            for action in actions {
                let kind = match action.verb {
                    Verb::Set | Verb::Reset | Verb::Assign(_) => Kind::Stored,
                    Verb::Pulse => Kind::Pulse,
                    Verb::Start | Verb::Stop | Verb::Keep => continue,
                };
                self.drive(&mut variables, member, &action.target, Some(kind));
            }
        }
        for (member, line) in lines() {
            let Line::OnFault { actions, .. } = line else { continue };
            for action in actions.iter().filter(|a| !matches!(a.verb, Verb::Start | Verb::Stop)) {
                self.drive(&mut variables, member, &action.target, None);
            }
        }
        variables
    }

    /// Notes that `member` drives `name`. Stop logic has no `kind`, since it overrides any.
    fn drive(
        &mut self,
        variables: &mut Variables,
        member: usize,
        name: &Name,
        kind: Option<Kind>,
    ) -> Option<()> {
        if variables.index(&name.text).is_none() {
            let variable = self.new_variable(name, kind.unwrap_or(Kind::Stored))?;
            variables.by_name.insert(name.text.clone(), variables.all.len());
            variables.all.push(variable);
        }
        let index = variables.index(&name.text)?;
        let variable = &mut variables.all[index];
        variable.drivers.insert(member);
        let kind = kind.filter(|&kind| kind != variable.kind)?;
        let cause = format!("`{}` has two kinds of action", name.text);
        let remedy = format!(
            "this is {}, and there is {} at {}; keep one kind, or join two signals with `or`",
            kind.describe(),
            variable.kind.describe(),
            self.sources.place(variable.span)
        );
        self.error(name.span, cause, remedy)
    }

    fn new_variable(&mut self, name: &Name, kind: Kind) -> Option<Variable> {
        let index = self.lookup(&name.text, name.span)?;
        let symbol = self.scope.symbols[index].clone();
        let (text, cannot) = (&name.text, format!("an action cannot drive `{}`", name.text));
        let (true, Some(ty)) = (self.scope.valueless.contains(&index), symbol.ty) else {
            let remedy = "drive an `output`, a `sensor` or a `let` that has a type and no value: `let busy: bool`";
            return self.error(name.span, cannot, remedy);
        };
        let foreign = symbol.section != self.section || symbol.node.is_some();
        if foreign || self.tasks.owner(symbol.slot) != self.tasks.current {
            self.scope.doubt([text]);
            return self.error(name.span, cannot, "declare it in the same file and the same task");
        }
        let wanted = match (kind, ty) {
            (Kind::Pulse, Type::Event) | (_, Type::Bool) => None,
            (Kind::Stored, Type::Event) => Some(format!("write `pulse {text}`")),
            (Kind::Stored, _) => None,
            _ => Some(format!("declare `{text}: bool`")),
        };
        if let Some(remedy) = wanted {
            let cause = format!("{} cannot drive {}", kind.describe(), describe(ty));
            self.error::<()>(name.span, cause, remedy);
        }
        Some(Variable {
            name: symbol.name,
            symbol: index,
            ty,
            kind,
            span: name.span,
            drivers: BTreeSet::new(),
            stages: vec![symbol.slot],
            shares: HashMap::new(),
        })
    }

    /// Puts each net's latency between the writing of its numbers and their reading.
    pub(super) fn pipe_numbers(&mut self, draft: &mut Draft<'a>) {
        let mut shifts = vec![Vec::new(); draft.members.len()];
        let latencies: Vec<usize> =
            draft.members.iter().map(|member| self.latency(member)).collect();
        for variable in draft.variables.all.iter_mut().filter(|variable| !variable.ty.is_logical())
        {
            let Some(&net) = variable.drivers.iter().find(|&&at| latencies[at] > 0) else {
                continue;
            };
            if variable.drivers.len() > 1 {
                let cause =
                    format!("`{}` is written by a net and by something else", variable.name);
                self.error::<()>(
                    variable.span,
                    cause,
                    "give the net `(latency = 0)`, or one writer",
                );
            }
            variable.stages.splice(..0, (0..latencies[net]).map(|_| self.builder.slot(0.0)));
            let shift = variable.stages.windows(2).rev().map(|pair| Op::Copy(pair[1], pair[0]));
            shifts[net].extend(shift);
        }
        for (member, ops) in draft.members.iter_mut().zip(shifts) {
            member.chart.prepare = self.builder.place(ops);
        }
    }

    fn latency(&mut self, member: &Member<'_>) -> usize {
        let Some(written) = member.latency else {
            return if member.written.is_net { LATENCY as usize } else { 0 };
        };
        let scans = self.constant(written, Type::Int).unwrap_or(0.0);
        if (0.0..=LONGEST_LATENCY).contains(&scans) {
            return scans as usize;
        }
        let remedy = format!("give a number of scans from 0 to {LONGEST_LATENCY}");
        self.error(written.span, "this latency is out of range", remedy).unwrap_or(0)
    }

    /// Whether a fault clears `variable`. What only remembers keeps its value.
    pub(super) fn is_command(&self, variable: &Variable) -> bool {
        variable.kind != Kind::Stored || self.scope.symbols[variable.symbol].role == Role::Output
    }
}
