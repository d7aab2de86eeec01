//! What a chart or net is unlikely to mean: steps that look misspelt, and choices that are none.

use std::collections::{BTreeSet, HashSet};

use dryrig_engine::chart::Action;
use dryrig_input::{Severity, closest};

use super::member::Member;
use crate::compile::Compiler;
use crate::syntax::chart::Line;
use crate::syntax::{Expr, Form, Operator};

/// How many of a step's alternatives each later one is compared with, which keeps this linear.
const COMPARED: usize = 32;
/// How many loose ends get a suggestion, each of which looks at every name.
const SUGGESTED: usize = 20;

impl<'a> Compiler<'a> {
    pub(super) fn lint(&mut self, member: &Member<'a>) {
        if !member.written.is_sound {
            return;
        }
        let (kind, noun) = member.written.nouns();
        let chart = &member.chart;
        let begins = member.written.lines.iter().any(|(_, line)| matches!(line, Line::Initial(_)))
            || chart.transitions.iter().any(|transition| transition.from.is_empty())
            || chart.orders.iter().any(|order| order.situation.iter().any(|s| !s.is_empty()));
        if !begins {
            let first = member.names.first().map_or("s1", |name| &name.text);
            let cause = format!("the {kind} `{}` has no initial {noun}", chart.name);
            self.error::<()>(member.written.name.span, cause, format!("add `initial {first}`"));
            return;
        }
        self.loose_ends(member);
        self.false_choices(member);
        self.idle_timers(member);
    }

    fn loose_ends(&mut self, member: &Member<'a>) {
        let chart = &member.chart;
        let ordered = chart.orders.iter().map(|order| &order.situation);
        let imposed = ordered.chain(chart.stop.restarts.iter().map(|restart| &restart.situation));
        let mut entered: HashSet<u32> = imposed.flatten().flatten().copied().collect();
        entered.extend(chart.transitions.iter().flat_map(|t| &t.to).chain(&member.initial_steps()));
        let mut left: HashSet<u32> =
            chart.transitions.iter().flat_map(|t| &t.from).copied().collect();
        for (_, line) in &member.written.lines {
            let Line::Final(names) = line else { continue };
            left.extend(names.iter().filter_map(|name| member.steps.get(name.text.as_str())));
        }
        let forced = chart.orders.iter().any(|order| order.situation.is_some());
        let loose = (0..).zip(&member.names).filter_map(|(step, name)| {
            let text = &name.text;
            match (entered.contains(&step), forced || left.contains(&step)) {
                (false, _) => Some((name, "entered", "add a transition to it".to_owned())),
                (_, false) => {
                    Some((name, "left", format!("add a transition from it, or `final {text}`")))
                }
                _ => None,
            }
        });
        for (count, (name, verb, remedy)) in loose.enumerate() {
            let others = member.names.iter().map(|other| other.text.as_str());
            // Numbered steps all look alike, so a difference in digits suggests nothing.
            let stem = |text: &'a str| text.trim_end_matches(|c: char| c.is_ascii_digit());
            let others = others.filter(|other| stem(other) != stem(&name.text));
            let remedy = match (count < SUGGESTED).then(|| closest(&name.text, others)).flatten() {
                Some(other) => format!("did you mean `{other}`? If not, {remedy}"),
                None => remedy,
            };
            self.report(
                Severity::Warning,
                name.span,
                format!("`{}` is never {verb}", name.text),
                remedy,
            );
        }
    }

    /// Warns where one alternative can never fire without another.
    fn false_choices(&mut self, member: &Member<'a>) {
        let written: Vec<_> = member.written.transitions().collect();
        let terms: Vec<_> = written.iter().map(|(_, t)| self.conjuncts(&t.condition)).collect();
        let mut outgoing: Vec<Vec<usize>> = vec![Vec::new(); member.chart.steps.len()];
        let transitions = &member.chart.transitions;
        for (index, transition) in transitions.iter().enumerate() {
            let entails = |a: usize, b: usize| {
                terms[b].is_subset(&terms[a])
                    && transitions[b].from.iter().all(|step| transitions[a].from.contains(step))
            };
            let earlier = transition.from.iter().flat_map(|&step| &outgoing[step as usize]);
            let rival = earlier
                .take(COMPARED)
                .find(|&&other| entails(index, other) || entails(other, index));
            if let Some(&other) = rival {
                let place = self.sources.place(written[other].0);
                let outcome = if member.written.is_net { "conflict" } else { "fire together" };
                let cause = format!("this transition and the one at {place} {outcome}");
                let remedy =
                    "make their conditions exclude each other, or write one fork: `a -> b, c`";
                self.report(Severity::Warning, written[index].0, cause, remedy);
            }
            transition.from.iter().for_each(|&step| outgoing[step as usize].push(index));
        }
    }

    /// The text of each term that `condition` joins with `and`.
    fn conjuncts(&self, condition: &Expr) -> BTreeSet<String> {
        let (mut terms, mut pending) = (BTreeSet::new(), vec![condition]);
        while let Some(expr) = pending.pop() {
            match expr.form {
                Form::Binary(Operator::And) => pending.extend(&expr.parts),
                Form::Bool(true) => {}
                _ => drop(terms.insert(self.sources.text(expr.span).split_whitespace().collect())),
            }
        }
        terms
    }

    /// A watchdog that nothing starts watches nothing.
    fn idle_timers(&mut self, member: &Member<'a>) {
        let actions = member.chart.transitions.iter().flat_map(|transition| &transition.actions);
        let started: HashSet<u32> = actions
            .filter_map(|a| if let Action::Start(timer) = a { Some(*timer) } else { None })
            .collect();
        for (_, line) in &member.written.lines {
            if let Line::Timer { name, .. } = line
                && member.timers.get(name.text.as_str()).is_some_and(|at| !started.contains(at))
            {
                let (cause, remedy) = (
                    format!("nothing starts `{}`", name.text),
                    format!("add `do start {}` to a transition", name.text),
                );
                self.report(Severity::Warning, name.span, cause, remedy);
            }
        }
    }
}
