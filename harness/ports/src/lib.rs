//! Dryrig's connections to controllers.
//!
//! A [`Connection`] is read from the bench, and [`connect`] turns it into a [`Controller`].
//! Each protocol is a module on top of one byte [`stream`].

mod binding;
mod connect;
mod connection;
mod console;
mod controller;
mod error;
mod free_run;
mod in_process;
mod line;
pub mod modbus;
mod serve;
pub mod stream;
mod validation;
mod wire;

pub use connect::{Options, connect};
pub use connection::{Connection, FlowControl, Parity, Protocol, ResetLine, Time, Usb, Via};
pub use controller::{Answer, Controller, Description, Image, Kind, Signal, Wiring};
pub use error::{PortError, PortErrorKind};
pub use free_run::*;
pub use in_process::InProcess;
pub use serve::{serve, serve_stub};
pub use stream::{PortInfo, list_ports};
pub use validation::SettingError;
