//! `dryrig init`: a working bench to start from.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::PossibleValuesParser;
use include_dir::{Dir, File, include_dir};

use crate::failure::{Ended, Failure, Status};
use crate::terminal::say;

static EXAMPLES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/scenarios");

/// Writes a working bench
#[derive(Args)]
pub struct Arguments {
    /// The folder to write it in
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The example to start from
    #[arg(long, value_name = "NAME", default_value = "gate", value_parser = PossibleValuesParser::new(names()))]
    example: String,
}

fn names() -> impl Iterator<Item = &'static str> {
    let benches =
        EXAMPLES.dirs().filter(|example| example.contains(example.path().join("bench.toml")));
    benches.filter_map(|example| example.path().to_str())
}

fn files(folder: &'static Dir<'static>) -> Vec<&'static File<'static>> {
    folder.files().chain(folder.dirs().flat_map(files)).collect()
}

pub fn run(arguments: &Arguments) -> Ended {
    let Arguments { folder, example } = arguments;
    let destination =
        |file: &File<'_>| folder.join(file.path().strip_prefix(example).unwrap_or(file.path()));
    let files = EXAMPLES.get_dir(example).map(files).unwrap_or_default();
    if let Some(taken) =
        files.iter().map(|file| destination(file)).find(|path| path.symlink_metadata().is_ok())
    {
        return Err(Failure::argument(
            format_args!("{} already exists", taken.display()),
            "choose a new or empty folder",
        ));
    }
    for file in files {
        let path = destination(file);
        write(&path, file.contents()).map_err(|error| {
            Failure::argument(
                format_args!("cannot write {}: {error}", path.display()),
                "choose another folder",
            )
        })?;
    }
    say(format_args!("Wrote the {example} bench. Run it with:\n  dryrig run {}", folder.display()));
    Ok(Status::PASS)
}

fn write(path: &Path, contents: &[u8]) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, contents)
}
