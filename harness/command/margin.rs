//! `dryrig margin`: how far a setting can go before the book stops passing.

use clap::Args;
use dryrig_rig::Vary;

use crate::campaign;
use crate::failure::{Ended, Failure};
use crate::run;
use crate::terminal::say;

/// Finds the largest link setting or plant parameter at which the book still passes
#[derive(Args)]
pub struct Arguments {
    /// What to vary, such as sensors.delay=0ms..1s or both.loss=0%..50%; give two for a map
    #[arg(long, required = true, value_name = "NAME=LOW..HIGH")]
    vary: Vec<Vary>,
    #[command(flatten)]
    run: run::Arguments,
}

pub fn run(Arguments { vary, run }: &Arguments) -> Ended {
    let (setup, indices, header) = run.prepare()?;
    let folder = campaign::folder(&run.destination, "margin")?;
    let bar = campaign::bar("{spinner} {pos} runs, {elapsed}");
    let margin = run.playing.with_options(|options| {
        setup.margin(&indices, vary, run.seeds.unwrap_or(1), options, || bar.inc(1))
    });
    bar.finish_and_clear();
    let margin = margin??;
    campaign::say_all(dryrig_reports::describe_margin(&margin));
    let cause = margin.beyond().and_then(|point| point.cause.as_ref());
    if let (Some(cause), Some(_)) = (cause, run.seeds) {
        say(format_args!("It gives way with seed {}.", cause.seed));
    }
    if let Some(source) = cause.and_then(|cause| cause.check.as_ref()?.source.as_ref()) {
        campaign::say_all(vec![format!("That check is at {}:{}.", source.file, source.line)]);
    }
    dryrig_reports::write_margin(&folder, &header, &margin).map_err(Failure::bench)?;
    say(format_args!("Report: {}", folder.join("margin.html").display()));
    Ok(margin.verdict().into())
}
