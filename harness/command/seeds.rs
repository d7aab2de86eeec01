//! What `run --seeds` prints under a scenario: its failure rate, and how to see a failure again.

use std::path::Path;

use dryrig_language::Case;
use dryrig_record::{Outcome, Shrunk, Verdict};

use crate::selection::Subject;

/// The lines for the case at `index`, whose run is in `folder`.
pub fn lines(
    subject: &Subject,
    folder: &Path,
    (index, case): (usize, &Case),
    outcome: &Outcome,
) -> Vec<String> {
    let Some(seeds) = &outcome.seeds else { return Vec::new() };
    let mut lines = vec![dryrig_reports::describe_seeds(seeds)];
    let mut command = format!("dryrig run {}", word(&subject.bench.to_string_lossy()));
    for (option, value) in [("target", &subject.target), ("port", &subject.port)] {
        command.extend(value.iter().map(|value| format!(" --{option} {}", word(value))));
    }
    let book = |path: &Path| format!(" --recipe {}", word(&path.to_string_lossy()));
    if outcome.verdict != Verdict::Pass {
        let own: String = subject.recipe.iter().map(|path| book(path)).collect();
        let (id, seed) = (word(&case.id), seeds.recorded);
        lines.push(format!("seed {seed} is recorded: {command}{own} --only {id} --seed {seed}"));
    }
    if let Some(Shrunk { from, frames, minimal, .. }) = &seeds.shrunk {
        let name = Shrunk::file_name(index, &case.id, case.parameters().next().is_some());
        let doubt = if *minimal { "" } else { ", where the search gave up" };
        let book = book(&folder.join(name));
        lines.push(format!(
            "shrunk from {from} disturbed frames to {frames}{doubt}: {command}{book}"
        ));
    }
    lines
}

/// `text` as one word for the platform's shell.
fn word(text: &str) -> String {
    let plain =
        |c: char| c.is_alphanumeric() || "._-/:".contains(c) || (cfg!(windows) && c == '\\');
    match text.chars().all(plain) {
        true => text.to_owned(),
        false if cfg!(windows) => format!("\"{text}\""),
        false => format!("'{}'", text.replace('\'', "'\\''")),
    }
}
