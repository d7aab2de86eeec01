//! The first pass over one chart or net: its steps, transitions, timers and faults become signals.

use std::collections::{HashMap, HashSet};

use dryrig_engine::chart::{self as engine, Evolution, FAULT_CODES, Roster};
use dryrig_engine::{Slot, Type, flag};
use dryrig_input::suggestion;

use crate::compile::scope::Section;
use crate::compile::{Compiler, Role};
use crate::diagram::{self, Diagram};
use crate::source::Span;
use crate::syntax::chart::{Chart, Line, Transition};
use crate::syntax::{Expr, Name};

/// One chart or net of a group.
pub(super) struct Member<'a> {
    pub written: &'a Chart,
    /// Its place among the group's members.
    pub position: usize,
    pub chart: engine::Chart,
    /// Where each step is first named.
    pub names: Vec<&'a Name>,
    pub steps: HashMap<&'a str, u32>,
    pub timers: HashMap<&'a str, u32>,
    pub monitored: HashMap<&'a str, u32>,
    /// The continuous actions that the engine does: the step, the result and the guard.
    pub levels: Vec<(u32, Slot, Option<&'a Expr>)>,
    /// For a net, how many scans numeric work takes.
    pub latency: Option<&'a Expr>,
}

/// Whether `chart` holds anything that can stop the charts of its group.
pub(super) fn can_stop_charts(chart: &Chart) -> bool {
    let once = |value: &Expr| value.as_name().is_some_and(|word| word.eq_ignore_ascii_case("once"));
    let risky = |line: &Line| match line {
        Line::Transition(transition) => !transition.actions.is_empty(),
        line => matches!(line, Line::Entering(..) | Line::Leaving(..) | Line::Force(..)),
    };
    !chart.is_net
        && (!chart.options.iter().all(|option| once(&option.value))
            || chart.lines.iter().any(|(_, line)| risky(line)))
}

/// The names that declare steps: those of a `steps` line, or else every one that is linked.
fn declaring(chart: &Chart) -> Vec<&Name> {
    let lines = || chart.lines.iter().map(|(_, line)| line);
    let listed = lines().any(|line| matches!(line, Line::Steps(_)));
    let mut names = Vec::new();
    for line in lines() {
        match line {
            Line::Steps(steps) => names.extend(steps),
            Line::Initial(steps) if !listed => names.extend(steps),
            Line::Transition(link) if !listed => names.extend(link.from.iter().chain(&link.to)),
            _ => {}
        }
    }
    let mut seen = HashSet::new();
    names.retain(|name| seen.insert(&name.text));
    names
}

impl<'a> Compiler<'a> {
    pub(super) fn declare_member(
        &mut self,
        written: &'a Chart,
        fallible: bool,
    ) -> Option<Member<'a>> {
        let names = declaring(written);
        if self.declare_owner(&written.name).is_none() {
            self.scope.doubt(names.iter().map(|name| &name.text));
            return None;
        }
        let (evolution, latency) = self.interpretation(written);
        let mut member = Member {
            written,
            position: 0,
            chart: engine::Chart {
                name: written.name.text.clone(),
                evolution,
                ..Default::default()
            },
            steps: names.iter().map(|name| name.text.as_str()).zip(0..).collect(),
            names,
            timers: HashMap::new(),
            monitored: HashMap::new(),
            levels: Vec::new(),
            latency,
        };
        let steps = self.declare_steps(&mut member);
        self.declare_stop(&mut member, fallible || written.is_net);
        self.declare_supervision(&mut member);
        let transitions = written.transitions().zip(1..).map(|((span, transition), number)| {
            self.declare_transition(&mut member, transition, span, number)
        });
        let transitions: Vec<_> = transitions.collect();
        member.chart.active = self.roster(steps.len());
        member.chart.fired = self.roster(transitions.len());
        member.chart.running = self.roster(member.chart.timers.len());
        self.diagrams.push(Diagram {
            name: written.name.text.clone(),
            evolution,
            steps,
            transitions,
        });
        Some(member)
    }

    fn roster(&mut self, capacity: usize) -> Roster {
        Roster { first: self.builder.slots(capacity + 1), capacity: capacity as u32 }
    }

    fn interpretation(&mut self, written: &'a Chart) -> (Evolution, Option<&'a Expr>) {
        if written.is_net {
            let [latency] = self.options("net", ["latency"], &written.options);
            return (Evolution::Net, latency);
        }
        let choices = [("once", Evolution::Once), ("stable", Evolution::Stable)];
        let evolution = match self.options("chart", ["evolve"], &written.options) {
            [Some(evolve)] => self.choose(evolve, &choices),
            [None] if written.options.is_empty() => self.error(
                written.name.span,
                "this chart does not say how it evolves",
                "add `(evolve = once)` for one round in a scan, or `(evolve = stable)` to search for stability",
            ),
            [None] => None,
        };
        (evolution.unwrap_or_default(), None)
    }

    fn declare_steps(&mut self, member: &mut Member<'a>) -> Vec<diagram::Step> {
        let mut drawn = Vec::new();
        for name in &member.names {
            let symbol = self.declare(name, Role::Step, Some(Type::Bool));
            let active = symbol.map_or(0, |index| self.scope.symbols[index].slot);
            let since = self.builder.slot(f64::INFINITY);
            let watch = format!("{}.time", name.text);
            self.add_symbol(watch, name.span, Role::Stopwatch, Some(Type::Duration), since);
            let (name, place) = (name.text.clone(), self.sources.place(name.span));
            let step = engine::Step { name: name.clone(), active, since, ..Default::default() };
            member.chart.steps.push(step);
            drawn.push(diagram::Step {
                name,
                initial: false,
                is_final: false,
                slot: active,
                place,
            });
        }
        for (_, line) in &member.written.lines {
            let (Line::Initial(names) | Line::Final(names)) = line else { continue };
            for index in self.steps_of(member, names) {
                let (step, drawn) =
                    (&mut member.chart.steps[index as usize], &mut drawn[index as usize]);
                step.initial |= matches!(line, Line::Initial(_));
                drawn.is_final |= matches!(line, Line::Final(_));
                drawn.initial = step.initial;
                self.builder.set_initial(step.active, flag(step.initial));
            }
        }
        drawn
    }

    /// Declares `OWNER.FIELD` in a new slot.
    pub(super) fn declare_field(&mut self, owner: &Name, field: &str, ty: Type) -> Slot {
        let slot = self.builder.slot(0.0);
        self.add_symbol(
            format!("{}.{field}", owner.text),
            owner.span,
            Role::Derived,
            Some(ty),
            slot,
        );
        slot
    }

    fn declare_stop(&mut self, member: &mut Member<'a>, fallible: bool) {
        let (name, stop) = (&member.written.name, &mut member.chart.stop);
        stop.halted = self.builder.slot(0.0);
        stop.quiet = self.section == Section::Recipe;
        if fallible {
            stop.fault = self.declare_field(name, "fault", Type::Bool);
            stop.code = self.declare_field(name, "code", Type::Int);
            self.scope.symbols.last_mut().into_iter().for_each(|code| code.labels = FAULT_CODES);
        } else {
            (stop.fault, stop.code) = (self.builder.slot(0.0), self.builder.slot(0.0));
        }
    }

    fn declare_transition(
        &mut self,
        member: &mut Member<'a>,
        written: &Transition,
        span: Span,
        number: usize,
    ) -> diagram::Transition {
        let owner = &member.written.name;
        let field = written.label.as_ref().map_or(format!("t{number}"), |label| label.text.clone());
        let signal = format!("{}.{field}", owner.text);
        if self.scope.find(&signal).is_some() {
            let cause = format!("`{signal}` is declared twice");
            self.error::<()>(
                span,
                cause,
                "give this transition another label: `LABEL: FROM -> TO …`",
            );
        }
        if written.from.is_empty() && written.to.is_empty() {
            self.error::<()>(
                span,
                "this transition links no step",
                "name one on either side of `->`",
            );
        }
        let fired = self.declare_field(owner, &field, Type::Event);
        let (from, to) = (self.steps_of(member, &written.from), self.steps_of(member, &written.to));
        let wide = |steps: &[u32]| steps.iter().map(|&step| step as usize).collect();
        let drawn = diagram::Transition {
            from: wide(&from),
            to: wide(&to),
            label: self.sources.text(written.condition.span).to_owned(),
            signal,
            slot: fired,
            place: self.sources.place(span),
        };
        member.chart.transitions.push(engine::Transition { from, to, fired, ..Default::default() });
        drawn
    }

    /// The steps of `member` that `names` lists.
    pub(super) fn steps_of(&mut self, member: &Member<'_>, names: &[Name]) -> Vec<u32> {
        let (mut steps, mut seen) = (Vec::new(), HashSet::new());
        let (kind, noun) = member.written.nouns();
        for name in names {
            match member.steps.get(name.text.as_str()) {
                Some(&step) if seen.insert(step) => steps.push(step),
                Some(_) => {
                    self.error::<()>(
                        name.span,
                        format!("`{}` is listed twice", name.text),
                        "remove one",
                    );
                }
                None if self.scope.doubts(&name.text) => {}
                None => {
                    let cause =
                        format!("the {kind} `{}` has no {noun} `{}`", member.chart.name, name.text);
                    let known = member.names.iter().map(|known| known.text.as_str());
                    self.error::<()>(name.span, cause, suggestion(&name.text, known));
                }
            }
        }
        steps
    }
}
