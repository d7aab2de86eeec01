//! `dryrig run`: the main job.

use clap::Args;
use dryrig_record::{Run, Shard};

use crate::failure::Ended;
use crate::folder::Destination;
use crate::progress::Progress;
use crate::selection::{Only, Playing, Subject};

/// Runs a bench's book against one of its targets, and writes the reports
#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    only: Only,
    #[command(flatten)]
    playing: Playing,
    /// Run only part K of N, from 1; `dryrig merge` joins the parts
    #[arg(long, value_name = "K/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    #[command(flatten)]
    destination: Destination,
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let parts = text
        .split_once('/')
        .and_then(|(number, count)| Some((number.parse().ok()?, count.parse().ok()?)));
    parts
        .filter(|(number, count)| (1..=*count).contains(number))
        .ok_or("write K/N with K from 1 to N, such as 2/4")
}

pub fn run(arguments: &Arguments) -> Ended {
    let setup = arguments.subject.setup()?;
    let mut indices = arguments.only.indices(setup.cases())?;
    let mut header = setup.header(&indices, arguments.playing.seed);
    if let Some((number, count)) = arguments.shard {
        indices = indices.into_iter().skip(number - 1).step_by(count).collect();
        header.shard = Some(Shard { number, count, indices: indices.clone() });
    }
    let folder = arguments.destination.folder()?;
    let run = Run::create(&folder, header, arguments.destination.overwrite)?;
    let mut progress = Progress::new(setup.cases(), &indices);
    arguments.playing.with_options(|options| {
        setup.play(&run, &indices, options, |index, outcome| progress.note(index, outcome));
    })?;
    progress.finish(&folder)
}
