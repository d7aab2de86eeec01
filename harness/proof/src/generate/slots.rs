//! What each slot of a compiled filter is: a constant, a step on the way, or a variable.

use std::collections::HashMap;

use dryrig_engine::{Call, Op, Program, Slot, blocks::block_kind};

use super::Refusal;
use super::listing::{Access, Kind, Listing, Variable, real};

const BLOCKS: &str = include_str!("blocks.txt");
/// The slots of a block that hold numbers.
const NUMBERS: [&str; 6] = ["pt", "et", "since", "on", "off", "time"];

/// The names of a kind of block's slots, and its statements.
pub fn block(program: &Program, kind: u32) -> Result<(Vec<&'static str>, &'static str), Refusal> {
    let name = &program.block_kinds[kind as usize];
    let found = BLOCKS.split("block ").find_map(|text| {
        let (header, statements) = text.split_once('\n')?;
        let mut words = header.split_whitespace();
        (words.next()? == name).then(|| (words.collect::<Vec<_>>(), statements.trim_end()))
    });
    let fitting =
        found.filter(|(slots, _)| block_kind(name).is_some_and(|kind| kind.size() == slots.len()));
    fitting.ok_or_else(|| Refusal::Unsupported(format!("a `{name}` block")))
}

#[derive(Clone, Default)]
struct Usage {
    reads: usize,
    writes: usize,
    number: bool,
    /// The identifier, once it has been declared.
    name: Option<String>,
    /// The user's name for it.
    label: Option<String>,
}

pub struct Slots<'a> {
    program: &'a Program,
    usage: Vec<Usage>,
}

impl<'a> Slots<'a> {
    /// Studies the program, and declares what the user sets and reads.
    pub fn new(program: &'a Program, listing: &mut Listing) -> Result<Self, Refusal> {
        let mut slots = Self { program, usage: vec![Usage::default(); program.memory.len()] };
        let mut alike = Vec::new();
        for &op in program.scan.of(&program.code) {
            slots.study(op, &mut alike)?;
        }
        for input in &program.inputs {
            slots.usage[input.slot as usize].writes += 2;
            slots.usage[input.slot as usize].number = !input.ty.is_logical();
        }
        slots.spread_numbers(&alike);
        slots.declare_face(listing);
        Ok(slots)
    }

    /// Counts what `op` reads and writes. Slots that must have one type are added to `alike`.
    fn study(&mut self, op: Op, alike: &mut Vec<(Slot, Slot)>) -> Result<(), Refusal> {
        let (to, reads, number) = match op {
            Op::Not(to, a) => (to, vec![a], false),
            Op::And(to, a, b)
            | Op::AndNot(to, a, b)
            | Op::Or(to, a, b)
            | Op::Less(to, a, b)
            | Op::AtMost(to, a, b)
            | Op::Elapsed(to, a, b) => (to, vec![a, b], false),
            Op::Add(to, a, b)
            | Op::Subtract(to, a, b)
            | Op::Multiply(to, a, b)
            | Op::Divide(to, a, b) => (to, vec![a, b], true),
            Op::Apply(_, to, a, b) => (to, vec![a, a, b, b], true),
            Op::Since(to, a) => (to, vec![a], true),
            Op::Equal(to, a, b) | Op::Differ(to, a, b) => {
                alike.push((a, b));
                (to, vec![a, b], false)
            }
            Op::Copy(to, a) => {
                alike.push((to, a));
                (to, vec![a], false)
            }
            Op::Select(to, condition, a, b) => {
                alike.extend([(to, a), (to, b)]);
                (to, vec![condition, a, b], false)
            }
            Op::Previous(to, kept, a) => {
                alike.extend([(to, kept), (kept, a)]);
                self.usage[kept as usize].writes += 2;
                (to, vec![a, a], false)
            }
            Op::Call(callee) => return self.study_call(callee),
            _ => return Err(Refusal::Unsupported("a task".to_owned())),
        };
        self.usage[to as usize].writes += 1;
        // A slot that is read before it is written carries a value from scan to scan.
        for usage in reads.into_iter().map(|slot| slot as usize) {
            self.usage[usage].reads +=
                if self.usage[usage].writes == 0 || usage == to as usize { 2 } else { 1 };
        }
        self.usage[to as usize].number |= number;
        Ok(())
    }

    fn study_call(&mut self, callee: Call) -> Result<(), Refusal> {
        match callee {
            Call::Block(kind, first) => {
                for (usage, name) in
                    self.usage[first as usize..].iter_mut().zip(block(self.program, kind)?.0)
                {
                    (usage.writes, usage.number) = (usage.writes + 2, NUMBERS.contains(&name));
                }
            }
            Call::Filter(index) => {
                let stage = &self.program.filters[index as usize];
                for variable in &stage.filter.context {
                    self.usage[variable.slot as usize].reads += 2;
                }
                for &slot in stage.applied.iter().chain([&stage.latched]) {
                    self.usage[slot as usize].writes += 2;
                }
            }
            _ => return Err(Refusal::Unsupported("a chart or a check on the past".to_owned())),
        }
        Ok(())
    }

    /// Whatever is copied from or compared with a number is a number. The rest is only ever 0 or 1.
    fn spread_numbers(&mut self, alike: &[(Slot, Slot)]) {
        for (usage, value) in self.usage.iter_mut().zip(&self.program.memory) {
            usage.number |= value.is_finite() && *value != 0.0 && *value != 1.0;
        }
        let mut neighbours: HashMap<Slot, Vec<Slot>> = HashMap::new();
        for &(a, b) in alike {
            neighbours.entry(a).or_default().push(b);
            neighbours.entry(b).or_default().push(a);
        }
        let mut pending: Vec<Slot> =
            (0..self.usage.len() as Slot).filter(|&slot| self.kind(slot) == Kind::Real).collect();
        while let Some(slot) = pending.pop() {
            for other in neighbours.remove(&slot).unwrap_or_default() {
                let usage = &mut self.usage[other as usize];
                if usage.writes > 0 && !std::mem::replace(&mut usage.number, true) {
                    pending.push(other);
                }
            }
        }
    }

    fn declare_face(&mut self, listing: &mut Listing) {
        let program = self.program;
        for input in &program.inputs {
            let request = program.outputs.iter().any(|output| output.request == input.slot);
            let (prefix, what) = if request { ("req", "requested") } else { ("in", "input") };
            self.declare(
                listing,
                input.slot,
                Access::Input,
                (prefix, &input.name),
                &format!("{what} {}", input.name),
            );
        }
        for output in &program.outputs {
            self.declare(
                listing,
                output.slot,
                Access::Output,
                ("out", &output.name),
                &format!("applied {}", output.name),
            );
        }
        for variable in program.filters.iter().flat_map(|stage| &stage.filter.context) {
            if self.usage[variable.slot as usize].name.is_none() {
                let name = variable
                    .name
                    .strip_prefix("prev(")
                    .map_or(("obs", &*variable.name), |name| ("prev", name));
                self.declare(listing, variable.slot, Access::Private, name, &variable.name);
            }
        }
    }

    pub fn declare(
        &mut self,
        listing: &mut Listing,
        slot: Slot,
        access: Access,
        (prefix, label): (&str, &str),
        note: &str,
    ) -> String {
        let (name, first) = (listing.name(prefix, label), self.program.memory[slot as usize]);
        let mut variable = Variable::new(&name, self.kind(slot), access).noted(note);
        variable.values.extend(
            (first != 0.0 && first.is_finite()).then(|| self.literal(slot, self.kind(slot))),
        );
        listing.variables.push(variable);
        let usage = &mut self.usage[slot as usize];
        (usage.name, usage.label) =
            (Some(name.clone()), Some(label.to_owned()).filter(|_| prefix != "tmp"));
        name
    }

    /// The variable that holds `slot`. If it is new, it is named after the slot `after`, if any.
    pub fn variable(
        &mut self,
        listing: &mut Listing,
        slot: Slot,
        after: Option<(&str, Slot)>,
    ) -> String {
        if let Some(name) = &self.usage[slot as usize].name {
            return name.clone();
        }
        let named = after
            .and_then(|(prefix, other)| Some((prefix, self.usage[other as usize].label.clone()?)));
        let (prefix, label) = named.unwrap_or(("tmp", slot.to_string()));
        self.declare(listing, slot, Access::Private, (prefix, &label), "")
    }

    pub fn kind(&self, slot: Slot) -> Kind {
        if self.usage[slot as usize].number { Kind::Real } else { Kind::Bool }
    }

    pub fn is_constant(&self, slot: Slot) -> bool {
        self.usage[slot as usize].writes == 0
    }

    /// Whether the slot only carries a value from one instruction to a later one.
    pub fn is_passing(&self, slot: Slot) -> bool {
        matches!(self.usage[slot as usize], Usage { reads: 1, writes: 1, name: None, .. })
    }

    pub fn literal(&self, slot: Slot, kind: Kind) -> String {
        let value = self.program.memory[slot as usize];
        if kind == Kind::Bool { (value != 0.0).to_string() } else { real(value) }
    }
}
