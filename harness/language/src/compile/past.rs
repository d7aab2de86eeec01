//! Checks on the past: `once`, `historically` and `since`, each with an optional window.

use dryrig_engine::blocks::Past;
use dryrig_engine::{Call, Nanos, Op, Slot, Type, reserved};

use super::Compiler;
use super::builder::Value;
use crate::syntax::{Expr, Name};

pub(super) const PAST: [&str; 3] = ["once", "historically", "since"];

/// A ring this small is made big enough for any spacing of the scans.
const SMALL_RING: Nanos = 64;
/// The most stretches that one check keeps.
const LARGEST_RING: Nanos = 65_536;

impl Compiler<'_> {
    pub(super) fn past(&mut self, name: &Name, call: &Expr) -> Option<Value> {
        let (count, operands) = if name.text == "since" { (2, "a, b") } else { (1, "c") };
        let Some((conditions, bounds)) =
            call.parts.split_at_checked(count).filter(|(_, bounds)| bounds.len() <= 2)
        else {
            let cause = format!("`{}` cannot take {} arguments", name.text, call.parts.len());
            let remedy = format!(
                "write `{0}({operands})`, `{0}({operands}, 5s)` or `{0}({operands}, 2s, 5s)`",
                name.text
            );
            return self.error(call.span, cause, remedy);
        };
        self.every_scan(|compiler| {
            let values: Vec<_> = conditions.iter().map(|part| compiler.condition(part)).collect();
            let window = compiler.window(bounds)?;
            let anchor = values[count - 1]?;
            match name.text.as_str() {
                "once" => compiler.since(reserved::ONE, anchor, window, call),
                "since" => compiler.since(values[0]?.slot, anchor, window, call),
                _ => {
                    let broken = compiler.negation(anchor);
                    let ever = compiler.since(reserved::ONE, broken, window, call)?;
                    Some(compiler.negation(ever))
                }
            }
        })
    }

    pub(super) fn negation(&mut self, value: Value) -> Value {
        self.builder.compute(None, Type::Bool, &[value], |to| Op::Not(to, value.slot))
    }

    fn window(&mut self, bounds: &[Expr]) -> Option<[Nanos; 2]> {
        match bounds {
            [] => Some([0, Nanos::MAX]),
            [to] => Some([0, self.duration(to)?]),
            [near, far, ..] => match (self.duration(near), self.duration(far)) {
                (Some(from), Some(to)) if from > to => {
                    self.error(near.span, "this window ends before it begins", "swap its bounds")
                }
                (from, to) => Some([from?, to?]),
            },
        }
    }

    fn since(
        &mut self,
        holds: Slot,
        anchor: Value,
        [from, to]: [Nanos; 2],
        call: &Expr,
    ) -> Option<Value> {
        // Each stretch lasts as long as the window, and all that wait start within `from`.
        let waiting = |gap: Nanos| from / (to - from).saturating_add(gap).max(1) + 2;
        let capacity = waiting(self.builder.program.period).max(waiting(0).min(SMALL_RING));
        if capacity > LARGEST_RING {
            let cause = "this window is too narrow for how far back it lies";
            return self.error(call.span, cause, "widen it, or bring it nearer");
        }
        let instant = anchor.ty == Type::Event;
        let (anchor, capacity) = (anchor.slot, capacity as u32);
        let mut past = Past { holds, anchor, instant, from, to, first: 0, capacity };
        past.first = self.builder.slots(past.size());
        let pasts = &mut self.builder.program.pasts;
        self.builder.current.push(Op::Call(Call::Past(pasts.len() as u32)));
        pasts.push(past);
        Some(Value::varying(past.first, Type::Bool))
    }
}
