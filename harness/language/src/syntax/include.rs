//! `include "FILE"`: the lines of another file, in place of this one.
//!
//! A file is read as the kind that includes it, whatever its name, and once however often it is
//! asked for. The recipes of a bench count as one file in this, as in everything.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::definition::Definition;
use super::lines::Lines;
use super::token::{Input, must, text};
use super::{ANY_NAME, File, FileKind, Item, Name, instance};
use crate::source::{Findings, Problem, Sources};

/// The longest chain of files that each include the next.
const DEPTH: usize = 32;

/// What has been read on behalf of one plant, controller, filter or book.
#[derive(Debug, Default)]
pub(crate) struct Library {
    /// The files that were loaded for their own sake, and those that were included.
    roots: BTreeSet<PathBuf>,
    included: BTreeSet<PathBuf>,
    /// By their names in lower case.
    definitions: BTreeMap<String, Arc<Definition>>,
}

/// One file being put together.
struct Assembly<'a> {
    sources: &'a mut Sources,
    findings: &'a mut Findings,
    kind: FileKind,
    library: Library,
    /// The files being read, outermost first: what each is, and what it is called.
    open: Vec<(PathBuf, String)>,
    whole: File,
    problems: Vec<Problem>,
}

/// The rest of a line that begins with `include`.
pub(super) fn line<'a>(lines: &mut Lines<'a>, rest: Input<'a>) -> Option<Name> {
    let path = lines.parse(rest, must(text, "a path in quotes", "write `include \"FILE\"`"));
    lines.doubtful.extend(path.is_none().then(|| ANY_NAME.to_owned()));
    path
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Sources {
    /// `file`, which stands at `path`, with its includes and its own blocks written out.
    pub(super) fn assemble(
        &mut self,
        mut file: File,
        path: &Path,
        kind: FileKind,
        findings: &mut Findings,
    ) -> File {
        let (root, is_recipe) = (identity(path), kind == FileKind::Recipe);
        let mut library = match is_recipe && !self.book.roots.contains(&root) {
            true => std::mem::take(&mut self.book),
            false => Library::default(),
        };
        let mut items = std::mem::take(&mut file.items);
        items.retain(|_| !library.included.contains(&root));
        library.roots.insert(root.clone());
        let open = vec![(root, file.name.clone())];
        let problems = Vec::new();
        let mut assembly =
            Assembly { sources: self, findings, kind, library, open, whole: file, problems };
        assembly.gather(items);
        let Assembly { library, mut whole, mut problems, .. } = assembly;
        problems.extend(instance::expand(self, &mut whole, kind, &library.definitions));
        whole.is_sound &= problems.is_empty();
        findings.extend(problems.into_iter().map(|problem| self.diagnose(problem)));
        if is_recipe {
            self.book = library;
        }
        whole
    }
}

impl Assembly<'_> {
    fn gather(&mut self, items: Vec<Item>) {
        for item in items {
            match item {
                Item::Include(path) => {
                    if let Err(problem) = self.include(&path) {
                        self.problems.push(problem);
                        self.whole.doubtful.insert(ANY_NAME.to_owned());
                    }
                }
                Item::Definition(definition) => self.define(definition),
                item => self.whole.items.push(item),
            }
        }
    }

    fn define(&mut self, definition: Definition) {
        let name = &definition.name;
        let Some(first) = self.library.definitions.get(&name.text.to_lowercase()) else {
            self.library.definitions.insert(name.text.to_lowercase(), Arc::new(definition));
            return;
        };
        let remedy =
            format!("rename one of them; the other is at {}", self.sources.place(first.name.span));
        let cause = format!("`{}` is defined twice", name.text);
        self.problems.push(Problem::new(name.span, cause, remedy));
    }

    fn include(&mut self, written: &Name) -> Result<(), Problem> {
        let refuse = |cause: String, remedy: &str| Problem::new(written.span, cause, remedy);
        let path = self.sources.folder(written.span).join(&written.text);
        if !path.is_file() {
            let remedy = "give the path from the folder of the file that holds this line";
            return Err(refuse(format!("there is no file `{}`", written.text), remedy));
        }
        let file = identity(&path);
        if let Some(start) = self.open.iter().position(|(open, _)| *open == file) {
            let names = self.open[start..].iter().map(|(_, name)| name.as_str());
            let names: Vec<&str> = names.chain([written.text.as_str()]).collect();
            let cause = format!("a file includes itself: {}", names.join(" → "));
            return Err(refuse(cause, "move what they share to a file that both include"));
        }
        if self.open.len() > DEPTH {
            let cause = format!("includes nest more than {DEPTH} deep");
            return Err(refuse(cause, "include the files side by side"));
        }
        if self.library.roots.contains(&file) || !self.library.included.insert(file.clone()) {
            return Ok(());
        }
        let text = dryrig_input::read_text(&path)
            .map_err(|error| refuse(format!("{}: {}", error.place, error.cause), &error.remedy))?;
        let part = self.sources.parse_alone(&path, text, self.kind, self.findings);
        self.whole.is_sound &= part.is_sound;
        self.whole.doubtful.extend(part.doubtful);
        self.open.push((file, written.text.clone()));
        self.gather(part.items);
        self.open.pop();
        Ok(())
    }
}
