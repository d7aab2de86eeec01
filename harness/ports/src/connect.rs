//! From a target's table to a connected controller.

use std::path::Path;

use dryrig_engine::Program;

use crate::{Connection, Controller, InProcess, PortError, PortErrorKind, Protocol, Wiring};
use crate::{line, modbus, wire};

/// What a connection needs besides the target's table.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// The bench's folder, where commands run and relative paths start.
    pub base: &'a Path,
    /// The `dryrig` binary, whose `stub` subcommand serves `via = "pty"`.
    pub binary: &'a Path,
    /// The target's compiled `control` and `filter`, to run in process or to download.
    pub program: Option<&'a Program>,
}

/// Opens the port, shakes hands and matches the controller's signals with `wiring`.
pub fn connect(
    connection: &Connection,
    options: &Options<'_>,
    wiring: &Wiring,
) -> Result<Box<dyn Controller>, PortError> {
    let is_input = |name: &&String| wiring.inputs.iter().any(|input| input.name == **name);
    if let Some(name) = connection.safe.keys().find(|name| !is_input(name)) {
        let cause = format!("`safe` names `{name}`, which is no sensor or manual input");
        return Err(PortError::new(PortErrorKind::Mismatch, cause, "correct or remove it"));
    }
    match connection.protocol {
        Protocol::Wire if connection.is_in_process() => {
            let program = options.program.ok_or_else(|| {
                let remedy = "give it `control`, `port`, `usb`, `address` or `command`";
                PortError::new(PortErrorKind::Unavailable, "this target has no controller", remedy)
            })?;
            Ok(Box::new(InProcess::new(program.clone(), wiring)?))
        }
        Protocol::Wire => wire::connect(connection, options, wiring),
        Protocol::Line => line::connect(connection, options, wiring),
        Protocol::ModbusRtu | Protocol::ModbusTcp => modbus::connect(connection, options, wiring),
    }
}
