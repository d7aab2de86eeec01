//! One change that a `link` step makes. Settings that a step does not name keep their value.

use std::sync::Arc;

use crate::delay::Law;
use crate::loss::Bursts;
use crate::profile::Profile;
use crate::script::{Fault, Frames};
use crate::{Nanos, Trace};

/// The directions that a step names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// From the plant to the controller.
    Sensors,
    /// From the controller to the plant.
    Commands,
    /// Each direction. A profile or a recording then gives half of its delay to each.
    Both,
}

impl Scope {
    /// The words that name a scope.
    pub const NAMES: [&str; 3] = ["sensors", "commands", "both"];

    /// The scope that `word` names, in any letter case.
    pub fn named(word: &str) -> Option<Self> {
        let index = Self::NAMES.iter().position(|name| name.eq_ignore_ascii_case(word))?;
        Some([Self::Sensors, Self::Commands, Self::Both][index])
    }
}

/// One change to a link.
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    pub(crate) scope: Scope,
    pub(crate) setting: Setting,
}

impl Change {
    /// The directions that it applies to.
    pub fn scope(&self) -> Scope {
        self.scope
    }

    /// Whether it draws delays from a named profile, which reports must label as synthetic.
    pub fn is_synthetic(&self) -> bool {
        matches!(self.setting, Setting::Profile(_))
    }

    /// For a profile, its name and a line that describes it.
    pub fn profile(&self) -> Option<(&'static str, &'static str)> {
        match self.setting {
            Setting::Profile(profile) => Some((profile.name, profile.description)),
            _ => None,
        }
    }

    /// The recording that it replays, if any.
    pub fn trace(&self) -> Option<&Trace> {
        match &self.setting {
            Setting::Replay(replay) => Some(&replay.trace),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Setting {
    Perfect,
    Delay(Nanos),
    Jitter(Nanos),
    Law(Law),
    Profile(&'static Profile),
    Replay(Replay),
    Loss(f64),
    Bursts(Bursts),
    Duplicate(f64, Option<Nanos>),
    Reorder(f64, Option<Nanos>),
    Corrupt(f64),
    /// The link is down for this long from now; zero brings it back.
    Outage(Nanos),
    /// Bits per second; zero means that bytes take no time.
    Baud(f64),
    Delivery(Delivery),
    Retry(Nanos),
    /// The share by which the stub's clock runs fast.
    Drift(f64),
    Chosen(Frames, Fault),
}

/// How a recording is played.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Replay {
    pub trace: Arc<Trace>,
    /// How long each sample lasts; `None` gives one to each frame.
    pub every: Option<Nanos>,
    /// Whether the samples are one-way delays, which `both` does not split.
    pub one_way: bool,
}

/// What a transport does about order and loss.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Delivery {
    /// Order holds and a lost frame is lost.
    #[default]
    Serial,
    /// Order holds and a lost frame is sent again, as with TCP.
    Stream,
    /// Frames overtake each other and a lost frame is lost, as with UDP.
    Datagram,
}
