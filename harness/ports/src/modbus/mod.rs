//! Modbus RTU and TCP.

mod settings;

pub use settings::Settings;
pub(crate) use settings::validate;

use crate::{Connection, Controller, Options, PortError, PortErrorKind, Wiring};

pub(crate) fn connect(
    _: &Connection,
    _: &Options<'_>,
    _: &Wiring,
) -> Result<Box<dyn Controller>, PortError> {
    Err(PortError::new(PortErrorKind::Unavailable, "no Modbus", ""))
}
