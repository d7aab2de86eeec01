//! `task on INTERVAL … end` and `task each INTERVAL … end`.

use nom::Parser;
use nom::combinator::value;

use super::expression::{Expr, expression};
use super::lines::Lines;
use super::token::{Input, keyword, must, word};
use super::{FileKind, Item};
use crate::source::Problem;

/// What may be declared in a task.
const INSIDE: [&str; 6] = ["output", "let", "block", "chart", "net", "task"];

/// Declarations that run only inside an interval.
#[derive(Clone, Debug, PartialEq)]
pub struct Task {
    /// Whether it starts afresh each time, rather than going on.
    pub restarts: bool,
    /// An interval, or several joined by logic.
    pub interval: Expr,
    pub items: Vec<Item>,
}

pub fn task<'a>(
    lines: &mut Lines<'a>,
    header: Input<'a>,
    rest: Input<'a>,
    kind: FileKind,
) -> Option<Task> {
    let head = lines.parse(rest, |input| {
        let form = value(false, keyword("on")).or(value(true, keyword("each")));
        let remedy =
            "write `task on INTERVAL` to suspend it outside, or `task each INTERVAL` to restart it";
        (must(form, "`on` or `each`", remedy), expression).parse(input)
    });
    let mut items = Vec::new();
    let outside = |line| ["scenario", "procedure"].iter().any(|&word| keyword(word)(line).is_ok());
    lines.body(header, outside, |lines, line| {
        let first = word(line).map(|(_, first)| (first.text.to_lowercase(), first.span));
        match first {
            Ok((first, span))
                if kind.keywords().contains(&&*first) && !INSIDE.contains(&&*first) =>
            {
                let cause = format!("a task cannot hold `{first}`");
                lines.problems.push(Problem::new(span, cause, "move it out of the task"));
                super::item(lines, line, kind, &mut Vec::new());
                lines.doubt_between(line);
            }
            _ => crate::with_stack(|| super::item(lines, line, kind, &mut items)),
        }
    });
    let Some((restarts, interval)) = head else {
        lines.doubt_between(header);
        return None;
    };
    Some(Task { restarts, interval, items })
}
