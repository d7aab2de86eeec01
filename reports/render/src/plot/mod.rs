//! Plots: lanes that share one axis of time.
//!
//! [`Trace`] and [`Spans`] gather a stream in bounded memory. A [`Lane`] is one of them drawn by
//! plotters, on a canvas far wider than any screen, so that the page zooms by stretching it.
//! A busy signal also carries its [`detail`]. A [`Figure`] stacks lanes over an axis.

pub mod detail;
mod figure;
mod lane;
mod spans;
mod trace;

pub use figure::Figure;
pub use lane::{Axis, Lane, Tone};
pub use spans::Spans;
pub use trace::{Piece, Trace};
