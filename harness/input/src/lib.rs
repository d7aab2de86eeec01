//! Dryrig's readers for users' files, and their error messages.

mod diagnostic;

pub use diagnostic::{Diagnostic, Place, Severity, closest, printable, suggestion};
