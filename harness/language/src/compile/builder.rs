//! The program under construction: slots are handed out, and instructions collected.

use std::collections::HashMap;

use dryrig_engine::{Clock, Code, Nanos, Op, Program, Slot, Type, evaluate, reserved};

use super::scope::Section;

/// The result of an expression.
#[derive(Clone, Copy, Debug)]
pub(super) struct Value {
    pub slot: Slot,
    pub ty: Type,
    /// Whether the slot already holds the value, for good.
    pub constant: bool,
    /// Whether the type is unknown until a device tells, so that any use is allowed.
    pub loose: bool,
}

impl Value {
    pub fn varying(slot: Slot, ty: Type) -> Self {
        Self { slot, ty, constant: false, loose: false }
    }
}

pub(super) struct Builder {
    pub program: Program,
    /// What the definition being compiled has emitted so far.
    pub current: Vec<Op>,
    /// What saves previous values before anything else runs.
    pub prologue: Vec<Op>,
    model: Vec<Op>,
    recipe: Vec<Op>,
    constants: HashMap<u64, Slot>,
    /// Whether a result depends on how many scans there are, and not only on when things happen.
    pub counts_scans: bool,
}

impl Builder {
    pub fn new(name: &str, period: Nanos) -> Self {
        let mut memory = vec![0.0; reserved::COUNT];
        memory[reserved::ONE as usize] = 1.0;
        Self {
            program: Program { name: name.to_owned(), period, memory, ..Program::default() },
            current: Vec::new(),
            prologue: Vec::new(),
            model: Vec::new(),
            recipe: Vec::new(),
            counts_scans: false,
            constants: [(0.0_f64.to_bits(), reserved::ZERO), (1.0_f64.to_bits(), reserved::ONE)]
                .into(),
        }
    }

    /// A new slot that starts at `initial`.
    pub fn slot(&mut self, initial: f64) -> Slot {
        self.program.memory.push(initial);
        self.program.memory.len() as Slot - 1
    }

    /// The first of `count` new slots in a row.
    pub fn slots(&mut self, count: usize) -> Slot {
        let first = self.program.memory.len();
        self.program.memory.resize(first + count, 0.0);
        first as Slot
    }

    /// What `slot` holds before the first scan.
    pub fn initial(&self, slot: Slot) -> f64 {
        self.program.memory[slot as usize]
    }

    pub fn set_initial(&mut self, slot: Slot, value: f64) {
        self.program.memory[slot as usize] = value;
    }

    pub fn constant(&mut self, value: f64, ty: Type) -> Value {
        let slot = match self.constants.get(&value.to_bits()) {
            Some(&slot) => slot,
            None => self.slot(value),
        };
        self.constants.insert(value.to_bits(), slot);
        Value { slot, ty, constant: true, loose: false }
    }

    /// Emits the instruction that `op` makes for a destination: `to` if given, else a new slot.
    /// If all `operands` are constant it is worked out now instead, and `to` is not written.
    pub fn compute(
        &mut self,
        to: Option<Slot>,
        ty: Type,
        operands: &[Value],
        op: impl FnOnce(Slot) -> Op,
    ) -> Value {
        if !operands.is_empty() && operands.iter().all(|operand| operand.constant) {
            let scratch = self.slot(0.0);
            evaluate(&[op(scratch)], &mut self.program.memory, &mut Clock::at(0));
            let value = self.program.memory.pop().unwrap_or_default();
            return self.constant(value, ty);
        }
        let slot = to.unwrap_or_else(|| self.slot(0.0));
        self.current.push(op(slot));
        Value::varying(slot, ty)
    }

    /// Makes sure that `to` gets `value` at each scan.
    pub fn store(&mut self, to: Slot, value: Value) {
        if value.slot != to {
            self.current.push(Op::Copy(to, value.slot));
        }
    }

    /// The instructions that a section runs at each scan.
    pub fn body(&mut self, section: Section) -> &mut Vec<Op> {
        match section {
            Section::Model => &mut self.model,
            Section::Recipe => &mut self.recipe,
        }
    }

    /// Puts `ops` in the program.
    pub fn place(&mut self, ops: Vec<Op>) -> Code {
        let start = self.program.code.len() as u32;
        self.program.code.extend(ops);
        Code { start, end: self.program.code.len() as u32 }
    }

    /// Puts the prologue and the bodies in the program, one after the other, as its scan.
    pub fn seal(&mut self) -> [Code; 3] {
        let pieces = [&mut self.prologue, &mut self.model, &mut self.recipe].map(std::mem::take);
        let placed = pieces.map(|ops| self.place(ops));
        self.program.scan = Code { start: placed[0].start, end: placed[2].end };
        placed
    }
}
