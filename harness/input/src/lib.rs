//! Dryrig's readers for users' files, and their error messages.
//!
//! [`read_text`] serves source files, [`read_sheet`] small tables, and [`Log`] recordings of any
//! length. Each takes files as people save them, and refuses what it could read in two ways.

mod diagnostic;
mod duration;
mod log;
mod problem;
mod record;
mod sheet;
mod text;
mod workbook;

pub use diagnostic::{Diagnostic, Place, Severity, closest, printable, suggestion};
pub use duration::{format_duration, parse_duration};
pub use log::{Column, ColumnKind, Heading, Log, Row, Table, Value};
pub use problem::Problem;
pub use sheet::{Cell, Sheet, read_sheet, read_sheets};
pub use text::{decode_text, open_file, read_text};
