//! From text to a tree. All four kinds of file share one grammar, and differ in the keywords
//! that may begin a line.

pub(crate) mod chart;
pub(crate) mod declaration;
mod definition;
pub(crate) mod expression;
pub(crate) mod filter;
mod include;
mod instance;
mod lines;
pub(crate) mod oracle;
pub(crate) mod plan;
pub(crate) mod property;
pub(crate) mod recipe;
mod renaming;
pub(crate) mod reset;
pub(crate) mod response;
pub(crate) mod step;
pub(crate) mod task;
pub(crate) mod token;
pub(crate) mod validation;

use std::collections::BTreeSet;
use std::path::Path;

use dryrig_input::suggestion;

use crate::source::{Findings, Problem, Sources, Span};
use crate::spreadsheet::is_spreadsheet;
use declaration::{Block, Declared, Derivative, Hazard, Signal, signals};
pub use expression::{Argument, Expr, Form, Operator};
pub(crate) use include::Library;
use lines::Lines;
use token::{Input, must, word};
pub use token::{Name, Quantity};

/// Among a file's doubtful words, it stands for all: a whole file that it includes is missing.
pub(crate) const ANY_NAME: &str = "*";

/// The kinds of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// A machine.
    Plant,
    /// A controller's program.
    Control,
    /// A logic filter.
    Filter,
    /// An acceptance book.
    Recipe,
}

impl FileKind {
    const ALL: [Self; 4] = [Self::Plant, Self::Control, Self::Filter, Self::Recipe];

    /// The ending of such a file's name.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Plant => "plant",
            Self::Control => "control",
            Self::Filter => "filter",
            Self::Recipe => "recipe",
        }
    }

    /// The kind that `path` is named as.
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        let named =
            Self::ALL.into_iter().find(|kind| extension.eq_ignore_ascii_case(kind.extension()));
        named.or(is_spreadsheet(path).then_some(Self::Recipe))
    }

    fn keywords(self) -> &'static [&'static str] {
        match self {
            Self::Plant => &[
                "actuator", "manual", "sensor", "param", "state", "der", "let", "block", "hazard",
                "chart", "net", "task", "reset", "define", "include",
            ],
            Self::Control => &[
                "input", "output", "param", "let", "block", "chart", "net", "task", "verify",
                "define", "include",
            ],
            Self::Filter => {
                &["input", "output", "param", "observer", "block", "filter", "define", "include"]
            }
            Self::Recipe => &[
                "book",
                "requirement",
                "input",
                "let",
                "block",
                "chart",
                "net",
                "task",
                "procedure",
                "scenario",
                "monitor",
                "reference",
                "define",
                "include",
            ],
        }
    }
}

/// Something that a file declares.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Item {
    Signal(Signal),
    Block(Block),
    Derivative(Derivative),
    Reset(reset::Reset),
    Hazard(Hazard),
    /// These two are gone once a file is put together.
    Include(Name),
    Definition(definition::Definition),
    /// All that is left of a block of the user's own kind, besides its lines: its name.
    Instance(Name),
    Chart(chart::Chart),
    Task(task::Task),
    Verify(Vec<(Span, property::Claim)>),
    Filter(filter::Filter),
    Oracle(Box<oracle::Oracle>),
    Book(Name),
    Requirement(recipe::Requirement),
    Procedure(recipe::Procedure),
    Scenario(recipe::Scenario),
}

/// A parsed file, without the lines that were wrong.
#[derive(Clone, Debug, PartialEq)]
pub struct File {
    /// Its name, without the folder.
    pub(crate) name: String,
    /// Its very beginning, for what is wrong with it as a whole.
    pub(crate) start: Span,
    pub(crate) items: Vec<Item>,
    /// Whether every line parsed.
    pub(crate) is_sound: bool,
    /// Words on the lines that were wrong, which may have been declared there.
    pub(crate) doubtful: BTreeSet<String>,
}

impl File {
    /// Whether it has an `input` line, as a recipe that judges logs does.
    pub fn declares_inputs(&self) -> bool {
        self.items
            .iter()
            .any(|item| matches!(item, Item::Signal(signal) if signal.declared == Declared::Input))
    }
}

impl Sources {
    /// Reads and parses the file at `path`. Only a file that cannot be read gives nothing.
    pub fn load(&mut self, path: &Path, kind: FileKind, findings: &mut Findings) -> Option<File> {
        if kind == FileKind::Recipe && is_spreadsheet(path) {
            return self.load_spreadsheet(path, findings);
        }
        let text = dryrig_input::read_text(path).map_err(|error| findings.add(error)).ok()?;
        Some(self.parse(path, text, kind, findings))
    }

    /// Parses `text` as if it were the file at `path`.
    pub fn parse(
        &mut self,
        path: &Path,
        text: String,
        kind: FileKind,
        findings: &mut Findings,
    ) -> File {
        let file = self.parse_alone(path, text, kind, findings);
        let mut file = self.assemble(file, path, kind, findings);
        self.load_oracles(&mut file, findings);
        file
    }

    pub(crate) fn parse_alone(
        &mut self,
        path: &Path,
        text: String,
        kind: FileKind,
        findings: &mut Findings,
    ) -> File {
        let file = self.add(path, text);
        let mut lines = Lines::new(file, self.whole(file));
        let mut items = Vec::new();
        while let Some(line) = lines.next() {
            item(&mut lines, line, kind, &mut items);
        }
        let is_sound = lines.problems.is_empty();
        findings.extend(lines.problems.into_iter().map(|problem| self.diagnose(problem)));
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        File {
            name,
            start: Span { file, start: 0, end: 0 },
            items,
            is_sound,
            doubtful: lines.doubtful,
        }
    }
}

/// Parses the item that begins with `line`.
fn item<'a>(lines: &mut Lines<'a>, line: Input<'a>, kind: FileKind, items: &mut Vec<Item>) {
    let remedy = "begin the line with a keyword, or with `#` for a comment";
    let Ok((rest, first)) = word(line) else {
        lines.declare(line, must(word, "a keyword", remedy));
        return;
    };
    let keyword = first.text.to_lowercase();
    let allowed = kind.keywords().contains(&keyword.as_str());
    if !allowed {
        lines.problems.push(misplaced(&first, &keyword, kind));
        lines.doubt(line);
    }
    // A misspelt header still has a body, whose lines must not each be blamed.
    let keyword = match allowed || FileKind::ALL.iter().any(|k| k.keywords().contains(&&*keyword)) {
        true => keyword.as_str(),
        false => {
            dryrig_input::closest(&keyword, kind.keywords().iter().copied()).unwrap_or_default()
        }
    };
    let parsed = keyed(lines, kind, keyword, line, rest);
    if allowed {
        items.extend(parsed);
    } else {
        lines.doubt_between(line);
    }
}

fn keyed<'a>(
    lines: &mut Lines<'a>,
    kind: FileKind,
    keyword: &str,
    line: Input<'a>,
    rest: Input<'a>,
) -> Vec<Item> {
    let mut declare = |declared| {
        let signals = lines.declare(rest, |input| signals(declared, input)).unwrap_or_default();
        signals.into_iter().map(Item::Signal).collect()
    };
    let item = match keyword {
        "input" => return declare(Declared::Input),
        "output" => return declare(Declared::Output),
        "let" => return declare(Declared::Let),
        "observer" => return declare(Declared::Observer),
        "actuator" => return declare(Declared::Actuator),
        "manual" => return declare(Declared::Manual),
        "sensor" => return declare(Declared::Sensor),
        "param" => return declare(Declared::Param),
        "state" => return declare(Declared::State),
        "block" => lines.declare(rest, declaration::block).map(Item::Block),
        "der" => lines.declare(rest, declaration::derivative).map(Item::Derivative),
        "reset" => lines.parse(rest, reset::reset).map(Item::Reset),
        "include" => include::line(lines, rest).map(Item::Include),
        "define" => definition::definition(lines, line, rest).map(Item::Definition),
        "hazard" => lines.declare(rest, declaration::hazard).map(Item::Hazard),
        "book" => lines.parse(rest, recipe::quoted).map(Item::Book),
        "requirement" => lines.declare(rest, recipe::requirement).map(Item::Requirement),
        "chart" | "net" => chart::chart(lines, line, rest, keyword == "net").map(Item::Chart),
        "task" => task::task(lines, line, rest, kind).map(Item::Task),
        "verify" => Some(Item::Verify(property::verify(lines, line, rest))),
        "filter" => filter::filter(lines, line, rest).map(Item::Filter),
        "monitor" | "reference" => oracle::oracle(lines, line, rest, keyword == "reference")
            .map(|oracle| Item::Oracle(Box::new(oracle))),
        "procedure" => recipe::procedure(lines, line, rest).map(Item::Procedure),
        "scenario" => recipe::scenario(lines, line, rest).map(Item::Scenario),
        _ => None,
    };
    item.into_iter().collect()
}

fn misplaced(first: &Name, keyword: &str, kind: FileKind) -> Problem {
    let home = FileKind::ALL.into_iter().find(|other| other.keywords().contains(&keyword));
    let remedy = match home {
        Some(home) => format!("it belongs in a .{} file", home.extension()),
        None if keyword == "end" => "remove it: nothing is open here".to_owned(),
        None => suggestion(keyword, kind.keywords().iter().copied()),
    };
    let cause =
        format!("a line of a .{} file cannot begin with `{}`", kind.extension(), first.text);
    Problem::new(first.span, cause, remedy)
}
