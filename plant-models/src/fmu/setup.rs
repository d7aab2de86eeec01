//! What a run and its FMU host agree on. The run sends a [`Setup`] on the host's standard input and
//! keeps that open; everything after goes through the channel.

use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::channel::{Channel, Side};
use super::description::{Kind, Version};

/// A request is the instant, the scan period and the inputs. A period of 0 asks the host to end.
pub(super) const REQUEST_HEADER: usize = 2;

/// A variable that the host sets or gets.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Slot {
    pub name: String,
    pub reference: u32,
    pub kind: Kind,
    pub values: Vec<f64>,
    pub text: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Setup {
    pub version: Version,
    pub identifier: String,
    pub token: String,
    /// The temporary folder, and the library's path in it.
    pub folder: String,
    pub library: String,
    /// The longest communication step, in nanoseconds.
    pub step: i64,
    /// Set before initialisation.
    pub starts: Vec<Slot>,
    /// Set during initialisation, and whenever they change.
    pub inputs: Vec<Slot>,
    pub outputs: Vec<Slot>,
}

impl Setup {
    pub fn channel(&self, side: Side) -> io::Result<Channel> {
        let words = |slots: &[Slot]| slots.iter().map(|slot| slot.values.len()).sum::<usize>();
        let path = Path::new(&self.folder).join("channel");
        Channel::open(&path, side, REQUEST_HEADER + words(&self.inputs), words(&self.outputs))
    }

    /// Where a host that gives up leaves its reason.
    pub fn failure_file(&self) -> PathBuf {
        Path::new(&self.folder).join("failure")
    }
}
