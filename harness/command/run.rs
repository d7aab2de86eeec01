//! `dryrig run`: the main job.

use clap::Args;
use dryrig_record::{Header, Outcome, Run, Shard, Verdict};
use dryrig_rig::{RunOptions, Setup};

use crate::failure::{Ended, Failure};
use crate::folder::Destination;
use crate::operator::attend;
use crate::progress::Progress;
use crate::selection::{Only, Playing, Subject};
use crate::watch;

/// Runs a bench's book against one of its targets, and writes the reports
#[derive(Args)]
pub struct Command {
    #[command(flatten)]
    run: Arguments,
    /// Run again whenever one of the bench's files is saved, until Ctrl-C
    #[arg(long)]
    watch: bool,
}

// What `run` shares with other commands.
#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    only: Only,
    #[command(flatten)]
    pub playing: Playing,
    /// Play each scenario with N consecutive seeds, from --seed; all of them have to pass
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub seeds: Option<u32>,
    /// Run only part K of N, from 1; `dryrig merge` joins the parts
    #[arg(long, value_name = "K/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// Put no question to the operator, even at a terminal; each `ask` is then inconclusive
    #[arg(long)]
    unattended: bool,
    #[command(flatten)]
    pub destination: Destination,
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let parts = text
        .split_once('/')
        .and_then(|(number, count)| Some((number.parse().ok()?, count.parse().ok()?)));
    parts
        .filter(|(number, count)| (1..=*count).contains(number))
        .ok_or("write K/N with K from 1 to N, such as 2/4")
}

impl Arguments {
    /// The bench, the indices of the cases to play, and the header that describes them.
    pub fn prepare(&self) -> Result<(Setup, Vec<usize>, Header), Failure> {
        let setup = self.subject.setup_on(self.playing.jobs())?;
        let (indices, header) = self.plan(&setup)?;
        Ok((setup, indices, header))
    }

    fn plan(&self, setup: &Setup) -> Result<(Vec<usize>, Header), Failure> {
        let mut indices = self.only.indices(setup.cases())?;
        let mut header = setup.header(&indices, self.playing.seed);
        header.seeds = self.seeds.map(u64::from);
        if let Some((number, count)) = self.shard {
            indices = indices.into_iter().skip(number - 1).step_by(count).collect();
            header.shard = Some(Shard { number, count, indices: indices.clone() });
        }
        Ok((indices, header))
    }
}

pub fn run(Command { run: arguments, watch }: &Command) -> Ended {
    if *watch {
        let once = |setup: &Setup, destination: &Destination| once(arguments, setup, destination);
        return watch::run(&arguments.subject, &arguments.destination, once);
    }
    once(arguments, &arguments.subject.setup_on(arguments.playing.jobs())?, &arguments.destination)
}

fn once(arguments: &Arguments, setup: &Setup, destination: &Destination) -> Ended {
    let (indices, header) = arguments.plan(setup)?;
    let folder = destination.folder()?;
    let run = Run::create(&folder, header, destination.overwrite)?;
    let footnote = |index: usize, outcome: &Outcome| {
        crate::seeds::lines(&arguments.subject, &folder, (index, &setup.cases()[index]), outcome)
    };
    let mut progress = Progress::new(setup.cases(), &indices);
    progress.footnote = Some(&footnote);
    progress.jobs = arguments.playing.jobs();
    let (bar, mut runs) = (progress.bar.clone(), 0u64);
    let tick = || {
        runs += 1;
        bar.set_message(format!("({runs} runs)"));
    };
    let report = |index, outcome| {
        if !watch::is_outdated() {
            progress.note(index, outcome);
        }
    };
    arguments.playing.with_options(|options| match arguments.seeds {
        Some(_) => setup.play_seeds((&run, &folder), &indices, options, tick, report),
        None => attend(!arguments.unattended, bar.clone(), |operator| {
            setup.play(&run, &indices, RunOptions { operator, ..options }, report);
        }),
    })?;
    if watch::is_outdated() {
        return Ok(Verdict::Error.into());
    }
    progress.finish(&folder)
}
