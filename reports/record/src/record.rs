//! The reader of a run folder.

use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::{Error, FORMAT, Header, Outcome, Reader};

pub const FOLDER: &str = "record";
pub const HEADER: &str = "run.json";
pub const MAX_HEADER: u64 = 256 << 20;

pub fn scenario_path(run: &Path, index: usize) -> PathBuf {
    run.join(FOLDER).join(format!("{index:06}.scans"))
}

pub fn scenario_index(path: &Path) -> Option<usize> {
    let digits = path.file_name()?.to_str()?.strip_suffix(".scans")?;
    digits.parse().ok().filter(|index: &usize| format!("{index:06}") == digits)
}

/// A stored run, complete or not.
#[derive(Debug)]
pub struct Record {
    folder: PathBuf,
    header: Header,
    header_lost: bool,
}

#[derive(Deserialize)]
struct Version {
    format: u32,
}

impl Record {
    /// Opens the record in a run folder.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let path = folder.join(FOLDER).join(HEADER);
        if !path.is_file() {
            return Err(Error::NotARun(folder.to_owned()));
        }
        let mut json = Vec::new();
        File::open(&path)
            .and_then(|file| file.take(MAX_HEADER + 1).read_to_end(&mut json))
            .map_err(Error::io(&path))?;
        if json.len() as u64 > MAX_HEADER {
            return Err(Error::invalid(&path, "the header exceeds 256 MiB"));
        }
        let header: Header = match serde_json::from_slice(&json) {
            Ok(Version { format }) if format > FORMAT => return Err(Error::Newer { path, format }),
            Ok(_) => crate::json::parse(&json).map_err(|cause| Error::invalid(&path, cause))?,
            Err(cause) if cause.is_eof() => return Self::salvage(folder),
            Err(cause) => return Err(Error::invalid(&path, cause)),
        };
        if !header.plan.is_sorted_by(|a, b| a.index < b.index) {
            return Err(Error::invalid(&path, "the scenarios' indices must rise"));
        }
        Ok(Self { folder: folder.to_owned(), header, header_lost: false })
    }

    /// Rebuilds the plan from the scenarios' own files.
    fn salvage(folder: &Path) -> Result<Self, Error> {
        let record = folder.join(FOLDER);
        let mut header = Header::default();
        for entry in fs::read_dir(&record).map_err(Error::io(&record))? {
            let path = entry.map_err(Error::io(&record))?.path();
            if let Some(index) = scenario_index(&path) {
                header.plan.extend(Reader::open(path, index)?.plan().cloned());
            }
        }
        header.plan.sort_by_key(|plan| plan.index);
        Ok(Self { folder: folder.to_owned(), header, header_lost: true })
    }

    /// The run folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The run's header.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Whether the header was cut short. The plan then lists only the scenarios that left a file,
    /// and the run is interrupted whatever their verdicts.
    pub fn header_lost(&self) -> bool {
        self.header_lost
    }

    /// Starts reading a scenario. One that never ran has no signals and is interrupted.
    pub fn scenario(&self, index: usize) -> Result<Reader, Error> {
        let path = scenario_path(&self.folder, index);
        match fs::metadata(&path) {
            Ok(metadata) if metadata.is_file() => {}
            Ok(_) => return Err(Error::invalid(&path, "this is not a file")),
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Reader::empty(path)),
            Err(error) => return Err(Error::io(&path)(error)),
        }
        let reader = Reader::open(path.clone(), index)?;
        let planned = self.header.plan.binary_search_by_key(&index, |plan| plan.index);
        match (reader.plan(), planned) {
            (Some(found), Ok(place)) if *found != self.header.plan[place] => {
                Err(Error::invalid(&path, "this file belongs to another run"))
            }
            _ => Ok(reader),
        }
    }

    /// A scenario's outcome, once its whole file has been checked.
    pub fn outcome(&self, index: usize) -> Result<Outcome, Error> {
        self.scenario(index)?.finish()
    }
}
