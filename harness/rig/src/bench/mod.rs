//! A bench: the files that `bench.toml` names, parsed.

mod fieldbus;
mod filter_file;
mod pitfalls;
mod settings;
mod setup;

use std::path::{Path, PathBuf};

use dryrig_engine::Nanos;
use dryrig_input::{Diagnostic, Place, read_text, suggestion};
use dryrig_language::{Book, File, FileKind, Findings, Sources};

pub(crate) use fieldbus::Fieldbus;
pub use filter_file::FilterFile;
pub(crate) use filter_file::{filter_key, requirement};
pub use settings::Target;
use settings::{Settings, Written};
pub use setup::Setup;

/// The period that a book is checked with while the bench's own is wrong.
const STAND_IN_PERIOD: Nanos = 10_000_000;

/// A plant, a book and the targets that it can run on.
#[derive(Debug)]
pub struct Bench {
    /// The path of its `bench.toml`.
    pub(crate) file: PathBuf,
    pub(crate) settings: Settings,
    pub(crate) sources: Sources,
    pub(crate) plant: File,
    pub(crate) book: Book,
}

impl Bench {
    /// Reads the bench in the folder `path`, or the one that the file `path` describes.
    pub fn load(path: &Path, findings: &mut Findings) -> Option<Self> {
        Self::load_with_book(path, &[], findings)
    }

    /// As [`Self::load`], with the `book` in the place of its own recipes, unless that is empty.
    pub fn load_with_book(path: &Path, book: &[PathBuf], findings: &mut Findings) -> Option<Self> {
        let file = if path.is_dir() { path.join("bench.toml") } else { path.to_owned() };
        if !file.exists() || FileKind::of(&file).is_some() {
            let remedy = "name a folder that holds `bench.toml`; `dryrig init FOLDER` writes one";
            findings.add(Diagnostic::error(
                Place::file(path.display().to_string()),
                "there is no bench here",
                remedy,
            ));
            return None;
        }
        let text = read_text(&file).map_err(|error| findings.add(error)).ok()?;
        let settings = Settings::read(&file.display().to_string(), &text, findings)?;
        let mut sources = Sources::default();
        let mut load =
            |path: &Written<String>, kind| load(&mut sources, &file, path, kind, findings);
        let plant = settings.plant.as_ref().and_then(|plant| load(plant, FileKind::Plant));
        let own = settings.recipes.iter().filter(|_| book.is_empty());
        let mut recipes: Vec<_> = own.map(|recipe| load(recipe, FileKind::Recipe)).collect();
        recipes.extend(book.iter().map(|path| sources.load(path, FileKind::Recipe, findings)));
        let book = Book::new(&sources, recipes.into_iter().collect::<Option<_>>()?, findings);
        Some(Self { file, settings, sources, plant: plant?, book })
    }

    /// Its targets, in the order of the file.
    pub fn targets(&self) -> &[Target] {
        &self.settings.targets
    }

    /// The target called `name`, or else the first.
    pub fn target(&self, name: Option<&str>, findings: &mut Findings) -> Option<Target> {
        let found =
            self.targets().iter().find(|target| name.is_none_or(|name| target.name == name));
        if let (None, Some(name)) = (found, name) {
            let remedy = suggestion(name, self.targets().iter().map(|target| target.name.as_str()));
            let place = Place::file(self.file.display().to_string());
            findings.add(Diagnostic::error(
                place,
                format!("the bench has no usable target `{name}`"),
                remedy,
            ));
        }
        found.cloned()
    }

    /// The folder that its paths are relative to.
    pub fn folder(&self) -> &Path {
        self.file.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."))
    }

    /// Where a file that it names is.
    pub(crate) fn path(&self, written: &Written<String>) -> PathBuf {
        self.file.parent().unwrap_or(Path::new("")).join(&written.value)
    }

    /// Whether the file at `path` is its plant or one of its recipes.
    pub fn reads(&self, path: &Path) -> bool {
        let wanted = path.canonicalize().ok();
        wanted.is_some()
            && self.sources.paths().iter().any(|read| read.canonicalize().ok() == wanted)
    }

    /// The scan period.
    pub fn period(&self) -> Nanos {
        self.settings.period.unwrap_or(STAND_IN_PERIOD)
    }
}

/// Loads a file that `bench` names. One that is missing is blamed on the line that names it.
fn load(
    sources: &mut Sources,
    bench: &Path,
    path: &Written<String>,
    kind: FileKind,
    findings: &mut Findings,
) -> Option<File> {
    let full = bench.parent().unwrap_or(Path::new("")).join(&path.value);
    if !full.exists() {
        let folder =
            full.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
        let neighbours = std::fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.file_name());
        let mut names: Vec<String> = neighbours
            .filter(|name| FileKind::of(Path::new(name)) == Some(kind))
            .filter_map(|name| name.into_string().ok())
            .collect();
        names.sort();
        let remedy = match names.is_empty() {
            true => "paths are relative to the folder of `bench.toml`".to_owned(),
            false => suggestion(&path.value, names.iter().map(String::as_str)),
        };
        findings.add(Diagnostic::error(
            path.place.clone(),
            format!("there is no file `{}`", path.value),
            remedy,
        ));
        return None;
    }
    sources.load(&full, kind, findings)
}
