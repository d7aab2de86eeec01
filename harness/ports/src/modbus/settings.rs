//! The keys of a target that only Modbus has.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::{Connection, SettingError};

/// Flattened into [`Connection`], which refuses the keys that neither knows.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// Whether the harness is client or server.
    pub role: Option<String>,
    /// The unit identifier.
    pub unit: Option<u8>,
    /// Where each signal lives.
    pub map: BTreeMap<String, String>,
}

/// Called for every target, whatever its protocol.
pub(crate) fn validate(_: &Connection) -> Vec<SettingError> {
    Vec::new()
}
