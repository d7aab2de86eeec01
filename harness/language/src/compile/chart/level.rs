//! Continuous and conditional actions, which follow the situation that a scan ends in.
//!
//! The engine does them for the active steps alone. A guard that reads anything worked out after
//! the charts, such as a `let` or another output, is compiled like a definition instead.

use dryrig_engine::{Op, Slot, reserved};

use super::member::Member;
use super::variable::{Kind, Variables};
use crate::compile::function::is_pure;
use crate::compile::{Compiler, Role};
use crate::source::Span;
use crate::syntax::chart::Line;
use crate::syntax::{Expr, Form};

/// A conditional action that is compiled like a definition.
struct Late<'a> {
    steps: Vec<Slot>,
    halted: Slot,
    guard: &'a Expr,
}

impl<'a> Compiler<'a> {
    pub(super) fn declare_levels(
        &mut self,
        members: &mut [Member<'a>],
        variables: &mut Variables,
        group: usize,
    ) {
        let mut late: Vec<Vec<Late>> = variables.all.iter().map(|_| Vec::new()).collect();
        let mut direct = Vec::new();
        for (at, member) in members.iter().enumerate() {
            for (_, line) in &member.written.lines {
                let Line::During(steps, outputs) = line else { continue };
                let steps = self.steps_of(member, steps);
                for (output, guard) in outputs {
                    let Some(variable) = variables.index(&output.text) else { continue };
                    match guard.as_ref().filter(|guard| !self.is_early(guard)) {
                        Some(guard) => late[variable].push(Late {
                            steps: steps
                                .iter()
                                .map(|&s| member.chart.steps[s as usize].active)
                                .collect(),
                            halted: member.chart.stop.halted,
                            guard,
                        }),
                        None => {
                            direct.extend(steps.iter().map(|&s| (at, s, variable, guard.as_ref())))
                        }
                    }
                }
            }
        }
        for (variable, late) in variables.all.iter_mut().zip(late) {
            if variable.kind != Kind::Level {
                continue;
            }
            let (slot, alone) =
                (variable.stages[0], variable.drivers.len() == 1 && late.is_empty());
            let mut shares = Vec::new();
            for &at in &variable.drivers {
                let share = if alone { slot } else { self.builder.slot(0.0) };
                members[at].chart.levels.push(share);
                variable.shares.insert(at, share);
                shares.push(share);
            }
            if !alone {
                let join =
                    move |compiler: &mut Self| compiler.join_level(group, slot, &shares, &late);
                self.scope.symbols[variable.symbol].node =
                    Some(self.add_node(&variable.name, join));
            }
        }
        for (at, step, variable, guard) in direct {
            let share = variables.all[variable].shares.get(&at);
            members[at].levels.extend(share.map(|&share| (step, share, guard)));
        }
    }

    /// Whether `guard` reads only what is settled when the charts have moved.
    fn is_early(&self, guard: &Expr) -> bool {
        guard.walk().all(|part| match &part.form {
            Form::Call(name) => is_pure(&name.text) || name.text == "delay",
            Form::Name(name) => self.visible(name).is_some_and(|index| {
                use Role::{Actuator, Input, Manual, Param, Step, Stopwatch};
                let role = self.scope.symbols[index].role;
                matches!(role, Input | Actuator | Manual | Param | Step | Stopwatch)
            }),
            _ => true,
        })
    }

    fn join_level(&mut self, group: usize, slot: Slot, shares: &[Slot], late: &[Late<'_>]) {
        self.require(group, Span::default());
        let mut terms = shares.to_vec();
        for Late { steps, halted, guard } in late {
            let guard = self.condition(guard).map_or(reserved::ZERO, |value| value.slot);
            let active = self.any(steps);
            let running = self.emit(|to| Op::AndNot(to, active, *halted));
            terms.push(self.emit(|to| Op::And(to, running, guard)));
        }
        let any = self.any(&terms);
        self.builder.current.push(Op::Copy(slot, any));
    }

    /// The slot that is true if one of `slots` is.
    pub(super) fn any(&mut self, slots: &[Slot]) -> Slot {
        let or = |a, b| self.emit(|to| Op::Or(to, a, b));
        slots.iter().copied().reduce(or).unwrap_or(reserved::ZERO)
    }

    /// Gives each step the code of its continuous actions.
    pub(super) fn compile_levels(&mut self, member: &mut Member<'a>) {
        let mut ops = vec![Vec::new(); member.chart.steps.len()];
        for &(step, share, guard) in &member.levels {
            let (guard_ops, value) = self.collect(|compiler| compiler.condition(guard?));
            let value = value.map_or(reserved::ONE, |value| value.slot);
            ops[step as usize].extend(guard_ops.into_iter().chain([Op::Or(share, share, value)]));
            member.chart.guarded |= guard.is_some();
        }
        for (step, ops) in member.chart.steps.iter_mut().zip(ops) {
            step.level = self.builder.place(ops);
        }
    }
}
