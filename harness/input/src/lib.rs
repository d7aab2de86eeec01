//! Dryrig's readers for users' files, and their error messages.

mod diagnostic;
mod duration;
mod problem;
mod text;

pub use diagnostic::{Diagnostic, Place, Severity, closest, printable, suggestion};
pub use duration::{format_duration, parse_duration};
pub use problem::Problem;
pub use text::{decode_text, open_file, read_text};
