//! The signal faults that are in force on one direction of the link.

use dryrig_engine::Clock;
use dryrig_link::Stream;
use dryrig_plant::ActiveFault;

/// Each fault with the index of its wire, and random draws of its own.
#[derive(Default)]
pub(crate) struct Faults(Vec<(usize, ActiveFault, Stream)>);

impl Faults {
    /// Starts a fault on a wire, in place of any that it had.
    pub fn start(&mut self, wire: usize, fault: ActiveFault, draws: Stream) {
        self.repair(wire);
        self.0.push((wire, fault, draws));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn repair(&mut self, wire: usize) {
        self.0.retain(|(faulty, ..)| *faulty != wire);
    }

    /// Turns the true `values` of the wires into the faulty ones. Call it once in a scan.
    #[inline]
    pub fn apply(&mut self, values: &mut [f64], clock: &mut Clock) {
        for (wire, fault, draws) in &mut self.0 {
            values[*wire] = fault.apply(clock.now(), values[*wire], &mut || draws.unit());
            if !fault.at_rest() {
                clock.keep_awake();
            }
        }
    }
}
