//! The proofs that `check` and `generate` make of a filter file, as messages at its lines.

use std::collections::BTreeSet;
use std::path::Path;

use dryrig_input::{Diagnostic, Place, Severity};
use dryrig_language::{FileKind, Findings, Sources};
use dryrig_proof::filter::{Budget, Consistency, check};
use dryrig_record::Verdict;
use dryrig_rig::FilterFile;

use crate::check::PERIOD;

/// What has been proved of some filters.
#[derive(Default)]
pub struct Proofs {
    /// Where each filter that has been taken is, since targets share them.
    seen: BTreeSet<Place>,
    /// A line about each.
    pub summaries: Vec<String>,
    /// Whether the budget of any proof ran out.
    pub exhausted: bool,
}

impl Proofs {
    /// Proves each filter of `file`.
    pub fn add(&mut self, file: &FilterFile, findings: &mut Findings) {
        for (stage, filter) in file.filters().enumerate() {
            if !self.seen.insert(file.place(stage, None).clone()) {
                continue;
            }
            let analysis = check(filter, Budget::default());
            findings.extend(analysis.warnings.into_iter().map(|warning| {
                let place = file.place(stage, Some(&filter.rules[warning.rule].name)).clone();
                Diagnostic::error(place, warning.cause, warning.remedy)
                    .with_severity(Severity::Warning)
            }));
            let outcome = match analysis.consistency {
                Consistency::Proved { .. } => analysis.consistency.to_string(),
                ref unproved => {
                    let (verdict, diagnostic) = refutation(file, stage, unproved);
                    findings.add(diagnostic);
                    self.exhausted |= verdict == Verdict::Inconclusive;
                    (if verdict == Verdict::Fail { "inconsistent" } else { "not proved" })
                        .to_owned()
                }
            };
            let counts =
                analysis.counts.map_or("too many to count".to_owned(), |counts| counts.to_string());
            self.summaries.push(format!("filter {}: {outcome}; vectors: {counts}", filter.name));
        }
    }
}

/// Compiles the filter file at `path`.
pub fn load(path: &Path, findings: &mut Findings) -> Option<FilterFile> {
    if FileKind::of(path) != Some(FileKind::Filter) {
        let place = Place::file(path.display().to_string());
        findings.add(Diagnostic::error(place, "this is not a filter", "name a .filter file"));
        return None;
    }
    let mut sources = Sources::default();
    let file = sources.load(path, FileKind::Filter, findings)?;
    FilterFile::new(&sources, &file, PERIOD, findings)
}

/// Says why filter number `stage` is not proved.
pub fn refutation(
    file: &FilterFile,
    stage: usize,
    consistency: &Consistency,
) -> (Verdict, Diagnostic) {
    let (verdict, rule, remedy) = match consistency {
        Consistency::Refuted(example) => (Verdict::Fail, example.rules.first(), example.remedy()),
        Consistency::Vacuous => (Verdict::Fail, None, "correct the `assume` lines"),
        _ => (Verdict::Inconclusive, None, "split it into filters that share no output"),
    };
    let name = file.filters().nth(stage).map_or("", |filter| &filter.name);
    let place = file.place(stage, rule.map(String::as_str)).clone();
    let severity = if verdict == Verdict::Fail { Severity::Failure } else { Severity::Warning };
    let cause = format!("filter `{name}` is {consistency}");
    (verdict, Diagnostic::error(place, cause, remedy).with_severity(severity))
}
