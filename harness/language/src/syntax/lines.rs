//! A file as a series of lines, each parsed by itself so that one mistake hides no other.
//!
//! A line goes on to the next only inside brackets, and only where the break follows or precedes
//! a comma, a bracket or an operator. A bracket left open therefore spoils one line, not the file.

use std::collections::BTreeSet;

use nom::{Err, Parser};

use super::token::{
    Input, Parsed, closing_quotes, in_word, keyword, skip, span_of, unexpected, word,
};
use crate::source::{Problem, Span};

/// The deepest that constructs with a body may nest.
const NESTING: usize = 64;
/// After this many mistakes, the rest of a file is not read.
const MISTAKES: usize = 1000;

/// The lines of one file that are still to be parsed, and what was wrong with the others.
pub struct Lines<'a> {
    pending: std::iter::Peekable<std::vec::IntoIter<Input<'a>>>,
    text: &'a str,
    depth: usize,
    pub problems: Vec<Problem>,
    /// The words of the lines that did not parse. Any of them may have been declared there, so
    /// their absence elsewhere is no further mistake.
    pub doubtful: BTreeSet<String>,
}

impl<'a> Lines<'a> {
    pub fn new(file: u32, text: &'a str) -> Self {
        let lines = split(text).into_iter().map(|(start, end)| {
            Input::new_extra(&text[start..end], Span { file, start: start as u32, end: end as u32 })
        });
        let pending = lines.collect::<Vec<_>>().into_iter().peekable();
        Self { pending, text, depth: 0, problems: Vec::new(), doubtful: BTreeSet::new() }
    }

    pub fn next(&mut self) -> Option<Input<'a>> {
        self.give_up_if_hopeless();
        self.pending.next()
    }

    fn give_up_if_hopeless(&mut self) {
        if self.problems.len() > MISTAKES && self.pending.by_ref().count() > 0 {
            let start = Span { start: 0, end: 0, ..self.problems[0].span };
            let cause = format!("this file has more than {MISTAKES} mistakes");
            self.problems.push(Problem::new(start, cause, "check that it is the right file"));
            self.doubtful.insert(super::ANY_NAME.to_owned());
        }
    }

    /// Parses all of `line`, or notes why not.
    pub fn parse<T>(
        &mut self,
        line: Input<'a>,
        parser: impl FnOnce(Input<'a>) -> Parsed<'a, T>,
    ) -> Option<T> {
        let problem = match parser(line) {
            Ok((rest, parsed)) if skip(rest).is_empty() => return Some(parsed),
            Ok((rest, _)) => {
                unexpected(rest, "the end of the line", "remove it, or start a comment with `#`")
            }
            Err(Err::Failure(problem)) => problem,
            Err(_) => unexpected(line, "another kind of line", "see docs/language.md"),
        };
        self.problems.push(problem);
        None
    }

    /// As [`Self::parse`], for a line that may declare names.
    pub fn declare<T>(
        &mut self,
        line: Input<'a>,
        parser: impl FnOnce(Input<'a>) -> Parsed<'a, T>,
    ) -> Option<T> {
        let parsed = self.parse(line, parser);
        if parsed.is_none() {
            self.doubt(line);
        }
        parsed
    }

    pub fn doubt(&mut self, line: Input<'a>) {
        self.doubtful.extend(line.split(|c| !in_word(c)).map(str::to_owned));
    }

    /// Doubts every word from `header` to the last line taken: a construct that had to be dropped.
    pub fn doubt_between(&mut self, header: Input<'a>) {
        let end = self.pending.peek().map_or(self.text.len(), |line| line.extra.start as usize);
        let dropped = &self.text[header.extra.start as usize..end];
        self.doubtful.extend(dropped.split(|c| !in_word(c)).map(str::to_owned));
    }

    /// Hands each line of the body that `header` opens to `each`, up to its `end`. A line for which
    /// `outside` holds shows that the `end` is missing, and is left for the caller.
    pub fn body(
        &mut self,
        header: Input<'a>,
        outside: impl Fn(Input<'a>) -> bool,
        mut each: impl FnMut(&mut Self, Input<'a>),
    ) {
        let (span, opener) = word(header).map_or((span_of(header), String::new()), |(_, name)| {
            (name.span, name.text.to_lowercase())
        });
        if self.depth == NESTING {
            let cause = format!("constructs nest more than {NESTING} deep");
            self.problems.push(Problem::new(span, cause, "check for missing `end` lines"));
            self.pending.by_ref().for_each(drop);
            return;
        }
        self.depth += 1;
        loop {
            self.give_up_if_hopeless();
            match self.pending.next_if(|&line| !outside(line)) {
                Some(line) if is_end(line, &opener) => break,
                Some(line) => each(self, line),
                None => {
                    let cause = format!("this `{opener}` has no `end`");
                    self.problems.push(Problem::new(
                        span,
                        cause,
                        "add a line `end` after its body",
                    ));
                    break;
                }
            }
        }
        self.depth -= 1;
    }
}

/// Whether `line` is `end`, alone or before the name of the construct.
fn is_end(line: Input<'_>, opener: &str) -> bool {
    let closes = (keyword("end"), nom::combinator::opt(word)).parse(line);
    closes.is_ok_and(|(rest, (_, name))| {
        skip(rest).is_empty() && name.is_none_or(|name| name.text.eq_ignore_ascii_case(opener))
    })
}

/// A physical line without its comment.
struct Bare<'a> {
    start: usize,
    code: &'a str,
    /// The brackets that it opens, less those that it closes.
    opens: isize,
}

fn bare(start: usize, line: &str) -> Bare<'_> {
    let (mut opens, mut closing, mut end) = (0, None::<&str>, line.len());
    for (at, c) in line.char_indices() {
        match (closing, c) {
            (Some(quotes), _) => closing = closing.filter(|_| !quotes.contains(c)),
            (None, '#') => {
                end = at;
                break;
            }
            (None, '(' | '[') => opens += 1,
            (None, ')' | ']') => opens -= 1,
            (None, _) => closing = closing_quotes(c),
        }
    }
    Bare { start, code: line[..end].trim_end_matches(super::token::is_blank), opens }
}

fn joins(before: &str, after: &str) -> bool {
    let after = after.trim_start();
    let joining = |word: Option<&str>| {
        let words = ["and", "or", "xor", "if", "then", "else"];
        word.is_some_and(|word| words.iter().any(|joiner| joiner.eq_ignore_ascii_case(word)))
    };
    before.ends_with([',', '(', '[', '+', '-', '*', '/', '='])
        || after.starts_with([')', ']', '+', '-', '*', '/'])
        || joining(before.rsplit(|c| !in_word(c)).next())
        || joining(after.split(|c| !in_word(c)).next())
}

/// The byte ranges of the logical lines that hold anything.
fn split(text: &str) -> Vec<(usize, usize)> {
    let mut ranges: Vec<(usize, usize)> = Vec::new();
    let (mut offset, mut open) = (0, 0);
    for line in text.split_inclusive('\n') {
        let start = offset;
        offset += line.len();
        let line = bare(start, line);
        if line.code.is_empty() {
            continue;
        }
        let end = line.start + line.code.len();
        match ranges.last_mut() {
            Some(last) if open > 0 && joins(&text[last.0..last.1], line.code) => {
                last.1 = end;
                open += line.opens;
            }
            _ => {
                ranges.push((line.start, end));
                open = line.opens;
            }
        }
    }
    ranges
}
