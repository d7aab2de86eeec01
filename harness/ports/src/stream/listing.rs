//! The serial ports of this machine, and the choice of one by its USB identity.

use serialport::SerialPortType;

use super::Absence;
use crate::{PortError, PortErrorKind, Usb};

/// A serial port that is present.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PortInfo {
    /// What to write as `port`.
    pub path: String,
    /// What to write as `usb`, for a USB port.
    pub usb: Option<Usb>,
    /// The maker and product that the device states. May be empty.
    pub label: String,
}

/// Lists the serial ports, in order of path.
pub fn list_ports() -> Result<Vec<PortInfo>, PortError> {
    // Some containers have no such folder, and serialport panics without it.
    if cfg!(target_os = "linux") && !std::path::Path::new("/sys/class/tty").is_dir() {
        return Ok(Vec::new());
    }
    let found = serialport::available_ports().map_err(|error| {
        let cause = format!("cannot list the serial ports: {error}");
        PortError::new(PortErrorKind::Unavailable, cause, "name the port with `port`")
    })?;
    let describe = |port: serialport::SerialPortInfo| match port.port_type {
        SerialPortType::UsbPort(usb) => PortInfo {
            path: port.port_name,
            usb: Some(Usb {
                vendor: Some(usb.vid),
                product: Some(usb.pid),
                serial: usb.serial_number,
            }),
            label: usb.manufacturer.into_iter().chain(usb.product).collect::<Vec<_>>().join(" "),
        },
        _ => PortInfo { path: port.port_name, usb: None, label: String::new() },
    };
    let mut ports: Vec<_> = found.into_iter().map(describe).collect();
    // macOS lists each port twice, and this name waits for a carrier.
    ports.retain(|port| !port.path.starts_with("/dev/tty."));
    ports.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(ports)
}

/// The path of the only port that matches. A guess among several could test the wrong board.
pub(super) fn select(wanted: &Usb, ports: &[PortInfo]) -> Result<String, Absence> {
    let matches = |usb: &Usb| {
        (wanted.vendor.is_none() || wanted.vendor == usb.vendor)
            && (wanted.product.is_none() || wanted.product == usb.product)
            && (wanted.serial.is_none() || wanted.serial == usb.serial)
    };
    let found = ports.iter().filter(|port| port.usb.as_ref().is_some_and(matches));
    match found.map(|port| port.path.as_str()).collect::<Vec<_>>()[..] {
        [path] => Ok(path.to_owned()),
        [] => Err(Absence::passing(
            format!("no port is {wanted}"),
            "plug the controller in, or compare with `dryrig ports`",
        )),
        ref several => Err(Absence::lasting(
            format!("several ports are {wanted}: {}", several.join(", ")),
            "add `serial` to `usb`, or use `port`; `dryrig ports` lists them",
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[rstest::rstest]
    #[case(Some(0x0403), None, Ok("/dev/ttyUSB0"))]
    #[case(Some(0x2341), Some("B"), Ok("/dev/ttyACM1"))]
    #[case(None, Some("A"), Ok("/dev/ttyACM0"))]
    #[case(Some(0x2341), None, Err("several ports are USB 2341:*: /dev/ttyACM0, /dev/ttyACM1"))]
    #[case(Some(0x0403), Some("A"), Err("no port is USB 0403:* serial A"))]
    fn an_identity_selects_one_port_or_none(
        #[case] vendor: Option<u16>,
        #[case] serial: Option<&str>,
        #[case] expected: Result<&str, &str>,
    ) {
        let port = |path: &str, vendor, serial: &str| PortInfo {
            path: path.into(),
            usb: Some(Usb { vendor: Some(vendor), product: Some(1), serial: Some(serial.into()) }),
            label: String::new(),
        };
        let ports = [
            port("/dev/ttyACM0", 0x2341, "A"),
            port("/dev/ttyACM1", 0x2341, "B"),
            port("/dev/ttyUSB0", 0x0403, "C"),
        ];
        let wanted = Usb { vendor, product: None, serial: serial.map(Into::into) };
        let chosen = select(&wanted, &ports).map_err(|absence| absence.into_error().cause);
        assert_eq!(chosen.as_deref().map_err(String::as_str), expected);
    }
}
