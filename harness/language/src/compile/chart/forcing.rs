//! Forcing orders, and the hierarchy that they make of a group's charts.

use std::collections::HashMap;

use dryrig_engine::chart::Order;
use dryrig_input::suggestion;

use super::member::Member;
use crate::compile::Compiler;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::chart::Line;

impl Member<'_> {
    pub(super) fn initial_steps(&self) -> Vec<u32> {
        (0..).zip(&self.chart.steps).filter(|(_, step)| step.initial).map(|(at, _)| at).collect()
    }
}

impl<'a> Compiler<'a> {
    /// Gives each chart its orders. Returns the members' positions, each after those that force it.
    pub(super) fn compile_forcing(&mut self, members: &mut [Member<'a>]) -> Vec<usize> {
        let charts = members.iter().filter(|member| !member.written.is_net);
        let targets: HashMap<&str, usize> =
            charts.map(|member| (member.written.name.text.as_str(), member.position)).collect();
        let mut masters: Vec<Vec<(usize, Span)>> = vec![Vec::new(); members.len()];
        for master in 0..members.len() {
            for (_, line) in &members[master].written.lines {
                let Line::Force(steps, name, situation) = line else { continue };
                let Some(&target) = targets.get(name.text.as_str()) else {
                    self.no_target(name, members);
                    continue;
                };
                masters[target].push((master, name.span));
                let situation =
                    situation.as_ref().map(|names| self.situation(&members[target], names));
                for step in self.steps_of(&members[master], steps) {
                    let given = members[master].chart.steps[step as usize].active;
                    members[target]
                        .chart
                        .orders
                        .push(Order { given, situation: situation.clone() });
                }
            }
        }
        self.hierarchy(members, &masters)
    }

    fn no_target(&mut self, name: &Name, members: &[Member<'a>]) {
        if !self.scope.doubts(&name.text) {
            let charts = members.iter().filter(|member| !member.written.is_net);
            let remedy = suggestion(&name.text, charts.map(|member| member.chart.name.as_str()));
            self.error::<()>(
                name.span,
                format!("there is no chart `{}` to force", name.text),
                remedy,
            );
        }
    }

    /// The steps that `names` lists or describes, in ascending order.
    pub(super) fn situation(&mut self, member: &Member<'a>, names: &[Name]) -> Vec<u32> {
        let is = |word: &str| match names {
            [name] => {
                name.text.eq_ignore_ascii_case(word) && !member.steps.contains_key(&*name.text)
            }
            _ => false,
        };
        let mut steps = match () {
            () if is("empty") => Vec::new(),
            () if is("initial") || names.is_empty() => member.initial_steps(),
            () => self.steps_of(member, names),
        };
        steps.sort_unstable();
        steps
    }

    fn hierarchy(&mut self, members: &[Member<'a>], masters: &[Vec<(usize, Span)>]) -> Vec<usize> {
        let (mut order, mut placed) = (Vec::new(), vec![false; members.len()]);
        let mut on_path = vec![false; members.len()];
        for root in 0..members.len() {
            // Each chart on the way up to its masters, with those that are still to be visited.
            let mut path = vec![(root, masters[root].iter())];
            while let Some((chart, rest)) = path.last_mut() {
                on_path[*chart] = true;
                match rest.next() {
                    Some(&(master, _)) if placed[master] => {}
                    Some(&(master, span)) if on_path[master] => {
                        let climb = path.iter().map(|&(at, _)| at).skip_while(|&at| at != master);
                        let mut names: Vec<&str> = climb
                            .chain([master])
                            .map(|at| members[at].chart.name.as_str())
                            .collect();
                        names.reverse();
                        let cause = format!("charts force each other: {}", names.join(" → "));
                        self.error::<()>(
                            span,
                            cause,
                            "let forcing go one way, from a higher chart",
                        );
                    }
                    Some(&(master, _)) => path.push((master, masters[master].iter())),
                    None => {
                        on_path[*chart] = false;
                        if !std::mem::replace(&mut placed[*chart], true) {
                            order.push(*chart);
                        }
                        path.pop();
                    }
                }
            }
        }
        order
    }
}
