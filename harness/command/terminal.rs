//! Writing for a person. A closed pipe never stops a run, and devices' text never steers a terminal.

use std::fmt::Display;
use std::io::Write;

use anstyle::{AnsiColor, Style};
use dryrig_record::Verdict;

/// Prints a line of results. Colour is left out where it is unwanted, as with `NO_COLOR`.
pub fn say(line: impl Display) {
    let _ = writeln!(anstream::stdout(), "{line}");
}

/// Prints a line that is not a result.
pub fn complain(line: impl Display) {
    let _ = writeln!(anstream::stderr(), "{line}");
}

/// `verdict` in its colour, padded to `width`.
pub fn coloured(verdict: Verdict, width: usize) -> String {
    let colour = match verdict {
        Verdict::Pass => AnsiColor::Green,
        Verdict::Inconclusive => AnsiColor::Yellow,
        Verdict::Fail => AnsiColor::Red,
        Verdict::Error => AnsiColor::Magenta,
    };
    let style = Style::new().bold().fg_color(Some(colour.into()));
    format!("{style}{verdict:width$}{style:#}")
}
