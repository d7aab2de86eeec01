//! The steps of a scenario, checked against the plant and compiled.

use dryrig_engine::{Nanos, Slot, Type};
use dryrig_input::{Severity, format_duration};

use super::expression::describe;
use super::plant::signals_in;
use super::{Compiler, Role};
use crate::source::Span;
use crate::syntax::step::{self as syntax, Expectation, Timing, Verb};
use crate::syntax::{Expr, Form};
use crate::trial::{Action, Formula, Step, StepKind};

/// How long the operator has for an answer, unless the step says.
const PATIENCE: Nanos = 600_000_000_000;

impl Compiler<'_> {
    pub(super) fn compile_step(&mut self, step: &syntax::Step, text: &str) -> Option<Step> {
        let kind = match &step.verb {
            Verb::Wait(length) => StepKind::Wait(self.duration(length)?),
            Verb::WaitUntil(condition, limit) => {
                let (condition, limit) = (self.test(condition), self.duration(limit));
                StepKind::WaitUntil(condition?, limit?)
            }
            Verb::Expect(expectation) => {
                let (condition, timing) = self.expectation(expectation)?;
                StepKind::Expect(condition, timing)
            }
            Verb::Always(condition) => StepKind::Always(self.test(condition)?),
            Verb::Validate(validation) => StepKind::Validate(self.validation(validation)?),
            Verb::Never(condition) => StepKind::Never(self.test(condition)?),
            Verb::Whenever(trigger, expectation) => {
                let trigger = self.every_scan(|compiler| compiler.occurrence(trigger));
                let (condition, timing) = self.expectation(expectation)?;
                StepKind::Whenever(trigger?.slot, condition, timing)
            }
            Verb::Assume(condition) => StepKind::Assume(self.test(condition)?),
            Verb::Response(response) => StepKind::Response(self.response(response)?),
            Verb::Ask(question, None) => StepKind::Ask(question.clone(), PATIENCE),
            Verb::Ask(question, Some(limit)) => {
                StepKind::Ask(question.clone(), self.duration(limit)?)
            }
            Verb::Fact(fact, expectation) => {
                let (condition, timing) = self.expectation(expectation)?;
                StepKind::Fact(*fact, condition, timing)
            }
            Verb::Plan(marker) => self.marker(marker)?,
            _ if !self.plant.present => {
                let remedy = "a log can only be watched: keep `wait`, `expect`, `always`, `never` and `whenever`";
                return self.error(step.span, "there is no bench to act on", remedy);
            }
            Verb::Hold(target, value) => self.hold((target, value.as_ref()), step.span, text)?,
            verb => StepKind::Act(self.action(verb, step.span)?),
        };
        let mut verb = step.verb.clone();
        let mut signals = signals_in(verb.expressions().into_iter().map(|expr| &*expr));
        signals.retain(|name| self.visible(name).is_some());
        Some(Step { kind, text: text.to_owned(), place: self.sources.place(step.span), signals })
    }

    /// A condition that is worked out only while its step is under way.
    pub(super) fn test(&mut self, condition: &Expr) -> Option<Formula> {
        let (code, value) = self.aside(|compiler| compiler.condition(condition));
        if matches!(condition.form, Form::Bool(_)) {
            let cause = "this check does not look at the bench";
            self.report(Severity::Warning, condition.span, cause, "make it read a signal");
        }
        Some(Formula { code, slot: value?.slot })
    }

    pub(super) fn formula(&mut self, expr: &Expr, ty: Type) -> Option<Formula> {
        let (code, value) = self.aside(|compiler| compiler.typed(expr, ty, None));
        Some(Formula { code, slot: value?.slot })
    }

    fn expectation(&mut self, expectation: &Expectation) -> Option<(Formula, Timing<Nanos>)> {
        let condition = self.test(&expectation.condition);
        let timing = match &expectation.timing {
            Timing::Now => Timing::Now,
            Timing::Within(limit) => Timing::Within(self.duration(limit)?),
            Timing::For(length) => Timing::For(self.duration(length)?),
            Timing::Between(earliest, latest) => {
                let (from, to) = (self.duration(earliest), self.duration(latest));
                let (from, to) = (from?, to?);
                if from > to {
                    let cause =
                        format!("{} comes after {}", format_duration(from), format_duration(to));
                    return self.error(earliest.span, cause, "put the earlier time first");
                }
                Timing::Between(from, to)
            }
        };
        Some((condition?, timing))
    }

    fn action(&mut self, verb: &Verb, span: Span) -> Option<Action> {
        match verb {
            Verb::Set(target, value) => match self.manual(target) {
                Some((slot, Type::Event)) if value.form == Form::Bool(true) => {
                    Some(Action::Pulse(slot, 0))
                }
                Some((_, Type::Event)) => {
                    self.error(span, "an event has no value to keep", "write `pulse NAME`")
                }
                Some((slot, ty)) => Some(Action::Set(slot, self.formula(value, ty)?)),
                None => self.aside(|compiler| compiler.value(value)).1.and(None),
            },
            Verb::Pulse(target, length) => {
                let length = length.as_ref().map(|length| self.duration(length));
                match (self.manual(target)?, length) {
                    ((slot, Type::Event), None) => Some(Action::Pulse(slot, 0)),
                    ((slot, Type::Bool), Some(length)) => Some(Action::Pulse(slot, length?)),
                    ((_, Type::Event), _) => {
                        self.error(span, "an event lasts one scan", "remove the `for`")
                    }
                    ((_, Type::Bool), _) => {
                        self.error(span, "this pulse has no length", "add `for 100ms`")
                    }
                    ((_, ty), _) => self.error(
                        target.span,
                        format!("{} cannot be pulsed", describe(ty)),
                        "use `set` or `ramp`",
                    ),
                }
            }
            Verb::Ramp(target, value, length) => {
                let (manual, length) = (self.manual(target), self.duration(length));
                match manual? {
                    (slot, ty @ (Type::Real | Type::Duration)) => {
                        Some(Action::Ramp(slot, self.formula(value, ty)?, length?))
                    }
                    (_, ty) => self.error(
                        target.span,
                        format!("{} cannot ramp", describe(ty)),
                        "declare it as a `real`, or use `set`",
                    ),
                }
            }
            Verb::Link(direction, words) => self.link(direction, words),
            Verb::Fault(target, words) => self.fault(target, words),
            Verb::Repair(target) => Some(Action::Repair(self.end(target)?.0)),
            Verb::Restart => Some(Action::Restart),
            _ => self.error(span, "this step cannot stand here", "move it to a scenario"),
        }
    }

    /// The slot and type of the manual input that `target` names.
    pub(super) fn manual(&mut self, target: &Expr) -> Option<(Slot, Type)> {
        let name = target.as_name().unwrap_or_default();
        let index = self.lookup(name, target.span)?;
        let symbol = &self.scope.symbols[index];
        let remedy = match symbol.role {
            Role::Manual => return Some((symbol.slot, symbol.ty?)),
            Role::Sensor | Role::Actuator => {
                format!("to force it, write `fault {name} stuck at …`")
            }
            Role::Param | Role::State => format!("write `given {name} = …` for its initial value"),
            _ => "declare it in the plant with `manual`".to_owned(),
        };
        self.error(target.span, format!("`{name}` is not a manual input"), remedy)
    }
}
