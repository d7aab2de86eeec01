//! The line protocol.

use crate::{Connection, Controller, Options, PortError, PortErrorKind, Wiring};

pub(crate) fn connect(
    _: &Connection,
    _: &Options<'_>,
    _: &Wiring,
) -> Result<Box<dyn Controller>, PortError> {
    Err(PortError::new(PortErrorKind::Unavailable, "no line protocol", ""))
}
