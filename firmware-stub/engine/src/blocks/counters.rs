//! The counters of IEC 61131-3. They count rises, and stop at the ends of a 32-bit integer.

use super::slots::{boolean, on, rose, split, unchecked};
use super::{Argument, BlockKind, Field};
use crate::{Type, flag};

const PV: Argument = Argument::signal("pv", Type::Int);
const CV: Field = Field::new("cv", Type::Int);

fn count(cv: f64, up: bool, down: bool) -> f64 {
    (cv + flag(up) - flag(down)).clamp(i32::MIN.into(), i32::MAX.into())
}

pub(super) static CTU: BlockKind = BlockKind {
    name: "ctu",
    arguments: &[boolean("cu"), boolean("r").or(0.0), PV],
    results: &[Field::new("q", Type::Bool), CV],
    memory: 1,
    check: unchecked,
    step: |slots, _| {
        let Some(([cu, reset, pv], [q, cv], [before])) = split(slots) else { return };
        let up = rose(cu, before);
        *cv = if on(reset) { 0.0 } else { count(*cv, up, false) };
        *q = flag(*cv >= pv);
    },
};

pub(super) static CTD: BlockKind = BlockKind {
    name: "ctd",
    arguments: &[boolean("cd"), boolean("ld"), PV],
    results: &[Field::new("q", Type::Bool), CV],
    memory: 1,
    check: unchecked,
    step: |slots, _| {
        let Some(([cd, load, pv], [q, cv], [before])) = split(slots) else { return };
        let down = rose(cd, before);
        *cv = if on(load) { pv } else { count(*cv, false, down) };
        *q = flag(*cv <= 0.0);
    },
};

pub(super) static CTUD: BlockKind = BlockKind {
    name: "ctud",
    arguments: &[boolean("cu"), boolean("cd"), boolean("r").or(0.0), boolean("ld").or(0.0), PV],
    results: &[Field::new("qu", Type::Bool), Field::new("qd", Type::Bool), CV],
    memory: 2,
    check: unchecked,
    step: |slots, _| {
        let Some(([cu, cd, reset, load, pv], [qu, qd, cv], [was_up, was_down])) = split(slots)
        else {
            return;
        };
        let counted = count(*cv, rose(cu, was_up), rose(cd, was_down));
        *cv = match (on(reset), on(load)) {
            (true, _) => 0.0,
            (_, true) => pv,
            _ => counted,
        };
        (*qu, *qd) = (flag(*cv >= pv), flag(*cv <= 0.0));
    },
};
