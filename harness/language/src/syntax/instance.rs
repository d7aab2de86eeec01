//! Blocks of the user's own kinds, written out so that the compiler never meets one.
//!
//! `block a: KIND(p = x)` becomes a signal `a.p` for each parameter, and a copy of the definition's
//! lines in which every name that they declare begins with `a.`.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use dryrig_input::closest;

use super::declaration::{Block, Declared, Signal};
use super::definition::Definition;
use super::renaming::{Renaming, declared_in};
use super::{ANY_NAME, Expr, File, FileKind, Form, Item};
use crate::compile::options::match_arguments;
use crate::source::{Problem, Sources};

/// The deepest that blocks may nest.
const DEPTH: usize = 64;
/// The most names, numbers and operators that one file's blocks may be written out to.
const SIZE: usize = 2_000_000;

struct Expansion<'a> {
    sources: &'a mut Sources,
    kind: FileKind,
    definitions: &'a BTreeMap<String, Arc<Definition>>,
    doubtful: &'a mut BTreeSet<String>,
    /// The definitions being written out, outermost first.
    open: Vec<&'a str>,
    instances: HashSet<String>,
    room: usize,
    problems: Vec<Problem>,
}

/// Writes out every block of `file` whose kind is among `definitions`.
pub(super) fn expand(
    sources: &mut Sources,
    file: &mut File,
    kind: FileKind,
    definitions: &BTreeMap<String, Arc<Definition>>,
) -> Vec<Problem> {
    let mut expansion = Expansion {
        sources,
        kind,
        definitions,
        doubtful: &mut file.doubtful,
        open: Vec::new(),
        instances: HashSet::new(),
        room: SIZE,
        problems: Vec::new(),
    };
    file.items = expansion.items(std::mem::take(&mut file.items), false);
    expansion.problems
}

fn is_built_in(kind: &str) -> bool {
    dryrig_engine::blocks::block_kind(kind).is_some()
        || crate::compile::part_kinds().iter().any(|part| part.eq_ignore_ascii_case(kind))
}

/// The keyword of `item`, if not every file may hold it, and whether a task may.
fn demand(item: &Item) -> Option<(&'static str, bool)> {
    match item {
        Item::Signal(signal) if signal.declared == Declared::State => Some(("state", false)),
        Item::Derivative(_) => Some(("der", false)),
        Item::Reset(_) => Some(("reset", false)),
        Item::Hazard(_) => Some(("hazard", false)),
        Item::Chart(chart) => Some((chart.nouns().0, true)),
        Item::Task(_) => Some(("task", true)),
        _ => None,
    }
}

impl<'a> Expansion<'a> {
    fn items(&mut self, items: Vec<Item>, in_task: bool) -> Vec<Item> {
        let mut written = Vec::new();
        for item in items {
            match item {
                Item::Block(block) => self.block(block, in_task, &mut written),
                Item::Task(mut task) => {
                    task.items = crate::with_stack(|| self.items(task.items, true));
                    written.push(Item::Task(task));
                }
                item => written.push(item),
            }
        }
        written
    }

    fn block(&mut self, block: Block, in_task: bool, written: &mut Vec<Item>) {
        let kind = &block.kind.text;
        let body = match self.definitions.get(&kind.to_lowercase()) {
            Some(definition) => self.instance(&block, definition, in_task),
            None if is_built_in(kind) => return written.push(Item::Block(block)),
            None if self.doubtful.contains(kind) || self.doubtful.contains(ANY_NAME) => None,
            None => match closest(kind, self.definitions.values().map(|d| d.name.text.as_str())) {
                Some(meant) => {
                    let cause = format!("there is no kind of block `{kind}` here");
                    self.refuse(&block, cause, format!("did you mean `{meant}`?"))
                }
                None => return written.push(Item::Block(block)),
            },
        };
        self.doubtful.extend(body.is_none().then(|| block.name.text.clone()));
        written.push(Item::Instance(block.name));
        written.extend(body.into_iter().flatten());
    }

    fn refuse<T>(&mut self, block: &Block, cause: String, remedy: impl Into<String>) -> Option<T> {
        self.problems.push(Problem::new(block.kind.span, cause, remedy));
        None
    }

    fn instance(
        &mut self,
        block: &Block,
        definition: &'a Definition,
        in_task: bool,
    ) -> Option<Vec<Item>> {
        // The compiler reports a name that is taken; running out of room is reported once.
        if self.room == 0 || !self.instances.insert(block.name.text.clone()) {
            return None;
        }
        self.check_nesting(block, &definition.name.text)?;
        self.check_contents(block, definition, in_task)?;
        let arguments = self.arguments(block, definition)?;
        let Some(items) = self.copy(block, definition, &arguments) else {
            let cause = format!("this file's blocks add up to more than {SIZE} words");
            return self.refuse(block, cause, "use fewer blocks, or nest them less");
        };
        self.open.push(&definition.name.text);
        let items = crate::with_stack(|| self.items(items, in_task));
        self.open.pop();
        Some(items)
    }

    fn check_nesting(&mut self, block: &Block, kind: &str) -> Option<()> {
        if let Some(start) = self.open.iter().position(|open| *open == kind) {
            let cause =
                format!("`{kind}` holds itself: {} → {kind}", self.open[start..].join(" → "));
            let remedy = match is_built_in(kind) {
                true => "your definition hides the built-in kind of that name: rename it",
                false => "remove this block",
            };
            return self.refuse(block, cause, remedy);
        }
        if self.open.len() == DEPTH {
            let cause = format!("blocks nest more than {DEPTH} deep");
            return self.refuse(block, cause, "put them side by side");
        }
        Some(())
    }

    fn check_contents(&mut self, block: &Block, kind: &Definition, in_task: bool) -> Option<()> {
        for (keyword, fits_task) in kind.items.iter().filter_map(demand) {
            let (place, remedy) = if !self.kind.keywords().contains(&keyword) {
                (format!(".{} file", self.kind.extension()), "use this block in a .plant file")
            } else if in_task && !fits_task {
                ("task".to_owned(), "move this block out of the task")
            } else {
                continue;
            };
            let cause = format!("`{}` holds a `{keyword}`, which a {place} cannot", kind.name.text);
            return self.refuse(block, cause, remedy);
        }
        Some(())
    }

    /// For each parameter its argument, or nothing where the default applies.
    fn arguments<'b>(
        &mut self,
        block: &'b Block,
        definition: &Definition,
    ) -> Option<Vec<Option<&'b Expr>>> {
        let (kind, problems) = (&definition.name.text, self.problems.len());
        let names: Vec<&str> = definition.parameters.iter().map(|p| p.name.text.as_str()).collect();
        let matched = match_arguments(kind, &names, &block.arguments, &mut self.problems);
        if self.problems.len() > problems {
            return None;
        }
        for (parameter, argument) in definition.parameters.iter().zip(&matched) {
            if argument.is_none() && parameter.default.is_none() {
                let name = &parameter.name.text;
                let cause = format!("`{kind}` needs the argument `{name}`");
                self.refuse::<()>(block, cause, format!("add `{name} = …`"));
            }
        }
        (self.problems.len() == problems).then_some(matched)
    }

    /// The lines of one instance, if there is room for them.
    fn copy(
        &mut self,
        block: &Block,
        definition: &Definition,
        arguments: &[Option<&Expr>],
    ) -> Option<Vec<Item>> {
        let mut locals = declared_in(&definition.items);
        locals.extend(definition.parameters.iter().map(|parameter| parameter.name.text.as_str()));
        let mut renaming = Renaming {
            prefix: &block.name.text,
            file: self.sources.add_instance(definition.name.span, &block.name),
            locals,
            literals: HashMap::new(),
            room: &mut self.room,
        };
        renaming.spend(&block.name.text)?;
        let mut items = Vec::new();
        for (parameter, argument) in definition.parameters.iter().zip(arguments) {
            let (mut name, mut value) =
                (parameter.name.clone(), argument.or(parameter.default.as_ref())?.clone());
            if argument.is_none() {
                renaming.expression(&mut value)?;
            }
            // No signal can hold a text or a list, so they stand wherever the parameter does.
            if parameter.ty.is_none() && matches!(value.form, Form::Text(_) | Form::List) {
                renaming.literals.insert(&parameter.name.text, value);
                continue;
            }
            renaming.name(&mut name)?;
            let (declared, ty) = (Declared::Argument, parameter.ty);
            items.push(Item::Signal(Signal { declared, name, ty, value: Some(value) }));
        }
        let mut body = definition.items.clone();
        renaming.items(&mut body)?;
        items.extend(body);
        Some(items)
    }
}
