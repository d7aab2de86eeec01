//! The named arguments of a block, and the reader through which each part takes its own.
//!
//! The reader never stops at a mistake: it notes the problem and hands back a harmless value, so
//! that one pass reports everything. Arguments that no part asked for are the unknown ones.

use std::path::Path;

use crate::{Input, Output, Ports, Type};

/// The value of one argument.
#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    /// A constant number.
    Number(f64),
    /// `true` or `false`.
    Bool(bool),
    /// A duration in nanoseconds.
    Duration(i64),
    /// `[…]`; a matrix is a list of rows.
    List(Vec<Argument>),
    /// A quoted text.
    Text(String),
    /// A bare name that is no signal.
    Word(String),
    /// An expression that changes during the run.
    Varying,
}

impl Argument {
    fn describe(&self) -> String {
        match self {
            Self::Number(number) => format!("the number {number}"),
            Self::Bool(value) => format!("`{value}`"),
            Self::Duration(_) => "a duration".into(),
            Self::List(_) => "a list".into(),
            Self::Text(_) => "a text".into(),
            Self::Word(word) => format!("the unknown name `{word}`"),
            Self::Varying => "an expression that changes".into(),
        }
    }

    pub(crate) fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) if number.is_finite() => Some(*number),
            _ => None,
        }
    }

    pub(crate) fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::Word(text) => Some(text),
            _ => None,
        }
    }

    /// A list of which `convert` accepts every entry.
    pub(crate) fn list<'a, T>(&'a self, convert: impl Fn(&'a Self) -> Option<T>) -> Option<Vec<T>> {
        match self {
            Self::List(entries) => entries.iter().map(convert).collect(),
            _ => None,
        }
    }

    /// `name` or `name: type`.
    fn output(&self) -> Option<Output> {
        let text = self.text()?;
        let (name, ty) = text.split_once(':').unwrap_or((text, "real"));
        let ty = match ty.trim() {
            "bool" => Type::Bool,
            "event" => Type::Event,
            "int" => Type::Int,
            "real" => Type::Real,
            _ => return None,
        };
        let name = name.trim();
        let valid = name.starts_with(|c: char| !c.is_ascii_digit())
            && !name
                .contains(|c: char| c.is_whitespace() || (c.is_ascii_punctuation() && c != '_'));
        valid.then(|| Output::new(name, ty))
    }

    /// The value of a constant of this type.
    pub(crate) fn constant(&self, ty: Type) -> Option<f64> {
        match (self, ty) {
            (Self::Bool(value), Type::Bool | Type::Event) => Some(f64::from(*value)),
            (_, Type::Int) => self.number().filter(|number| number.fract() == 0.0),
            (_, Type::Real) => self.number(),
            _ => None,
        }
    }
}

/// A mistake in a block's declaration.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}; {remedy}")]
pub struct Problem {
    /// The argument to point at; `None` for the block as a whole.
    pub argument: Option<String>,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
    /// For an unknown argument or kind, the valid names. Otherwise empty.
    pub valid: Vec<String>,
    /// The bare name that was given where no word will do.
    pub unknown_word: Option<String>,
}

/// The values that a number may take.
#[derive(Clone, Copy)]
pub(crate) enum Range {
    Any,
    Positive,
    NotNegative,
}

impl Range {
    fn holds(self, number: f64) -> bool {
        match self {
            Self::Any => true,
            Self::Positive => number > 0.0,
            Self::NotNegative => number >= 0.0,
        }
    }

    fn wanted(self) -> &'static str {
        match self {
            Self::Any => "a constant number",
            Self::Positive => "a constant number above 0",
            Self::NotNegative => "a constant number, 0 or more",
        }
    }
}

pub(crate) struct Arguments<'a> {
    kind: &'a str,
    given: &'a [(String, Argument)],
    pub folder: &'a Path,
    known: Vec<String>,
    inputs: Vec<Input>,
    problems: Vec<Problem>,
}

impl<'a> Arguments<'a> {
    pub fn new(kind: &'a str, given: &'a [(String, Argument)], folder: &'a Path) -> Self {
        Self { kind, given, folder, known: Vec::new(), inputs: Vec::new(), problems: Vec::new() }
    }

    /// Declares `name` valid, and returns its value if it is there.
    pub fn take(&mut self, name: &str) -> Option<&'a Argument> {
        self.known.push(name.into());
        self.given.iter().find(|(given, _)| given == name).map(|(_, value)| value)
    }

    pub fn has(&self, name: &str) -> bool {
        self.given.iter().any(|(given, _)| given == name)
    }

    pub fn varies(&self, name: &str) -> bool {
        self.given.iter().any(|(given, value)| given == name && *value == Argument::Varying)
    }

    pub fn problem(&mut self, name: &str, cause: impl Into<String>, remedy: impl Into<String>) {
        let argument = self.has(name).then(|| name.into());
        let (cause, remedy) = (cause.into(), remedy.into());
        self.problems.push(Problem {
            argument,
            cause,
            remedy,
            valid: Vec::new(),
            unknown_word: None,
        });
    }

    /// Checks a rule between arguments, unless one of them may be a stand-in for a wrong one.
    pub fn ensure(&mut self, holds: bool, name: &str, cause: &str, remedy: &str) {
        if !holds && self.problems.is_empty() {
            self.problem(name, cause, remedy);
        }
    }

    pub fn require(&mut self, name: &str) {
        if !self.has(name) {
            let cause = format!("`{}` needs the argument `{name}`", self.kind);
            self.problem(name, cause, format!("add `{name} = …`"));
        }
    }

    /// An optional argument, which `convert` accepts if it is what `wanted` describes.
    pub fn optional<T>(
        &mut self,
        name: &str,
        wanted: &str,
        convert: impl FnOnce(&'a Argument) -> Option<T>,
    ) -> Option<T> {
        let given = self.take(name)?;
        let value = convert(given);
        if value.is_none() {
            let cause = format!("`{name}` cannot be {}", given.describe());
            self.problem(name, cause, format!("give {wanted}"));
            if let (Argument::Word(word), Some(problem)) = (given, self.problems.last_mut()) {
                problem.unknown_word = Some(word.clone());
            }
        }
        value
    }

    /// An optional argument that is one of the words that `convert` knows.
    pub fn word<T>(
        &mut self,
        name: &str,
        wanted: &str,
        convert: impl FnOnce(&str) -> Option<T>,
    ) -> Option<T> {
        let before = self.problems.len();
        let chosen = self.optional(name, wanted, |given| convert(given.text()?));
        self.problems[before..].iter_mut().for_each(|problem| problem.unknown_word = None);
        chosen
    }

    pub fn number(&mut self, name: &str, range: Range) -> Option<f64> {
        self.optional(name, range.wanted(), |given| given.number().filter(|&n| range.holds(n)))
    }

    pub fn required_number(&mut self, name: &str, range: Range) -> f64 {
        self.require(name);
        self.number(name, range).unwrap_or(1.0)
    }

    /// A constant that must lie between two others; `default` if it is left out.
    pub fn number_within(&mut self, name: &str, min: f64, max: f64, default: f64) -> f64 {
        let value = self.number(name, Range::Any).unwrap_or(default);
        if self.has(name) && !(min..=max).contains(&value) {
            let remedy = format!("give a value from {min} to {max}");
            self.ensure(false, name, &format!("`{name}` cannot be {value}"), &remedy);
        }
        value
    }

    /// A whole number from `min` to `max`.
    pub fn count(&mut self, name: &str, min: usize, max: usize) -> Option<usize> {
        self.optional(name, &format!("a whole number from {min} to {max}"), |given| {
            let count = given.constant(Type::Int)?;
            (min as f64..=max as f64).contains(&count).then_some(count as usize)
        })
    }

    pub fn flag(&mut self, name: &str) -> Option<bool> {
        self.optional(name, "`true` or `false`", |given| Some(given.constant(Type::Bool)? != 0.0))
    }

    /// A duration above zero, in nanoseconds.
    pub fn duration(&mut self, name: &str) -> Option<i64> {
        self.optional(
            name,
            "a duration above 0 with its unit, such as `500ms`",
            |given| match given {
                Argument::Duration(duration) if *duration > 0 => Some(*duration),
                _ => None,
            },
        )
    }

    pub fn required_duration(&mut self, name: &str) -> i64 {
        self.require(name);
        self.duration(name).unwrap_or(1)
    }

    pub fn numbers(&mut self, name: &str) -> Vec<f64> {
        let wanted = "a list of constant numbers, such as `[1, 2.5]`";
        self.optional(name, wanted, |given| given.list(Argument::number)).unwrap_or_default()
    }

    /// The arguments that nothing has asked for yet.
    pub fn others(&self) -> Vec<&'a (String, Argument)> {
        self.given.iter().filter(|(name, _)| !self.known.contains(name)).collect()
    }

    /// Declares the next input as a number that must be given.
    pub fn signal(&mut self, name: &str) {
        self.require(name);
        self.input(name, Type::Real, 0.0);
    }

    /// Declares the next input, and returns its value if that is constant.
    pub fn input(&mut self, name: &str, ty: Type, default: f64) -> Option<f64> {
        let wanted = match ty {
            Type::Bool | Type::Event => "a Boolean signal or expression",
            Type::Int => "a whole number, signal or expression",
            Type::Real => "a number, signal or expression",
        };
        let constant = self.optional(name, wanted, |given| match given {
            Argument::Varying => Some(None),
            constant => constant.constant(ty).map(Some),
        });
        let constant = constant.flatten();
        let default = constant.unwrap_or(default);
        self.inputs.push(Input { name: name.into(), ty, default, untyped: false });
        constant
    }

    /// Declares the next input, which may be of any type. A duration counts in seconds.
    pub fn untyped_input(&mut self, name: &str) {
        let default =
            self.optional(name, "a constant, a signal or an expression", |given| match given {
                Argument::Varying => Some(0.0),
                Argument::Bool(value) => Some(f64::from(*value)),
                Argument::Duration(length) => Some(crate::seconds(*length)),
                other => other.number(),
            });
        let default = default.unwrap_or(0.0);
        self.inputs.push(Input { name: name.into(), ty: Type::Real, default, untyped: true });
    }

    /// The required argument `outputs`: the results of a part that cannot know its own.
    pub fn outputs(&mut self) -> Vec<Output> {
        self.require("outputs");
        let wanted =
            r#"a list of names, each real unless typed, such as `["level", "full: bool"]`"#;
        let outputs = self.optional("outputs", wanted, |given| given.list(Argument::output));
        let outputs = outputs.unwrap_or_default();
        let mut taken = std::collections::HashSet::from(["time"]);
        for Output { name, .. } in outputs.iter().filter(|output| !taken.insert(&output.name)) {
            self.problem("outputs", format!("the name `{name}` is taken"), "rename the output");
        }
        outputs
    }

    /// Declares the next input as a command that is off unless given.
    pub fn command(&mut self, name: &str) {
        self.input(name, Type::Bool, 0.0);
    }

    /// Declares the next input as a speed, which must be given and cannot be negative.
    pub fn speed(&mut self, name: &str) {
        self.require(name);
        if self.input(name, Type::Real, 0.0).is_some_and(|speed| speed < 0.0) {
            self.problem(name, format!("`{name}` is negative"), "give 0 or more");
        }
    }

    /// The inputs declared so far, with these results.
    pub fn ports(&mut self, results: impl IntoIterator<Item = Output>) -> Ports {
        Ports { inputs: std::mem::take(&mut self.inputs), results: results.into_iter().collect() }
    }

    /// Every problem met, after those of unknown and repeated arguments.
    pub fn finish(self) -> Vec<Problem> {
        let mut problems = Vec::new();
        for (index, (name, _)) in self.given.iter().enumerate() {
            let (cause, remedy, valid) = if !self.known.contains(name) {
                let cause = format!("`{}` has no argument `{name}`", self.kind);
                (cause, format!("use one of {}", listing(&self.known)), self.known.clone())
            } else if self.given[..index].iter().any(|(earlier, _)| earlier == name) {
                (format!("`{name}` is given twice"), "remove one of them".into(), Vec::new())
            } else {
                continue;
            };
            problems.push(Problem {
                argument: Some(name.clone()),
                cause,
                remedy,
                valid,
                unknown_word: None,
            });
        }
        problems.extend(self.problems);
        problems
    }
}

/// Names for a message. An FMU may have thousands, so the list is cut short.
pub(crate) fn listing(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 24;
    let shown: Vec<_> = names.iter().take(SHOWN).map(|n| format!("`{}`", n.as_ref())).collect();
    let more = if names.len() > SHOWN { ", …" } else { "" };
    shown.join(", ") + more
}
