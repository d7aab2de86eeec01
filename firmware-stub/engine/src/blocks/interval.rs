//! `interval`: a stretch of scans that one event opens and another closes.
//!
//! The opening scan is outside and the closing scan inside, so whether a scan is inside is settled
//! before it begins. The two events together toggle the state. The rules follow Éric Rutten,
//! *Programmation sûre des systèmes de contrôle/commande*.

use super::slots::{event, on, split, unchecked};
use super::{Argument, BlockKind, Field};
use crate::{Type, flag};

/// The interval. Its private slot says whether the next scan differs from the first.
pub static INTERVAL: BlockKind = BlockKind {
    name: "interval",
    arguments: &[event("open"), event("close"), Argument::constant("inside", Type::Bool).or(0.0)],
    results: &[
        Field::new("inside", Type::Bool),
        Field::new("open", Type::Event),
        Field::new("close", Type::Event),
    ],
    memory: 1,
    check: unchecked,
    step: |slots, _| {
        let Some(([open, close, at_first], results, [toggled])) = split(slots) else { return };
        let inside = on(at_first) != on(*toggled);
        let (opens, closes) = (on(open) && !inside, on(close) && inside);
        *results = [flag(inside), flag(opens), flag(closes)];
        *toggled = flag(on(*toggled) != (opens || closes));
    },
};
