//! Sufficiency: whatever is requested, and whatever the manual inputs do, the filtered plant
//! reaches no hazard.
//!
//! Every state of a discrete plant is visited, over a perfect link and with sound sensors, from the
//! plant's own initial state and from each that a scenario gives. The clock stands still meanwhile;
//! if anything reads it, the search starts again in [`timed`].

mod commands;
mod liveness;
mod search;
mod timed;
mod trace;

use std::collections::BTreeMap;
use std::fmt::Display;

use dryrig_language::trial::Trial;
use dryrig_language::{Case, Findings};

use crate::Setup;
use crate::breakdown::Breakdown;
use commands::Commands;
use search::{Found, Search};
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
    /// Whether it is only that something reads the clock.
    timed: bool,
}

impl Obstacle {
    fn new(cause: impl Display, remedy: &'static str) -> Self {
        Self { cause: cause.to_string(), remedy, timed: false }
    }

    fn timed(who: &str, what: &str) -> Self {
        let cause = format!("{who} reads time through {what}");
        let remedy = "timers are followed only with one filter file that holds every actuator, and a plant without parts or numeric manual inputs; else count scans with `prev`";
        Self { cause, remedy, timed: true }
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
        let (mut budget, mut shortest) = (Budget { scans, room: ROOM }, None);
        let searched = self.search(&mut budget, &mut shortest);
        let unrefuted = || searched.unwrap_or_else(Sufficiency::Unknown);
        shortest.map_or_else(unrefuted, Sufficiency::Refuted)
    }

    /// A trace that has been put in `shortest` holds, whatever stops the search later.
    fn search(
        &self,
        budget: &mut Budget,
        shortest: &mut Option<Box<Trace>>,
    ) -> Result<Sufficiency, Obstacle> {
        let (period, plain) = (self.bench.period(), self.start(None)?);
        if plain.hazards.is_empty() {
            return Err(Obstacle::new(
                "the plant has no hazard, so there is nothing to prove",
                "add `hazard NAME = CONDITION` to it",
            ));
        }
        let timeless = Commands::new(self.filters(), &plain).and_then(|mut commands| {
            self.search_each(shortest, |trial, limit| {
                let mut search = Search::new(trial, &commands, period)?;
                search.run(&mut commands, limit, budget).map(|found| (search.states(), found))
            })
        });
        match (timeless, timed::subject(self, &plain)) {
            (Err(obstacle), Some(file)) if obstacle.timed => {
                self.search_each(shortest, |trial, _| timed::search(file, trial, period, budget))
            }
            (result, _) => result,
        }
    }

    /// Has `search` look, from each initial state, for a way shorter than so many scans.
    fn search_each(
        &self,
        shortest: &mut Option<Box<Trace>>,
        mut search: impl FnMut(&mut Trial, usize) -> Result<(usize, Option<Found>), Obstacle>,
    ) -> Result<Sufficiency, Obstacle> {
        let mut starts = BTreeMap::from([(BTreeMap::new(), None)]);
        for case in self.cases() {
            starts.entry(self.setting().givens(case).ok_or_else(no_start)?).or_insert(Some(case));
        }
        let mut states = 0;
        for (givens, &case) in &starts {
            let limit = shortest.as_ref().map_or(usize::MAX, |trace| trace.scans);
            let mut trial = self.start(case)?;
            let (visited, found) = search(&mut trial, limit)?;
            if let Some(found) = found.filter(|found| found.way.len() < limit) {
                *shortest = Some(Box::new(Trace::new(&trial, givens, found, self.bench.period())));
            }
            states += visited;
        }
        Ok(Sufficiency::Proved { starts: starts.len(), states })
    }

    /// The plant as `case` starts it, or else as it is written.
    fn start(&self, case: Option<&Case>) -> Result<Trial, Obstacle> {
        let (setting, findings) = (self.setting(), &mut Findings::default());
        match case {
            Some(case) => setting.trial(case, findings),
            None => setting.declarations(findings),
        }
        .ok_or_else(no_start)
    }
}

fn no_start() -> Obstacle {
    Obstacle::new("a scenario's initial state cannot be worked out", "run `dryrig check`")
}
