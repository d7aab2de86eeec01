//! The second pass over one chart or net: its conditions and actions become code.

use dryrig_engine::chart::{Action, Evolution};
use dryrig_engine::{Code, Slot, reserved};

use super::Draft;
use super::keys::choose_keys;
use super::member::Member;
use super::variable::Kind;
use crate::compile::Compiler;
use crate::syntax::Expr;
use crate::syntax::chart::Line;

impl<'a> Compiler<'a> {
    pub(super) fn compile_member(&mut self, member: &mut Member<'a>, draft: &Draft<'a>) {
        self.compile_supervision(member);
        let driven = || draft.variables.all.iter().filter(|v| v.drivers.contains(&member.position));
        let pulses = driven().filter(|variable| variable.kind == Kind::Pulse);
        member.chart.pulses = pulses.map(|variable| variable.stages[0]).collect();
        let work = driven().map(|variable| (variable.symbol, variable.stages[0])).collect();
        let first = (member.chart.evolution == Evolution::Stable).then_some(draft.first);
        member.chart.edges = self.while_evolving(first, work, |compiler| {
            compiler.compile_transitions(member, draft);
            compiler.compile_step_actions(member, draft);
            compiler.compile_stop(member, draft);
        });
        self.while_evolving(None, Default::default(), |compiler| compiler.compile_levels(member));
        let essential: Vec<bool> =
            member.chart.steps.iter().map(|step| step.level.start != step.level.end).collect();
        let inputs: Vec<&[u32]> = member.chart.transitions.iter().map(|t| &t.from[..]).collect();
        let keys = choose_keys(&inputs, essential);
        member.chart.transitions.iter_mut().zip(keys).for_each(|(t, key)| t.key = key);
    }

    /// The code of a condition that is worked out only when it is wanted, and its slot.
    pub(super) fn guard(&mut self, condition: &Expr) -> (Code, Slot) {
        let (code, value) = self.aside(|compiler| compiler.condition(condition));
        (code, value.map_or(reserved::ZERO, |value| value.slot))
    }

    fn compile_transitions(&mut self, member: &mut Member<'a>, draft: &Draft<'a>) {
        for (index, (_, written)) in member.written.transitions().enumerate() {
            let (code, condition) = self.guard(&written.condition);
            let actions = self.actions(member, draft, &written.actions);
            let transition = &mut member.chart.transitions[index];
            (transition.code, transition.condition, transition.actions) =
                (code, condition, actions);
        }
    }

    fn compile_step_actions(&mut self, member: &mut Member<'a>, draft: &Draft<'a>) {
        for (_, line) in &member.written.lines {
            let (Line::Entering(steps, actions) | Line::Leaving(steps, actions)) = line else {
                continue;
            };
            let actions = self.actions(member, draft, actions);
            for step in self.steps_of(member, steps) {
                let step = &mut member.chart.steps[step as usize];
                let entering = matches!(line, Line::Entering(..));
                let stores = if entering { &mut step.entering } else { &mut step.leaving };
                stores.extend(actions.iter().filter_map(|action| match action {
                    Action::Store(store) => Some(store),
                    _ => None,
                }));
            }
        }
    }
}
