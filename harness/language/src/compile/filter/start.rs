//! The initial state that a scenario declares, from which a filter's sufficiency is proved.

use std::collections::BTreeMap;

use dryrig_engine::{Type, nanos};

use crate::compile::Compiler;
use crate::compile::scope::Section;
use crate::script::Script;
use crate::{Case, Setting};

impl Setting<'_> {
    /// What a case that compiles gives: each name, with its value as a literal.
    pub fn givens(&self, case: &Case) -> Option<BTreeMap<String, String>> {
        let script = Script::new(self.book, case, self.plant, self.sources);
        let mut compiler = Compiler::new(self.sources, "", self.period);
        compiler.givens = script.givens.iter().map(|(target, value)| (target, value)).collect();
        compiler.declare_file(self.plant?);
        compiler.section = Section::Recipe;
        self.book.files.iter().for_each(|file| compiler.declare_file(file));
        let mut givens = BTreeMap::new();
        for (target, value) in &script.givens {
            let value = compiler.value(value).filter(|value| value.constant)?;
            let number = compiler.builder.initial(value.slot);
            let literal = match value.ty {
                Type::Bool | Type::Event => (number != 0.0).to_string(),
                Type::Duration => format!("{}ns", nanos(number)),
                Type::Int | Type::Real => number.to_string(),
            };
            givens.insert(target.as_name()?.to_owned(), literal);
        }
        Some(givens)
    }
}
