//! Dryrig's physics: the part library, the integrator, FMUs, recorded and external plants, and signal faults.
//!
//! Every value is an `f64` (Booleans are 0 and 1) and time is `i64` nanoseconds. The crate knows no
//! expression, link or recipe: a caller [`build`]s a [`Part`] from named [`Argument`]s, feeds it its
//! inputs each scan, and advances the continuous states of all parts with one [`Integrator`].

mod arguments;
mod child;
mod external;
mod fault;
mod fmu;
mod integrator;
mod part;
mod parts;
mod recording;
mod warden;

pub use arguments::{Argument, Problem};
pub use fault::{ActiveFault, Amount, Edge, Fault, FaultError, Token};
pub use fmu::serve_fmu;
pub use integrator::{Divergence, DivergenceKind, Integrator};
pub use part::{Input, Output, Part, PartError, Ports, Type};
pub use parts::{build, kinds};
pub use recording::{Column, Recording, build_recorded};

/// Nanoseconds as seconds.
pub(crate) fn seconds(nanoseconds: i64) -> f64 {
    nanoseconds as f64 / 1e9
}
