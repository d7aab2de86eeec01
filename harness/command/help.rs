//! The ends of the help pages. `help.txt` holds the first page's, then a rule, then the examples:
//! each goes to the page of the subcommand that it runs.

use clap::Command;

/// `command`, with examples on each of its pages.
pub fn with_examples(command: Command) -> Command {
    let (overview, examples) = include_str!("help.txt").split_once("---").unwrap_or_default();
    command.after_help(overview.trim_end()).mut_subcommands(|subcommand| {
        let runs_it = |line: &&str| line.split_whitespace().nth(1) == Some(subcommand.get_name());
        match examples.lines().filter(runs_it).collect::<Vec<_>>().join("\n") {
            lines if lines.is_empty() => subcommand,
            lines => subcommand.after_help(format!("Examples:\n{lines}")),
        }
    })
}
