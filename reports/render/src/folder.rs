//! The reports of a run folder.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use dryrig_record::{Record, Verdict};

use crate::summary::Summary;
use crate::{Error, html, junit, results};

type Render = fn(&Summary, &mut dyn Write) -> Result<(), Error>;

const REPORTS: [(&str, Render); 3] =
    [("report.html", html::write), ("results.json", results::write), ("junit.xml", junit::write)];

/// Writes `results.json`, `junit.xml` and `report.html` from the record in `folder`, and gives the
/// run's verdict: an error if it was interrupted.
pub fn write_reports(folder: &Path) -> Result<Verdict, Error> {
    write_reports_on(folder, 1)
}

/// The same reports, made on up to so many `threads`.
pub fn write_reports_on(folder: &Path, threads: usize) -> Result<Verdict, Error> {
    let record = Record::open(folder)?;
    let summary = Summary::read_on(&record, threads)?;
    crate::campaign::seeds::write_recipes(&summary, folder)?;
    let publish = |&(name, render): &(&str, Render)| publish(&summary, render, folder, name);
    crate::threads::map(&REPORTS, threads, publish).into_iter().collect::<Result<(), _>>()?;
    Ok(summary.verdict)
}

/// Makes a report appear whole or not at all, even on a full disk.
fn publish(summary: &Summary, render: Render, folder: &Path, name: &str) -> Result<(), Error> {
    let (path, draft) = (folder.join(name), folder.join(format!(".{name}.part")));
    let written = write(summary, render, &draft).and_then(|()| Ok(fs::rename(&draft, &path)?));
    written.map_err(|error| {
        let _ = fs::remove_file(&draft);
        match error {
            Error::Output(source) => Error::File { path, source },
            error => error,
        }
    })
}

fn write(summary: &Summary, render: Render, path: &Path) -> Result<(), Error> {
    let mut out = BufWriter::new(File::create(path)?);
    render(summary, &mut out)?;
    Ok(out.flush()?)
}
