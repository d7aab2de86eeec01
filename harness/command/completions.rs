//! `dryrig completions`: a script that lets a shell complete commands and flags.

use std::io::Write;

use clap::{Args, Command, CommandFactory};
use clap_complete::Shell;

use crate::failure::{Ended, Failure, Status};

/// Prints a script that lets a shell complete Dryrig's commands and flags
#[derive(Args)]
pub struct Arguments {
    /// The shell
    shell: Shell,
}

pub fn run(arguments: &Arguments) -> Ended {
    // The generator would offer the hidden subcommands too, and panics on a closed pipe.
    let all = crate::Arguments::command();
    let shown = all.get_subcommands().filter(|subcommand| !subcommand.is_hide_set()).cloned();
    let mut command = Command::new("dryrig").version(env!("CARGO_PKG_VERSION")).subcommands(shown);
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "dryrig", &mut script);
    std::io::stdout().write_all(&script).map_err(Failure::output)?;
    Ok(Status::PASS)
}
