//! The keys of a target that only Modbus has.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Deserializer};

use super::point::{Point, WordOrder};
use crate::connection::duration;
use crate::{Connection, Protocol, SettingError};

/// Flattened into [`Connection`], which refuses the keys that neither knows.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// What the harness is; client by default.
    pub role: Option<Role>,
    /// The server's unit identifier: 1 by default, or any for the harness as TCP server.
    pub unit: Option<u8>,
    /// The order of 32-bit values whose entries give none.
    pub word_order: Option<WordOrder>,
    /// A bit that holds the PLC's program in its initial state.
    pub reset_coil: Option<String>,
    /// How long that bit stays set: 100 ms by default.
    #[serde(deserialize_with = "duration")]
    pub reset_hold: Option<Duration>,
    /// A bit that the harness sets, and that the PLC loses when it boots.
    pub witness_coil: Option<String>,
    /// When a PLC that is the client writes its outputs; cyclically by default.
    pub writes: Option<Writes>,
    /// Where each signal lives. A request's name is `requested.` and its actuator's.
    #[serde(deserialize_with = "entries")]
    pub map: BTreeMap<String, String>,
}

/// What the harness is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    /// It writes the PLC's inputs and reads its outputs.
    #[default]
    Client,
    /// The PLC polls it, as it would its remote I/O.
    Server,
}

/// When a PLC writes to its remote I/O.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Writes {
    /// In every polling cycle.
    Cyclic,
    /// Only when an output changes.
    OnChange,
}

impl Settings {
    /// These keys, for spelling hints.
    pub const KEYS: &[&str] = &[
        "role",
        "unit",
        "word_order",
        "reset_coil",
        "reset_hold",
        "witness_coil",
        "writes",
        "map",
    ];

    pub(super) fn unit(&self) -> u8 {
        self.unit.unwrap_or(1)
    }

    pub(super) fn reset_hold(&self) -> Duration {
        self.reset_hold.unwrap_or(Duration::from_millis(100))
    }

    pub(super) fn is_server(&self) -> bool {
        self.role == Some(Role::Server)
    }

    /// The entry `text` of the key `key`.
    pub(super) fn point(&self, key: &str, text: &str) -> Result<Point, SettingError> {
        let wrong = |(cause, remedy)| SettingError::new(key, format!("`{text}` {cause}"), remedy);
        Point::parse(text, self.word_order).map_err(wrong)
    }
}

pub(super) fn can_reset(connection: &Connection) -> bool {
    connection.has_reset() || connection.modbus.reset_coil.is_some()
}

fn entries<'de, D: Deserializer<'de>>(from: D) -> Result<BTreeMap<String, String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected an address in quotes, such as \"coil 0\" or \"40001\"")]
    enum Entry {
        Text(String),
        // TOML reads `requested.open = …` as a table.
        Dotted(BTreeMap<String, String>),
    }
    let flatten = |(name, entry): (String, Entry)| match entry {
        Entry::Text(text) => vec![(name, text)],
        Entry::Dotted(inner) => {
            inner.into_iter().map(|(last, text)| (format!("{name}.{last}"), text)).collect()
        }
    };
    Ok(BTreeMap::deserialize(from)?.into_iter().flat_map(flatten).collect())
}

/// Called for every target, whatever its protocol.
pub(crate) fn validate(connection: &Connection) -> Vec<SettingError> {
    let settings = &connection.modbus;
    if !connection.is_modbus() {
        let given = [
            settings.role.is_some(),
            settings.unit.is_some(),
            settings.word_order.is_some(),
            settings.reset_coil.is_some(),
            settings.reset_hold.is_some(),
            settings.witness_coil.is_some(),
            settings.writes.is_some(),
            !settings.map.is_empty(),
        ];
        let remedy = "remove it, or set `protocol` to \"modbus-rtu\" or \"modbus-tcp\"";
        let refuse = |(key, _): (&&str, _)| {
            SettingError::new(*key, format!("`{key}` is for Modbus"), remedy)
        };
        return Settings::KEYS.iter().zip(given).filter(|(_, given)| *given).map(refuse).collect();
    }
    let mut errors = check_keys(connection);
    let reset = settings.reset_coil.iter().map(|text| ("reset_coil".to_owned(), text));
    let witness = settings.witness_coil.iter().map(|text| ("witness_coil".to_owned(), text));
    let entries = settings.map.iter().map(|(name, text)| (format!("map.{name}"), text));
    let mut placed = Vec::<(String, Point)>::new();
    for (key, text) in entries.chain(reset).chain(witness) {
        match settings.point(&key, text) {
            Err(error) => errors.push(error),
            Ok(point) => {
                if let Some((other, _)) = placed.iter().find(|(_, other)| other.overlaps(&point)) {
                    let remedy = "give each signal its own address; a 32-bit value takes two";
                    errors.push(SettingError::new(
                        &key,
                        format!("`{text}` overlaps `{other}`"),
                        remedy,
                    ));
                }
                placed.push((key, point));
            }
        }
    }
    errors
}

fn check_keys(connection: &Connection) -> Vec<SettingError> {
    let (settings, tcp) = (&connection.modbus, connection.protocol == Protocol::ModbusTcp);
    let serial = connection.port.is_some() || connection.usb.is_some();
    let rules = [
        (
            settings.map.is_empty(),
            "map",
            "no signal has an address",
            "add a `map` table with entries such as `open = \"coil 8\"`",
        ),
        (
            tcp && serial,
            "protocol",
            "Modbus TCP has no serial port",
            "give `address`, or use \"modbus-rtu\"",
        ),
        (tcp && connection.echo, "echo", "Modbus TCP has no echo", "remove `echo`"),
        (
            tcp && !serial && !settings.is_server() && connection.address.is_none(),
            "address",
            "the PLC's address is missing",
            "add `address = \"192.168.0.10:502\"`",
        ),
        (
            !tcp && !connection.names_device() && connection.command.is_none(),
            "port",
            "the PLC's port is missing",
            "add `port` or `usb`; `dryrig ports` lists them",
        ),
        (
            !tcp && !(1..=247).contains(&settings.unit()),
            "unit",
            "on a serial line, a unit is from 1 to 247",
            "give the server's address",
        ),
        (
            settings.writes.is_some() && !settings.is_server(),
            "writes",
            "`writes` is for the harness as server",
            "remove it, or add `role = \"server\"`",
        ),
        (
            settings.witness_coil.as_ref().is_some_and(|text| {
                settings.is_server()
                    || settings
                        .point("", text)
                        .is_ok_and(|point| !point.address.table.is_writable())
            }),
            "witness_coil",
            "the harness cannot write this witness",
            "give a `coil` or a `holding` register, with the harness as client",
        ),
        (
            settings.reset_hold.is_some() && settings.reset_coil.is_none(),
            "reset_hold",
            "there is no bit to hold",
            "add `reset_coil`",
        ),
        (
            settings.is_server() && connection.reset_line.is_some(),
            "reset_line",
            "a server keeps its port listening, and pulses no line",
            "use `reset_coil` or `reset_command`",
        ),
    ];
    let broken = rules.into_iter().filter(|rule| rule.0);
    broken.map(|(_, key, cause, remedy)| SettingError::new(key, cause, remedy)).collect()
}
