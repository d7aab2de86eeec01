//! The part library. A new kind is one file here and one line in `KINDS`.

mod axis;
mod travel;

use std::path::Path;

use crate::arguments::{Arguments, listing};
use crate::{Argument, Part, Problem};

/// Builds a part. What it returns is dropped if it has noted a problem.
type Builder = fn(&mut Arguments) -> Box<dyn Part>;

const KINDS: &[(&str, Builder)] = &[("axis", axis::build)];

/// The names of the kinds that [`build`] knows.
pub fn kinds() -> Vec<&'static str> {
    KINDS.iter().map(|(name, _)| *name).collect()
}

/// Builds a part from its arguments; paths among them are relative to `folder`.
/// This starts no process and writes no file.
pub fn build(
    kind: &str,
    arguments: &[(String, Argument)],
    folder: &Path,
) -> Result<Box<dyn Part>, Vec<Problem>> {
    let Some((_, builder)) = KINDS.iter().find(|(name, _)| *name == kind) else {
        return Err(vec![Problem {
            argument: None,
            cause: format!("there is no part `{kind}`"),
            remedy: format!("use one of {}", listing(&kinds())),
            valid: kinds().into_iter().map(String::from).collect(),
        }]);
    };
    let mut arguments = Arguments::new(kind, arguments, folder);
    let part = builder(&mut arguments);
    let problems = arguments.finish();
    if problems.is_empty() { Ok(part) } else { Err(problems) }
}
