//! The names that a file can read, and what each stands for.

use std::collections::{BTreeSet, HashMap, HashSet};

use dryrig_engine::{Slot, Type};
use dryrig_input::{closest, suggestion};

use super::Compiler;
use crate::source::Span;
use crate::syntax::{ANY_NAME, Name};

/// How many problems may come before an unknown name gets no suggestion.
const SUGGESTED: usize = 100;

/// Words that begin or are an expression, and so can name nothing.
const UNUSABLE: [&str; 4] = ["true", "false", "not", "if"];

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An input of a controller, a filter or a judged log.
    Input,
    /// An output of a controller or a filter.
    Output,
    /// A command as the plant receives it.
    Actuator,
    /// An input that recipes set.
    Manual,
    /// A sensor, as it truly is.
    Sensor,
    /// A constant that a scenario may give another value.
    Param,
    /// A continuous state, or the result of a part.
    State,
    /// A `let`, an observer, or the result of a block.
    Derived,
    /// A hazard's condition.
    Hazard,
    /// A step of a chart.
    Step,
    /// The time since an instant, which its slot holds.
    Stopwatch,
    /// An input as the controller saw it.
    Seen,
    /// A command before the controller's filter.
    Requested,
    /// A command as the controller sent it.
    Sent,
    /// Anything else that the controller reports.
    Reported,
    /// Something known of the link.
    Link,
}

/// The two parts of a program. A recipe reads its plant, and never the other way round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    /// A plant, a controller or a filter.
    Model,
    /// What a recipe computes.
    Recipe,
}

#[derive(Clone, Debug)]
pub(super) struct Symbol {
    pub name: String,
    pub span: Span,
    pub role: Role,
    pub section: Section,
    /// Unknown until its definition is compiled, or for good if that is wrong.
    pub ty: Option<Type>,
    pub slot: Slot,
    /// The node that has to run before it is read.
    pub node: Option<usize>,
    /// Its value, if that never changes.
    pub constant: Option<f64>,
    /// Whether only the device knows its type.
    pub loose: bool,
    pub unit: String,
    pub labels: &'static [(i32, &'static str)],
}

#[derive(Default)]
pub(super) struct Scope {
    pub symbols: Vec<Symbol>,
    by_name: HashMap<String, usize>,
    /// The names of blocks and charts, which have no value of their own.
    owners: HashMap<String, Span>,
    doubtful: HashSet<String>,
    /// The symbols that have no definition, and that a chart or a net has to drive.
    pub valueless: BTreeSet<usize>,
    /// Whether any `controller.NAME` may be read, since the device is not known yet.
    pub open_controller: bool,
}

impl Scope {
    pub fn find(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    /// Gives symbol `index` a second name.
    pub fn alias(&mut self, name: &str, index: usize) {
        self.by_name.insert(name.to_owned(), index);
    }

    /// Notes names whose declarations were wrong, and have been reported.
    pub fn doubt<'n>(&mut self, names: impl IntoIterator<Item = &'n String>) {
        self.doubtful.extend(names.into_iter().cloned());
    }

    /// Whether `name` may have been declared by a line that was wrong.
    pub fn doubts(&self, name: &str) -> bool {
        let name = name.strip_prefix("controller.").unwrap_or(name);
        let owners = name.match_indices('.').map(|(dot, _)| &name[..dot]);
        owners.chain([name, ANY_NAME]).any(|name| self.doubtful.contains(name))
    }
}

impl Compiler<'_> {
    /// Declares `name` in a new slot, unless the name is taken.
    pub(super) fn declare(&mut self, name: &Name, role: Role, ty: Option<Type>) -> Option<usize> {
        self.check_free(name)?;
        let slot = self.builder.slot(0.0);
        Some(self.add_symbol(name.text.clone(), name.span, role, ty, slot))
    }

    /// Declares the name of a block or a chart.
    pub(super) fn declare_owner(&mut self, name: &Name) -> Option<()> {
        self.check_free(name)?;
        self.scope.owners.insert(name.text.clone(), name.span);
        Some(())
    }

    /// Adds a name that cannot clash, such as a block's result.
    pub(super) fn add_symbol(
        &mut self,
        name: String,
        span: Span,
        role: Role,
        ty: Option<Type>,
        slot: Slot,
    ) -> usize {
        let index = self.scope.symbols.len();
        self.scope.by_name.insert(name.clone(), index);
        self.scope.symbols.push(Symbol {
            name,
            span,
            role,
            section: self.section,
            ty,
            slot,
            node: None,
            constant: None,
            loose: false,
            unit: String::new(),
            labels: &[],
        });
        index
    }

    fn check_free(&mut self, name: &Name) -> Option<()> {
        let text = &name.text;
        if UNUSABLE.iter().any(|word| word.eq_ignore_ascii_case(text)) || text == "controller" {
            return self.error(name.span, format!("`{text}` cannot be a name"), "choose another");
        }
        let symbol = self.scope.find(text).map(|index| self.scope.symbols[index].span);
        match symbol.or(self.scope.owners.get(text).copied()) {
            None => Some(()),
            Some(first) => {
                let remedy =
                    format!("rename one of them; the other is at {}", self.sources.place(first));
                self.error(name.span, format!("`{text}` is declared twice"), remedy)
            }
        }
    }

    /// The symbol called `name`, if it can be read from here.
    pub(super) fn visible(&self, name: &str) -> Option<usize> {
        self.scope.find(name).filter(|&index| self.can_see(&self.scope.symbols[index]))
    }

    fn can_see(&self, symbol: &Symbol) -> bool {
        self.section == Section::Recipe || symbol.section == Section::Model
    }

    /// As [`Self::visible`], for a name that has to exist.
    pub(super) fn lookup(&mut self, name: &str, span: Span) -> Option<usize> {
        self.visible(name).or_else(|| self.unknown(name, span))
    }

    pub(super) fn unknown<T>(&mut self, name: &str, span: Span) -> Option<T> {
        if self.scope.doubts(name) {
            return None;
        }
        // A suggestion looks at every name, which is too slow for mistakes by the thousand.
        if self.problems.len() >= SUGGESTED {
            return self.error(span, format!("there is no signal `{name}`"), "check its spelling");
        }
        let readable = || self.scope.symbols.iter().filter(|symbol| self.can_see(symbol));
        let names = || readable().map(|symbol| symbol.name.as_str());
        let owner = name.split('.').next().unwrap_or(name);
        let prefix = format!("{owner}.");
        let fields: Vec<&str> = names().filter(|other| other.starts_with(&prefix)).collect();
        let remedy = if let Some(remedy) = self.missing_filter(name) {
            remedy
        } else if !fields.is_empty() {
            suggestion(name, fields)
        } else if closest(name, names()).is_some() {
            suggestion(name, names())
        } else {
            let plain: BTreeSet<&str> = names().filter(|other| !other.contains('.')).collect();
            suggestion(name, plain)
        };
        self.error(span, format!("there is no signal `{name}`"), remedy)
    }
}
