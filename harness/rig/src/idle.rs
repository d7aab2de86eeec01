//! Finding the scans that would change nothing, so that a run costs by its events and not its length.
//!
//! When the controller says that a scan changed nothing, the bench's memory is kept. If the next
//! scan leaves that as it was too, all scans are alike until something's deadline.

use dryrig_engine::{Nanos, same_bits};

#[derive(Default)]
pub(crate) struct Idleness {
    memory: Vec<f64>,
    /// The controller's next deadline, if it was idle in the last scan.
    controller: Option<Nanos>,
}

impl Idleness {
    /// Called after each scan, with the controller's deadline if it was idle. Gives that of the
    /// scan before if the bench has not changed since.
    #[inline]
    pub fn observe(&mut self, controller: Option<Nanos>, memory: &[f64]) -> Option<Nanos> {
        let before = std::mem::replace(&mut self.controller, controller);
        let idle = before.filter(|_| same_bits(&self.memory, memory));
        if controller.is_some() {
            memory.clone_into(&mut self.memory);
        }
        idle
    }
}
