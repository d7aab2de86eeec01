//! `dryrig ports`: this machine's serial ports, as `bench.toml` would name them.

use dryrig_input::printable;
use dryrig_ports::{Usb, list_ports};

use crate::failure::{Ended, Failure, Status};
use crate::terminal::say;

pub fn run() -> Ended {
    let ports =
        list_ports().map_err(|error| Failure::bench(format_args!("{error}; {}", error.remedy)))?;
    if ports.is_empty() {
        say("No serial port was found. Check the cable, and that the board has power.");
    }
    for port in ports {
        let identity = port.usb.as_ref().map(identity).unwrap_or_default();
        say(printable(format!("{:16} {identity}  {}", port.path, port.label).trim_end()));
    }
    Ok(Status::PASS)
}

fn identity(usb: &Usb) -> String {
    let keys = [
        usb.vendor.map(|id| format!("vendor = {id:#06x}")),
        usb.product.map(|id| format!("product = {id:#06x}")),
        usb.serial.as_ref().map(|serial| format!("serial = {serial:?}")),
    ];
    format!("usb = {{ {} }}", keys.into_iter().flatten().collect::<Vec<_>>().join(", "))
}
