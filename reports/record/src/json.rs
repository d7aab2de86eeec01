//! Reading the JSON parts of a record.

use serde::de::{DeserializeOwned, Error as _};

/// Real parts spend well over this on each object.
const BYTES_PER_OBJECT: usize = 12;

/// Every field has a default, so a list of `{}` would take a hundred times its size in memory. Such
/// text is refused before it is parsed.
pub fn parse<T: DeserializeOwned>(json: &[u8]) -> serde_json::Result<T> {
    let (mut objects, mut quoted, mut escaped) = (0, false, false);
    for &byte in json {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => quoted = !quoted,
            b'{' | b'[' if !quoted => objects += 1,
            _ => {}
        }
    }
    if objects > 1000 + json.len() / BYTES_PER_OBJECT {
        return Err(serde_json::Error::custom("it holds too many empty objects"));
    }
    serde_json::from_slice(json)
}
