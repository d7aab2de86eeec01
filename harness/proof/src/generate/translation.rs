//! A compiled filter's instructions as statements. A value that is used once is written where it
//! is used, so that an observer reads much as its author wrote it.

use std::collections::BTreeMap;

use dryrig_engine::{Call, Function, Op, Program, Slot, filter::Mode};

use super::Refusal;
use super::listing::{Access, Kind, Listing, Variable};
use super::slots::{Slots, block};
use super::stage::{Ends, Stages};

/// The longest expression that is made part of another.
const INLINE: usize = 160;

/// An expression, with its outermost operator and the variables that it reads.
#[derive(Clone, Default)]
struct Phrase {
    text: String,
    operator: &'static str,
    reads: Vec<Slot>,
}

impl Phrase {
    fn within(&self, operator: &str) -> String {
        let logic = matches!(operator, "and" | "or");
        let bare =
            self.operator.is_empty() || (logic && [operator, "not"].contains(&self.operator));
        if bare { self.text.clone() } else { format!("({})", self.text) }
    }

    fn negated(self) -> Self {
        Self { text: format!("not {}", self.within("not")), operator: "not", ..self }
    }

    fn join(self, operator: &'static str, other: Self) -> Self {
        let text = format!("{} {operator} {}", self.within(operator), other.within(operator));
        Self { text, operator, reads: [self.reads, other.reads].concat() }
    }
}

struct Translation<'a> {
    program: &'a Program,
    listing: Listing,
    slots: Slots<'a>,
    stages: Stages,
    /// The values that wait to be used.
    pending: BTreeMap<Slot, Phrase>,
}

pub fn listing(program: &Program) -> Result<Listing, Refusal> {
    if program.reads_link {
        return Err(Refusal::Unsupported("what the link says of `sensors`".to_owned()));
    }
    let mut listing = Listing::default();
    let mut slots = Slots::new(program, &mut listing)?;
    for stage in program.filters.iter().filter(|stage| stage.filter.mode == Mode::Blocking) {
        let (name, note) = (&stage.filter.name, "the fallback is held until a reset");
        slots.declare(&mut listing, stage.latched, Access::Output, ("blocked", name), note);
    }
    let stages = Stages::new(&mut listing);
    let mut translation = Translation { program, listing, slots, stages, pending: BTreeMap::new() };
    for &op in program.scan.of(&program.code) {
        translation.instruction(op)?;
    }
    let Translation { mut listing, stages, .. } = translation;
    surround(&mut listing);
    stages.finish(&mut listing, program.outputs.len());
    Ok(listing)
}

/// Adds the clock and the mark of the first scan, where they are used.
fn surround(listing: &mut Listing) {
    let words = listing.words();
    let own = [
        ("started", Kind::Bool),
        ("running", Kind::Bool),
        ("now_ns", Kind::Real),
        ("span", Kind::Real),
        ("elapsed", Kind::Real),
    ];
    let used = own.into_iter().filter(|(name, _)| words.contains(name));
    let used: Vec<Variable> =
        used.map(|(name, kind)| Variable::new(name, kind, Access::Private)).collect();
    let (timed, remembers) = (words.contains("now_ns"), words.contains("started"));
    listing.variables.extend(used);
    if timed {
        let now =
            Variable::new("now", Kind::Real, Access::Input).noted("seconds since the first scan");
        listing.variables.insert(0, now);
        listing.body.insert_str(0, "now_ns = now * 1.0E9\nround now_ns\n");
    }
    if remembers {
        listing.line("started = true");
    }
}

impl Translation<'_> {
    fn instruction(&mut self, op: Op) -> Result<(), Refusal> {
        use Kind::{Bool, Real};
        match op {
            Op::Copy(to, a) => {
                let value = self.read(a, self.slots.kind(to));
                if self.program.outputs.iter().any(|output| output.slot == a) {
                    self.slots.variable(&mut self.listing, to, Some(("prev", a)));
                }
                self.assign(to, value);
            }
            Op::Not(to, a) => {
                let value = self.read(a, Bool).negated();
                self.assign(to, value);
            }
            Op::AndNot(to, a, b) => {
                let value = self.read(a, Bool).join("and", self.read(b, Bool).negated());
                self.assign(to, value);
            }
            Op::And(to, a, b) => self.binary(to, a, "and", b, Bool),
            Op::Or(to, a, b) => self.binary(to, a, "or", b, Bool),
            Op::Less(to, a, b) => self.binary(to, b, ">", a, Real),
            Op::AtMost(to, a, b) => self.binary(to, b, ">=", a, Real),
            Op::Equal(to, a, b) => self.binary(to, a, "==", b, self.common(a, b)),
            Op::Differ(to, a, b) => self.binary(to, a, "!=", b, self.common(a, b)),
            Op::Add(to, a, b) => self.binary(to, a, "+", b, Real),
            Op::Subtract(to, a, b) => self.binary(to, a, "-", b, Real),
            Op::Multiply(to, a, b) => self.binary(to, a, "*", b, Real),
            Op::Divide(to, a, b) => self.binary(to, a, "/", b, Real),
            Op::Select(to, condition, a, b) => {
                let x = self.target(to, None);
                let kind = self.slots.kind(to);
                let [test, a, b] = [(condition, Bool), (a, kind), (b, kind)]
                    .map(|(slot, kind)| self.read(slot, kind).text);
                self.choose(&x, &test, &a, &b);
            }
            Op::Apply(function, to, a, b) => self.function(function, to, a, b)?,
            Op::Since(to, start) => {
                let (x, start) = (self.target(to, None), self.read(start, Real).within("-"));
                self.choose(
                    &x,
                    &format!("now_ns > {start}"),
                    &format!("(now_ns - {start}) / 1.0E9"),
                    "0.0",
                );
            }
            Op::Elapsed(to, start, length) => {
                let deadline = self.read(start, Real).join("+", self.read(length, Real));
                self.assign(
                    to,
                    Phrase { text: "now_ns".to_owned(), ..Phrase::default() }.join(">=", deadline),
                );
            }
            Op::Previous(to, kept, a) => self.previous(to, kept, a),
            Op::Call(callee) => self.call(callee)?,
            _ => return Err(Refusal::Unsupported("a task".to_owned())),
        }
        Ok(())
    }

    fn common(&self, a: Slot, b: Slot) -> Kind {
        if self.slots.kind(a) == Kind::Real { Kind::Real } else { self.slots.kind(b) }
    }

    fn read(&mut self, slot: Slot, kind: Kind) -> Phrase {
        if self.slots.is_constant(slot) {
            return Phrase { text: self.slots.literal(slot, kind), ..Phrase::default() };
        }
        let value = self.pending.remove(&slot).unwrap_or_else(|| Phrase {
            text: self.slots.variable(&mut self.listing, slot, None),
            operator: "",
            reads: vec![slot],
        });
        if kind == Kind::Bool || self.slots.kind(slot) == kind {
            return value;
        }
        // The engine adds Booleans as 0 and 1, as `count` does.
        let number = self.listing.name("tmp", "number");
        self.listing.variables.push(Variable::new(&number, Kind::Real, Access::Private));
        self.choose(&number, &value.text, "1.0", "0.0");
        Phrase { text: number, ..Phrase::default() }
    }

    fn binary(&mut self, to: Slot, a: Slot, operator: &'static str, b: Slot, kind: Kind) {
        let value = self.read(a, kind).join(operator, self.read(b, kind));
        self.assign(to, value);
    }

    fn assign(&mut self, to: Slot, value: Phrase) {
        if self.slots.is_passing(to) && value.text.len() <= INLINE {
            self.pending.insert(to, value);
        } else {
            let name = self.target(to, None);
            self.listing.line(format!("{name} = {}", value.text));
        }
    }

    /// The variable of a slot that is about to be written. What still reads it is worked out first.
    fn target(&mut self, slot: Slot, after: Option<(&str, Slot)>) -> String {
        let stale: Vec<_> =
            self.pending.extract_if(.., |_, value| value.reads.contains(&slot)).collect();
        for (to, value) in stale {
            let name = self.slots.variable(&mut self.listing, to, None);
            self.listing.line(format!("{name} = {}", value.text));
        }
        self.slots.variable(&mut self.listing, slot, after)
    }

    fn choose(&mut self, x: &str, test: &str, a: &str, b: &str) {
        self.listing.line(match a == x {
            true => format!("if not ({test})\n{x} = {b}\nend"),
            false => format!("if {test}\n{x} = {a}\nelse\n{x} = {b}\nend"),
        });
    }

    fn function(&mut self, function: Function, to: Slot, a: Slot, b: Slot) -> Result<(), Refusal> {
        let x = self.target(to, None);
        let [a, b] = [a, b].map(|slot| self.read(slot, Kind::Real).text);
        // Only a value that is no number differs from itself, and such a value comes through.
        match function {
            Function::Min => self.choose(&x, &format!("{b} > {a} or {a} != {a}"), &a, &b),
            Function::Max => self.choose(&x, &format!("{a} > {b} or {a} != {a}"), &a, &b),
            Function::Abs => self.choose(&x, &format!("0.0 > {a}"), &format!("0.0 - {a}"), &a),
            Function::Snap => {
                self.listing.line(format!("{x} = {a} * 1.0E9\nround {x}\n{x} = {x} / 1.0E9"))
            }
            other => {
                return Err(Refusal::Unsupported(
                    format!("the function `{other:?}`").to_lowercase(),
                ));
            }
        }
        Ok(())
    }

    fn previous(&mut self, to: Slot, kept: Slot, a: Slot) {
        let (before, last) =
            (self.target(to, Some(("prev", a))), self.target(kept, Some(("kept", a))));
        let now = self.read(a, self.slots.kind(to)).text;
        if self.program.memory[kept as usize].is_nan() {
            self.choose(&before, "started", &last, &now);
        } else {
            self.listing.line(format!("{before} = {last}"));
        }
        self.listing.line(format!("{last} = {now}"));
    }

    fn call(&mut self, callee: Call) -> Result<(), Refusal> {
        let program = self.program;
        match callee {
            Call::Block(kind, first) => {
                let (fields, statements) = block(program, kind)?;
                let mut fields: Vec<_> = fields.into_iter().zip(first..).collect();
                // `$s` must not be replaced within `$since`.
                fields.sort_by_key(|(field, _)| std::cmp::Reverse(field.len()));
                let filled =
                    fields.into_iter().fold(statements.to_owned(), |text, (field, slot)| {
                        text.replace(&format!("${field}"), &self.target(slot, None))
                    });
                self.listing.comment(&format!("A {} block", program.block_kinds[kind as usize]));
                self.listing.line(filled);
                Ok(())
            }
            Call::Filter(index) => {
                let stage = &program.filters[index as usize];
                let blocking = stage.filter.mode == Mode::Blocking;
                let ends = Ends {
                    applied: stage.applied.iter().map(|&slot| self.target(slot, None)).collect(),
                    latch: blocking.then(|| self.target(stage.latched, None)),
                    requests: stage
                        .requests
                        .iter()
                        .map(|&slot| self.read(slot, Kind::Bool).text)
                        .collect(),
                    context: stage
                        .filter
                        .context
                        .iter()
                        .map(|known| self.read(known.slot, Kind::Bool).text)
                        .collect(),
                };
                self.stages.write(&mut self.listing, &stage.filter, &ends)
            }
            _ => Err(Refusal::Unsupported("a chart or a check on the past".to_owned())),
        }
    }
}
