//! `block NAME: KIND(…)`, for the kinds that the scan engine runs.

use dryrig_engine::blocks::{BLOCKS, BlockKind, INTERVAL, block_kind, broken_rules};
use dryrig_engine::{Call, Op, Slot};
use dryrig_input::{Severity, suggestion};

use super::options::match_arguments;
use super::scope::Section;
use super::{Compiler, Role, part_kinds};
use crate::syntax::declaration::Block;

impl<'a> Compiler<'a> {
    pub(super) fn declare_block(&mut self, block: &'a Block) {
        if self.declare_owner(&block.name).is_none() {
            return;
        }
        let in_plant = self.plant.present && self.section == Section::Model;
        let is_part = part_kinds().iter().any(|kind| kind.eq_ignore_ascii_case(&block.kind.text));
        match block_kind(&block.kind.text) {
            _ if is_part && in_plant => self.plant.declared_parts.push(block),
            Some(kind) => self.declare_instance(block, kind),
            None => {
                let parts = if in_plant { part_kinds() } else { Vec::new() };
                let remedy = match is_part {
                    true => "it models a machine, so it belongs in the .plant file".to_owned(),
                    false => suggestion(
                        &block.kind.text,
                        parts.into_iter().chain(BLOCKS.iter().map(|kind| kind.name)),
                    ),
                };
                let cause = format!("there is no kind of block `{}` here", block.kind.text);
                self.error::<()>(block.kind.span, cause, remedy);
                self.scope.doubt([&block.name.text]);
            }
        }
    }

    fn declare_instance(&mut self, block: &'a Block, kind: &'static BlockKind) {
        let first = self.builder.slots(kind.size());
        let node = self
            .add_node(&block.name.text, move |compiler| compiler.call_block(block, kind, first));
        self.nodes[node].arguments = &block.arguments;
        for (field, slot) in kind.results.iter().zip(first + kind.arguments.len() as Slot..) {
            let name = format!("{}.{}", block.name.text, field.name);
            let index = self.add_symbol(name, block.name.span, Role::Derived, Some(field.ty), slot);
            let symbol = &mut self.scope.symbols[index];
            (symbol.node, symbol.labels) = (Some(node), field.labels);
        }
        if kind.name == INTERVAL.name {
            self.declare_interval(&block.name, first);
        }
    }

    fn call_block(&mut self, block: &Block, kind: &'static BlockKind, first: Slot) {
        let problems = self.problems.len();
        let names: Vec<&str> = kind.arguments.iter().map(|argument| argument.name).collect();
        let written = match_arguments(kind.name, &names, &block.arguments, &mut self.problems);
        let misnamed = self.problems.len() > problems;
        let mut constants = Vec::new();
        for ((argument, expr), slot) in kind.arguments.iter().zip(&written).zip(first..) {
            let constant = match (expr, argument.default) {
                (Some(expr), _) if argument.constant => self.constant(expr, argument.ty),
                (Some(expr), _) => self.typed(expr, argument.ty, Some(slot)).and_then(|value| {
                    if !value.constant {
                        self.builder.store(slot, value);
                    }
                    value.constant.then(|| self.builder.initial(value.slot))
                }),
                (None, None) if !misnamed => {
                    let cause = format!("`{}` needs the argument `{}`", kind.name, argument.name);
                    self.error(block.kind.span, cause, format!("add `{} = …`", argument.name))
                }
                (None, default) => default,
            };
            self.builder.set_initial(slot, constant.unwrap_or(0.0));
            constants.push(constant);
        }
        let span_of = |argument: &str| {
            let written =
                names.iter().position(|name| *name == argument).and_then(|at| written[at]);
            written.map_or(block.kind.span, |expr| expr.span)
        };
        if self.problems.len() == problems
            && let Err(bad) = (kind.check)(&constants)
        {
            self.error::<()>(span_of(bad.name), bad.cause, bad.remedy);
        }
        self.note_durations(block, kind, &constants);
        self.check_read_period(kind, &written, &constants);
        for violation in broken_rules(kind, &constants) {
            self.report(
                Severity::Failure,
                span_of(violation.argument),
                violation.to_string(),
                violation.remedy(),
            );
        }
        let kinds = &mut self.builder.program.block_kinds;
        let index = kinds.iter().position(|name| name == kind.name).unwrap_or_else(|| {
            kinds.push(kind.name.to_owned());
            kinds.len() - 1
        });
        self.builder.current.push(Op::Call(Call::Block(index as u32, first)));
    }
}
