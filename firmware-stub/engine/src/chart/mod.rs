//! Grafcet charts and Petri nets, on one engine.
//!
//! The charts and nets of a [`Group`] evolve together: every condition reads the old situation,
//! then all of them move. A scan is one evolution, followed by more for as long as a chart that
//! searches for stability can still move. Each transition belongs to one of its input steps, its
//! key, and only the keys that are active are visited.
//!
//! The rules follow Philippe Le Parc, *Méthodes et outils informatiques pour la commande locale ou
//! distante de systèmes réactifs*, and Jean Defrenne, *Implantation de réseaux de Pétri sur
//! automate biprocesseur à haute sûreté de fonctionnement*.

mod evolver;
mod model;
mod net;
mod reaction;
mod roster;
mod stability;
mod stop;
mod table;
mod validation;

pub use model::{
    Action, Chart, Delay, Evolution, Group, Monitored, Order, Restart, Step, Stop, Store, Timer,
    Transition, Variable,
};
pub(crate) use reaction::Reaction;
pub use roster::Roster;
pub use stop::{FAULT_CODES, FaultKind};

use crate::fault::Fault;
use crate::{Clock, Code, Op, Slot, evaluate, flag};

/// What a scan works on.
pub(crate) struct Scan<'a> {
    pub code: &'a [Op],
    pub memory: &'a mut [f64],
    pub clock: &'a mut Clock,
    pub fault: &'a mut Fault,
}

impl Scan<'_> {
    #[inline]
    fn get(&self, slot: Slot) -> f64 {
        self.memory[slot as usize]
    }

    #[inline]
    fn is(&self, slot: Slot) -> bool {
        self.get(slot) != 0.0
    }

    #[inline]
    fn put(&mut self, slot: Slot, value: f64) {
        self.memory[slot as usize] = value;
    }

    #[inline]
    fn set(&mut self, slot: Slot, value: bool) {
        self.put(slot, flag(value));
    }

    #[inline]
    fn run(&mut self, code: Code) {
        if code.start != code.end {
            evaluate(code.of(self.code), self.memory, self.clock);
        }
    }
}
