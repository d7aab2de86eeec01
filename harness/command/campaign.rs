//! What the commands that play a book many times share.

use std::path::PathBuf;
use std::time::Duration;

use dryrig_input::printable;
use dryrig_rig::CampaignError;
use indicatif::{ProgressBar, ProgressStyle};

use crate::failure::{Failure, Status};
use crate::folder::Destination;
use crate::terminal::say;

/// The folder for `NAME.json` and `NAME.html`, which holds neither any more. It is settled before
/// the campaign, so that none is wasted and no earlier result outlives one that breaks off.
pub fn folder(destination: &Destination, name: &str) -> Result<PathBuf, Failure> {
    let folder = destination.folder()?;
    let refused = |error| {
        let cause = format!("cannot write in `{}`: {error}", folder.display());
        Failure::argument(cause, "name another folder with `--out`")
    };
    std::fs::create_dir_all(&folder).map_err(refused)?;
    let files = ["json", "html"].map(|ending| folder.join(format!("{name}.{ending}")));
    for file in files.iter().filter(|file| file.exists()) {
        if !destination.overwrite {
            let cause = format!("`{}` already exists", file.display());
            return Err(Failure::argument(cause, "choose another `--out`, or add `--overwrite`"));
        }
        std::fs::remove_file(file).map_err(refused)?;
    }
    Ok(folder)
}

/// A line of progress on a terminal.
pub fn bar(template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template);
    let bar =
        ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar
}

pub fn say_all(sentences: Vec<String>) {
    sentences.iter().for_each(|sentence| say(printable(sentence)));
}

impl From<CampaignError> for Failure {
    fn from(error: CampaignError) -> Self {
        match error {
            CampaignError::Request { cause, remedy } => Self::argument(cause, remedy),
            CampaignError::File(diagnostic) => diagnostic.into(),
            CampaignError::Stopped(cause) => Self::bench(cause),
            CampaignError::Baseline(ref cause) => Self::argument(
                format_args!("the book has to pass unmutated, but {error}"),
                "make `dryrig run` pass first, or leave the scenario out with `--only`",
            )
            .with_status(Status::from(cause.verdict)),
        }
    }
}
