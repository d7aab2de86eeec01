//! `dryrig verify`: proofs that visit every state, of a bench's filter or of one file.

use std::path::{Path, PathBuf};

use clap::Args;
use dryrig_input::{parse_duration, printable};
use dryrig_language::trial::Trial;
use dryrig_language::{
    Book, FileKind, Findings, Model, Setting, Sources, compile_control, compile_filter,
};
use dryrig_proof::explore::{self, DEFAULT_BUDGET, Outcome, Verification};
use dryrig_record::Verdict;

use crate::check::PERIOD;
use crate::failure::{Ended, Failure, loaded};
use crate::sufficiency::{self, quoted};
use crate::terminal::say;

/// Proves that a bench's filter keeps its plant from every hazard, or a controller's properties
#[derive(Args)]
pub struct Arguments {
    /// A folder that holds bench.toml, or a .control or .filter file
    path: PathBuf,
    /// For a bench: whose filter and guard to prove [default: the first target that has one]
    #[arg(long, value_name = "NAME")]
    target: Option<String>,
    /// For a file: a discrete plant to close the loop with
    #[arg(long, value_name = "FILE", conflicts_with = "target")]
    plant: Option<PathBuf>,
    /// For a file: the scan period [default: 10ms]
    #[arg(long, value_name = "DURATION", value_parser = period, conflicts_with = "target")]
    scan: Option<i64>,
    /// The most scans to try
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BUDGET)]
    budget: u64,
    /// The folder for what reproduces a failure
    #[arg(long, value_name = "DIR", default_value = "counterexample")]
    out: PathBuf,
}

fn period(text: &str) -> Result<i64, &'static str> {
    let period =
        parse_duration(text).ok().filter(|period| (1_000..=86_400_000_000_000).contains(period));
    period.ok_or("write a duration from 1us to 24h, such as 10ms")
}

pub fn run(arguments: &Arguments) -> Ended {
    let Arguments { path, target, plant, scan, budget, out } = arguments;
    match FileKind::of(path).filter(|_| !path.is_dir()) {
        None if plant.is_some() || scan.is_some() => Err(Failure::argument(
            "a bench has its own plant and scan period",
            "leave out `--plant` and `--scan`",
        )),
        None => sufficiency::prove(path, target.as_deref(), *budget, out),
        Some(_) if target.is_some() => {
            Err(Failure::argument("only a bench has targets", "leave out `--target`"))
        }
        Some(kind @ (FileKind::Control | FileKind::Filter)) => {
            let (model, plant) = loaded(|findings| compile(arguments, kind, findings))?;
            let verification = explore::verify(&model, plant.as_ref(), *budget)?;
            say(printable(&verification.to_string()));
            if kind == FileKind::Filter && plant.is_none() {
                say(
                    "No plant was given, so this says nothing of hazards: verify the bench, or add `--plant`.",
                );
            }
            write_logs(&verification, path, out)?;
            Ok(conclude(&verification).into())
        }
        Some(_) => Err(Failure::argument(
            format_args!("{} cannot be verified by itself", path.display()),
            "name a bench's folder, or a .control or .filter file",
        )),
    }
}

fn compile(
    arguments: &Arguments,
    kind: FileKind,
    findings: &mut Findings,
) -> Option<(Model, Option<Trial>)> {
    let (mut sources, period) = (Sources::default(), arguments.scan.unwrap_or(PERIOD));
    let file = sources.load(&arguments.path, kind, findings)?;
    let model = match kind {
        FileKind::Control => compile_control(&sources, &file, None, period, findings),
        _ => compile_filter(&sources, &file, period, findings),
    };
    let Some(path) = &arguments.plant else { return Some((model?, None)) };
    let plant = sources.load(path, FileKind::Plant, findings)?;
    let book = Book::default();
    let setting = Setting::new(&sources, Some(&plant), &book, period);
    let mut trial = setting.declarations(findings)?;
    // The plant holds between scans, so a limit that falls between two is passed at the first.
    trial.hazards.iter_mut().for_each(|hazard| hazard.tolerate -= hazard.tolerate % period);
    Some((model?, Some(trial)))
}

/// Writes each counterexample as a log in `folder`, and says how to replay it.
fn write_logs(verification: &Verification, file: &Path, folder: &Path) -> Result<(), Failure> {
    let failures = verification.checks.iter().filter_map(|check| match &check.outcome {
        Outcome::Fails(_, trace) => Some((&check.text, trace.as_ref()?)),
        _ => None,
    });
    for ((text, trace), number) in failures.zip(1..) {
        let log = folder.join(format!("trace-{number}.csv"));
        std::fs::create_dir_all(folder)
            .and_then(|()| std::fs::write(&log, trace.to_csv()))
            .map_err(|error| {
                Failure::argument(
                    format_args!("cannot write {}: {error}", log.display()),
                    "choose another `--out`",
                )
            })?;
        say(format_args!(
            "To see `{}` fail: dryrig replay {} --input {}",
            printable(text),
            quoted(file),
            quoted(&log)
        ));
    }
    Ok(())
}

fn conclude(verification: &Verification) -> Verdict {
    let (verdict, remark) = match verification.verdict() {
        explore::Verdict::Pass => (Verdict::Pass, ""),
        explore::Verdict::Fail => (Verdict::Fail, ""),
        explore::Verdict::Inconclusive if verification.checks.is_empty() => (
            Verdict::Inconclusive,
            " (there is nothing to check; add a `verify` body, or `--plant`)",
        ),
        explore::Verdict::Inconclusive => {
            (Verdict::Inconclusive, " (raise `--budget`, or lengthen `--scan`)")
        }
    };
    say(format_args!("Verdict: {verdict}{remark}"));
    verdict
}
