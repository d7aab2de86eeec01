//! An FMU's zip file: described once per process, unpacked once per run of it.

use std::collections::{BTreeMap, BTreeSet};
use std::env::consts::{ARCH, DLL_EXTENSION, OS};
use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use zip::ZipArchive;

use super::description::{Description, Version};
use crate::PartError;
use crate::arguments::listing;
use crate::child::printable;

const MOST_ENTRIES: usize = 100_000;
const LARGEST_DESCRIPTION: u64 = 256 << 20;
const LARGEST_CONTENT: u64 = 4 << 30;
const EXPORT_AGAIN: &str = "export the model again, as an FMI 2.0 or 3.0 co-simulation FMU";

type Zip = ZipArchive<BufReader<File>>;

pub(super) struct Archive {
    pub path: PathBuf,
    pub description: Description,
    /// The shared library for this machine, as a path inside the archive.
    pub library: PathBuf,
}

/// A file's size and date, by which the cache notices a new export.
type Stamp = (u64, Option<SystemTime>);

static CACHE: Mutex<BTreeMap<PathBuf, (Stamp, Arc<Archive>)>> = Mutex::new(BTreeMap::new());

impl Archive {
    pub fn open(path: &Path) -> Result<Arc<Self>, PartError> {
        let metadata = fs::metadata(path).map_err(|error| {
            let cause = format!("`{}` cannot be read: {error}", path.display());
            PartError::new(cause, "give the path from the folder of the plant file")
        })?;
        let stamp = (metadata.len(), metadata.modified().ok());
        let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, archive)) = cache.get(path).filter(|(cached, _)| *cached == stamp) {
            return Ok(Arc::clone(archive));
        }
        let (description, entries) = describe(path).map_err(|why| unusable(path, &why))?;
        let library = library(path, &description, &entries)?;
        let archive = Arc::new(Self { path: path.into(), description, library });
        cache.insert(path.into(), (stamp, Arc::clone(&archive)));
        Ok(archive)
    }

    /// Unpacks the resources and this machine's binaries into a new, empty folder.
    pub fn unpack(&self, folder: &Path) -> Result<(), PartError> {
        self.copy_entries(folder).map_err(|error| {
            let cause = format!("`{}` cannot be unpacked: {error}", self.path.display());
            PartError::new(
                printable(&cause),
                "check the file, and the room in the temporary folder",
            )
        })
    }

    /// Only plain files are created, never links, so no later entry can be led out of the folder.
    fn copy_entries(&self, folder: &Path) -> io::Result<()> {
        let mut zip = open_zip(&self.path)?;
        let binaries = self.library.parent().unwrap_or(&self.library);
        fs::create_dir_all(folder.join("resources"))?;
        for (index, (path, size)) in entries(&mut zip)?.into_iter().enumerate() {
            if !path.starts_with("resources") && !path.starts_with(binaries) {
                continue;
            }
            let (entry, target) = (zip.by_index(index)?, folder.join(&path));
            if entry.is_dir() {
                fs::create_dir_all(target)?;
                continue;
            }
            fs::create_dir_all(target.parent().unwrap_or(folder))?;
            let mut file = File::create(&target)?;
            if io::copy(&mut entry.take(size + 1), &mut file)? != size {
                return Err(io::Error::other(format!("`{}` has a wrong size", path.display())));
            }
            // Some FMUs start a program of their own, and few zip tools keep its permissions.
            #[cfg(unix)]
            file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
        }
        Ok(())
    }
}

fn unusable(path: &Path, why: &str) -> PartError {
    PartError::new(printable(&format!("`{}` cannot be used: {why}", path.display())), EXPORT_AGAIN)
}

fn open_zip(path: &Path) -> io::Result<Zip> {
    if !path.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    Ok(ZipArchive::new(BufReader::new(File::open(path)?))?)
}

/// Each entry's path and size. The whole archive is refused if one path leads outside it.
fn entries(zip: &mut Zip) -> io::Result<Vec<(PathBuf, u64)>> {
    if zip.len() > MOST_ENTRIES {
        return Err(io::Error::other(format!("it has more than {MOST_ENTRIES} entries")));
    }
    let (mut entries, mut total) = (Vec::new(), 0_u64);
    for index in 0..zip.len() {
        let entry = zip.by_index_raw(index)?;
        let name = entry.name()?.replace('\\', "/");
        let parts = || Path::new(&name).components().filter(|part| *part != Component::CurDir);
        if name.contains(':') || !parts().all(|part| matches!(part, Component::Normal(_))) {
            return Err(io::Error::other(format!("its entry `{name}` leads outside its folder")));
        }
        total = total.saturating_add(entry.size());
        entries.push((parts().collect(), entry.size()));
    }
    if total > LARGEST_CONTENT {
        return Err(io::Error::other("it unpacks to more than 4 GiB"));
    }
    Ok(entries)
}

fn describe(path: &Path) -> Result<(Description, Vec<PathBuf>), String> {
    let read = || -> io::Result<_> {
        let mut zip = open_zip(path)?;
        let paths: Vec<_> = entries(&mut zip)?.into_iter().map(|(path, _)| path).collect();
        let index = paths.iter().position(|path| path == "modelDescription.xml");
        let index = index.ok_or_else(|| io::Error::other("it has no modelDescription.xml"))?;
        let mut xml = Vec::new();
        zip.by_index(index)?.take(LARGEST_DESCRIPTION + 1).read_to_end(&mut xml)?;
        if xml.len() as u64 > LARGEST_DESCRIPTION {
            return Err(io::Error::other("its modelDescription.xml is larger than 256 MiB"));
        }
        Ok((xml, paths))
    };
    let (xml, paths) = read().map_err(|error| error.to_string())?;
    // The standard asks for UTF-8, but some exporters write Latin-1.
    let xml = String::from_utf8(xml)
        .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect());
    Ok((Description::parse(&xml)?, paths))
}

/// The folders under `binaries` that suit this machine, the standard's own name first.
fn platforms(version: Version) -> Vec<String> {
    let system = if OS == "macos" { "darwin" } else { OS };
    let mut names = vec![format!("{ARCH}-{system}")];
    if version == Version::Two && (ARCH.starts_with("x86") || system == "darwin") {
        let system = if system == "windows" { "win" } else { system };
        names.insert(0, format!("{system}{}", usize::BITS));
    }
    names
}

fn library(path: &Path, model: &Description, entries: &[PathBuf]) -> Result<PathBuf, PartError> {
    let (platforms, file) =
        (platforms(model.version), format!("{}.{DLL_EXTENSION}", model.identifier));
    let mut wanted =
        platforms.iter().map(|platform| Path::new("binaries").join(platform).join(&file));
    if let Some(library) = wanted.find(|library| entries.contains(library)) {
        return Ok(library);
    }
    let present: BTreeSet<_> = entries
        .iter()
        .filter_map(|entry| entry.strip_prefix("binaries").ok()?.parent()?.iter().next()?.to_str())
        .collect();
    let present = match Vec::from_iter(present) {
        none if none.is_empty() => "it has no binaries at all".into(),
        some => format!("it has binaries for {}", printable(&listing(&some))),
    };
    Err(PartError::new(
        format!("`{}` has no `binaries/{}/{file}`: {present}", path.display(), platforms[0]),
        format!("export or compile the FMU for {}", platforms[0]),
    ))
}
