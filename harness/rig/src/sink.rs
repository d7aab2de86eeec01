//! Where a scenario's scans go: to its record or, in a campaign, nowhere.

use crossbeam_channel::Sender;
use dryrig_engine::Nanos;
use dryrig_record::{Event, Frame, Outcome, Recorder};

use crate::breakdown::Breakdown;

/// A frame's fate, and when it was sent.
pub(crate) type Sent = (Nanos, Frame);

pub(crate) enum Sink {
    Record(Box<Recorder>),
    /// Takes no more than so many scans, and may pass on the fates of frames.
    Void {
        scans: u64,
        frames: Option<Sender<Sent>>,
    },
}

impl Sink {
    #[inline]
    pub fn sample(
        &mut self,
        now: Nanos,
        first: impl ExactSizeIterator<Item = f64>,
        second: impl Iterator<Item = f64>,
    ) -> Result<(), Breakdown> {
        match self {
            Self::Record(recorder) => recorder.sample_runs(now, first, second)?,
            Self::Void { scans, .. } => *scans = scans.checked_sub(1).ok_or(Breakdown::Endless)?,
        }
        Ok(())
    }

    pub fn event(&mut self, time: Nanos, event: Event) -> Result<(), Breakdown> {
        match (self, event) {
            (Self::Record(recorder), event) => recorder.event(time, event)?,
            (Self::Void { frames: Some(frames), .. }, Event::Frame(frame)) => {
                _ = frames.send((time, frame));
            }
            _ => {}
        }
        Ok(())
    }

    pub fn finish(self, outcome: &Outcome) -> Result<(), Breakdown> {
        match self {
            Self::Record(recorder) => Ok(recorder.finish(outcome)?),
            Self::Void { .. } => Ok(()),
        }
    }
}
