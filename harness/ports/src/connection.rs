//! The keys of a `[target.NAME]` table that say how to reach the controller.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Deserializer, de};

use crate::modbus;

/// How a controller is reached. Check it with [`Connection::validate`].
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Connection {
    /// What the controller speaks.
    pub protocol: Protocol,
    /// Runs the firmware stub as a child process.
    pub via: Option<Via>,
    /// A serial port's path or name.
    pub port: Option<String>,
    /// A serial port's USB identity.
    pub usb: Option<Usb>,
    /// A TCP `HOST:PORT`.
    pub address: Option<String>,
    /// A program and its arguments, started in the bench's folder and ended afterwards.
    pub command: Option<Vec<String>>,
    /// Bits per second; see [`Connection::baud`].
    pub baud: Option<u32>,
    /// None by default.
    pub parity: Option<Parity>,
    /// 1 by default, or 2.
    pub stop_bits: Option<u8>,
    /// None by default.
    pub flow_control: Option<FlowControl>,
    /// The level of DTR while the port is open.
    pub dtr: Option<bool>,
    /// The level of RTS while the port is open.
    pub rts: Option<bool>,
    /// Whether the adapter sends back all that is written, as two-wire RS-485 does.
    pub echo: bool,
    /// Whether each line of the line protocol ends with a checksum.
    pub checksum: bool,
    /// The modem line that is pulsed to restart the controller.
    pub reset_line: Option<ResetLine>,
    /// The length of that pulse.
    #[serde(deserialize_with = "duration")]
    pub reset_pulse: Option<Duration>,
    /// A program that restarts the controller.
    pub reset_command: Option<Vec<String>>,
    /// See [`Connection::boot_timeout`].
    #[serde(deserialize_with = "duration")]
    pub boot_timeout: Option<Duration>,
    /// See [`Connection::answer_timeout`].
    #[serde(deserialize_with = "duration")]
    pub answer_timeout: Option<Duration>,
    /// See [`Connection::is_real_time`].
    pub time: Option<Time>,
    /// The inputs to leave the controller with when a run is cut short. Booleans are 0 or 1.
    #[serde(deserialize_with = "levels")]
    pub safe: BTreeMap<String, f64>,
    /// The keys that only Modbus has.
    #[serde(flatten)]
    pub modbus: modbus::Settings,
}

/// What a controller speaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Protocol {
    /// Dryrig's framed protocol.
    #[default]
    Wire,
    /// A line of `name=value` pairs each way.
    Line,
    /// Modbus on a serial line.
    ModbusRtu,
    /// Modbus on TCP.
    ModbusTcp,
}

/// What stands between the harness and its own stub.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Via {
    /// A pseudo-terminal, or pipes on a system that has none.
    Pty,
}

/// What tells a USB serial port from the others. Absent parts match anything.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Usb {
    /// The vendor id.
    pub vendor: Option<u16>,
    /// The product id.
    pub product: Option<u16>,
    /// The serial number.
    pub serial: Option<String>,
}

/// A serial line's parity bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Parity {
    /// No parity bit.
    None,
    /// Even parity.
    Even,
    /// Odd parity.
    Odd,
}

/// A serial line's flow control.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FlowControl {
    /// None.
    None,
    /// RTS and CTS.
    Hardware,
    /// XON and XOFF, which only a text protocol can bear.
    Software,
}

/// A modem line wired to the controller's reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ResetLine {
    /// Data terminal ready.
    Dtr,
    /// Request to send.
    Rts,
}

/// Which clock leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Time {
    /// The harness's virtual clock.
    Lockstep,
    /// The wall clock.
    Real,
}

impl Connection {
    /// The keys that every protocol shares, for spelling hints.
    pub const KEYS: &[&str] = &[
        "protocol",
        "via",
        "port",
        "usb",
        "address",
        "command",
        "baud",
        "parity",
        "stop_bits",
        "flow_control",
        "dtr",
        "rts",
        "echo",
        "checksum",
        "reset_line",
        "reset_pulse",
        "reset_command",
        "boot_timeout",
        "answer_timeout",
        "time",
        "safe",
    ];

    /// Bits per second: 115200 by default.
    pub fn baud(&self) -> u32 {
        self.baud.unwrap_or(115_200)
    }

    /// How long the port may take to appear, and the controller to first answer: 10 s by default.
    pub fn boot_timeout(&self) -> Duration {
        self.boot_timeout.unwrap_or(Duration::from_secs(10))
    }

    /// How long any later answer may take, retries included: 2 s by default.
    pub fn answer_timeout(&self) -> Duration {
        self.answer_timeout.unwrap_or(Duration::from_secs(2))
    }

    /// Whether the wall clock leads: always with Modbus, and otherwise with `time = "real"`.
    pub fn is_real_time(&self) -> bool {
        self.is_modbus() || self.time == Some(Time::Real)
    }

    /// Whether each connection has a controller of its own, so that several may be open at once.
    /// Real-time targets run alone, as they would make each other late.
    pub fn allows_parallel(&self) -> bool {
        !self.is_real_time() && !self.names_device() && self.reset_command.is_none()
    }

    /// Whether the controller is the stub inside the harness.
    pub fn is_in_process(&self) -> bool {
        self.protocol == Protocol::Wire
            && !self.names_device()
            && self.command.is_none()
            && self.via.is_none()
    }

    /// Whether a pulse or a command restarts the controller.
    pub fn has_reset(&self) -> bool {
        self.reset_line.is_some() || self.reset_command.is_some()
    }

    /// Puts `--port` in place of the table's own port, USB identity, address or pty.
    pub fn override_port(&mut self, port: &str) {
        let tcp = self.protocol == Protocol::ModbusTcp || (is_address(port) && !port.contains('/'));
        (self.via, self.usb) = (None, None);
        self.address = tcp.then(|| port.to_owned());
        self.port = (!tcp).then(|| port.to_owned());
    }

    pub(crate) fn is_modbus(&self) -> bool {
        matches!(self.protocol, Protocol::ModbusRtu | Protocol::ModbusTcp)
    }

    /// Whether it names a port or an address, and not only a program.
    pub fn names_device(&self) -> bool {
        self.port.is_some() || self.usb.is_some() || self.address.is_some()
    }
}

pub(crate) fn is_address(text: &str) -> bool {
    text.rsplit_once(':')
        .is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok())
}

/// One line for reports.
impl fmt::Display for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.protocol {
            Protocol::Wire if self.is_in_process() => "firmware stub in process",
            Protocol::Wire if self.via.is_some() => "firmware stub behind a pty",
            Protocol::Wire => "wire protocol",
            Protocol::Line => "line protocol",
            Protocol::ModbusRtu => "Modbus RTU",
            Protocol::ModbusTcp => "Modbus TCP",
        })?;
        match (&self.port, &self.usb, &self.address) {
            (Some(port), ..) => write!(f, " on {port} at {} baud", self.baud())?,
            (_, Some(usb), _) => write!(f, " on {usb} at {} baud", self.baud())?,
            (.., Some(address)) => write!(f, " at {address}")?,
            _ => {}
        }
        if let Some(command) = &self.command {
            write!(f, " with `{}`", command.join(" "))?;
        }
        f.write_str(if self.is_real_time() { ", in real time" } else { ", in lockstep" })
    }
}

impl fmt::Display for Usb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let id = |id: Option<u16>| id.map_or("*".into(), |id| format!("{id:04x}"));
        write!(f, "USB {}:{}", id(self.vendor), id(self.product))?;
        self.serial.iter().try_for_each(|serial| write!(f, " serial {serial}"))
    }
}

/// Reads a duration with its unit, such as `"250ms"`.
pub(crate) fn duration<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Duration>, D::Error> {
    let wrong = || de::Error::custom("expected a duration up to 1h, such as \"2s\" or \"250ms\"");
    let text = String::deserialize(from).map_err(|_| wrong())?;
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).ok_or_else(wrong)?);
    let scale = match unit {
        "us" | "µs" => 1e-6,
        "ms" => 1e-3,
        "s" => 1.0,
        "min" => 60.0,
        "h" => 3600.0,
        _ => return Err(wrong()),
    };
    let seconds = number.trim().parse::<f64>().map_err(|_| wrong())? * scale;
    let valid = seconds > 0.0 && seconds <= 3600.0;
    valid.then(|| Some(Duration::from_secs_f64(seconds))).ok_or_else(wrong)
}

fn levels<'de, D: Deserializer<'de>>(from: D) -> Result<BTreeMap<String, f64>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected true, false or a number")]
    enum Level {
        Bool(bool),
        Number(f64),
    }
    let number = |level| match level {
        Level::Bool(level) => f64::from(level),
        Level::Number(number) => number,
    };
    let levels = BTreeMap::<String, Level>::deserialize(from)?;
    Ok(levels.into_iter().map(|(name, level)| (name, number(level))).collect())
}
