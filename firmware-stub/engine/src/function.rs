//! Mathematical functions. They come from `libm`, so every machine gives the same bits.

use serde::{Deserialize, Serialize};

/// A function of one or two numbers. Downloaded programs name one by its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the functions' names say all")]
pub enum Function {
    Min,
    Max,
    /// The remainder, with the sign of the divisor.
    Modulo,
    Power,
    Atan2,
    Abs,
    Sign,
    Floor,
    Ceil,
    Round,
    Sqrt,
    Exp,
    Ln,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Tanh,
    /// Seconds to the nearest nanosecond, which keeps arithmetic on durations exact.
    Snap,
}

impl Function {
    /// The function's value; one of a single argument ignores `b`. NaN always comes through, so
    /// that `min` and `max` cannot hide a broken model.
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Min if a < b || a.is_nan() => a,
            Self::Max if a > b || a.is_nan() => a,
            Self::Min | Self::Max => b,
            Self::Modulo => match libm::fmod(a, b) {
                rest if rest != 0.0 && (rest < 0.0) != (b < 0.0) => rest + b,
                rest => rest + 0.0,
            },
            Self::Power => libm::pow(a, b),
            Self::Atan2 => libm::atan2(a, b),
            Self::Abs => a.abs(),
            Self::Sign if a == 0.0 => 0.0,
            Self::Sign => a.signum(),
            Self::Floor => libm::floor(a),
            Self::Ceil => libm::ceil(a),
            Self::Round => libm::round(a),
            Self::Sqrt => libm::sqrt(a),
            Self::Exp => libm::exp(a),
            Self::Ln => libm::log(a),
            Self::Log10 => libm::log10(a),
            Self::Sin => libm::sin(a),
            Self::Cos => libm::cos(a),
            Self::Tan => libm::tan(a),
            Self::Asin => libm::asin(a),
            Self::Acos => libm::acos(a),
            Self::Atan => libm::atan(a),
            Self::Tanh => libm::tanh(a),
            Self::Snap => libm::round(a * 1e9) / 1e9,
        }
    }
}
