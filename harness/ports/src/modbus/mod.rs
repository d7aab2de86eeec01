//! Modbus RTU and TCP, as a PLC's client or as the server that stands in for its remote I/O.
//!
//! The bench's `map` gives each signal a `point`; `layout` sorts these by direction. Both roles
//! keep the mapped bits and registers in a `Memory`, and differ in who moves them.

mod client;
mod frame;
mod layout;
mod neighbours;
mod pdu;
mod point;
mod server;
mod settings;

pub use neighbours::{Neighbour, neighbours};
pub use point::WordOrder;
pub(crate) use settings::validate;
pub use settings::{Role, Settings, Writes};

use crate::{Connection, Controller, Options, PortError, PortErrorKind, Wiring};

pub(crate) fn connect(
    connection: &Connection,
    options: &Options<'_>,
    wiring: &Wiring,
) -> Result<Box<dyn Controller>, PortError> {
    let layout = layout::Layout::new(connection, wiring)?;
    Ok(match connection.modbus.role.unwrap_or_default() {
        Role::Client => Box::new(client::Client::open(connection, options.base, layout)?),
        Role::Server => Box::new(server::Server::open(connection, options.base, layout)?),
    })
}

/// A scenario that restarts the controller would otherwise pass with no restart at all.
fn check_restart(connection: &Connection, time: i64) -> Result<(), PortError> {
    if time == 0 || settings::can_reset(connection) {
        return Ok(());
    }
    let cause = "the scenario restarts the controller, but this target has no way to do so";
    Err(PortError::new(PortErrorKind::Mismatch, cause, "give it `reset_coil` or `reset_command`"))
}
