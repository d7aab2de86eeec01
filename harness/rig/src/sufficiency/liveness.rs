//! Which slots carry something from one scan to the next. All others are left out of a state, so
//! that scans which differ only in what is soon overwritten count as one.

use dryrig_engine::blocks::block_kind;
use dryrig_engine::{Call, Code, Op, Program, Slot};
use dryrig_language::trial::PlacedPart;

/// The kinds of block that take no notice of time.
const TIMELESS: [&str; 7] = ["sr", "rs", "r_trig", "f_trig", "ctu", "ctd", "ctud"];

/// For each slot, whether its present value can still matter.
#[derive(Clone, PartialEq)]
pub(super) struct Live(Vec<bool>);

impl Live {
    pub fn nothing(program: &Program) -> Self {
        Self(vec![false; program.memory.len()])
    }

    pub fn has(&self, slot: Slot) -> bool {
        self.0[slot as usize]
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        (0..self.0.len() as Slot).filter(|&slot| self.has(slot))
    }

    /// Something reads these slots.
    pub fn read(&mut self, slots: impl IntoIterator<Item = Slot>) {
        slots.into_iter().for_each(|slot| self.0[slot as usize] = true);
    }

    /// Something overwrites these slots. Tells whether any mattered.
    pub fn write(&mut self, slots: impl IntoIterator<Item = Slot>) -> bool {
        let mut mattered = false;
        slots.into_iter().for_each(|slot| mattered |= std::mem::take(&mut self.0[slot as usize]));
        mattered
    }

    fn compute(&mut self, to: Slot, operands: &[Slot]) {
        if self.write([to]) {
            self.read(operands.iter().copied());
        }
    }

    /// Goes from what matters after `code` to what matters before it. An error names something
    /// that depends on time.
    pub fn before(
        &mut self,
        code: Code,
        program: &Program,
        parts: &[PlacedPart],
    ) -> Result<(), String> {
        let mut opaque = false;
        for op in code.of(&program.code).iter().rev() {
            match *op {
                Op::Previous(to, kept, a) => {
                    self.compute(kept, &[a]);
                    self.compute(to, &[kept, a]);
                }
                // No part that can be saved has a result that follows its inputs within a scan.
                Op::Call(Call::Host(number)) => {
                    let placed = &parts[number as usize];
                    let first = (placed.first + placed.inputs) as Slot;
                    self.write(first..first + placed.results as Slot);
                }
                Op::Call(Call::Filter(number)) => {
                    let stage = &program.filters[number as usize];
                    self.write(stage.applied.iter().copied());
                    self.read(stage.filter.context.iter().map(|variable| variable.slot));
                    self.read(stage.requests.iter().copied().chain([stage.latched]));
                }
                Op::Call(Call::Block(kind, first)) => {
                    let name = &program.block_kinds[kind as usize];
                    let kind = block_kind(name).filter(|_| TIMELESS.contains(&name.as_str()));
                    let slots = first
                        ..first + kind.ok_or_else(|| format!("a `{name}` block"))?.size() as Slot;
                    if self.write(slots.clone()) {
                        self.read(slots);
                    }
                }
                Op::Call(Call::Group(_)) | Op::SkipUnless(..) => opaque = true,
                _ => {
                    let (to, operands) = op.flow().ok_or("a check on the past")?;
                    self.compute(to, &operands);
                }
            }
        }
        if opaque {
            self.0.fill(true);
        }
        Ok(())
    }
}
