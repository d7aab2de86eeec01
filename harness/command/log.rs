//! Opening a log in any of the formats that Dryrig reads.

use std::path::Path;

use dryrig_input::{Column, Diagnostic, Log};

/// Opens the log at `path` for these `columns`.
pub fn open(path: &Path, columns: &[Column]) -> Result<Log, Diagnostic> {
    Log::open(path, columns)
}
