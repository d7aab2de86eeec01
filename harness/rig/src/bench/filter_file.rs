//! A `.filter` file compiled by itself, with the places that messages point at.

use std::collections::BTreeMap;

use dryrig_engine::Nanos;
use dryrig_engine::filter::{Filter, Mode, Rule};
use dryrig_input::Place;
use dryrig_language::{File, Findings, Model, Sources, compile_filter};
use dryrig_record::Corrector;

/// A filter file.
#[derive(Debug)]
pub struct FilterFile {
    /// What runs. Its requests are inputs named after its outputs.
    pub model: Model,
    /// Where each filter is named.
    filters: Vec<Place>,
    /// Where each rule and assumption is, and its condition as written.
    rules: BTreeMap<String, (Place, String)>,
}

/// The key of `bench.toml` that names a filter which `by` applies, and so its name in recipes.
pub(crate) fn filter_key(by: Corrector) -> &'static str {
    match by {
        Corrector::Controller => "filter",
        Corrector::Guard => "guard",
    }
}

/// The requirement that reports list a rule under.
pub(crate) fn requirement(rule: &Rule) -> Option<String> {
    rule.covers.first().cloned()
}

impl FilterFile {
    /// Compiles `file`.
    pub fn new(
        sources: &Sources,
        file: &File,
        period: Nanos,
        findings: &mut Findings,
    ) -> Option<Self> {
        let model = compile_filter(sources, file, period, findings)?;
        let written = sources.filter_rules(file).into_iter();
        let mut rules: BTreeMap<_, _> =
            written.map(|(name, place, text)| (name, (place, text))).collect();
        let mut filters = Vec::new();
        for filter in model.program.filters.iter().map(|stage| &stage.filter) {
            filters.push(sources.filter_place(file, &filter.name, None));
            for Rule { name, .. } in filter.rules.iter().filter(|rule| rule.is_assumption()) {
                let place = || sources.filter_place(file, &filter.name, Some(name));
                rules.entry(name.clone()).or_insert_with(|| (place(), name.clone()));
            }
        }
        Some(Self { model, filters, rules })
    }

    /// Its filters, first to last.
    pub fn filters(&self) -> impl Iterator<Item = &Filter> {
        self.model.program.filters.iter().map(|stage| &stage.filter)
    }

    /// Where `rule` is written, or else filter number `stage`.
    pub fn place(&self, stage: usize, rule: Option<&str>) -> &Place {
        rule.and_then(|rule| self.rules.get(rule)).map_or(&self.filters[stage], |(place, _)| place)
    }

    /// The condition of `rule`, as written.
    pub(crate) fn condition(&self, rule: &str) -> &str {
        self.rules.get(rule).map_or("", |(_, text)| text)
    }

    /// The first term of each `forbid` line, with its filter.
    fn lines(&self) -> impl Iterator<Item = (&Filter, &Rule)> {
        self.filters().flat_map(|filter| {
            let firsts = filter.rules.chunk_by(|a, b| a.name == b.name).map(|terms| &terms[0]);
            firsts.filter(|rule| !rule.is_assumption()).map(move |rule| (filter, rule))
        })
    }

    /// Its rules, for a run's header.
    pub(crate) fn described(&self) -> impl Iterator<Item = dryrig_record::Rule> {
        self.lines().map(|(filter, rule)| dryrig_record::Rule {
            filter: filter.name.clone(),
            name: rule.name.clone(),
            text: self.condition(&rule.name).to_owned(),
            requirement: requirement(rule),
        })
    }

    /// What recipes can read of it when `by` applies it.
    pub(crate) fn readings(&self, by: Corrector) -> Vec<String> {
        let blocks = self.filters().any(|filter| filter.mode == Mode::Blocking);
        let whole =
            ["violated", "corrected", "breached"].into_iter().chain(blocks.then_some("blocked"));
        let rules = self.lines().map(|(_, rule)| format!("violated.{}", rule.name));
        let outputs = self.model.program.outputs.iter().map(|o| format!("corrected.{}", o.name));
        let fields = whole.map(str::to_owned).chain(rules).chain(outputs);
        fields.map(|field| format!("{}.{field}", filter_key(by))).collect()
    }
}
