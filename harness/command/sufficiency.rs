//! `dryrig verify` on a bench: its filter is enough to keep the plant from every hazard.

use std::path::Path;

use dryrig_input::{Diagnostic, Severity, printable};
use dryrig_record::Verdict;
use dryrig_rig::{Bench, Setup, Sufficiency, Target, Trace};

use crate::failure::{Ended, Failure, Status, loaded};
use crate::terminal::{complain, say};

/// The most steps of a trace that are printed.
const SHOWN: usize = 40;

/// Proves `target`, or else the first that has a filter, in so many `scans`. A trace goes to `out`.
pub fn prove(path: &Path, target: Option<&str>, scans: u64, out: &Path) -> Ended {
    let setup = loaded(|findings| {
        let bench = Bench::load(path, findings)?;
        let first = bench.targets().iter().find(|target| Target::is_filtered(target));
        let target = bench.target(target.or(first.map(|first| first.name.as_str())), findings)?;
        Setup::new(bench, target, 1, findings)
    })?;
    let name = printable(&setup.target().name);
    if !setup.target().is_filtered() {
        return Err(Failure::argument(
            format_args!("the target `{name}` has no filter to prove"),
            "give it a `filter` or a `guard`, or choose another with `--target`",
        ));
    }
    match setup.sufficiency(scans) {
        Sufficiency::Proved { starts, states } => {
            say(format_args!(
                "{name}: sufficient; no hazard can be reached (initial states: {starts}, states visited: {states})"
            ));
            Ok(Status::PASS)
        }
        Sufficiency::Unknown(obstacle) => {
            complain(printable(&format!(
                "inconclusive: {}\n  = help: {}",
                obstacle.cause, obstacle.remedy
            )));
            Ok(Verdict::Inconclusive.into())
        }
        Sufficiency::Refuted(trace) => {
            show(&trace);
            write(&trace.bench(&setup)?, out)?;
            say(format_args!("To reproduce it: dryrig run {}", quoted(out)));
            Ok(Verdict::Fail.into())
        }
    }
}

/// A path as one word of a command that the user may paste.
pub fn quoted(path: &Path) -> String {
    let text = printable(&path.display().to_string());
    let is_plain =
        |c: char| c.is_alphanumeric() || "_-.:/".contains(c) || c == std::path::MAIN_SEPARATOR;
    if text.chars().all(is_plain) { text } else { format!("'{}'", text.replace('\'', "'\\''")) }
}

fn show(trace: &Trace) {
    let cause = format!(
        "the filter is not sufficient: hazard {} is reached in scan {}",
        trace.hazard, trace.scans
    );
    let remedy = "add a rule that forbids a request on the way";
    complain(
        Diagnostic::error(trace.place.clone(), cause, remedy).with_severity(Severity::Failure),
    );
    trace.steps.iter().take(SHOWN).for_each(|step| say(format_args!("  {}", printable(step))));
    if trace.steps.len() > SHOWN {
        say(format_args!("  and {} more steps", trace.steps.len() - SHOWN));
    }
}

/// Writes a bench into `folder`, which is new, empty, or one that was written here before.
fn write(files: &[(&str, String)], folder: &Path) -> Result<(), Failure> {
    let refused = |why: &dyn std::fmt::Display| {
        Failure::argument(
            format_args!("cannot write the trace to {}: {why}", folder.display()),
            "choose another `--out`",
        )
    };
    let old = std::fs::read_to_string(folder.join("bench.toml")).unwrap_or_default();
    let is_ours = files
        .iter()
        .any(|(name, new)| *name == "bench.toml" && new.lines().next() == old.lines().next());
    if !is_ours && folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(refused(&"it holds other files"));
    }
    std::fs::create_dir_all(folder).map_err(|error| refused(&error))?;
    files.iter().try_for_each(|(name, text)| {
        std::fs::write(folder.join(name), text).map_err(|error| refused(&error))
    })
}
