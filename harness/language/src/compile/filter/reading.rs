//! What a recipe can read of a target's filters, such as `filter.violated.S2`. The harness works
//! these out, and only those that a scenario reads are recorded.

use dryrig_engine::Type;

use crate::compile::{Compiler, Role};
use crate::source::Span;

impl Compiler<'_> {
    pub(in crate::compile) fn declare_readings(&mut self, names: &[String]) {
        for name in names {
            if self.scope.find(name).is_none() {
                let (slot, node) = (self.builder.slot(0.0), self.add_node(name, |_| {}));
                let (span, ty) = (Span::default(), Some(Type::Bool));
                let index = self.add_symbol(name.clone(), span, Role::Reported, ty, slot);
                self.scope.symbols[index].node = Some(node);
            }
        }
    }

    /// The remedy for an unknown `name` that asks about a filter which the target lacks.
    pub(in crate::compile) fn missing_filter(&self, name: &str) -> Option<String> {
        let mut words = name.split('.');
        let (key, field) = (words.next()?, words.next()?);
        let asks = ["filter", "guard"].contains(&key)
            && ["violated", "corrected", "blocked", "breached"].contains(&field);
        (asks && self.scope.find(&format!("{key}.violated")).is_none()).then(|| {
            format!("this needs a {key}: add `{key} = \"FILE.filter\"` to the target in bench.toml")
        })
    }
}
