//! `block NAME: KIND(…)`, for the kinds that model a piece of machinery.
//!
//! Every part is read at the start of the plant's code. One with results that follow its inputs at
//! once is read again when those are known; only such results can close an algebraic loop.

use dryrig_engine::{Call, Op, Slot, Type, nanos};
use dryrig_input::suggestion;
use dryrig_plant::{Argument, Part};

use super::scope::Section;
use super::{Compiler, Role};
use crate::syntax::declaration::Block;
use crate::syntax::{Expr, Form};
use crate::trial::PlacedPart;

/// The one part that needs more than its arguments: a reader of logs.
const RECORDED: &str = "recorded";

fn engine_type(ty: dryrig_plant::Type) -> Type {
    match ty {
        dryrig_plant::Type::Bool => Type::Bool,
        dryrig_plant::Type::Event => Type::Event,
        dryrig_plant::Type::Int => Type::Int,
        dryrig_plant::Type::Real => Type::Real,
    }
}

/// The value of the argument `name` of `block`, and where it is named.
fn written<'b>(block: &'b Block, name: &str) -> Option<&'b crate::syntax::Argument> {
    block.arguments.iter().find(|argument| argument.name.as_ref().is_some_and(|n| n.text == name))
}

/// The kinds of block that only a plant may hold.
pub(crate) fn part_kinds() -> Vec<&'static str> {
    let mut kinds = dryrig_plant::kinds();
    kinds.push(RECORDED);
    kinds
}

impl<'a> Compiler<'a> {
    /// Builds the parts, now that the parameters that they may read are declared.
    pub(super) fn declare_parts(&mut self) {
        for block in std::mem::take(&mut self.plant.declared_parts) {
            match self.build_part(block) {
                Some(part) => self.place_part(block, part),
                None => self.scope.doubt([&block.name.text]),
            }
        }
        let reads = (0..self.plant.parts.len() as u32).map(|number| Op::Call(Call::Host(number)));
        self.builder.body(Section::Model).splice(..0, reads);
    }

    fn build_part(&mut self, block: &Block) -> Option<Box<dyn Part>> {
        let arguments = block.arguments.iter().map(|argument| match &argument.name {
            Some(name) => Some((name.text.clone(), self.part_argument(&argument.value)?)),
            None => {
                self.error(argument.span(), "this argument has no name", "write `NAME = VALUE`")
            }
        });
        let arguments: Vec<_> = arguments.collect();
        let arguments: Vec<_> = arguments.into_iter().collect::<Option<_>>()?;
        // A path that was handed to a user's block starts from where it was written.
        let path = written(block, "path").or(written(block, "command"));
        let folder = self.sources.folder(path.map_or(block.name.span, |path| path.value.span));
        let built = match block.kind.text.to_lowercase().as_str() {
            RECORDED => dryrig_plant::build_recorded(&arguments, folder, |path, outputs| {
                self.sources.attachments.recording(path, outputs)
            }),
            kind => dryrig_plant::build(kind, &arguments, folder),
        };
        match built {
            Ok(part) => {
                self.sources.attachments.note(part.files());
                Some(part)
            }
            Err(problems) => {
                problems.into_iter().for_each(|problem| self.part_problem(block, problem));
                None
            }
        }
    }

    fn part_problem(&mut self, block: &Block, problem: dryrig_plant::Problem) {
        let name = problem.argument.as_deref().unwrap_or_default();
        let argument = written(block, name);
        let value = argument.map_or(block.kind.span, |argument| argument.value.span);
        if let Some(word) = &problem.unknown_word {
            // It is more likely a misspelt signal than a wrong word.
            self.unknown::<()>(word, value);
        } else if problem.valid.is_empty() {
            self.error::<()>(value, problem.cause, problem.remedy);
        } else {
            let remedy = suggestion(name, problem.valid.iter().map(String::as_str));
            self.error::<()>(argument.map_or(block.kind.span, |a| a.span()), problem.cause, remedy);
        }
    }

    fn is_word(&self, name: &str) -> bool {
        self.visible(name).is_none() && !name.contains('.') && !["time", "pi"].contains(&name)
    }

    fn part_argument(&mut self, expr: &Expr) -> Option<Argument> {
        Some(match &expr.form {
            Form::Text(text) => Argument::Text(text.clone()),
            Form::List => Argument::List(
                expr.parts.iter().map(|item| self.part_argument(item)).collect::<Option<_>>()?,
            ),
            Form::Name(name) if self.is_word(name) => Argument::Word(name.clone()),
            _ if !self.is_constant(expr) => Argument::Varying,
            _ => {
                let value = self.value(expr)?;
                let number = self.known(value, expr.span)?;
                match value.ty {
                    Type::Bool | Type::Event => Argument::Bool(number != 0.0),
                    Type::Duration => Argument::Duration(nanos(number)),
                    Type::Int | Type::Real => Argument::Number(number),
                }
            }
        })
    }

    fn place_part(&mut self, block: &'a Block, mut part: Box<dyn Part>) {
        let number = self.plant.parts.len();
        let read = Op::Call(Call::Host(number as u32));
        let (inputs, results) = (part.inputs().to_vec(), part.results().to_vec());
        let first = self.builder.slots(inputs.len() + results.len());
        let first_result = first + inputs.len() as Slot;
        let direct = results.iter().any(|result| result.direct);
        let counts = (inputs.len(), results.len());
        let node = self.add_node(&block.name.text, move |compiler| {
            compiler.feed_part(block, &inputs, first);
            compiler.builder.current.extend(direct.then_some(read));
        });
        for (position, result) in results.into_iter().enumerate() {
            let (name, ty) =
                (format!("{}.{}", block.name.text, result.name), engine_type(result.ty));
            if result.settable
                && let Some(given) = self.take_given(&name)
                && let Some(value) = self.given_value(given, ty)
                && let Err(refusal) = part.set(position, value)
            {
                self.error::<()>(given.span, refusal.cause, refusal.remedy);
            }
            self.plant.settable.extend(result.settable.then(|| name.clone()));
            let index = self.add_symbol(
                name,
                block.name.span,
                Role::State,
                Some(ty),
                first_result + position as Slot,
            );
            let symbol = &mut self.scope.symbols[index];
            (symbol.node, symbol.unit) = (result.direct.then_some(node), result.unit);
        }
        let (name, place) = (block.name.text.clone(), self.sources.place(block.name.span));
        self.plant.parts.push(PlacedPart {
            name,
            place,
            part,
            first: first as usize,
            inputs: counts.0,
            results: counts.1,
        });
    }

    fn feed_part(&mut self, block: &Block, inputs: &[dryrig_plant::Input], first: Slot) {
        for (input, slot) in inputs.iter().zip(first..) {
            self.builder.set_initial(slot, input.default);
            let varying =
                written(block, &input.name).filter(|argument| !self.is_constant(&argument.value));
            let value = varying.and_then(|argument| match input.untyped {
                true => self.value_in(&argument.value, Some(slot)),
                false => self.typed(&argument.value, engine_type(input.ty), Some(slot)),
            });
            if let Some(value) = value {
                self.builder.store(slot, value);
            }
        }
    }
}
