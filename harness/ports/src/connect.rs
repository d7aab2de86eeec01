//! From a target's table to a connected controller.

use std::path::Path;

use crate::{Connection, Controller, PortError, PortErrorKind, Protocol, Wiring, line, modbus};

/// What a connection needs besides the target's table.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// The bench's folder, where commands run and relative paths start.
    pub base: &'a Path,
    /// The `dryrig` binary, whose `stub` subcommand serves `via = "pty"`.
    pub binary: &'a Path,
}

/// Opens the port, shakes hands and matches the controller's signals with `wiring`.
pub fn connect(
    connection: &Connection,
    options: &Options<'_>,
    wiring: &Wiring,
) -> Result<Box<dyn Controller>, PortError> {
    match connection.protocol {
        Protocol::Wire => Err(PortError::new(PortErrorKind::Unavailable, "no wire protocol", "")),
        Protocol::Line => line::connect(connection, options, wiring),
        Protocol::ModbusRtu | Protocol::ModbusTcp => modbus::connect(connection, options, wiring),
    }
}
