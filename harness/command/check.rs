//! `dryrig check`: everything that can be known without running.

use std::path::{Path, PathBuf};

use clap::Args;
use dryrig_input::{Diagnostic, Place, Severity, printable};
use dryrig_language::{
    Book, FileKind, Findings, Model, Setting, Sources, compile_control, compile_filter,
};
use dryrig_record::Verdict;
use dryrig_rig::{Audit, Bench, Setup};

use crate::consistency::{self, Proofs};
use crate::failure::{Ended, Status};
use crate::selection::processors;
use crate::terminal::{complain, say};

/// The scan period of a file that is taken without a bench, and of a log without times.
pub const PERIOD: i64 = 10_000_000;

/// Loads a bench or one file, and runs the static checks
#[derive(Args)]
pub struct Arguments {
    /// A bench's folder, or a .plant, .control, .filter or .recipe file, or a book as .xlsx or .csv
    path: PathBuf,
}

pub fn run(arguments: &Arguments) -> Ended {
    let (path, mut findings) = (&arguments.path, Findings::default());
    let mut proofs = Proofs::default();
    let summary = match FileKind::of(path).filter(|_| !path.is_dir()) {
        None => bench(path, &mut proofs, &mut findings),
        Some(FileKind::Plant) => plant(path, &mut findings),
        Some(FileKind::Recipe) => recipe(path, &mut proofs, &mut findings),
        Some(FileKind::Filter) => filter(path, &mut proofs, &mut findings),
        Some(FileKind::Control) => model(path, &mut findings).map(|model| {
            format!(
                "{}, {}",
                count(model.program.inputs.len(), "input"),
                count(model.program.outputs.len(), "output")
            )
        }),
    };
    let Some(summary) = summary.filter(|_| !findings.has(Severity::Error)) else {
        return Err(findings.into());
    };
    findings.iter().for_each(|finding| complain(format_args!("{finding}\n")));
    proofs.summaries.iter().for_each(|summary| say(printable(summary)));
    if findings.has(Severity::Failure) {
        return Ok(Verdict::Fail.into());
    }
    if proofs.exhausted {
        return Ok(Verdict::Inconclusive.into());
    }
    say(format_args!("{}: ok ({summary})", path.display()));
    Ok(Status::PASS)
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Compiles the controller or the filter at `path` by itself.
pub fn model(path: &Path, findings: &mut Findings) -> Option<Model> {
    let Some(kind @ (FileKind::Control | FileKind::Filter)) = FileKind::of(path) else {
        let place = Place::file(path.display().to_string());
        findings.add(Diagnostic::error(
            place,
            "this is neither a controller nor a filter",
            "name a .control or .filter file",
        ));
        return None;
    };
    let mut sources = Sources::default();
    let file = sources.load(path, kind, findings)?;
    match kind {
        FileKind::Control => compile_control(&sources, &file, None, PERIOD, findings),
        _ => compile_filter(&sources, &file, PERIOD, findings),
    }
}

fn filter(path: &Path, proofs: &mut Proofs, findings: &mut Findings) -> Option<String> {
    let file = consistency::load(path, findings)?;
    proofs.add(&file, findings);
    let (inputs, outputs) = (file.model.program.inputs.len(), file.model.program.outputs.len());
    Some(format!("{}, {}", count(inputs - outputs, "input"), count(outputs, "output")))
}

fn bench(path: &Path, proofs: &mut Proofs, findings: &mut Findings) -> Option<String> {
    let targets = Bench::load(path, findings)?.targets().to_vec();
    let (total, mut cases) = (targets.len(), None);
    for target in targets {
        let setup = Setup::new(Bench::load(path, findings)?, target, processors(), findings);
        setup.iter().flat_map(Setup::filters).for_each(|file| proofs.add(file, findings));
        for network in setup.iter().flat_map(Setup::networks) {
            if !proofs.summaries.contains(&network) {
                proofs.summaries.push(network);
            }
        }
        cases = setup.map(|setup| setup.cases().len());
    }
    Some(format!("{}, {}", count(cases?, "run"), count(total, "target")))
}

fn plant(path: &Path, findings: &mut Findings) -> Option<String> {
    let mut sources = Sources::default();
    let plant = sources.load(path, FileKind::Plant, findings)?;
    let book = Book::default();
    let setting = Setting::new(&sources, Some(&plant), &book, PERIOD);
    let trial = setting.declarations(findings)?;
    Some(format!(
        "{}, {}",
        count(trial.inputs.len(), "input"),
        count(trial.actuators.len(), "actuator")
    ))
}

/// A recipe is checked with the bench beside it, or by itself if it declares a log's columns.
fn recipe(path: &Path, proofs: &mut Proofs, findings: &mut Findings) -> Option<String> {
    let beside = path.with_file_name("bench.toml");
    if Bench::load(&beside, &mut Findings::default()).is_some_and(|bench| bench.reads(path)) {
        return bench(&beside, proofs, findings);
    }
    let mut sources = Sources::default();
    let file = sources.load(path, FileKind::Recipe, findings)?;
    if file.declares_inputs() {
        return Audit::load(&[path.to_owned()], findings)
            .map(|audit| count(audit.cases().len(), "run"));
    }
    let book = Book::new(&sources, vec![file], findings);
    Some(format!(
        "{}; its names were not checked, as no bench.toml beside it lists it",
        count(book.cases.len(), "run")
    ))
}
