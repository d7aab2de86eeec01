//! The slots that hold instants, and how far back each can still tell one instant from another.
//!
//! Counting from the present, and no further than that horizon, makes the states of a timed model
//! finite. The scan's own time counts like an instant at zero.

use dryrig_engine::blocks::{BlockKind, Past, block_kind};
use dryrig_engine::{Call, Nanos, Op, Program, Slot, Type, nanos, reserved};

use super::liveness::Usage;

/// The blocks that take no notice of time.
const TIMELESS: [&str; 9] =
    ["interval", "sr", "rs", "r_trig", "f_trig", "ctu", "ctd", "ctud", "hold"];
/// The blocks whose last slot is an instant, from which they count no more than their durations.
const TIMERS: [&str; 7] =
    ["ton", "tof", "tp", "delay", "debounce", "dual_rail", "two_out_of_three"];

/// What a slot holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Value,
    /// An instant that has passed, with its horizon; or infinity.
    Start(Nanos),
    /// An instant that is to come; or zero, or an infinity.
    Deadline,
}

pub(super) struct Clocks {
    pub contents: Vec<Content>,
    /// The horizon of the scan's own time.
    pub horizon: Nanos,
}

impl Clocks {
    pub fn of(program: &Program, usage: &Usage<'_>) -> Self {
        let mut clocks = Self { contents: vec![Content::Value; program.memory.len()], horizon: 0 };
        for chart in program.groups.iter().flat_map(|group| &group.charts) {
            chart.steps.iter().for_each(|step| clocks.reach(step.since, 0));
            chart.timers.iter().for_each(|timer| clocks.reach(timer.since, timer.length));
        }
        for past in &program.pasts {
            let own = &mut clocks.contents[past.first as usize..][..past.size()];
            own[Past::HEADER..].fill(Content::Deadline);
        }
        for &op in &program.code {
            match op {
                Op::Since(_, start) => clocks.reach(start, Nanos::MAX),
                Op::Elapsed(_, start, length) => {
                    clocks.reach(start, program.memory[length as usize] as Nanos)
                }
                Op::Call(Call::Block(kind, first)) => {
                    if let Some(kind) = block_kind(&program.block_kinds[kind as usize]) {
                        clocks.block(kind, first, program, usage);
                    }
                }
                _ => {}
            }
        }
        clocks
    }

    fn reach(&mut self, start: Slot, horizon: Nanos) {
        match &mut self.contents[start as usize] {
            _ if start == reserved::ZERO => self.horizon = self.horizon.max(horizon),
            Content::Start(known) => *known = horizon.max(*known),
            content => *content = Content::Start(horizon),
        }
    }

    fn block(&mut self, kind: &BlockKind, first: Slot, program: &Program, usage: &Usage<'_>) {
        if TIMERS.contains(&kind.name) {
            let arguments = kind.arguments.iter().zip(first as usize..);
            let durations = arguments.filter(|(argument, _)| argument.ty == Type::Duration);
            let length = |(_, slot): (_, usize)| match usage.varies(slot) {
                true => Nanos::MAX,
                false => nanos(program.memory[slot]),
            };
            self.reach(first + kind.size() as Slot - 1, durations.map(length).max().unwrap_or(0));
        } else if !TIMELESS.contains(&kind.name) {
            self.reach(reserved::ZERO, Nanos::MAX);
        }
    }
}
