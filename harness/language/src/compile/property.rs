//! The properties of a `verify` body, each as one slot that a scan works out.

use dryrig_engine::{Op, Type, reserved};

use super::builder::Value;
use super::{Compiler, Role};
use crate::diagram::{Demand, Property};
use crate::source::Span;
use crate::syntax::property::Claim;
use crate::syntax::{Expr, Name};

impl<'a> Compiler<'a> {
    pub(super) fn declare_properties(&mut self, claims: &'a [(Span, Claim)]) {
        for (span, claim) in claims {
            self.add_node("verify", move |compiler| {
                if let Some((demand, value)) = compiler.claim(claim, *span) {
                    let (text, place) =
                        (compiler.sources.text(*span), compiler.sources.place(*span));
                    let property =
                        Property { text: text.to_owned(), place, demand, slot: value.slot };
                    compiler.properties.push(property);
                }
            });
        }
    }

    fn claim(&mut self, claim: &Claim, span: Span) -> Option<(Demand, Value)> {
        Some(match claim {
            Claim::Assume(condition) => (Demand::Assumed, self.condition(condition)?),
            Claim::Reachable(condition) => (Demand::Reachable, self.condition(condition)?),
            Claim::Never(condition) => (Demand::Never, self.condition(condition)?),
            Claim::Always(condition) => {
                let holds = self.condition(condition)?;
                (Demand::Never, self.negation(holds))
            }
            Claim::Exclusive(conditions) => (Demand::Never, self.several(conditions, span)?),
            Claim::Limit(step, time) => (Demand::Never, self.overstay(step, time)?),
        })
    }

    /// Whether more than one of `conditions` holds.
    fn several(&mut self, conditions: &[Expr], span: Span) -> Option<Value> {
        if conditions.len() < 2 {
            return self.error(span, "there is nothing to exclude", "list two steps or more");
        }
        let values: Vec<_> = conditions.iter().map(|condition| self.condition(condition)).collect();
        let mut total = reserved::ZERO;
        for value in values {
            let value = value?.slot;
            total = self.builder.compute(None, Type::Int, &[], |to| Op::Add(to, total, value)).slot;
        }
        Some(self.builder.compute(None, Type::Bool, &[], |to| Op::Less(to, reserved::ONE, total)))
    }

    /// Whether `step`, which cannot be left before the next scan, will by then have lasted too long.
    fn overstay(&mut self, step: &Name, time: &Expr) -> Option<Value> {
        let (index, time) = (self.lookup(&step.text, step.span)?, self.duration(time)?);
        let watch = self.visible(&format!("{}.time", step.text));
        let Some(watch) = watch.filter(|_| self.scope.symbols[index].role == Role::Step) else {
            let cause = format!("`{}` is not a step", step.text);
            return self.error(step.span, cause, "name a step or a place");
        };
        let active = self.read_symbol(index, step.span)?.slot;
        let since = self.scope.symbols[watch].slot;
        let length = time - time % self.builder.program.period.max(1);
        let length = self.builder.constant(length as f64, Type::Int).slot;
        let over = self.emit(|to| Op::Elapsed(to, since, length));
        Some(Value::varying(self.emit(|to| Op::And(to, over, active)), Type::Bool))
    }
}
