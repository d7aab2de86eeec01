//! Dryrig's connections to controllers.
//!
//! A [`Connection`] is read from the bench, and [`connect`] turns it into a [`Controller`].
//! Each protocol is a module on top of one byte [`stream`].

mod connect;
mod connection;
mod console;
mod controller;
mod error;
mod free_run;
mod line;
pub mod modbus;
pub mod stream;
mod validation;

pub use connect::{Options, connect};
pub use connection::{Connection, FlowControl, Parity, Protocol, ResetLine, Time, Usb, Via};
pub use controller::{Answer, Controller, Description, Image, Kind, Signal, Wiring};
pub use error::{PortError, PortErrorKind};
#[allow(unused_imports)]
pub use free_run::*;
pub use stream::{PortInfo, list_ports};
pub use validation::SettingError;
