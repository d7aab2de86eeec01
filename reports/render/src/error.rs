//! What can go wrong in making something from a record.

use std::io;
use std::path::{Path, PathBuf};

/// A report, export, comparison or merge could not be made.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The record could not be read or written.
    #[error(transparent)]
    Record(#[from] dryrig_record::Error),
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The destination of an export refused it. A closed pipe comes here.
    #[error("cannot write the export: {0}")]
    Output(#[from] io::Error),
    /// The user's request cannot be met.
    #[error("{cause}; {remedy}")]
    Refused {
        /// Why.
        cause: String,
        /// What to do instead.
        remedy: String,
    },
    /// A library could not produce its format.
    #[error("cannot produce {what}: {cause}")]
    Format {
        /// What was being made.
        what: &'static str,
        /// The library's reason.
        cause: String,
    },
}

impl Error {
    pub(crate) fn file(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::File { path: path.to_owned(), source }
    }

    pub(crate) fn refused(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::Refused { cause: cause.into(), remedy: remedy.into() }
    }

    pub(crate) fn format<E: ToString>(what: &'static str) -> impl Fn(E) -> Self {
        move |cause| Self::Format { what, cause: cause.to_string() }
    }
}
