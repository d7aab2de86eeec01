//! What can be told of a filter that runs freely.
//!
//! An answer may stem from older inputs, its values may come from different scans, and many scans
//! pass between two answers. So a state is judged whole only once it has *settled*: it has stayed
//! the same, from answer to answer, for the bench's doubt plus the longest scan to expect of a PLC.

use dryrig_engine::Nanos;
use dryrig_engine::filter::{Filter, Rule};

use super::reference::Reference;

/// The longest that a free-running controller is taken to need to act on its inputs.
const REACTION: Nanos = 100_000_000;

#[derive(Default)]
pub(super) struct Settling {
    /// The context, request and outputs of the last answer, and room for the next's.
    states: [Vec<bool>; 2],
    /// Since when the inputs have been as they are, and the whole state.
    since: Option<(Nanos, Nanos)>,
    last_answer: Nanos,
    /// Whether the last answer's request and outputs differed.
    differed: bool,
}

/// What one answer can prove.
pub(super) struct Evidence {
    /// The whole state has settled.
    pub settled: bool,
    /// The inputs had settled by the answer before this one, and are still the same.
    pub inputs_settled: bool,
    /// A difference between request and outputs is no mere accident of reading them.
    pub corrects: bool,
    /// There is no such difference.
    pub passes: bool,
}

impl Settling {
    pub fn restart(&mut self) {
        (self.since, self.differed) = (None, false);
    }

    /// Takes in the answer at `now`, which `reference` has just scanned.
    pub fn observe(&mut self, reference: &Reference, now: Nanos, doubt: Nanos) -> Evidence {
        self.states.swap(0, 1);
        let [state, before] = &mut self.states;
        state.clear();
        state.extend(reference.context());
        state.extend(reference.request().iter().chain(reference.applied()));
        let (inputs, whole) = self.since.get_or_insert((now, now));
        if reference.inputs_changed {
            (*inputs, *whole) = (now, now);
        } else if state != before {
            *whole = now;
        }
        let last_answer = std::mem::replace(&mut self.last_answer, now);
        let has_settled = |since: Nanos| last_answer - since >= doubt + REACTION;
        let differs = reference.request() != reference.applied();
        Evidence {
            settled: has_settled(*whole),
            inputs_settled: has_settled(*inputs),
            corrects: std::mem::replace(&mut self.differed, differs) && differs,
            passes: !differs,
        }
    }
}

/// The signal that a context variable reads, now or a scan ago.
fn signal(variable: &str) -> &str {
    variable.strip_prefix("prev(").and_then(|rest| rest.strip_suffix(')')).unwrap_or(variable)
}

/// Whether `rule` reads only `signals` and their previous values, and so no observer, whose value
/// in the device may depend on scans that the harness never saw.
pub(super) fn reads_only(filter: &Filter, rule: &Rule, signals: impl Fn(&str) -> bool) -> bool {
    rule.guard.iter().all(|literal| signals(signal(&filter.context[literal.index as usize].name)))
}
