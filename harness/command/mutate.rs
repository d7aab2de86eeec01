//! `dryrig mutate`: the defects that a book fails to notice.

use clap::Args;
use dryrig_record::{Mutant, Verdict};

use crate::campaign;
use crate::failure::{Ended, Failure, Status};
use crate::folder::Destination;
use crate::selection::{Only, Playing, Subject};
use crate::terminal::say;

/// Plants defects in the controller and faults on the signals, and lists those that the book misses
#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    only: Only,
    #[command(flatten)]
    playing: Playing,
    /// Exit with status 1 if the book notices a smaller share of the mutants, such as 90%
    #[arg(long, value_name = "PERCENT", value_parser = percentage)]
    min_score: Option<f64>,
    #[command(flatten)]
    destination: Destination,
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    let percent = text.strip_suffix('%').and_then(|number| number.trim().parse::<f64>().ok());
    let share = percent.map(|percent| percent / 100.0).filter(|share| (0.0..=1.0).contains(share));
    share.ok_or("write a percentage from 0% to 100%")
}

pub fn run(arguments: &Arguments) -> Ended {
    let setup = arguments.subject.setup_on(arguments.playing.jobs())?;
    let indices = arguments.only.indices(setup.cases())?;
    let header = setup.header(&indices, arguments.playing.seed);
    let folder = campaign::folder(&arguments.destination, "mutate")?;
    let bar = campaign::bar("{bar:30} {pos}/{len} mutants, {elapsed}");
    let tick = |all: usize| {
        bar.set_length(all as u64);
        bar.inc(1);
    };
    let mutation = arguments.playing.with_options(|options| setup.mutate(&indices, options, tick));
    bar.finish_and_clear();
    let mutation = mutation??;
    let groups = [
        (Verdict::Error, "error"),
        (Verdict::Inconclusive, "inconclusive"),
        (Verdict::Pass, "survived"),
    ];
    for (verdict, word) in groups {
        mutation.with(verdict).for_each(|mutant| campaign::say_all(lines(word, mutant)));
    }
    campaign::say_all(dryrig_reports::describe_mutation(&mutation));
    dryrig_reports::write_mutation(&folder, &header, &mutation).map_err(Failure::bench)?;
    say(format_args!("Report: {}", folder.join("mutate.html").display()));
    if arguments.min_score.is_some_and(|least| mutation.score() < least) {
        say("The score is below `--min-score`.");
        return Ok(Verdict::Fail.into());
    }
    Ok(Status::PASS)
}

fn lines(word: &str, Mutant { kind, file, line, before, after, cause }: &Mutant) -> Vec<String> {
    let mut lines = vec![format!("{word:12} {file}:{line}  {kind}")];
    lines.extend(before.iter().map(|before| format!("    - {before}")));
    lines.push(format!("    + {after}"));
    lines.extend(cause.iter().map(|it| format!("    scenario {}, {}", it.scenario, it.message)));
    lines.push(String::new());
    lines
}
