//! Dryrig's models of delayed, lossy and scheduled links.
//!
//! A [`Link`] has one [`Channel`] per direction. A channel carries no payload: it decides the
//! [`Fate`] of each frame when it is sent, and the run loop queues the frame accordingly.
//! [`parse_changes`] turns the words of a `link` step into the [`Change`]s that a link applies.

mod change;
mod channel;
mod delay;
mod fate;
pub mod fieldbus;
mod link;
mod loss;
mod overrides;
mod ping;
mod profile;
mod script;
mod stream;
mod table;
mod tokens;
mod trace;
mod words;

pub use change::{Change, Scope};
pub use channel::Channel;
pub use fate::{Fate, Loss};
pub use link::{Drift, Link};
pub use overrides::{Override, Quantity};
pub use script::{Fault, FrameFault, fault_words};
pub use stream::Stream;
pub use tokens::{StepError, Token};
pub use trace::{Trace, TraceSummary, Traces};
pub use words::parse_changes;

/// An instant or a duration in nanoseconds.
pub type Nanos = i64;
