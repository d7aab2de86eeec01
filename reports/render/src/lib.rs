//! Dryrig's reports, plots and exports.
//!
//! Everything here is made from a stored record alone. Records are streamed: memory grows with the
//! number of scenarios and signals, never with their length.

mod campaign;
mod compare;
mod error;
mod export;
mod facts;
mod folder;
mod french;
mod html;
mod junit;
mod locale;
mod log;
mod merge;
mod plot;
mod results;
mod statistics;
mod summary;
mod survey;
mod text;
mod threads;
mod workbook;

pub use campaign::{
    describe_margin, describe_mutation, describe_seeds, write_margin, write_mutation,
};
pub use compare::{Comparison, compare};
pub use error::Error;
pub use export::{Format, Selection, export, select};
pub use folder::{write_reports, write_reports_on};
pub use log::{Cell, ParquetLog};
pub use merge::merge;
pub use workbook::write_workbook;
