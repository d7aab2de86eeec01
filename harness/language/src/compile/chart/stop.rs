//! What a fault does to the signals that a chart or net drives, and what restarting does.

use std::collections::HashMap;

use dryrig_engine::chart::Restart;
use dryrig_engine::{Op, Slot, reserved};

use super::Draft;
use super::member::Member;
use super::variable::Variable;
use crate::compile::Compiler;
use crate::syntax::chart::{Action, Line, Verb};
use crate::syntax::{Expr, Name};

/// The slots through which `member` drives `variable`, the one that it writes first.
fn slots_of(variable: &Variable, member: &Member<'_>) -> Vec<Slot> {
    variable
        .shares
        .get(&member.position)
        .map_or_else(|| variable.stages.clone(), |&share| vec![share])
}

impl<'a> Compiler<'a> {
    pub(super) fn compile_stop(&mut self, member: &mut Member<'a>, draft: &Draft<'a>) {
        let all = draft.variables.all.iter().enumerate();
        let driven: Vec<_> = all.filter(|(_, v)| v.drivers.contains(&member.position)).collect();
        let slots: Vec<Slot> = driven.iter().flat_map(|(_, v)| slots_of(v, member)).collect();
        let resumes = member.written.lines.iter().any(|(_, line)| matches!(line, Line::Resume(_)));
        let saved: Vec<(Slot, Slot)> =
            slots.iter().filter(|_| resumes).map(|&slot| (slot, self.builder.slot(0.0))).collect();
        member.chart.stop.once = self
            .aside(|compiler| {
                compiler
                    .builder
                    .current
                    .extend(saved.iter().map(|&(slot, copy)| Op::Copy(copy, slot)));
                compiler.clear_commands(member, draft, &driven);
            })
            .0;
        member.chart.stop.each = self.aside(|compiler| compiler.stop_logic(member, draft)).0;
        for (span, line) in &member.written.lines {
            let (condition, situation, restore): (_, _, Vec<Op>) = match line {
                Line::Restart(steps, condition) => {
                    let clear = slots.iter().map(|&slot| Op::Copy(slot, reserved::ZERO));
                    (condition, Some(self.situation(member, steps)), clear.collect())
                }
                Line::Resume(condition) => (
                    condition,
                    None,
                    saved.iter().map(|&(slot, copy)| Op::Copy(slot, copy)).collect(),
                ),
                _ => continue,
            };
            let weight =
                |&place: &u32| member.chart.weights.get(place as usize).map_or(0, |&w| w.into());
            if situation
                .iter()
                .any(|places| places.iter().map(weight).sum::<u64>() != member.chart.total)
            {
                let cause = "this marking does not weigh as much as the initial one";
                self.error::<()>(*span, cause, "balance it in the `weights` line");
            }
            let ((code, condition), restore) = (self.guard(condition), self.builder.place(restore));
            member.chart.stop.restarts.push(Restart { code, condition, situation, restore });
        }
    }

    /// The `on fault` lines of `member`.
    fn on_fault(
        member: &Member<'a>,
    ) -> impl Iterator<Item = (&'a [Name], Option<&'a Expr>, &'a [Action])> + use<'a> {
        member.written.lines.iter().filter_map(|(_, line)| match line {
            Line::OnFault { steps, condition, actions } => {
                Some((&steps[..], condition.as_ref(), &actions[..]))
            }
            _ => None,
        })
    }

    /// The slot that says whether an `on fault` line applies.
    fn applies(&mut self, member: &Member<'a>, steps: &[Name], condition: Option<&Expr>) -> Slot {
        let active = |step: u32| member.chart.steps[step as usize].active;
        let slots: Vec<Slot> = self.steps_of(member, steps).into_iter().map(active).collect();
        let phase = if steps.is_empty() { reserved::ONE } else { self.any(&slots) };
        match condition.and_then(|condition| self.condition(condition)) {
            Some(holds) => self.emit(|to| Op::And(to, phase, holds.slot)),
            None => phase,
        }
    }

    fn clear_commands(
        &mut self,
        member: &Member<'a>,
        draft: &Draft<'a>,
        driven: &[(usize, &Variable)],
    ) {
        let mut keeps: HashMap<usize, Vec<Slot>> = HashMap::new();
        for (steps, condition, actions) in Self::on_fault(member) {
            let applies = self.applies(member, steps, condition);
            // A copy, since clearing may change what the condition reads.
            let applies = self.emit(|to| Op::Copy(to, applies));
            let kept = actions.iter().filter(|action| action.verb == Verb::Keep);
            for variable in kept.filter_map(|action| draft.variables.index(&action.target.text)) {
                keeps.entry(variable).or_default().push(applies);
            }
        }
        for &(index, variable) in driven {
            if self.is_command(variable) {
                let kept = self.any(&keeps.remove(&index).unwrap_or_default());
                let is_level = !variable.shares.is_empty();
                for slot in slots_of(variable, member) {
                    let last = if is_level { variable.stages[0] } else { slot };
                    self.builder.current.push(Op::Select(slot, kept, last, reserved::ZERO));
                }
            }
        }
    }

    fn stop_logic(&mut self, member: &Member<'a>, draft: &Draft<'a>) {
        for (steps, condition, actions) in Self::on_fault(member) {
            let applies = self.applies(member, steps, condition);
            let (ops, ()) = self.collect(|compiler| {
                for action in actions.iter().filter(|action| action.verb != Verb::Keep) {
                    compiler.stop_action(member, draft, action);
                }
            });
            self.builder.current.push(Op::SkipUnless(applies, ops.len() as u32));
            self.builder.current.extend(ops);
        }
    }

    fn stop_action(
        &mut self,
        member: &Member<'a>,
        draft: &Draft<'a>,
        action: &Action,
    ) -> Option<()> {
        if matches!(action.verb, Verb::Start | Verb::Stop | Verb::Pulse) {
            let remedy = "write `keep X`, `set X`, `reset X` or `X = VALUE`; another net can read `NAME.fault`";
            return self.error(action.target.span, "stop logic has no timers or pulses", remedy);
        }
        let variable = draft.variables.index(&action.target.text)?;
        let value = self.stored(draft, variable, action)?;
        let slot = slots_of(&draft.variables.all[variable], member)[0];
        self.builder.current.push(Op::Copy(slot, value));
        Some(())
    }
}
