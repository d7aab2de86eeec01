//! The `dryrig` command. Each subcommand is a module with its arguments and one function.

mod campaign;
mod check;
mod compare;
mod completions;
mod consistency;
mod export;
mod failure;
mod folder;
mod generate;
mod help;
mod import;
mod init;
mod judge;
mod live;
mod log;
mod margin;
mod merge;
mod mutate;
mod operator;
mod ports;
mod probe;
mod progress;
mod replay;
mod report;
mod run;
mod seeds;
mod selection;
mod sufficiency;
mod terminal;
mod verify;
mod watch;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use failure::{Failure, Status};

/// Runs an acceptance book against a controller, in closed loop with a simulated plant.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Init(init::Arguments),
    Check(check::Arguments),
    Run(run::Command),
    Live(live::Arguments),
    Replay(replay::Arguments),
    Judge(judge::Arguments),
    Report(report::Arguments),
    Export(export::Arguments),
    Compare(compare::Arguments),
    Merge(merge::Arguments),
    Margin(margin::Arguments),
    Mutate(mutate::Arguments),
    Verify(verify::Arguments),
    Generate(generate::Arguments),
    Import(import::Arguments),
    Probe(probe::Arguments),
    /// Lists the serial ports, with their USB identity
    Ports,
    Completions(completions::Arguments),
    /// Runs the firmware stub on the standard streams
    #[command(hide = true)]
    Stub,
    /// Runs an FMU for the harness
    #[command(hide = true)]
    FmuHost,
}

fn main() -> ExitCode {
    let matches = help::with_examples(Arguments::command()).get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let result = match arguments.command {
        Command::Init(arguments) => init::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Live(arguments) => live::run(&arguments),
        Command::Replay(arguments) => replay::run(&arguments),
        Command::Judge(arguments) => judge::run(&arguments),
        Command::Report(arguments) => report::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Merge(arguments) => merge::run(&arguments),
        Command::Margin(arguments) => margin::run(&arguments),
        Command::Mutate(arguments) => mutate::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Generate(arguments) => generate::run(&arguments),
        Command::Import(arguments) => import::run(&arguments),
        Command::Probe(arguments) => probe::run(&arguments),
        Command::Ports => ports::run(),
        Command::Completions(arguments) => completions::run(&arguments),
        Command::Stub => dryrig_ports::serve_stub().map(|()| Status::PASS).map_err(Failure::bench),
        Command::FmuHost => return dryrig_plant::serve_fmu(),
    };
    result.unwrap_or_else(Failure::report).into()
}
