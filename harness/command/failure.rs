//! How a command ends: its exit status, and the message of one that could not do its job.

use std::fmt::Display;
use std::io::ErrorKind;
use std::process::ExitCode;

use dryrig_input::{Diagnostic, Severity, printable};
use dryrig_language::Findings;
use dryrig_record::Verdict;

use crate::terminal::complain;

/// What a full disk says, which is the bench's fault and not an argument's.
const NO_ROOM: [ErrorKind; 3] =
    [ErrorKind::StorageFull, ErrorKind::QuotaExceeded, ErrorKind::FileTooLarge];

/// An exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status(u8);

impl Status {
    pub const PASS: Self = Self(0);
    /// A file or an argument is wrong, and nothing ran.
    pub const WRONG_INPUT: Self = Self(2);
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        Self(verdict.exit_status())
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        status.0.into()
    }
}

/// A command that could not do its job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    status: Status,
    message: String,
}

/// What a subcommand gives.
pub type Ended = Result<Status, Failure>;

impl Failure {
    /// An argument is wrong.
    pub fn argument(cause: impl Display, remedy: impl Display) -> Self {
        Self {
            status: Status::WRONG_INPUT,
            message: printable(&format!("error: {cause}\n  = help: {remedy}")),
        }
    }

    /// The bench broke.
    pub fn bench(cause: impl Display) -> Self {
        Self { status: Verdict::Error.into(), message: printable(&format!("error: {cause}")) }
    }

    /// A result could not be written. A reader that has seen enough, such as `head`, is no error.
    pub fn output(error: std::io::Error) -> Self {
        match error.kind() {
            ErrorKind::BrokenPipe => Self { status: Status::PASS, message: String::new() },
            _ => Self::bench(format_args!("cannot write the result: {error}")),
        }
    }

    /// The same message, with another status.
    pub fn with_status(self, status: Status) -> Self {
        Self { status, ..self }
    }

    /// Prints the message.
    pub fn report(self) -> Status {
        if !self.message.is_empty() {
            complain(self.message.trim_end());
        }
        self.status
    }
}

/// What `load` makes of some files, unless it finds an error. Anything less is printed.
pub fn loaded<T>(load: impl FnOnce(&mut Findings) -> Option<T>) -> Result<T, Failure> {
    let mut findings = Findings::default();
    match load(&mut findings).filter(|_| !findings.has(Severity::Error)) {
        Some(value) => {
            findings.iter().for_each(|finding| complain(format_args!("{finding}\n")));
            Ok(value)
        }
        None => Err(findings.into()),
    }
}

impl From<Findings> for Failure {
    fn from(findings: Findings) -> Self {
        Self { status: Status::WRONG_INPUT, message: findings.to_string() }
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Findings::from(diagnostic).into()
    }
}

impl From<dryrig_record::Error> for Failure {
    fn from(error: dryrig_record::Error) -> Self {
        use dryrig_record::Error::{Exists, Invalid, Io, Newer, NotARun};
        let remedy = match &error {
            Exists(_) => "choose another `--out`, or add `--overwrite`",
            NotARun(_) => "name the folder that `dryrig run` wrote",
            Newer { .. } => "upgrade Dryrig",
            Invalid { .. } => "run the bench again",
            Io { source, .. } if NO_ROOM.contains(&source.kind()) => {
                return Self::bench(error);
            }
            Io { .. } => "check the path and its permissions",
        };
        Self::argument(error, remedy)
    }
}

impl From<dryrig_reports::Error> for Failure {
    fn from(error: dryrig_reports::Error) -> Self {
        match error {
            dryrig_reports::Error::Record(error) => error.into(),
            dryrig_reports::Error::Refused { cause, remedy } => Self::argument(cause, remedy),
            dryrig_reports::Error::Output(error) => Self::output(error),
            other => Self::bench(other),
        }
    }
}
