//! What can go wrong in writing or reading a record.

use std::io;
use std::path::{Path, PathBuf};

/// A record could not be written or read. A record that is merely cut short is not an error.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The file system refused.
    #[error("{}: {source}", path.display())]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The folder holds an earlier run.
    #[error("the folder `{}` already holds a run", .0.display())]
    Exists(PathBuf),
    /// The folder holds no run.
    #[error("{} is not a run folder: it has no record/run.json", .0.display())]
    NotARun(PathBuf),
    /// The record comes from a later version.
    #[error("{} has format {format}, which needs a newer Dryrig", path.display())]
    Newer {
        /// The header file.
        path: PathBuf,
        /// Its format.
        format: u32,
    },
    /// The content breaks the format or its limits.
    #[error("{}: {cause}", path.display())]
    Invalid {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
}

impl Error {
    pub(crate) fn io(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { path: path.to_owned(), source }
    }

    pub(crate) fn invalid(path: &Path, cause: impl ToString) -> Self {
        Self::Invalid { path: path.to_owned(), cause: cause.to_string() }
    }
}
