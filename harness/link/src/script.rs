//! Faults on chosen frames, and how to write a run's faults back as the words of a `link` step.

use std::collections::BTreeMap;
use std::fmt;

use crate::{Fate, Nanos};

/// Something done to one frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It is lost.
    Lose,
    /// It takes this much longer.
    Delay(Nanos),
    /// It takes this much longer, and later frames overtake it.
    Reorder(Nanos),
    /// A copy arrives this long after it.
    Duplicate(Nanos),
    /// This bit is flipped, or a random one. The number wraps around the frame's length.
    Corrupt(Option<usize>),
}

/// A fault and the frame that suffers it. It displays as the words that cause it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameFault {
    /// The frame's number.
    pub frame: u64,
    /// What is done to it.
    pub fault: Fault,
}

impl FrameFault {
    /// The faults that give `fate` to a frame sent at `sent` over a perfect datagram link.
    pub fn of(frame: u64, sent: Nanos, fate: Fate) -> impl Iterator<Item = Self> {
        let faults = match fate {
            Fate::Lost(_) => [Some(Fault::Lose), None, None],
            Fate::Delivered { arrival, duplicate, flipped_bit } => [
                (arrival > sent).then(|| Fault::Delay(arrival.saturating_sub(sent))),
                duplicate.map(|copy| Fault::Duplicate(copy.saturating_sub(arrival))),
                flipped_bit.map(|bit| Fault::Corrupt(Some(bit))),
            ],
        };
        faults.into_iter().flatten().map(move |fault| Self { frame, fault })
    }
}

impl fmt::Display for FrameFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let frame = self.frame;
        match self.fault {
            Fault::Lose => write!(f, "lose frame {frame}"),
            Fault::Delay(by) => write!(f, "delay frame {frame} by {}", exact(by)),
            Fault::Reorder(by) => write!(f, "reorder frame {frame} by {}", exact(by)),
            Fault::Duplicate(gap) => write!(f, "duplicate frame {frame} after {}", exact(gap)),
            Fault::Corrupt(Some(bit)) => write!(f, "corrupt frame {frame} bit {bit}"),
            Fault::Corrupt(None) => write!(f, "corrupt frame {frame}"),
        }
    }
}

/// A duration in the largest unit that loses nothing.
fn exact(time: Nanos) -> String {
    let units = [(1_000_000_000, "s"), (1_000_000, "ms"), (1_000, "us")];
    let (size, unit) = units.into_iter().find(|(size, _)| time % size == 0).unwrap_or((1, "ns"));
    format!("{}{unit}", time / size)
}

/// The words of the `link` steps that cause exactly `faults` on a perfect link, one step an item.
///
/// If a frame is delayed the first is `datagram`, so that it holds back no other.
pub fn fault_words(faults: &[FrameFault]) -> Vec<String> {
    const PER_LINE: usize = 12;
    let (lost, others): (Vec<&FrameFault>, Vec<_>) =
        faults.iter().partition(|each| each.fault == Fault::Lose);
    let mut steps = Vec::new();
    if others.iter().any(|each| matches!(each.fault, Fault::Delay(_))) {
        steps.push("datagram".to_owned());
    }
    steps.extend(lost.chunks(PER_LINE).map(|line| {
        let numbers: Vec<_> = line.iter().map(|each| each.frame.to_string()).collect();
        format!("lose frame{} {}", if line.len() > 1 { "s" } else { "" }, numbers.join(", "))
    }));
    steps.extend(others.iter().map(ToString::to_string));
    steps
}

/// The frames that a step chooses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Frames {
    /// By number, both ends included.
    Numbered(u64, u64),
    /// The next so many.
    Next(u64),
    /// The last of each run of so many, from now on.
    Every(u64),
}

/// The chosen faults that are still to come.
#[derive(Clone, Debug, Default)]
pub(crate) struct Script {
    /// Faults on single frames, of which a shrunk run may have thousands.
    single: BTreeMap<u64, Vec<Fault>>,
    /// The others, each with how many frames it has seen.
    rules: Vec<(Frames, Fault, u64)>,
}

impl Script {
    pub fn is_empty(&self) -> bool {
        self.single.is_empty() && self.rules.is_empty()
    }

    pub fn add(&mut self, frames: Frames, fault: Fault) {
        match frames {
            Frames::Numbered(first, last) if first == last => {
                self.single.entry(first).or_default().push(fault);
            }
            _ => self.rules.push((frames, fault, 0)),
        }
    }

    /// Gives each fault of `frame` to `suffer`, and forgets what can no longer happen.
    pub fn take(&mut self, frame: u64, mut suffer: impl FnMut(Fault)) {
        while let Some(entry) = self.single.first_entry().filter(|entry| *entry.key() <= frame) {
            if let (number, faults) = entry.remove_entry()
                && number == frame
            {
                faults.into_iter().for_each(&mut suffer);
            }
        }
        self.rules.retain_mut(|(frames, fault, seen)| {
            *seen += 1;
            let (hit, more) = match *frames {
                Frames::Numbered(first, last) => ((first..=last).contains(&frame), frame < last),
                Frames::Next(count) => (true, *seen < count),
                Frames::Every(count) => (seen.is_multiple_of(count), true),
            };
            if hit {
                suffer(*fault);
            }
            more
        });
    }
}
