//! What becomes of a frame.

use std::fmt;

use crate::Nanos;

/// What becomes of a frame. It is settled when the frame is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// The frame arrives.
    Delivered {
        /// When; never before it was sent. Frames due at one instant keep the order of sending.
        arrival: Nanos,
        /// When an identical copy arrives; never before `arrival`.
        duplicate: Option<Nanos>,
        /// The bit to flip: bit `n % 8` of byte `n / 8`, which lies within the frame.
        flipped_bit: Option<usize>,
    },
    /// It never does.
    Lost(Loss),
}

impl Fate {
    /// A frame that arrives once and intact.
    pub const fn at(arrival: Nanos) -> Self {
        Self::Delivered { arrival, duplicate: None, flipped_bit: None }
    }

    /// When the frame arrives, if it does.
    pub fn arrival(&self) -> Option<Nanos> {
        match self {
            Self::Delivered { arrival, .. } => Some(*arrival),
            Self::Lost(_) => None,
        }
    }
}

/// Why a frame was lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Loss {
    /// Independent loss.
    Random,
    /// A burst of losses.
    Burst,
    /// The recipe named this frame.
    Chosen,
    /// The link was down.
    Outage,
    /// The recorded network lost it.
    Recorded,
    /// The line was too slow and its send buffer was full.
    Overflow,
}

impl Loss {
    /// Its name in records and reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Random => "random",
            Self::Burst => "burst",
            Self::Chosen => "chosen",
            Self::Outage => "outage",
            Self::Recorded => "recorded",
            Self::Overflow => "overflow",
        }
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
