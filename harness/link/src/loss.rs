//! Random loss: independent, or in bursts by the two-state chain of Gilbert and Elliott.

use crate::{Loss, Stream};

/// How losses cluster.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Bursts {
    /// Each frame is lost independently.
    #[default]
    None,
    /// The loss rate is reached by bursts of this mean length, in frames.
    Length(f64),
    /// The chain's own probabilities per frame. The loss rate is then that of the good state.
    Chain { enter: f64, leave: f64, bad: f64 },
}

impl Bursts {
    /// How many words [`Self::draw`] takes.
    pub const WORDS: u64 = 2;

    /// Whether no frame can be lost.
    pub fn is_lossless(self, rate: f64) -> bool {
        rate == 0.0 && !matches!(self, Self::Chain { .. })
    }

    /// Moves the chain by one frame and says whether that frame is lost.
    pub fn draw(self, rate: f64, in_burst: &mut bool, stream: &mut Stream) -> Option<Loss> {
        let (good, enter, leave, bad) = match self {
            Self::None => (rate, 0.0, 1.0, 1.0),
            // Beyond a rate of length / (length + 1), only longer bursts can keep the rate.
            Self::Length(length) if rate > length / (length + 1.0) => {
                (0.0, 1.0, (1.0 - rate) / rate, 1.0)
            }
            Self::Length(length) => (0.0, rate / (1.0 - rate) / length, 1.0 / length, 1.0),
            Self::Chain { enter, leave, bad } => (rate, enter, leave, bad),
        };
        *in_burst ^= stream.chance(if *in_burst { leave } else { enter });
        let (probability, why) = if *in_burst { (bad, Loss::Burst) } else { (good, Loss::Random) };
        stream.chance(probability).then_some(why)
    }
}
