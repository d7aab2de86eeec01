//! The defects that can be planted in a controller. Each is found in the syntax tree and made in
//! the text, so that it can be shown as a line and its change. Types are left to the compiler:
//! some of these defects do not compile.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dryrig_input::{Diagnostic, Place, read_text};

use super::Originals;
use super::slip::slips;
use crate::syntax::chart::{Action, Chart, Line, Verb};
use crate::syntax::declaration::{Declared, Signal};
use crate::syntax::{Expr, File, FileKind, Form, Item, Name};
use crate::{Sources, Span};

/// The most other names that are tried in the place of one.
const STAND_INS: usize = 6;

/// One wrong edit of a controller's text.
#[derive(Clone, Debug)]
pub struct Defect {
    /// The kind of mistake, in a few words.
    pub kind: &'static str,
    /// Where the edit begins.
    pub place: Place,
    /// The file, and its text without the defect.
    original: Arc<(PathBuf, String)>,
    range: Range<usize>,
    replacement: String,
}

impl Defect {
    /// Every defect that can be planted in the sound controller at `path` and the files that it
    /// includes, in the order of their text.
    pub fn all(path: &Path) -> Result<Vec<Self>, Diagnostic> {
        let mut originals = Originals::default();
        originals.add(path, read_text(path)?, FileKind::Control);
        let Originals { sources, files, .. } = &originals;
        let items = || files.iter().flat_map(|file| &file.items);
        let (inputs, outputs) =
            (declared(items(), Declared::Input), declared(items(), Declared::Output));
        let mut finder = Finder { sources, inputs, outputs, edits: Vec::new() };
        Ok(files.iter().flat_map(|file| finder.defects(file)).collect())
    }

    /// Empty sources, which will read its file with the defect in it.
    pub fn sources(&self) -> Sources {
        let (path, text) = &*self.original;
        let text = [&text[..self.range.start], &self.replacement, &text[self.range.end..]].concat();
        Sources::with_stand_in(path, text)
    }

    /// The lines that it touches, before and after, each joined into one.
    pub fn lines(&self) -> [String; 2] {
        let text = &self.original.1;
        let head = text[..self.range.start].rsplit('\n').next().unwrap_or_default();
        let tail = text[self.range.end..].split(['\n', '#']).next().unwrap_or_default();
        [&text[self.range.clone()], &self.replacement].map(|middle| {
            [head, middle, tail].concat().split_whitespace().collect::<Vec<_>>().join(" ")
        })
    }
}

struct Finder<'a> {
    sources: &'a Sources,
    inputs: Vec<&'a str>,
    outputs: Vec<&'a str>,
    edits: Vec<(Span, &'static str, String)>,
}

fn declared<'i>(items: impl Iterator<Item = &'i Item>, wanted: Declared) -> Vec<&'i str> {
    let names = items.filter_map(|item| match item {
        Item::Signal(signal) if signal.declared == wanted => Some(&*signal.name.text),
        _ => None,
    });
    names.collect()
}

/// The `names` that follow `name`, going round; none if it is not among them.
fn stand_ins<'n>(names: &[&'n str], name: &str) -> Vec<&'n str> {
    let Some(at) = names.iter().position(|known| *known == name) else { return Vec::new() };
    names[at + 1..].iter().chain(&names[..at]).take(STAND_INS).copied().collect()
}

impl Finder<'_> {
    fn defects(&mut self, file: &File) -> Vec<Defect> {
        self.items(&file.items);
        self.edits.sort_by_key(|(span, ..)| span.start);
        let (sources, mut seen) = (self.sources, BTreeSet::new());
        let text = sources.whole(file.start.file).to_owned();
        let original = Arc::new((sources.path(file.start).to_owned(), text));
        let defects = self.edits.drain(..).map(|(span, kind, replacement)| Defect {
            kind,
            place: sources.place(span),
            original: Arc::clone(&original),
            range: span.start as usize..span.end as usize,
            replacement,
        });
        let is_new = |defect: &Defect| {
            let [before, after] = defect.lines();
            before != after && seen.insert((defect.place.line, after))
        };
        defects.filter(is_new).collect()
    }

    fn add(&mut self, span: Span, kind: &'static str, text: impl Into<String>) {
        self.edits.push((span, kind, text.into()));
    }

    fn items(&mut self, items: &[Item]) {
        for item in items {
            match item {
                Item::Signal(Signal { value: Some(value), .. }) => self.value(value),
                Item::Block(block) => block.arguments.iter().for_each(|it| self.value(&it.value)),
                Item::Chart(chart) => self.chart(chart),
                Item::Definition(definition) => self.items(&definition.items),
                Item::Task(task) => {
                    self.pieces(&task.interval);
                    self.items(&task.items);
                }
                _ => {}
            }
        }
    }

    /// An expression of any type, which may turn out to be a condition.
    fn value(&mut self, expr: &Expr) {
        match expr.form {
            Form::Quantity(_) | Form::Text(_) | Form::List | Form::Negate => self.pieces(expr),
            _ => self.condition(expr, "condition made false"),
        }
    }

    /// `never` names the defect of its being always false.
    fn condition(&mut self, expr: &Expr, never: &'static str) {
        let negated = match (&expr.form, self.sources.text(expr.span)) {
            (Form::Not, _) => self.sources.text(expr.parts[0].span).to_owned(),
            (Form::Bool(value), _) => (!value).to_string(),
            (Form::Binary(_) | Form::If, text) => format!("not ({text})"),
            (_, text) => format!("not {text}"),
        };
        self.add(expr.span, never, "false");
        self.add(expr.span, "condition dropped", "true");
        self.add(expr.span, "condition negated", negated);
        self.pieces(expr);
    }

    fn pieces(&mut self, whole: &Expr) {
        for piece in whole.walk() {
            for (kind, text) in slips(piece, !std::ptr::eq(piece, whole), self.sources) {
                self.add(piece.span, kind, text);
            }
            for other in stand_ins(&self.inputs, piece.as_name().unwrap_or_default()) {
                self.add(piece.span, "input swapped", other);
            }
        }
    }

    fn chart(&mut self, chart: &Chart) {
        let mut steps: Vec<&str> = Vec::new();
        for name in chart.transitions().flat_map(|(_, it)| it.from.iter().chain(&it.to)) {
            steps.extend(Some(&*name.text).filter(|name| !steps.contains(name)));
        }
        for (span, line) in &chart.lines {
            match line {
                Line::Initial(names) => self.swap(names, &steps, "initial step moved"),
                Line::Transition(transition) => {
                    self.swap(&transition.to, &steps, "transition retargeted");
                    self.condition(&transition.condition, "transition removed");
                    if !transition.actions.is_empty() {
                        let start = transition.condition.span.end;
                        self.add(Span { start, ..*span }, "action dropped", "");
                    }
                    self.actions(&transition.actions);
                }
                Line::During(names, outputs) => self.during(names, outputs, &steps),
                Line::Entering(_, actions)
                | Line::Leaving(_, actions)
                | Line::OnFault { actions, .. } => {
                    self.add(*span, "action dropped", "");
                    self.actions(actions);
                }
                Line::Force(..) => self.add(*span, "action dropped", ""),
                Line::Timer { preset, .. } => self.pieces(preset),
                Line::Restart(_, condition) | Line::Resume(condition) => {
                    self.condition(condition, "transition removed");
                }
                _ => {}
            }
        }
    }

    fn during(&mut self, names: &[Name], outputs: &[(Name, Option<Expr>)], steps: &[&str]) {
        for (output, guard) in outputs {
            match guard {
                Some(guard) => self.condition(guard, "output dropped"),
                None => {
                    self.add(output.span, "output dropped", format!("{} if false", output.text))
                }
            }
            self.swap(std::slice::from_ref(output), &self.outputs.clone(), "output swapped");
        }
        for pair in names.windows(2) {
            let both = pair[0].span.to(pair[1].span);
            pair.iter().for_each(|kept| self.add(both, "output dropped", &kept.text));
        }
        let Some(last) = names.last() else { return };
        for other in stand_ins(steps, &last.text) {
            if names.iter().all(|name| name.text != other) {
                self.add(last.span, "output added", format!("{}, {other}", last.text));
            }
        }
    }

    fn actions(&mut self, actions: &[Action]) {
        for Action { verb, target } in actions {
            self.swap(std::slice::from_ref(target), &self.outputs.clone(), "output swapped");
            let (word, opposite) = match verb {
                Verb::Set => ("set", "reset"),
                Verb::Reset => ("reset", "set"),
                Verb::Start => ("start", "stop"),
                Verb::Stop => ("stop", "start"),
                Verb::Assign(value) => {
                    self.value(value);
                    continue;
                }
                _ => continue,
            };
            let end = self.sources.text(Span { start: 0, end: target.span.start, ..target.span });
            let end = end.trim_end().len();
            let start = end.saturating_sub(word.len());
            let found = self.sources.whole(target.span.file).get(start..end);
            if found.is_some_and(|found| found.eq_ignore_ascii_case(word)) {
                let span = Span { start: start as u32, end: end as u32, ..target.span };
                self.add(span, "action reversed", opposite);
            }
        }
    }

    /// Replaces each of `names` by others of its `kin`.
    fn swap(&mut self, names: &[Name], kin: &[&str], kind: &'static str) {
        for name in names {
            stand_ins(kin, &name.text).into_iter().for_each(|it| self.add(name.span, kind, it));
        }
    }
}
