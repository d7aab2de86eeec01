//! Taking a discrete plant back to a state that it has been in.

use dryrig_engine::Program;
use dryrig_language::trial::PlacedPart;

use super::Plant;

impl Plant {
    /// Its program, and its parts.
    pub fn pieces(&self) -> (&Program, &[PlacedPart]) {
        (self.machine.program(), &self.dynamics.parts)
    }

    /// The name of something in it that varies continuously or cannot be saved, if anything does.
    pub fn continuous(&self) -> Option<&str> {
        let unsaved =
            self.dynamics.parts.iter().filter(|placed| !placed.part.save(&mut Vec::new()));
        let equations = self.dynamics.equations.iter().map(|equation| equation.name.as_str());
        equations.chain(unsaved.map(|placed| placed.name.as_str())).next()
    }

    /// Adds the parts' states to `state`.
    pub fn save_parts(&self, state: &mut Vec<u64>) {
        for placed in &self.dynamics.parts {
            placed.part.save(state);
        }
    }

    /// Takes the parts back to what [`Self::save_parts`] gave.
    pub fn restore_parts(&mut self, mut state: &[u64]) {
        for placed in &mut self.dynamics.parts {
            state = placed.part.restore(state);
        }
    }
}
