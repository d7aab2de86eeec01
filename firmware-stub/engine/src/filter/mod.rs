//! Logic filters: the last computation of a scan, which turns requested outputs into valid ones.
//!
//! A [`Rule`] is a forbidden product of literals. Its *guard* reads the context (sensors, observers
//! and previous values), which is constant during a scan; its other literals read the outputs. A
//! vector is *valid* when it makes no rule true. A rule with one output is *simple* and pins that
//! output, one with several is *combined*, and one with none is an assumption about the context.
//!
//! The method is Romain Pichard's, *Contribution à la Commande des Systèmes à Événements Discrets
//! par Filtre Logique* (2018).

mod judge;
mod model;
mod passes;
mod resolver;
mod search;
mod sieve;

pub use judge::{Defect, Judgement, Level};
pub use model::{Filter, Keyed, Literal, Malformed, Method, Mode, Rule, Variable};
pub use passes::PASS_LIMIT;
pub use resolver::{Fault, Resolution, Resolver};
pub use search::SEARCH_LIMIT;
