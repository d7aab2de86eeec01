//! `dryrig run --watch`: run again whenever a file of the bench is saved.
//!
//! Files are polled by name, which works on any file system and with editors that save by renaming.
//! While the bench does not load, nobody knows which files it will read, so loading is retried.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant, SystemTime};

use dryrig_input::printable;
use dryrig_record::{Run, Verdict};
use dryrig_rig::Setup;

use crate::failure::{Ended, Failure, Status};
use crate::folder::Destination;
use crate::selection::{STOP, Subject};
use crate::terminal::complain;

const POLL: Duration = Duration::from_millis(100);
/// Files up to this size are read as well, since some file systems keep time to two seconds.
const SMALL: u64 = 256 << 10;

static QUIT: AtomicBool = AtomicBool::new(false);
static OUTDATED: AtomicBool = AtomicBool::new(false);

/// Whether a save has cut the present run short, so that its results are not worth showing.
pub fn is_outdated() -> bool {
    OUTDATED.load(Relaxed)
}

/// Calls `once` after each save, always with the same folder, until Ctrl-C.
pub fn run(
    subject: &Subject,
    destination: &Destination,
    once: impl Fn(&Setup, &Destination) -> Ended,
) -> Ended {
    if !subject.bench.exists() {
        subject.setup()?;
    }
    // Only results of this command's own are replaced unasked.
    if let Some(out) = destination.out.as_ref().filter(|_| !destination.overwrite) {
        Run::check_free(out)?;
    }
    catch_interrupt()?;
    let (mut out, mut status) = (destination.out.clone(), Status::from(Verdict::Error));
    while let Some((setup, files)) = load(subject, &mut status) {
        let folder = out.map_or_else(|| destination.folder(), Ok)?;
        out = Some(folder);
        let destination = Destination { out: out.clone(), overwrite: true };
        let saved = scope(|scope| {
            let watcher = scope.spawn(|| files.wait());
            status = once(&setup, &destination).unwrap_or_else(Failure::report);
            if !is_outdated() && !QUIT.load(Relaxed) {
                complain(format_args!("\nWatching {} files. Ctrl-C ends.", files.0.len()));
            }
            watcher.join().ok().flatten()
        });
        let Some(saved) = saved else { break };
        complain(printable(&format!("\n{} has changed.\n", saved.display())));
        files.settle();
    }
    Ok(status)
}

fn catch_interrupt() -> Result<(), Failure> {
    ctrlc::set_handler(|| {
        // A second Ctrl-C is for a port that keeps the first waiting.
        if QUIT.swap(true, Relaxed) {
            std::process::exit(Verdict::Error.exit_status().into());
        }
        STOP.store(true, Relaxed);
    })
    .map_err(Failure::bench)
}

/// Loads the bench as soon as it can be, printing its errors whenever they change.
fn load(subject: &Subject, status: &mut Status) -> Option<(Setup, Files)> {
    let mut shown = None;
    loop {
        STOP.store(false, Relaxed);
        OUTDATED.store(false, Relaxed);
        if QUIT.load(Relaxed) {
            return None;
        }
        let (began, stopwatch) = (SystemTime::now(), Instant::now());
        match subject.setup() {
            Ok(setup) => {
                let files = Files::of(setup.files());
                if !files.saved_since(began) {
                    return Some((setup, files));
                }
            }
            Err(failure) if shown.as_ref() == Some(&failure) => {}
            Err(failure) => {
                *status = shown.insert(failure).clone().report();
                complain("\nWatching for a correction. Ctrl-C ends.");
            }
        }
        // A large bench is tried less often, and so takes a fifth of a processor at most.
        let again = Instant::now() + (stopwatch.elapsed() * 4).max(POLL * 2);
        while Instant::now() < again && !QUIT.load(Relaxed) {
            sleep(POLL);
        }
    }
}

/// What tells one version of a file from another.
#[derive(PartialEq, Eq)]
struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
    hash: u64,
}

fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = path.metadata().ok()?;
    let mut hasher = DefaultHasher::new();
    if metadata.is_file() && metadata.len() <= SMALL {
        std::fs::read(path).ok().hash(&mut hasher);
    }
    Some(Stamp {
        modified: metadata.modified().ok(),
        length: metadata.len(),
        hash: hasher.finish(),
    })
}

/// Some files, as they were at one time.
struct Files(Vec<(PathBuf, Option<Stamp>)>);

impl Files {
    fn of(paths: impl IntoIterator<Item = PathBuf>) -> Self {
        Self(paths.into_iter().map(|path| (path.clone(), stamp(&path))).collect())
    }

    /// Whether one was saved between `time` and now, and so perhaps after it was read.
    fn saved_since(&self, time: SystemTime) -> bool {
        let mut saves = self.0.iter().filter_map(|(_, stamp)| stamp.as_ref()?.modified);
        saves.any(|saved| (time..=SystemTime::now()).contains(&saved))
    }

    fn changed(&self) -> Option<&Path> {
        self.0.iter().find(|(path, old)| stamp(path) != *old).map(|(path, _)| path.as_path())
    }

    /// Waits for a save, and stops any run under way. Ctrl-C gives nothing.
    fn wait(&self) -> Option<&Path> {
        while !QUIT.load(Relaxed) {
            if let Some(path) = self.changed() {
                OUTDATED.store(true, Relaxed);
                STOP.store(true, Relaxed);
                return Some(path);
            }
            sleep(POLL);
        }
        None
    }

    /// Waits until nothing is being written, as a save may take several steps.
    fn settle(&self) {
        while !QUIT.load(Relaxed) {
            let files = Self::of(self.0.iter().map(|(path, _)| path.clone()));
            sleep(POLL);
            if files.changed().is_none() {
                return;
            }
        }
    }
}
