//! `dryrig generate`: a proved filter, as source code for a controller.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use dryrig_input::{Diagnostic, Place};
use dryrig_language::Findings;
use dryrig_proof::filter::Budget;
use dryrig_proof::{Refusal, Target, generate};

use crate::consistency::{load, refutation};
use crate::failure::{Ended, Failure, Status, loaded};
use crate::terminal::complain;

/// Writes a filter as source code, once it is proved consistent
#[derive(Args)]
pub struct Arguments {
    /// A .filter file
    file: PathBuf,
    /// The language
    #[arg(long, value_enum, value_name = "LANGUAGE")]
    to: Language,
    /// The file to write [default: the standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    /// An IEC 61131-3 function block, in Structured Text
    St,
    /// A C99 header
    C,
    /// A no_std Rust module
    Rust,
}

pub fn run(arguments: &Arguments) -> Ended {
    let file = loaded(|findings| load(&arguments.file, findings))?;
    let target = match arguments.to {
        Language::St => Target::StructuredText,
        Language::C => Target::C,
        Language::Rust => Target::Rust,
    };
    match generate(&file.model.program, target, Budget::default()) {
        Ok(code) => deliver(&code, &arguments.file, arguments.out.as_deref()),
        Err(Refusal::Unproved { filter, consistency }) => {
            let stage = file.filters().position(|known| known.name == filter).unwrap_or(0);
            let (verdict, diagnostic) = refutation(&file, stage, &consistency);
            complain(format_args!("{diagnostic}\n\nNo code was written."));
            Ok(verdict.into())
        }
        Err(refusal) => {
            let (place, text) =
                (Place::file(arguments.file.display().to_string()), refusal.to_string());
            let (cause, remedy) = text.split_once("; ").unwrap_or((&text, ""));
            Err(Findings::from(Diagnostic::error(place, cause, remedy)).into())
        }
    }
}

/// Writes `text`, which was made from `source`, to the file `out` or else to the standard output.
pub fn deliver(text: &str, source: &Path, out: Option<&Path>) -> Ended {
    let Some(out) = out else {
        std::io::stdout().write_all(text.as_bytes()).map_err(Failure::output)?;
        return Ok(Status::PASS);
    };
    let refused = |why: &dyn std::fmt::Display| {
        Failure::argument(
            format_args!("cannot write {}: {why}", out.display()),
            "choose another `--out`",
        )
    };
    if out.canonicalize().is_ok_and(|out| source.canonicalize().is_ok_and(|source| source == out)) {
        return Err(refused(&"it is the file being read"));
    }
    std::fs::write(out, text).map_err(|error| refused(&error))?;
    Ok(Status::PASS)
}
