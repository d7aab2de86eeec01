//! The rules R1 to R7 that the four windows of a transfer must obey, after Pascal Lorenz.
//!
//! A comparison with a missing bound is skipped. Sliding windows count with their nominal start.

use alloc::vec::Vec;
use core::fmt;

use super::{BlockKind, chain};
use crate::Nanos;

/// Where a window starts and ends in its occurrence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    /// The earliest time, if there is one.
    pub start: Option<Nanos>,
    /// The deadline, if there is one.
    pub end: Option<Nanos>,
}

/// The configuration of one transfer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Chain {
    /// Production, emission, reception and consumption.
    pub windows: [Bounds; 4],
    /// Whether a production on time opens the emission window.
    pub sliding_producer: bool,
    /// Whether a reception on time opens the consumption window.
    pub sliding_consumer: bool,
    /// The time between occurrences, if it is fixed.
    pub period: Option<Nanos>,
    /// How long a value stays valid, if that is limited.
    pub lifetime: Option<Nanos>,
}

/// One broken rule. It displays as the cause: `R4: emis_start (4 ms) must be after …`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Violation {
    /// The rule's number, from 1 to 7.
    pub rule: u8,
    /// The argument of `chain` that is too small.
    pub argument: &'static str,
    /// Its value.
    pub value: Nanos,
    /// The argument that it must follow, with its value. Without one it must exceed zero.
    pub follows: Option<(&'static str, Nanos)>,
}

impl Violation {
    /// What to do.
    pub fn remedy(&self) -> &'static str {
        match self.rule {
            1 => "end the window after it starts",
            2 => "start the windows in the order production, emission, reception, consumption",
            3 => "end the windows in the order production, emission, reception, consumption",
            4 => "leave a gap between the two windows, or set `sliding_producer = true`",
            5 => "leave a gap between the two windows, or set `sliding_consumer = true`",
            _ => "write a duration such as 10ms",
        }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ms = |time: Nanos| time as f64 / 1e6;
        write!(f, "R{}: {} ({} ms) must ", self.rule, self.argument, ms(self.value))?;
        let order = if allows_equal(self.rule) { "not be before" } else { "be after" };
        match self.follows {
            Some((name, time)) => write!(f, "{order} {name} ({} ms)", ms(time)),
            None => f.write_str("be longer than zero"),
        }
    }
}

fn allows_equal(rule: u8) -> bool {
    matches!(rule, 2 | 3)
}

pub(super) const STARTS: [&str; 4] = ["prod_start", "emis_start", "rec_start", "cons_start"];
pub(super) const ENDS: [&str; 4] = ["prod_end", "emis_end", "rec_end", "cons_end"];

impl Chain {
    /// Every broken rule, by number and then by stage.
    pub fn violations(&self) -> Vec<Violation> {
        let start = |stage: usize| self.windows[stage].start.map(|time| (STARTS[stage], time));
        let end = |stage: usize| self.windows[stage].end.map(|time| (ENDS[stage], time));
        let mut found = Vec::new();
        let mut compare = |rule, follows: Option<(_, Nanos)>, later: Option<(_, Nanos)>| {
            let Some((argument, value)) = later else { return };
            let floor = follows.map_or(0, |(_, time)| time);
            if value < floor || (value == floor && !allows_equal(rule)) {
                found.push(Violation { rule, argument, value, follows });
            }
        };
        // A window with no earliest time opens with its occurrence, at zero.
        (0..4).for_each(|stage| compare(1, start(stage), end(stage)));
        for (rule, bounds) in [(2, [0, 1, 2, 3].map(start)), (3, [0, 1, 2, 3].map(end))] {
            let given = || bounds.into_iter().flatten();
            given().zip(given().skip(1)).for_each(|(a, b)| compare(rule, Some(a), Some(b)));
        }
        for (rule, sliding, stage) in [(4, self.sliding_producer, 0), (5, self.sliding_consumer, 2)]
        {
            if !sliding && end(stage).is_some() {
                compare(rule, end(stage), start(stage + 1));
            }
        }
        compare(6, None, self.period.map(|time| ("period", time)));
        compare(7, None, self.lifetime.map(|time| ("lifetime", time)));
        found
    }
}

/// The rules that a block breaks, given the arguments that [`BlockKind::check`] takes.
///
/// Only a `chain` has any. It still loads and runs when it breaks them.
pub fn broken_rules(kind: &BlockKind, arguments: &[Option<f64>]) -> Vec<Violation> {
    if kind.name == chain::CHAIN.name {
        chain::configuration(arguments).violations()
    } else {
        Vec::new()
    }
}
