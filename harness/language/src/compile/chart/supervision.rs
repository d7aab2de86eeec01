//! What a net checks: its watchdogs, the changes of its inputs, and the weight of its marking.

use std::collections::{BTreeSet, HashSet};

use dryrig_engine::Type;
use dryrig_engine::chart::{Monitored, Timer};

use super::member::Member;
use crate::compile::Compiler;
use crate::source::Span;
use crate::syntax::chart::Line;
use crate::syntax::{Expr, Form, Name};

const HEAVIEST: f64 = 1e6;

impl<'a> Compiler<'a> {
    pub(super) fn declare_supervision(&mut self, member: &mut Member<'a>) {
        for (_, line) in &member.written.lines {
            match line {
                Line::Timer { name, watchdog, .. } if self.declare_owner(name).is_some() => {
                    member.timers.insert(&name.text, member.chart.timers.len() as u32);
                    member.chart.timers.push(Timer {
                        name: name.text.clone(),
                        watchdog: *watchdog,
                        length: 0,
                        since: self.builder.slot(f64::INFINITY),
                        done: self.declare_field(name, "done", Type::Bool),
                    });
                }
                Line::Timer { name, .. } => self.scope.doubt([&name.text]),
                Line::Monitor(inputs) => inputs.iter().for_each(|name| self.monitor(member, name)),
                _ => {}
            }
        }
    }

    fn monitor(&mut self, member: &mut Member<'a>, name: &'a Name) {
        if member.monitored.contains_key(name.text.as_str()) {
            self.error::<()>(
                name.span,
                format!("`{}` is monitored twice", name.text),
                "remove one",
            );
            return;
        }
        member.monitored.insert(&name.text, member.chart.monitored.len() as u32);
        let [unexpected, awaited] = ["unexpected", "awaited"].map(|field| {
            self.declare_field(&member.written.name, &format!("{field}.{}", name.text), Type::Bool)
        });
        let name = name.text.clone();
        member.chart.monitored.push(Monitored { name, changed: 0, unexpected, awaited });
    }

    pub(super) fn compile_supervision(&mut self, member: &mut Member<'a>) {
        // These go first, since reading what a device reports is what declares it.
        for (_, line) in &member.written.lines {
            if let Line::Monitor(inputs) = line {
                inputs.iter().for_each(|name| self.sense_change(member, name));
            }
        }
        let mut transitions = 0..;
        for (span, line) in &member.written.lines {
            match line {
                Line::Timer { name, preset, .. } => {
                    // A timer runs from when its start is published, a scan after it is asked for.
                    let length = self.duration(preset).unwrap_or(0) + self.builder.program.period;
                    let index = member.timers.get(name.text.as_str());
                    index
                        .into_iter()
                        .for_each(|&at| member.chart.timers[at as usize].length = length);
                }
                Line::Passive(inputs, places) => {
                    let inputs = inputs.iter().filter_map(|name| self.monitored(member, name));
                    let inputs: Vec<u32> = inputs.collect();
                    self.tolerate(member, places, &inputs);
                }
                Line::During(places, outputs) => {
                    for guard in outputs.iter().filter_map(|(_, guard)| guard.as_ref()) {
                        self.tolerate(member, places, &self.edges_read(member, guard));
                    }
                }
                Line::Transition(written) => {
                    let awaits = self.edges_read(member, &written.condition);
                    member.chart.transitions[transitions.next().unwrap_or(0)].awaits = awaits;
                }
                Line::Weights(weights) => self.weigh(member, weights, *span),
                _ => {}
            }
        }
        self.check_balance(member);
    }

    fn sense_change(&mut self, member: &mut Member<'a>, name: &Name) {
        let signal = Expr::from(name.clone());
        let changed = self.every_scan(|compiler| match compiler.value(&signal)? {
            event if event.ty == Type::Event => Some(event),
            _ => compiler.edge("change", &signal),
        });
        if let (Some(changed), Some(&index)) = (changed, member.monitored.get(name.text.as_str())) {
            member.chart.monitored[index as usize].changed = changed.slot;
        }
    }

    fn monitored(&mut self, member: &Member<'a>, name: &Name) -> Option<u32> {
        let found = member.monitored.get(name.text.as_str()).copied();
        if found.is_some() || self.scope.doubts(&name.text) {
            return found;
        }
        let remedy =
            format!("add `monitor {}`; an input that is not may change at any time", name.text);
        self.error(name.span, format!("`{}` is not monitored", name.text), remedy)
    }

    fn tolerate(&mut self, member: &mut Member<'a>, places: &[Name], inputs: &[u32]) {
        for place in self.steps_of(member, places) {
            member.chart.steps[place as usize].tolerates.extend(inputs);
        }
    }

    /// The monitored inputs that `guard` reads under an edge, itself or through definitions.
    fn edges_read(&self, member: &Member<'a>, guard: &Expr) -> Vec<u32> {
        let (mut found, mut visited) = (BTreeSet::new(), HashSet::new());
        let mut pending = Vec::from_iter((!member.monitored.is_empty()).then_some((guard, false)));
        while let Some((expr, under_edge)) = pending.pop() {
            let is_edge = matches!(&expr.form, Form::Call(name) if ["rise", "fall", "change"].contains(&&*name.text));
            pending.extend(expr.parts.iter().map(|part| (part, under_edge || is_edge)));
            let Some((name, index)) = expr.as_name().and_then(|n| Some((n, self.visible(n)?)))
            else {
                continue;
            };
            let symbol = &self.scope.symbols[index];
            let counts = under_edge || symbol.ty == Some(Type::Event);
            found.extend(member.monitored.get(name).filter(|_| counts));
            // A recipe's edge of one sensor says nothing of what the plant makes that sensor from.
            let ours = symbol.section == self.section && !member.monitored.contains_key(name);
            if ours && visited.insert((index, under_edge)) {
                let formula = symbol.node.and_then(|node| self.nodes[node].formula);
                pending.extend(formula.map(|formula| (formula, under_edge)));
            }
        }
        found.into_iter().collect()
    }

    fn weigh(&mut self, member: &mut Member<'a>, weights: &[(Name, Expr)], span: Span) {
        member.chart.weights.resize(member.chart.steps.len(), 1);
        for (name, written) in weights {
            let place = self.steps_of(member, std::slice::from_ref(name));
            match (&place[..], self.constant(written, Type::Int)) {
                (&[place], Some(weight)) if (1.0..=HEAVIEST).contains(&weight) => {
                    member.chart.weights[place as usize] = weight as u32;
                }
                ([_], Some(_)) => {
                    let remedy = format!("give a whole number from 1 to {HEAVIEST}");
                    self.error::<()>(span, format!("`{}` cannot weigh that", name.text), remedy);
                }
                _ => {}
            }
        }
    }

    /// Refuses weights under which a healthy net would change its total.
    fn check_balance(&mut self, member: &mut Member<'a>) {
        let weights = &member.chart.weights;
        if weights.is_empty() {
            return;
        }
        let total =
            |places: &[u32]| places.iter().map(|&p| u64::from(weights[p as usize])).sum::<u64>();
        for ((span, _), transition) in member.written.transitions().zip(&member.chart.transitions) {
            let (taken, given) = (total(&transition.from), total(&transition.to));
            if taken != given {
                let cause = format!("this transition takes a weight of {taken} and gives {given}");
                self.error::<()>(
                    span,
                    cause,
                    "balance it in the `weights` line; other places weigh 1",
                );
            }
        }
        member.chart.total = total(&member.initial_steps());
    }
}
