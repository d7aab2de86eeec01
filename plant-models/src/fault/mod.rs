//! Signal faults: what stands between a true value and the one that is seen or received.
//!
//! A [`Fault`] is parsed once from a recipe's words. An [`ActiveFault`] applies it to one signal.

mod active;
mod syntax;

use std::fmt;

pub use active::ActiveFault;
pub use syntax::{FaultError, Token};

/// A size, fixed or in proportion to the true value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    /// In the signal's unit.
    Absolute(f64),
    /// In percent of the true value.
    Percent(f64),
}

impl Amount {
    fn of(self, truth: f64) -> f64 {
        match self {
            Self::Absolute(amount) => amount,
            Self::Percent(percent) => truth * percent / 100.0,
        }
    }
}

/// Which changes of a Boolean come late.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    /// All of them.
    Both,
    /// From false to true.
    Rise,
    /// From true to false.
    Fall,
}

/// A fault on one signal. Durations are in nanoseconds. It displays as a recipe would write it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// Always this value.
    Stuck(f64),
    /// Keeps the value that it had.
    Frozen,
    /// The opposite of the truth.
    Inverted,
    /// Wrong for a moment.
    Glitch {
        /// The value shown; without one, the opposite of the truth.
        value: Option<f64>,
        /// How long.
        length: i64,
        /// The period, if it comes again.
        every: Option<i64>,
    },
    /// Alternates each scan for this long after each edge.
    Bounce(i64),
    /// Edges come this much later.
    Late(Edge, i64),
    /// Off by this much.
    Offset(Amount),
    /// Off by a further amount per duration.
    Drift(Amount, i64),
    /// Gaussian noise with this standard deviation.
    Noise(Amount),
    /// Always false or zero.
    Dead,
}

/// Nanoseconds, in the largest unit that divides them.
struct Span(i64);

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let units =
            [(60_000_000_000, "min"), (1_000_000_000, "s"), (1_000_000, "ms"), (1_000, "us")];
        let (size, unit) =
            units.into_iter().find(|(size, _)| self.0 % size == 0).unwrap_or((1, "ns"));
        write!(f, "{}{unit}", self.0 / size)
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Absolute(amount) => write!(f, "{amount}"),
            Self::Percent(percent) => write!(f, "{percent}%"),
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Stuck(value) => write!(f, "stuck at {value}"),
            Self::Frozen => f.write_str("frozen"),
            Self::Inverted => f.write_str("inverted"),
            Self::Glitch { value, length, every } => {
                f.write_str("glitch")?;
                value.map_or(Ok(()), |value| write!(f, " to {value}"))?;
                write!(f, " for {}", Span(length))?;
                every.map_or(Ok(()), |every| write!(f, " every {}", Span(every)))
            }
            Self::Bounce(length) => write!(f, "bounce for {}", Span(length)),
            Self::Late(Edge::Both, delay) => write!(f, "late edge {}", Span(delay)),
            Self::Late(Edge::Rise, delay) => write!(f, "late rise {}", Span(delay)),
            Self::Late(Edge::Fall, delay) => write!(f, "late fall {}", Span(delay)),
            Self::Offset(amount) => write!(f, "offset {amount}"),
            Self::Drift(amount, per) => write!(f, "drift {amount} per {}", Span(per)),
            Self::Noise(amount) => write!(f, "noise {amount}"),
            Self::Dead => f.write_str("dead"),
        }
    }
}
