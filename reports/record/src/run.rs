//! The writer of a run folder.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;

use crate::chunk::Start;
use crate::record::{FOLDER, HEADER, MAX_HEADER, scenario_index, scenario_path};
use crate::{Error, FORMAT, Header, MAX_SIGNALS, Mode, Observer, Record, Recorder, Signal};

/// What is made from a record, and would be stale beside a new one.
const REPORTS: [&str; 4] = ["results.json", "junit.xml", "report.html", "compare.html"];

/// A run being recorded. Threads share it, each with its own [`Recorder`].
#[derive(Debug)]
pub struct Run {
    folder: PathBuf,
    header: Header,
    observer: Option<Arc<dyn Observer>>,
}

#[derive(Serialize)]
struct Stored<'a> {
    format: u32,
    #[serde(flatten)]
    header: &'a Header,
}

impl Run {
    /// Starts a run in `folder`, creating it if need be. An earlier run there is [`Error::Exists`],
    /// unless `overwrite` is set: its record and reports are then removed, and nothing else.
    pub fn create(folder: &Path, header: Header, overwrite: bool) -> Result<Self, Error> {
        let record = folder.join(FOLDER);
        let path = record.join(HEADER);
        let json = serde_json::to_vec_pretty(&Stored { format: FORMAT, header: &header })
            .map_err(|cause| Error::invalid(&path, cause))?;
        if json.len() as u64 > MAX_HEADER {
            return Err(Error::invalid(&path, "the plan of the run exceeds 256 MiB"));
        }
        if !header.plan.is_sorted_by(|a, b| a.index < b.index) {
            return Err(Error::invalid(&path, "the scenarios' indices must rise"));
        }
        for file in earlier_files(folder).map_err(Error::io(folder))? {
            if !overwrite {
                return Err(Error::Exists(folder.to_owned()));
            }
            fs::remove_file(&file).map_err(Error::io(&file))?;
        }
        fs::create_dir_all(&record).map_err(Error::io(&record))?;
        // Of two runs that start in one folder together, only one creates the header.
        match fs::File::create_new(&path)
            .and_then(|mut file| io::Write::write_all(&mut file, &json))
        {
            Ok(()) => Ok(Self { folder: folder.to_owned(), header, observer: None }),
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                Err(Error::Exists(folder.to_owned()))
            }
            Err(error) => Err(Error::io(&path)(error)),
        }
    }

    /// A run that stores nothing: its scenarios go to `observer`.
    pub fn observed(observer: Arc<dyn Observer>) -> Self {
        Self { folder: PathBuf::new(), header: Header::default(), observer: Some(observer) }
    }

    /// Gives [`Error::Exists`] if `folder` holds anything that overwriting would remove.
    pub fn check_free(folder: &Path) -> Result<(), Error> {
        match earlier_files(folder).map_err(Error::io(folder))?.is_empty() {
            true => Ok(()),
            false => Err(Error::Exists(folder.to_owned())),
        }
    }

    /// The run's header.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Starts the file of the scenario that has this index in the plan.
    pub fn scenario(&self, index: usize, signals: &[Signal]) -> Result<Recorder, Error> {
        if let Some(observer) = &self.observer {
            observer.start(signals);
            return Ok(Recorder::observed(Arc::clone(observer), signals.len()));
        }
        let path = scenario_path(&self.folder, index);
        let Ok(place) = self.header.plan.binary_search_by_key(&index, |plan| plan.index) else {
            return Err(Error::invalid(&path, "this scenario is not in the plan"));
        };
        if signals.len() > MAX_SIGNALS {
            return Err(Error::invalid(&path, format!("more than {MAX_SIGNALS} signals")));
        }
        let grid = match self.header.mode {
            Mode::Lockstep => self.header.period.max(1).saturating_mul(64),
            Mode::RealTime => 100_000_000,
            Mode::Log => 10_000_000_000,
        };
        let start = Start { plan: self.header.plan[place].clone(), signals: signals.to_vec() };
        Recorder::create(path, &start, grid)
    }

    /// Copies a scenario's file from another record, as it stands.
    pub fn copy_scenario(&self, from: &Record, index: usize) -> Result<(), Error> {
        let source = scenario_path(from.folder(), index);
        fs::copy(&source, scenario_path(&self.folder, index)).map(drop).map_err(Error::io(&source))
    }
}

/// The files of an earlier run, reports first, so that a half-removed run shows no old verdict.
fn earlier_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let record = folder.join(FOLDER);
    let mut files: Vec<_> = REPORTS.iter().map(|name| folder.join(name)).collect();
    if record.is_dir() {
        for entry in fs::read_dir(&record)? {
            files.extend(Some(entry?.path()).filter(|path| scenario_index(path).is_some()));
        }
    }
    files.push(record.join(HEADER));
    files.retain(|path| path.symlink_metadata().is_ok());
    Ok(files)
}
