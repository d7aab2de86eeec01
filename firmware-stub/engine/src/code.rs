//! The instructions that every expression compiles to, and their one evaluator.
//!
//! Instructions read and write slots and never jump backwards, so a run takes bounded time.

use serde::{Deserialize, Serialize};

use crate::{Clock, Function, Nanos, Slot, flag, seconds};

/// A run of instructions in [`Program::code`](crate::Program::code).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Code {
    /// The first instruction.
    pub start: u32,
    /// One past the last.
    pub end: u32,
}

impl Code {
    /// The instructions themselves.
    #[inline]
    pub fn of(self, code: &[Op]) -> &[Op] {
        &code[self.start as usize..self.end as usize]
    }
}

/// One instruction. The first slot is the destination. Downloaded programs name a variant by its
/// position, so new ones go at the end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the operators' names say all")]
pub enum Op {
    Copy(Slot, Slot),
    Not(Slot, Slot),
    And(Slot, Slot, Slot),
    /// The first operand and not the second.
    AndNot(Slot, Slot, Slot),
    Or(Slot, Slot, Slot),
    Less(Slot, Slot, Slot),
    AtMost(Slot, Slot, Slot),
    Equal(Slot, Slot, Slot),
    Differ(Slot, Slot, Slot),
    Add(Slot, Slot, Slot),
    Subtract(Slot, Slot, Slot),
    Multiply(Slot, Slot, Slot),
    Divide(Slot, Slot, Slot),
    /// A function of one argument ignores the second operand.
    Apply(Function, Slot, Slot, Slot),
    /// Condition, value if true, value if false.
    Select(Slot, Slot, Slot, Slot),
    /// The seconds since the instant (in nanoseconds) in the operand; 0 if that is yet to come.
    Since(Slot, Slot),
    /// Whether the second operand's nanoseconds have passed since the instant in the first.
    Elapsed(Slot, Slot, Slot),
    /// The second operand as it was when this last ran, kept in the first. While that holds NaN,
    /// the present value stands in.
    Previous(Slot, Slot, Slot),
    /// Leaves out so many instructions unless the slot is true.
    SkipUnless(Slot, u32),
    /// Something with a life of its own.
    Call(Call),
}

/// What an [`Op::Call`] runs. Indices are into the [`Program`](crate::Program)'s lists.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Call {
    /// A block: its kind, and its first slot.
    Block(u32, Slot),
    /// A group of charts and nets.
    Group(u32),
    /// A filter.
    Filter(u32),
    /// Whatever the embedding program gives this number to, such as a plant part.
    Host(u32),
    /// A check on the past.
    Past(u32),
}

impl Op {
    /// The slot that the instruction computes, and its operands, the last repeated to make three.
    pub fn flow(self) -> Option<(Slot, [Slot; 3])> {
        match self {
            Self::Copy(to, a) | Self::Not(to, a) | Self::Since(to, a) => Some((to, [a; 3])),
            Self::And(to, a, b)
            | Self::AndNot(to, a, b)
            | Self::Or(to, a, b)
            | Self::Less(to, a, b)
            | Self::AtMost(to, a, b)
            | Self::Equal(to, a, b)
            | Self::Differ(to, a, b)
            | Self::Add(to, a, b)
            | Self::Subtract(to, a, b)
            | Self::Multiply(to, a, b)
            | Self::Divide(to, a, b)
            | Self::Apply(_, to, a, b)
            | Self::Elapsed(to, a, b)
            | Self::Previous(to, a, b) => Some((to, [a, b, b])),
            Self::Select(to, a, b, c) => Some((to, [a, b, c])),
            Self::SkipUnless(..) | Self::Call(_) => None,
        }
    }

    /// The highest slot that the instruction names.
    pub(crate) fn highest_slot(self) -> Slot {
        match self {
            Self::SkipUnless(slot, _) | Self::Call(Call::Block(_, slot)) => slot,
            _ => self.flow().map_or(0, |(to, operands)| operands.into_iter().fold(to, Slot::max)),
        }
    }
}

/// Runs `code`, handing each [`Call`] to `call`. With `REMEMBER` off, [`Op::Previous`] keeps its
/// result and memory, so that the code can be tried on other values within a scan.
#[inline]
pub(crate) fn execute<const REMEMBER: bool>(
    code: &[Op],
    memory: &mut [f64],
    clock: &mut Clock,
    mut call: impl FnMut(Call, &mut [f64], &mut Clock),
) {
    let mut ops = code.iter();
    while let Some(op) = ops.next() {
        let at = |slot: Slot| memory[slot as usize];
        // 0.0 and 1.0 combine bit by bit as Booleans do.
        let bits = |slot: Slot| at(slot).to_bits();
        let (to, value) = match *op {
            Op::Copy(to, a) => (to, at(a)),
            Op::Not(to, a) => (to, 1.0 - at(a)),
            Op::And(to, a, b) => (to, f64::from_bits(bits(a) & bits(b))),
            Op::AndNot(to, a, b) => (to, f64::from_bits(bits(a) & !bits(b))),
            Op::Or(to, a, b) => (to, f64::from_bits(bits(a) | bits(b))),
            Op::Less(to, a, b) => (to, flag(at(a) < at(b))),
            Op::AtMost(to, a, b) => (to, flag(at(a) <= at(b))),
            Op::Equal(to, a, b) => (to, flag(at(a) == at(b))),
            Op::Differ(to, a, b) => (to, flag(at(a) != at(b))),
            Op::Add(to, a, b) => (to, at(a) + at(b)),
            Op::Subtract(to, a, b) => (to, at(a) - at(b)),
            Op::Multiply(to, a, b) => (to, at(a) * at(b)),
            Op::Divide(to, a, b) => (to, at(a) / at(b)),
            Op::Apply(function, to, a, b) => (to, function.apply(at(a), at(b))),
            Op::Select(to, condition, a, b) => (to, at(if at(condition) != 0.0 { a } else { b })),
            Op::Since(to, start) => (to, since(at(start) as Nanos, clock)),
            Op::Elapsed(to, start, length) => {
                let deadline = (at(start) as Nanos).saturating_add(at(length) as Nanos);
                (to, flag(clock.reached(deadline)))
            }
            Op::Previous(to, kept, a) if REMEMBER => {
                let (before, now) = (at(kept), at(a));
                memory[kept as usize] = now;
                (to, if before.is_nan() { now } else { before })
            }
            Op::Previous(..) => continue,
            Op::SkipUnless(condition, count) => {
                if at(condition) == 0.0 {
                    ops = ops.as_slice().get(count as usize..).unwrap_or_default().iter();
                }
                continue;
            }
            Op::Call(callee) => {
                call(callee, memory, clock);
                continue;
            }
        };
        memory[to as usize] = value;
    }
}

/// Runs code that only computes, such as a transition's condition.
pub fn evaluate(code: &[Op], memory: &mut [f64], clock: &mut Clock) {
    execute::<true>(code, memory, clock, |_, _, _| {});
}

fn since(start: Nanos, clock: &mut Clock) -> f64 {
    if !clock.reached(start) {
        return 0.0;
    }
    clock.follow_time();
    seconds(clock.now().saturating_sub(start))
}
