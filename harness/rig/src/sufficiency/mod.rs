//! Sufficiency: whatever is requested, and whatever the manual inputs do, the filtered plant
//! reaches no hazard.
//!
//! Every state of a discrete plant is visited, over a perfect link and with sound sensors, from the
//! plant's own initial state and from each that a scenario gives. The clock stands still meanwhile,
//! so anything that reads it is refused.

mod commands;
mod liveness;
mod search;
mod trace;

use std::collections::BTreeMap;
use std::fmt::Display;

use dryrig_language::Findings;

use crate::Setup;
use crate::breakdown::Breakdown;
use commands::Commands;
use search::Search;
pub use trace::Trace;

/// The most words of 8 bytes that a proof may keep.
const ROOM: usize = 100_000_000;

/// What a proof of sufficiency found.
#[derive(Debug)]
pub enum Sufficiency {
    /// No hazard can be reached.
    Proved {
        /// How many initial states there are.
        starts: usize,
        /// How many states were visited, counted apart for each of those.
        states: usize,
    },
    /// One can.
    Refuted(Box<Trace>),
    /// It cannot be told.
    Unknown(Obstacle),
}

/// Why a proof has no result.
#[derive(Debug)]
pub struct Obstacle {
    /// What stands in the way.
    pub cause: String,
    /// What to do about it.
    pub remedy: &'static str,
}

impl Obstacle {
    fn new(cause: impl Display, remedy: &'static str) -> Self {
        Self { cause: cause.to_string(), remedy }
    }

    fn timed(who: &str, what: &str) -> Self {
        Self::new(
            format_args!("{who} is not discrete: it reads time through {what}"),
            "count scans with `prev`, or put a `manual` input in the timer's place",
        )
    }
}

impl From<Breakdown> for Obstacle {
    fn from(breakdown: Breakdown) -> Self {
        Self::new(breakdown, "correct the plant")
    }
}

/// The scans that a proof may still make, and the words that it may still keep.
struct Budget {
    scans: u64,
    room: usize,
}

impl Budget {
    fn exhausted() -> Obstacle {
        Obstacle::new(
            "the budget ran out before every state was visited",
            "raise `--budget`, or prove a plant with fewer positions, actuators and manual inputs",
        )
    }

    fn spend(&mut self, scans: u64) -> Result<(), Obstacle> {
        self.scans = self.scans.checked_sub(scans).ok_or_else(Self::exhausted)?;
        Ok(())
    }

    /// How many ways there are to set so many Booleans, if they could all be tried.
    fn choices(&self, bits: usize) -> Result<u64, Obstacle> {
        let choices = 1_u64.checked_shl(bits.min(64) as u32).ok_or_else(Self::exhausted)?;
        self.fits((choices as usize).saturating_mul(3)).map(|()| choices)
    }

    fn fits(&self, words: usize) -> Result<(), Obstacle> {
        let full = || {
            Obstacle::new("the proof would need over 800 MB", "prove a smaller part of the plant")
        };
        if words <= self.room { Ok(()) } else { Err(full()) }
    }

    fn keep(&mut self, words: usize) -> Result<(), Obstacle> {
        self.fits(words).map(|()| self.room -= words)
    }
}

impl Setup {
    /// Tries to prove the target's filter and guard sufficient, in at most so many `scans`.
    pub fn sufficiency(&self, scans: u64) -> Sufficiency {
        let mut shortest = None;
        let searched = self.search(Budget { scans, room: ROOM }, &mut shortest);
        shortest.map_or_else(|| searched.unwrap_or_else(Sufficiency::Unknown), Sufficiency::Refuted)
    }

    /// A trace that has been put in `shortest` holds, whatever stops the search later.
    fn search(
        &self,
        mut budget: Budget,
        shortest: &mut Option<Box<Trace>>,
    ) -> Result<Sufficiency, Obstacle> {
        let (setting, period) = (self.setting(), self.bench.period());
        let broken = || {
            Obstacle::new("a scenario's initial state cannot be worked out", "run `dryrig check`")
        };
        let mut starts = BTreeMap::from([(BTreeMap::new(), None)]);
        for case in self.cases() {
            starts.entry(setting.givens(case).ok_or_else(broken)?).or_insert(Some(case));
        }
        let plain = || setting.declarations(&mut Findings::default());
        let trial = plain().ok_or_else(broken)?;
        if trial.hazards.is_empty() {
            return Err(Obstacle::new(
                "the plant has no hazard, so there is nothing to prove",
                "add `hazard NAME = CONDITION` to it",
            ));
        }
        let (mut commands, mut states) = (Commands::new(self.filters(), &trial)?, 0);
        for (givens, case) in &starts {
            let trial =
                case.map_or_else(plain, |case| setting.trial(case, &mut Findings::default()));
            let mut search = Search::new(trial.ok_or_else(broken)?, &commands, period)?;
            let limit = shortest.as_ref().map_or(usize::MAX, |trace| trace.scans);
            if let Some(found) = search.run(&mut commands, limit, &mut budget)? {
                *shortest = Some(Box::new(Trace::new(&search, givens, found, period)));
            }
            states += search.states();
        }
        Ok(Sufficiency::Proved { starts: starts.len(), states })
    }
}
