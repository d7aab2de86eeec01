//! Dryrig's language: parser, type checker and compiler.
//!
//! [`Sources`] parses text into a [`File`]. A controller or a filter compiles to a [`Model`]. A
//! [`Book`] expands into [`Case`]s, and each compiles, with its plant, to a [`trial::Trial`].
//! Every stage adds what is wrong to [`Findings`] and goes on as far as it can.

mod attachments;
mod book;
mod compile;
pub mod diagram;
pub mod oracle;
pub mod plan;
mod script;
mod source;
mod spreadsheet;
mod sweep;
pub mod syntax;
pub mod timing;
pub mod trial;
mod variant;

pub use book::{Book, Case};
pub use compile::Role;
pub use compile::control::{Model, Status, compile_control, compile_filter};
pub use compile::trial::Setting;
pub use script::Columns;
pub use source::{Findings, Sources, Span};
pub use sweep::Swept;
pub use syntax::declaration::type_name;
pub use syntax::{File, FileKind};
pub use variant::Defect;

/// Runs `work` with room on the stack, so that depth is bounded by our limits and not a thread's.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}
