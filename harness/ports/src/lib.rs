//! Dryrig's connections to controllers.

mod controller;
mod error;

pub use controller::{Answer, Controller, Description, Image, Kind, Signal, Wiring};
pub use error::{PortError, PortErrorKind};
