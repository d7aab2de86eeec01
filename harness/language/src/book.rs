//! A book: its requirements, and its scenarios expanded into one case for each point of a sweep.

use std::collections::{BTreeMap, BTreeSet};

use dryrig_input::{Severity, suggestion};

use crate::source::{Findings, Problem, Sources};
use crate::sweep::{Binding, CASES, Swept, points};
use crate::syntax::recipe::{Procedure, Scenario};
use crate::syntax::step::Verb;
use crate::syntax::{Expr, File, Item, Name};

/// The recipes of a bench. They share their names, as if they were one file.
#[derive(Debug, Default)]
pub struct Book {
    /// Its title: the first `book` line's, or else the first file's name.
    pub title: String,
    /// Its requirements, each an identifier and a text.
    pub requirements: Vec<(String, String)>,
    /// What there is to run, in order.
    pub cases: Vec<Case>,
    /// The files, less their scenarios and procedures.
    pub(crate) files: Vec<File>,
    pub(crate) scenarios: BTreeMap<String, Scenario>,
    pub(crate) procedures: BTreeMap<String, Procedure>,
}

/// One run of one scenario.
#[derive(Clone, Debug)]
pub struct Case {
    /// The scenario's identifier.
    pub id: String,
    /// Its title.
    pub title: String,
    /// The requirements that it covers.
    pub covers: Vec<String>,
    pub(crate) bindings: Vec<(String, Binding)>,
    /// Initial values from outside the book, which overrule its own.
    pub(crate) givens: Vec<(Expr, Expr)>,
}

impl Case {
    /// The swept names, with their values in this run.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, Swept)> {
        self.bindings.iter().map(|(name, binding)| (name.as_str(), binding.swept()))
    }

    /// What tells this run from every other of the book, wherever it stands: `12 start=150`.
    pub fn key(&self) -> String {
        let values =
            self.bindings.iter().map(|(name, binding)| format!(" {name}={}", binding.text));
        self.id.clone() + &values.collect::<String>()
    }
}

impl Book {
    /// Gathers `files` into a book.
    pub fn new(sources: &Sources, mut files: Vec<File>, findings: &mut Findings) -> Self {
        let mut book = Self::default();
        let (mut problems, mut order) = (Vec::new(), Vec::new());
        for file in &mut files {
            for item in std::mem::take(&mut file.items) {
                file.items.extend(book.take(item, &mut order, &mut problems));
            }
        }
        if let Some(first) = files.first().filter(|_| book.title.is_empty()) {
            book.title.clone_from(&first.name);
        }
        book.files = files;
        for scenario in order.iter().map(|id| &book.scenarios[id]).filter(|s| s.declares_covers) {
            for id in &scenario.covers {
                if !book.has_requirement(&id.text) {
                    book.requirements.push((id.text.clone(), String::new()));
                }
            }
        }
        for id in order {
            match book.expand(&book.scenarios[&id], sources, &mut problems) {
                Ok(cases) => book.cases.extend(cases),
                Err(problem) => problems.extend(problem),
            }
        }
        findings.extend(problems.into_iter().map(|problem| sources.diagnose(problem)));
        book
    }

    /// Keeps `item` if it belongs to the book as a whole, and otherwise gives it back.
    fn take(
        &mut self,
        item: Item,
        order: &mut Vec<String>,
        problems: &mut Vec<Problem>,
    ) -> Option<Item> {
        let mut twice = |what: &str, name: &Name| {
            problems.push(Problem::new(
                name.span,
                format!("there is already a {what} `{}`", name.text),
                "rename one of them",
            ));
        };
        match item {
            Item::Book(title) if self.title.is_empty() => self.title = title.text,
            Item::Book(_) => {}
            Item::Requirement(new) if self.has_requirement(&new.id.text) => {
                twice("requirement", &new.id)
            }
            Item::Requirement(new) => self.requirements.push((new.id.text, new.text)),
            Item::Procedure(new) if self.procedures.contains_key(&new.name.text) => {
                twice("procedure", &new.name)
            }
            Item::Procedure(new) => drop(self.procedures.insert(new.name.text.clone(), new)),
            Item::Scenario(new) if self.scenarios.contains_key(&new.id.text) => {
                twice("scenario", &new.id)
            }
            Item::Scenario(new) => {
                order.push(new.id.text.clone());
                self.scenarios.insert(new.id.text.clone(), new);
            }
            other => return Some(other),
        }
        None
    }

    fn has_requirement(&self, id: &str) -> bool {
        self.requirements.iter().any(|(known, _)| known == id)
    }

    /// Whether `name` may have been declared by a line that was wrong.
    pub(crate) fn doubts(&self, name: &str) -> bool {
        let first = name.split(['.', '-', '/']).next().unwrap_or(name);
        self.files.iter().any(|file| file.doubtful.contains(first))
    }

    /// `scenario` and those that it comes after, earliest first. An error that has already been
    /// reported comes with no problem.
    pub(crate) fn chain<'b>(
        &'b self,
        scenario: &'b Scenario,
    ) -> Result<Vec<&'b Scenario>, Option<Problem>> {
        let mut chain = vec![scenario];
        let mut seen = BTreeSet::from([&scenario.id.text]);
        while let Some(after) = chain.last().and_then(|last| last.after.as_ref()) {
            let Some(earlier) = self.scenarios.get(&after.text) else {
                let remedy = suggestion(&after.text, self.scenarios.keys().map(String::as_str));
                let problem = Problem::new(
                    after.span,
                    format!("there is no scenario `{}`", after.text),
                    remedy,
                );
                return Err(Some(problem).filter(|_| !self.doubts(&after.text)));
            };
            if !seen.insert(&earlier.id.text) {
                let cause = format!("scenario `{}` ends up coming after itself", after.text);
                return Err(Some(Problem::new(after.span, cause, "remove one `after`")));
            }
            chain.push(earlier);
        }
        chain.reverse();
        Ok(chain)
    }

    fn expand(
        &self,
        scenario: &Scenario,
        sources: &Sources,
        problems: &mut Vec<Problem>,
    ) -> Result<Vec<Case>, Option<Problem>> {
        for id in scenario
            .covers
            .iter()
            .filter(|id| !self.has_requirement(&id.text) && !self.doubts(&id.text))
        {
            let remedy =
                suggestion(&id.text, self.requirements.iter().map(|(known, _)| known.as_str()));
            problems.push(Problem::new(
                id.span,
                format!("there is no requirement `{}`", id.text),
                remedy,
            ));
        }
        let covers = scenario.covers.iter().map(|id| id.text.clone()).collect();
        let mut cases = vec![Case {
            id: scenario.id.text.clone(),
            title: scenario.title.clone(),
            covers,
            bindings: Vec::new(),
            givens: Vec::new(),
        }];
        for step in self.chain(scenario)?.into_iter().flat_map(|earlier| &earlier.steps) {
            let Verb::Sweep(name, values) = &step.verb else { continue };
            let points = points(values, sources)?;
            if cases[0].bindings.iter().any(|(swept, _)| *swept == name.text) {
                let cause = format!("`{}` is swept twice", name.text);
                return Err(Some(Problem::new(
                    name.span,
                    cause,
                    "list all its values in one `sweep`",
                )));
            }
            if self.cases.len() + cases.len() * points.len() > CASES {
                let cause = format!("the book expands into more than {CASES} runs");
                return Err(Some(Problem::new(
                    step.span,
                    cause,
                    "sweep fewer values, or split the book",
                )));
            }
            let mut texts = BTreeSet::new();
            if let Some(again) = points.iter().find(|point| !texts.insert(&point.text)) {
                let problem =
                    Problem::new(again.value.span, "this value is listed twice", "remove one");
                problems.push(Problem { severity: Severity::Warning, ..problem });
            }
            let at = |case: &Case, point: &Binding| {
                let mut case = case.clone();
                case.bindings.push((name.text.clone(), point.clone()));
                case
            };
            cases =
                cases.iter().flat_map(|case| points.iter().map(|point| at(case, point))).collect();
        }
        Ok(cases)
    }
}
