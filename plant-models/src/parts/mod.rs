//! The part library. A new kind is one file here and one line in `KINDS`.

mod axis;
mod breaker;
mod cylinder;
mod dead_time;
mod encoder;
mod handling;
mod heater;
mod linear;
mod lookup;
mod motor;
mod tank;
mod travel;
mod valve;

use std::path::Path;

use crate::arguments::{Arguments, listing};
use crate::{Argument, Part, Problem};

/// Builds a part. What it returns is dropped if it has noted a problem.
type Builder = fn(&mut Arguments) -> Box<dyn Part>;

const KINDS: &[(&str, Builder)] = &[
    ("axis", axis::build),
    ("breaker", breaker::build),
    ("conveyor", handling::conveyor),
    ("cylinder", cylinder::build),
    ("dead_time", dead_time::build),
    ("encoder", encoder::build),
    ("external", crate::external::build),
    ("fmu", crate::fmu::build),
    ("gripper", handling::gripper),
    ("heater", heater::build),
    ("lag", linear::lag),
    ("lookup", lookup::build),
    ("motor", motor::build),
    ("nest", handling::nest),
    ("state_space", linear::state_space),
    ("tank", tank::build),
    ("transfer_function", linear::transfer_function),
    ("turntable", handling::turntable),
    ("valve", valve::build),
];

/// Whether all of a part's slopes, of which there are at most `N`, are zero.
fn steady<const N: usize>(part: &impl Part, inputs: &[f64]) -> bool {
    let mut slopes = [0.0; N];
    part.slopes(inputs, &mut slopes[..part.states().len()]);
    slopes == [0.0; N]
}

/// What a builder returns when it has noted a problem and has nothing to build from.
pub(crate) fn stand_in() -> Box<dyn Part> {
    axis::build(&mut Arguments::new("axis", &[], Path::new("")))
}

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
            unknown_word: None,
        }]);
    };
    let mut arguments = Arguments::new(kind, arguments, folder);
    let part = builder(&mut arguments);
    let problems = arguments.finish();
    if problems.is_empty() { Ok(part) } else { Err(problems) }
}
