//! Variants of what users wrote, as campaigns play them: a controller with one defect, a case
//! with other initial values, and a case cut out of its book.

mod defect;
mod excerpt;
mod slip;

pub use defect::Defect;

use std::path::{Path, PathBuf};

use crate::syntax::{Expr, File, FileKind, Form, Item, Quantity};
use crate::{Case, Findings, Sources, Span};

impl Case {
    /// The same case, with `given NAME = VALUE` after all its own. Its key does not change.
    pub fn given(mut self, name: &str, value: Quantity) -> Self {
        let leaf = |form| Expr::new(form, Vec::new(), Span::default());
        self.givens.push((leaf(Form::Name(name.to_owned())), leaf(Form::Quantity(value))));
        self
    }
}

/// Files as they were written, before includes and users' blocks are written out.
#[derive(Default)]
struct Originals {
    sources: Sources,
    files: Vec<File>,
    seen: Vec<PathBuf>,
}

impl Originals {
    /// Takes in a sound file, after all that it includes.
    fn add(&mut self, path: &Path, text: String, kind: FileKind) {
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if self.seen.contains(&identity) {
            return;
        }
        self.seen.push(identity);
        let file = self.sources.parse_alone(path, text, kind, &mut Findings::default());
        for item in &file.items {
            let Item::Include(name) = item else { continue };
            let path = self.sources.folder(name.span).join(&name.text);
            if let Ok(text) = dryrig_input::read_text(&path) {
                self.add(&path, text, kind);
            }
        }
        self.files.push(file);
    }
}
