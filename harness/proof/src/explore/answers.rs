//! From what the search saw, or did not, to an answer. Only a complete search proves an absence.

use dryrig_input::Place;

use super::search::{Graph, Step};
use super::world::World;
use super::{Check, Outcome};

/// The first scan that showed something, and the words for it.
pub(super) type Sighting = Option<(Step, String)>;

/// Keeps the first scan in which something is `seen`, which is also one of the nearest.
pub(super) fn sight(
    sighting: &mut Sighting,
    seen: bool,
    step: Step,
    words: impl FnOnce() -> String,
) {
    if seen && sighting.is_none() {
        *sighting = Some((step, words()));
    }
}

pub(super) struct Answers<'a> {
    pub world: &'a mut World,
    pub graph: &'a Graph,
    pub checks: Vec<Check>,
}

impl Answers<'_> {
    pub fn add(&mut self, text: String, place: Option<&Place>, outcome: Outcome) {
        self.checks.push(Check { text, place: place.cloned(), outcome });
    }

    /// Answers for something that no scan may show.
    pub fn never(&mut self, text: String, place: Option<&Place>, sighting: &Sighting) {
        let outcome = match sighting {
            Some((step, why)) => {
                Outcome::Fails(why.clone(), Some(self.graph.trace(*step, self.world)))
            }
            None if self.graph.complete => Outcome::Holds,
            None => Outcome::Unknown,
        };
        self.add(text, place, outcome);
    }

    /// Answers for something that some scan has to show, with the words for it if none has.
    pub fn sometime(&mut self, text: String, place: Option<&Place>, missing: Option<String>) {
        let outcome = match missing {
            None => Outcome::Holds,
            Some(why) if self.graph.complete => Outcome::Fails(why, None),
            Some(_) => Outcome::Unknown,
        };
        self.add(text, place, outcome);
    }
}
