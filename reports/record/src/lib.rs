//! The format of Dryrig's run records.
//!
//! A run folder holds `record/`: the [`Header`] in `run.json`, and one file per scenario, streamed
//! as checksummed chunks. [`Run`] and [`Recorder`] write them; [`Record`] reads them. A scenario is
//! complete only once its [`Outcome`] is on disk, so that whatever stops a run early reads back as
//! an error. Every instant and duration is in nanoseconds of scenario time.

mod campaign;
mod chunk;
mod error;
mod event;
mod header;
mod item;
mod json;
mod observer;
mod outcome;
mod reader;
mod record;
mod recorder;
mod run;
mod signal;

pub use campaign::{Cause, Margin, Mutant, Mutation, Point, Range, Seeds, Shrunk, Unit};
pub use error::Error;
pub use event::{
    Correction, Corrector, Direction, Event, Fate, Frame, Loss, OutputChange, RuleRef, Timeliness,
};
pub use header::{
    Chart, ChartKind, Header, Input, Language, Mode, Parameter, Plan, Requirement, Rule, Schedule,
    Shard, Slot, Step, Transition, Value,
};
pub use observer::Observer;
pub use outcome::{Check, CheckKind, Outcome, Source, Spread, Timing, Verdict, Window};
pub use reader::{Entry, Reader};
pub use record::Record;
pub use recorder::Recorder;
pub use run::Run;
pub use signal::{Label, Role, Signal, SignalType};

/// The version of the format that this crate writes, and the newest that it reads.
pub const FORMAT: u32 = 1;

/// The most signals that one scenario can record.
pub const MAX_SIGNALS: usize = 100_000;
