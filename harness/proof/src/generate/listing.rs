//! A scan in the neutral notation, and its variables.
//!
//! A line is `NAME = VALUE`, `if C`, `elif C`, `else`, `while C`, `for K from A to B` (B excluded),
//! `end`, `round NAME` or a `#` comment. Operators are `and or not == != > >= + - * /`.
//!
//! Users' text reaches a listing only through [`Listing::name`] and [`Listing::comment`].

use std::collections::HashSet;

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

/// Many controllers tell identifiers apart by their first 32 characters.
const NAME_LENGTH: usize = 26;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Bool,
    Real,
    Count,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Input,
    Output,
    Private,
    Constant,
}

pub struct Variable {
    pub name: String,
    pub kind: Kind,
    pub access: Access,
    /// The length of an array.
    pub length: Option<usize>,
    /// A scalar's first value, or a table's values. Nothing means false or zero.
    pub values: Vec<String>,
    pub note: String,
}

impl Variable {
    pub fn new(name: impl Into<String>, kind: Kind, access: Access) -> Self {
        Self {
            name: name.into(),
            kind,
            access,
            length: None,
            values: Vec::new(),
            note: String::new(),
        }
    }

    pub fn noted(self, note: &str) -> Self {
        Self { note: harmless(note), ..self }
    }
}

#[derive(Default)]
pub struct Listing {
    pub variables: Vec<Variable>,
    pub body: String,
    /// In lower case, since Structured Text ignores case.
    taken: HashSet<String>,
}

impl Listing {
    pub fn line(&mut self, line: impl AsRef<str>) {
        self.body.push_str(line.as_ref());
        self.body.push('\n');
    }

    pub fn comment(&mut self, text: &str) {
        self.line(format!("# {}", harmless(text)));
    }

    /// A new identifier. No keyword of any target, and no name of ours, has one of our prefixes.
    pub fn name(&mut self, prefix: &str, text: &str) -> String {
        let base = identifier(prefix, text);
        let (mut name, mut number) = (base.clone(), 1);
        while !self.taken.insert(name.to_lowercase()) {
            // Counting on from the number of names keeps many clashes from being slow.
            number = if number < 99 { number + 1 } else { self.taken.len().max(number + 1) };
            name = format!("{base}_{number}");
        }
        name
    }

    /// The words of the body, comments aside.
    pub fn words(&self) -> HashSet<&str> {
        let code = self.body.lines().filter(|line| !line.trim_start().starts_with('#'));
        code.flat_map(|line| line.split(|c| !in_word(c))).collect()
    }
}

pub fn in_word(c: char) -> bool {
    c == '_' || c.is_ascii_alphanumeric()
}

/// `prefix_text` in ASCII, with no double or trailing underscore. Accents are dropped, and other
/// letters become their code points.
pub fn identifier(prefix: &str, text: &str) -> String {
    let spell = |c: char| match c {
        c if c.is_ascii_alphanumeric() => c.to_string(),
        c if c.is_alphanumeric() => format!("u{:x}", u32::from(c)),
        _ => "_".to_owned(),
    };
    let spelt: String = text.nfd().filter(|&c| !is_combining_mark(c)).map(spell).collect();
    let words: Vec<&str> = spelt.split('_').filter(|word| !word.is_empty()).collect();
    let mut name =
        format!("{prefix}_{}", if words.is_empty() { "x".to_owned() } else { words.join("_") });
    name.truncate(NAME_LENGTH);
    name.trim_end_matches('_').to_owned()
}

/// `text` with nothing that could end a comment, or begin a nested one or a pragma.
pub fn harmless(text: &str) -> String {
    let keep = |c: char| c.is_alphanumeric() || " _.,:;()-".contains(c);
    text.chars().take(400).map(|c| if keep(c) { c } else { ' ' }).collect()
}

/// A finite number, as all three targets read it.
pub fn real(value: f64) -> String {
    let text = format!("{:?}", value.abs());
    let text = match text.split_once('e') {
        Some((digits, exponent)) if digits.contains('.') => format!("{digits}E{exponent}"),
        Some((digits, exponent)) => format!("{digits}.0E{exponent}"),
        None => text,
    };
    if value < 0.0 { format!("(-{text})") } else { text }
}
