//! `dryrig probe`: a first contact with a controller.

use clap::Args;
use dryrig_input::{format_duration, printable};
use dryrig_ports::{Kind, Signal, modbus};
use dryrig_rig::{Handshake, Setup};

use crate::failure::{Ended, Failure, Status};
use crate::selection::Subject;
use crate::terminal::say;

/// Shakes hands with a target, shows its signals, and measures its round trip
#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject,
    /// Over Modbus, only read the registers around this signal's, in every type and order
    #[arg(long, value_name = "SIGNAL")]
    around: Option<String>,
}

pub fn run(arguments: &Arguments) -> Ended {
    let setup = arguments.subject.setup()?;
    say(printable(&format!("Target {}: {}", setup.target().name, setup.target().connection)));
    if let Some(signal) = &arguments.around {
        return around(&setup, signal);
    }
    let binary = std::env::current_exe().map_err(Failure::bench)?;
    let handshake = setup.probe(&binary).map_err(Failure::bench)?;
    let lines = signals(&handshake).into_iter().chain(timing(&handshake));
    lines.for_each(|line| say(printable(&line)));
    Ok(Status::PASS)
}

fn signals(handshake: &Handshake) -> Vec<String> {
    let Handshake { wiring, inputs, device, answer, console, .. } = handshake;
    let groups = [
        ("input", &wiring.inputs, inputs),
        ("output", &wiring.outputs, &answer.applied),
        ("status", &device.statuses, &answer.statuses),
    ];
    let names = groups.iter().flat_map(|(_, signals, _)| signals.iter());
    let width = names.map(|signal| signal.name.chars().count()).max().unwrap_or(0);
    let mut lines = vec![format!("Firmware: {}\n", device.identity)];
    for (role, signals, values) in groups {
        lines.extend(signals.iter().zip(values).map(|(Signal { name, kind }, value)| {
            let ignored = role == "input" && device.ignored_inputs.contains(name);
            let note = if ignored { "  (the controller does not read it)" } else { "" };
            format!("  {role:6}  {name:width$}  {:5}  {value}{note}", type_name(*kind))
        }));
    }
    lines.extend((!answer.fault.is_empty()).then(|| format!("Fault: {}", answer.fault)));
    lines.extend(console.lines().take(20).map(|line| format!("Console: {line}")));
    lines.extend(device.warnings.iter().map(|warning| format!("Warning: {warning}")));
    lines
}

fn type_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Bool => "bool",
        Kind::Event => "event",
        Kind::Int => "int",
        Kind::Real => "real",
    }
}

fn timing(handshake: &Handshake) -> Vec<String> {
    let Handshake { round_trip, exchanges, uncertainty, too_fine, .. } = handshake;
    let [median, p99, max] =
        [round_trip.median, round_trip.p99, round_trip.max].map(format_duration);
    let mut lines = vec![format!(
        "\nRound trip over {exchanges} exchanges: median {median}, 99th percentile {p99}, longest {max}"
    )];
    lines.push(match uncertainty {
        0 => "In lockstep the port's speed does not affect verdicts.".to_owned(),
        _ => format!(
            "In real time, expect an uncertainty of at least {}.",
            format_duration(*uncertainty)
        ),
    });
    lines.push(
        if too_fine.is_empty() {
            "Every window of the book can be judged."
        } else {
            "Too fine to judge:"
        }
        .to_owned(),
    );
    lines.extend(too_fine.iter().map(|(place, text)| format!("  {place}: {text}")));
    lines
}

fn around(setup: &Setup, signal: &str) -> Ended {
    let neighbours = modbus::neighbours(&setup.target().connection, setup.bench().folder(), signal);
    for neighbour in
        neighbours.map_err(|error| Failure::bench(format_args!("{error}; {}", error.remedy)))?
    {
        let content = neighbour.content.map_or_else(str::to_owned, |word| format!("{word:#06x}"));
        say(format_args!(
            "\n{}: {content}{}",
            neighbour.address,
            if neighbour.mapped { "  (mapped)" } else { "" }
        ));
        neighbour
            .decodings
            .iter()
            .for_each(|(spelling, value)| say(format_args!("  {spelling:28} {value:?}")));
    }
    Ok(Status::PASS)
}
