//! CSV: `time` in exact seconds, Booleans as 0 and 1, and an empty cell where a signal is absent.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::Rows;
use crate::{Error, text};

pub fn write(rows: &mut Rows, out: &mut impl Write) -> Result<(), Error> {
    let mut headings = csv::Writer::from_writer(Vec::new());
    let names = rows.columns.iter().map(|(name, _)| inert(name));
    headings.write_record(["time".to_owned()].into_iter().chain(names)).map_err(io::Error::from)?;
    out.write_all(&headings.into_inner().map_err(|error| error.into_error())?)?;

    // Numbers need no quotes, and most cells repeat the row before.
    let mut cells = vec![",".to_owned(); rows.columns.len()];
    while let Some(time) = rows.advance()? {
        for &column in &rows.changed {
            let (cell, value) = (&mut cells[column], rows.values[column]);
            cell.truncate(1);
            if value == 0.0 || (1e-9..1e17).contains(&value.abs()) {
                write!(cell, "{value}").map_err(io::Error::other)?;
            } else if !value.is_nan() {
                write!(cell, "{value:e}").map_err(io::Error::other)?;
            }
        }
        write!(out, "{}", text::seconds(time))?;
        cells.iter().try_for_each(|cell| out.write_all(cell.as_bytes()))?;
        out.write_all(b"\n")?;
    }
    Ok(())
}

/// Keeps a spreadsheet from taking a name for a formula, whether it splits on commas or semicolons.
fn inert(name: &str) -> String {
    let guard =
        |part: &str| match part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']) {
            true => format!("'{part}"),
            false => part.to_owned(),
        };
    name.split(';').map(guard).collect::<Vec<_>>().join(";")
}
