//! Dryrig's run loop and judges.
//!
//! A [`Bench`] is read from its folder and prepared for one target as a [`Setup`], which plays the
//! book's cases, in parallel where it can, into a run record.

mod audit;
mod bench;
mod breakdown;
mod campaign;
mod crew;
mod downlink;
mod faults;
mod handshake;
mod header;
mod histogram;
mod idle;
mod judge;
mod operator;
mod panel;
mod plant;
mod play;
mod port;
mod probes;
mod read_ahead;
mod real_time;
mod replay;
mod runner;
mod sequencer;
mod sink;
mod stimuli;
mod sufficiency;
mod traffic;
mod transit;
mod uplink;
mod windows;

pub use audit::{Audit, AuditError};
pub use bench::{Bench, FilterFile, Setup, Target};
pub use campaign::{CampaignError, Vary};
pub use handshake::Handshake;
pub use operator::Question;
pub use panel::{Alarm, Board, Pace, Panel};
pub use replay::{ReplayError, replay};
pub use runner::RunOptions;
pub use sufficiency::{Obstacle, Sufficiency, Trace};
