//! Filter files: observers, then each filter in turn, every one correcting the one before.
//!
//! Only the last filter writes the outputs, so `prev` of an output is what was finally applied.

mod memory;
mod product;
mod reading;
mod rule;
mod start;

use std::collections::HashMap;

use dryrig_engine::filter::{Filter, Method, Mode};
use dryrig_engine::{Call, Op, Slot, Stage, Type};
use dryrig_input::suggestion;

use super::Compiler;
use super::scope::Section;
use crate::source::Span;
use crate::syntax::filter::{self as syntax, FilterLine};
use crate::syntax::{File, Name};

const METHODS: [(&str, Method); 3] =
    [("iterative", Method::Iterative), ("hamming", Method::Hamming), ("sat", Method::Sat)];
const MODES: [(&str, Mode); 3] = [
    ("blocking", Mode::Blocking),
    ("supervisor", Mode::Supervisor),
    ("controller", Mode::Controller),
];
/// The most filters in one file.
const CASCADE: usize = 16;

/// A filter being compiled.
struct Draft {
    filter: Filter,
    /// The position of each output, and of each context variable so far.
    outputs: HashMap<String, u32>,
    context: HashMap<String, u32>,
}

impl<'a> Compiler<'a> {
    /// Compiles a declared filter file. Its `outputs` are symbols whose slots get the applied
    /// values; `requests` holds the slot of each one's request.
    pub(super) fn compile_filters(&mut self, file: &'a File, outputs: &[usize], requests: &[Slot]) {
        self.check_filter_signals(file);
        self.start_filter_memory(file);
        self.compile_section(Section::Model);
        self.check_filter_names(file);
        let filters: Vec<_> = file.filters().collect();
        if filters.is_empty() && self.sound {
            self.error::<()>(file.start, "this file holds no filter", "add `filter NAME` … `end`");
        }
        if let Some(extra) = filters.get(CASCADE) {
            let cause = format!("a file holds at most {CASCADE} filters");
            self.error::<()>(extra.name.span, cause, "merge some of them");
            return;
        }
        let mut requests = requests.to_vec();
        for (position, written) in filters.iter().enumerate() {
            let last = position + 1 == filters.len();
            let slot = |&index: &usize| {
                if last { self.scope.symbols[index].slot } else { self.builder.slot(0.0) }
            };
            let applied: Vec<Slot> = outputs.iter().map(slot).collect();
            let requests = std::mem::replace(&mut requests, applied.clone());
            self.every_scan(|compiler| {
                let latched = compiler.builder.slot(0.0);
                let filter = compiler.compile_filter(written, outputs, latched);
                let Self { builder, .. } = compiler;
                builder.current.push(Op::Call(Call::Filter(builder.program.filters.len() as u32)));
                builder.program.filters.push(Stage { filter, requests, applied, latched });
            });
        }
    }

    /// Recipes and reports name a rule without its filter, so names are unique in the whole file.
    fn check_filter_names(&mut self, file: &File) {
        let rules = file.filters().flat_map(|filter| &filter.lines).filter_map(|line| match line {
            FilterLine::Forbid(rule) => Some(&rule.name),
            FilterLine::Assume(name, _) => name.as_ref(),
            _ => None,
        });
        self.check_once(
            file.filters().map(|filter| &filter.name),
            "names two filters",
            "rename one of them",
        );
        self.check_once(rules, "names two rules", "rename one of them, or join them with `or`");
    }

    fn check_once<'n>(&mut self, names: impl Iterator<Item = &'n Name>, cause: &str, remedy: &str) {
        let mut seen = std::collections::HashSet::new();
        for name in names.filter(|name| !seen.insert(&name.text)) {
            self.error::<()>(name.span, format!("`{}` {cause}", name.text), remedy);
        }
    }

    fn compile_filter(
        &mut self,
        written: &syntax::Filter,
        outputs: &[usize],
        latched: Slot,
    ) -> Filter {
        let [resolver, mode] = self.options("filter", ["resolver", "mode"], &written.options);
        let filter = Filter {
            name: written.name.text.clone(),
            outputs: outputs.iter().map(|&index| self.scope.symbols[index].name.clone()).collect(),
            resolver: resolver.and_then(|word| self.choose(word, &METHODS)).unwrap_or_default(),
            mode: mode.and_then(|word| self.choose(word, &MODES)).unwrap_or_default(),
            fallback: vec![false; outputs.len()],
            ..Filter::default()
        };
        let outputs = filter.outputs.iter().cloned().zip(0..).collect();
        let mut draft = Draft { filter, outputs, context: HashMap::new() };
        let (blocking, mut has_fallback) = (draft.filter.mode == Mode::Blocking, false);
        for line in &written.lines {
            let _: Option<()> = match line {
                FilterLine::Assume(name, condition) => {
                    self.assumption(name.as_ref(), condition, &mut draft)
                }
                FilterLine::Forbid(rule) => self.forbid(rule, &mut draft),
                FilterLine::Initial(..) => None,
                FilterLine::Fallback(at, values) => self.fallback(
                    *at,
                    values,
                    std::mem::replace(&mut has_fallback, true),
                    &mut draft,
                ),
                FilterLine::Reset(at, _) if !blocking => self.error(
                    *at,
                    "only a blocking filter is reset",
                    "remove this line, or write `mode = blocking`",
                ),
                // A reset button that sticks must not defeat the latch, so only its rise counts.
                FilterLine::Reset(_, condition) => {
                    self.check_observed(condition, None).and_then(|()| {
                        let reset = self.occurrence(condition)?.slot;
                        self.builder.compute(Some(latched), Type::Bool, &[], |to| {
                            Op::AndNot(to, latched, reset)
                        });
                        Some(())
                    })
                }
            };
            if draft.filter.rules.len().max(draft.context.len() + draft.outputs.len())
                > Filter::LIMIT
            {
                let cause = format!("this filter has more than {} terms or signals", Filter::LIMIT);
                self.error::<()>(
                    written.name.span,
                    cause,
                    "name parts of its conditions with `observer`",
                );
                break;
            }
        }
        if written.whole && !written.lines.iter().any(|line| matches!(line, FilterLine::Forbid(_)))
        {
            self.error::<()>(
                written.name.span,
                "this filter forbids nothing",
                "add `forbid NAME: CONDITION`",
            );
        }
        if written.whole && blocking && !has_fallback {
            let remedy = "say which outputs are safe, as in `fallback brake, not motor`";
            self.error::<()>(written.name.span, "a blocking filter needs a fallback", remedy);
        }
        draft.filter
    }

    fn fallback(
        &mut self,
        at: Span,
        values: &[(Name, bool)],
        again: bool,
        draft: &mut Draft,
    ) -> Option<()> {
        if again {
            return self.error(
                at,
                "this filter already has a fallback",
                "list every output on one line",
            );
        }
        self.check_once(values.iter().map(|(name, _)| name), "is listed twice", "remove one");
        for (name, value) in values {
            match draft.outputs.get(&name.text) {
                Some(&output) => draft.filter.fallback[output as usize] = *value,
                None if self.scope.doubts(&name.text) => {}
                None => {
                    let remedy =
                        suggestion(&name.text, draft.filter.outputs.iter().map(String::as_str));
                    self.error::<()>(
                        name.span,
                        format!("there is no output `{}`", name.text),
                        remedy,
                    );
                }
            }
        }
        Some(())
    }
}
