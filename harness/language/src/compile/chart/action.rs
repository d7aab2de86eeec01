//! Actions done at one instant: stores, pulses, and the starting and stopping of timers.

use dryrig_engine::chart::{self as engine, Store};
use dryrig_engine::{Slot, Type, reserved};
use dryrig_input::suggestion;

use super::Draft;
use super::member::Member;
use crate::compile::Compiler;
use crate::compile::expression::describe;
use crate::syntax::chart::{Action, Verb};

impl<'a> Compiler<'a> {
    pub(super) fn actions(
        &mut self,
        member: &Member<'a>,
        draft: &Draft<'a>,
        actions: &[Action],
    ) -> Vec<engine::Action> {
        let compile = |action: &Action| match action.verb {
            Verb::Start => self.timer(member, action).map(engine::Action::Start),
            Verb::Stop => self.timer(member, action).map(engine::Action::Stop),
            Verb::Keep => {
                let remedy = format!("write `on fault: keep {}`", action.target.text);
                self.error(action.target.span, "`keep` says what a fault leaves alone", remedy)
            }
            _ => {
                let variable = draft.variables.index(&action.target.text)?;
                let (code, value) = self.aside(|compiler| compiler.stored(draft, variable, action));
                Some(engine::Action::Store(Store {
                    variable: variable as u32,
                    code,
                    value: value?,
                }))
            }
        };
        actions.iter().filter_map(compile).collect()
    }

    /// The slot of the value that `action` gives a variable.
    pub(super) fn stored(
        &mut self,
        draft: &Draft<'a>,
        variable: usize,
        action: &Action,
    ) -> Option<Slot> {
        let (ty, name) = (draft.variables.all[variable].ty, &action.target);
        match &action.verb {
            Verb::Assign(value) => {
                self.working(|compiler| compiler.typed(value, ty, None)).map(|v| v.slot)
            }
            Verb::Reset => Some(reserved::ZERO),
            _ if matches!(ty, Type::Bool | Type::Event) => Some(reserved::ONE),
            _ => {
                let cause = format!("`{}` is {}", name.text, describe(ty));
                self.error(name.span, cause, format!("write `{} = VALUE`", name.text))
            }
        }
    }

    fn timer(&mut self, member: &Member<'a>, action: &Action) -> Option<u32> {
        let name = &action.target;
        let found = member.timers.get(name.text.as_str()).copied();
        if found.is_some() || self.scope.doubts(&name.text) {
            return found;
        }
        let remedy = match &member.chart.timers[..] {
            _ if !member.written.is_net => "a chart times its steps: `STEP.time >= 5s`".to_owned(),
            [] => format!("add `timer {0} = 1s` or `watchdog {0} = 1s`", name.text),
            timers => suggestion(&name.text, timers.iter().map(|timer| timer.name.as_str())),
        };
        self.error(name.span, format!("there is no timer `{}` here", name.text), remedy)
    }
}
