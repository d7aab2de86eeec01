//! The text of the files being read, and positions in it.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use dryrig_input::{Diagnostic, Place, Severity};
use dryrig_link::Traces;

use crate::attachments::Attachments;
use crate::spreadsheet::Origins;
use crate::syntax::{Library, Name};

/// A stretch of one file's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub(crate) file: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        if last.file == self.file { Self { end: last.end.max(self.start), ..self } } else { self }
    }
}

/// A [`Diagnostic`] whose place is still a span.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    pub span: Span,
    pub severity: Severity,
    pub cause: String,
    pub remedy: String,
}

impl Problem {
    pub fn new(span: Span, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { span, severity: Severity::Error, cause: cause.into(), remedy: remedy.into() }
    }
}

#[derive(Debug)]
struct Text {
    path: PathBuf,
    text: String,
    line_starts: Vec<usize>,
}

/// Every file that has been read for one bench.
#[derive(Debug, Default)]
pub struct Sources {
    /// Each instance of a user's block has an entry of its own, with the text of the definition.
    files: Vec<Arc<Text>>,
    /// The instances that such entries stand for.
    instances: BTreeMap<u32, Name>,
    /// What the recipes have included and defined so far.
    pub(crate) book: Library,
    pub(crate) attachments: Attachments,
    /// For each spreadsheet, the cells that its text came from.
    pub(crate) origins: BTreeMap<PathBuf, Origins>,
    /// The recorded networks that recipes replay, by the recipes' folders.
    traces: Mutex<BTreeMap<PathBuf, Traces>>,
    /// A text to take in the place of a file's own.
    stand_in: Option<(PathBuf, String)>,
}

impl Sources {
    pub(crate) fn with_stand_in(path: &Path, text: String) -> Self {
        Self { stand_in: Some((path.to_owned(), text)), ..Self::default() }
    }

    pub(crate) fn add(&mut self, path: &Path, text: String) -> u32 {
        let text = self.stand_in.take_if(|(of, _)| of == path).map_or(text, |(_, text)| text);
        let breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        self.files.push(Arc::new(Text { path: path.to_owned(), text, line_starts }));
        self.files.len() as u32 - 1
    }

    /// A new number for the file that holds `definition`, under which problems name `instance`.
    pub(crate) fn add_instance(&mut self, definition: Span, instance: &Name) -> u32 {
        let file = self.files.len() as u32;
        self.files.push(Arc::clone(&self.files[definition.file as usize]));
        self.instances.insert(file, instance.clone());
        file
    }

    /// The files, each once: texts in the order in which they were read, then what they name.
    pub fn paths(&self) -> Vec<PathBuf> {
        let traces = self.traces.lock().unwrap_or_else(PoisonError::into_inner);
        let recordings = traces.values().flat_map(Traces::iter).map(|(path, _)| path);
        let (attached, mut seen) = (self.attachments.paths(), HashSet::new());
        self.files
            .iter()
            .map(|file| file.path.as_path())
            .chain(recordings)
            .chain(attached.iter().map(PathBuf::as_path))
            .filter(|path| seen.insert(*path))
            .map(Path::to_owned)
            .collect()
    }

    /// Runs `work` on the recordings that a recipe at `span` can name. Each is read only once.
    pub(crate) fn with_traces<T>(&self, span: Span, work: impl FnOnce(&mut Traces) -> T) -> T {
        let folder = self.folder(span);
        let mut traces = self.traces.lock().unwrap_or_else(PoisonError::into_inner);
        work(traces.entry(folder.to_owned()).or_insert_with(|| Traces::new(folder)))
    }

    pub(crate) fn whole(&self, file: u32) -> &str {
        &self.files[file as usize].text
    }

    /// The text under `span`.
    pub fn text(&self, span: Span) -> &str {
        &self.whole(span.file)[span.start as usize..span.end as usize]
    }

    /// The file that holds `span`.
    pub(crate) fn path(&self, span: Span) -> &Path {
        &self.files[span.file as usize].path
    }

    /// The folder that paths written at `span` are relative to.
    pub(crate) fn folder(&self, span: Span) -> &Path {
        self.path(span).parent().unwrap_or(Path::new(""))
    }

    /// The file, line and column of `span`.
    pub fn place(&self, span: Span) -> Place {
        let file = &self.files[span.file as usize];
        let (start, end) = (span.start as usize, span.end as usize);
        if let Some(origins) = self.origins.get(&file.path) {
            let whole = || Place::file(file.path.display().to_string());
            return origins.place(&file.text, start..end).unwrap_or_else(whole);
        }
        let line = file.line_starts.partition_point(|&at| at <= start);
        let offset = file.line_starts[line - 1];
        let name = file.path.display().to_string();
        Place { line, ..Place::within(name, &file.text[offset..], start - offset..end - offset) }
    }

    pub(crate) fn diagnose(&self, mut problem: Problem) -> Diagnostic {
        if let Some(Name { text, span }) = self.instances.get(&problem.span.file) {
            problem.cause += &format!(" (in the block `{text}`, {})", self.place(*span));
        }
        Diagnostic::error(self.place(problem.span), problem.cause, problem.remedy)
            .with_severity(problem.severity)
    }
}

/// All that is wrong with some files, in the order of the text and without repeats.
#[derive(Clone, Debug, Default)]
pub struct Findings(std::collections::BTreeSet<Diagnostic>);

impl Findings {
    /// Adds one.
    pub fn add(&mut self, diagnostic: Diagnostic) {
        self.0.insert(diagnostic);
    }

    /// Whether any is of this severity.
    pub fn has(&self, severity: Severity) -> bool {
        self.0.iter().any(|diagnostic| diagnostic.severity == severity)
    }

    /// Each in turn.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Diagnostic> {
        self.0.iter()
    }
}

impl From<Diagnostic> for Findings {
    fn from(diagnostic: Diagnostic) -> Self {
        Self([diagnostic].into())
    }
}

impl Extend<Diagnostic> for Findings {
    fn extend<T: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: T) {
        self.0.extend(diagnostics);
    }
}

impl std::fmt::Display for Findings {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const SHOWN: usize = 100;
        for diagnostic in self.iter().take(SHOWN) {
            writeln!(f, "{diagnostic}\n")?;
        }
        match self.0.len().saturating_sub(SHOWN) {
            0 => Ok(()),
            more => writeln!(f, "and {more} more\n"),
        }
    }
}
