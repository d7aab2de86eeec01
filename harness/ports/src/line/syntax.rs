//! The text of a scan and of its answer.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::console::printable;
use crate::{Answer, Description, Kind, PortError, PortErrorKind, Signal, Wiring};

const REQUESTED: &str = "requested.";
/// The most names that an answer may have.
const NAMES: usize = 65_536;

/// Writes `time=0.01 a=1 b=2.5`, with the time exact.
pub(super) fn write_scan(line: &mut String, time: i64, inputs: &[Signal], values: &[f64]) {
    line.clear();
    write!(line, "time={}.{:09}", time / 1_000_000_000, time % 1_000_000_000).ok();
    line.truncate(line.trim_end_matches('0').trim_end_matches('.').len());
    for (input, value) in inputs.iter().zip(values) {
        // Adding zero turns -0 into 0.
        write!(line, " {}={}", input.name, value + 0.0).ok();
    }
    line.push('\n');
}

fn pairs(line: &str) -> impl Iterator<Item = (&str, &str)> {
    line.split_ascii_whitespace().filter_map(|word| word.split_once('='))
}

/// `line` as text, if it is nothing but pairs and names an actuator. Other lines are stray.
pub(super) fn as_answer<'a>(line: &'a [u8], wiring: &Wiring) -> Option<&'a str> {
    let line = str::from_utf8(line).ok()?.trim_start_matches('\u{feff}');
    let drives = |name| wiring.outputs.is_empty() || wiring.outputs.iter().any(|o| o.name == name);
    let all_pairs =
        line.split_ascii_whitespace().all(|word| word.find('=').is_some_and(|at| at > 0));
    (all_pairs && pairs(line).any(|(name, _)| drives(name))).then_some(line)
}

#[derive(Clone, Copy)]
enum Target {
    Actuator(usize, Kind),
    Request(usize, Kind),
    Status(usize, Kind),
}

struct Field {
    target: Target,
    required: bool,
    seen: bool,
}

/// The names that answers have.
#[derive(Default)]
pub(super) struct Layout {
    fields: BTreeMap<String, Field>,
    pub answer: Answer,
}

impl Layout {
    /// Learns the names from a first answer.
    pub fn new(first: &str, wiring: &Wiring, description: &mut Description) -> Self {
        let mut fields = BTreeMap::new();
        let field = |target, required| Field { target, required, seen: false };
        let given: BTreeMap<_, _> = pairs(first).collect();
        for (index, Signal { name, kind }) in wiring.outputs.iter().enumerate() {
            fields.insert(name.clone(), field(Target::Actuator(index, *kind), true));
            let request = format!("{REQUESTED}{name}");
            if given.contains_key(&*request) {
                fields.insert(request, field(Target::Request(index, *kind), true));
                description.reports_requests = true;
                description.requests.push(name.clone());
            }
        }
        let reported = pairs(first)
            .take(NAMES)
            .map(|(name, _)| name)
            .filter(|name| !["time", "fault"].contains(name) && !name.contains(char::is_control));
        for name in reported.chain(wiring.statuses.iter().map(String::as_str)) {
            if !fields.contains_key(name) {
                let is_word = given.get(name).is_some_and(|value| word(value).is_some());
                let kind = if is_word { Kind::Bool } else { Kind::Real };
                let required = wiring.statuses.iter().any(|status| status == name);
                let target = Target::Status(description.statuses.len(), kind);
                fields.insert(name.to_owned(), field(target, required));
                description.statuses.push(Signal { name: name.to_owned(), kind });
            }
        }
        let outputs = vec![0.0; wiring.outputs.len()];
        let statuses = vec![0.0; description.statuses.len()];
        let answer =
            Answer { applied: outputs.clone(), requested: outputs, statuses, ..Answer::default() };
        Self { fields, answer }
    }

    /// Reads the answer to the scan at `time`. Tells whether it had names that the first lacked.
    pub fn read(&mut self, line: &str, time: i64, source: &str) -> Result<bool, PortError> {
        let wrong = |kind, what: String, remedy: &str| {
            let shown: String = line.chars().take(200).collect();
            let cause = format!("{source} answered `{shown}`, {what}");
            PortError::new(kind, printable(cause.as_bytes()), remedy)
        };
        let nonsense = |what, remedy| wrong(PortErrorKind::Protocol, what, remedy);
        let mut unknown = false;
        self.fields.values_mut().for_each(|field| field.seen = false);
        self.answer.fault.clear();
        for (name, text) in pairs(line) {
            match (self.fields.get_mut(name), name) {
                (Some(field), _) if field.seen => {
                    return Err(nonsense(
                        format!("which gives `{name}` twice"),
                        "give each name once",
                    ));
                }
                (Some(field), _) => {
                    let (slot, kind) = match field.target {
                        Target::Actuator(at, kind) => (&mut self.answer.applied[at], kind),
                        Target::Request(at, kind) => (&mut self.answer.requested[at], kind),
                        Target::Status(at, kind) => (&mut self.answer.statuses[at], kind),
                    };
                    *slot = value(text, kind).map_err(|wanted| {
                        nonsense(
                            format!("but `{name}` must be {wanted}"),
                            "correct the controller's answer",
                        )
                    })?;
                    field.seen = true;
                }
                (None, "time") if is_time(text, time) => {}
                (None, "time") => {
                    let what = format!("but the scan was at {} s", time as f64 / 1e9);
                    return Err(nonsense(
                        what,
                        "answer each line once, and repeat its `time` as it came",
                    ));
                }
                (None, "fault") if word(text) == Some(0.0) || ["0", "none"].contains(&text) => {}
                (None, "fault") => {
                    self.answer.fault = printable(&text.as_bytes()[..text.len().min(200)])
                }
                (None, _) => unknown = true,
            }
        }
        if let Some((name, _)) = self.fields.iter().find(|(_, field)| field.required && !field.seen)
        {
            let remedy =
                "give every actuator, and every status that the book reads, in each answer";
            return Err(wrong(PortErrorKind::Mismatch, format!("which lacks `{name}`"), remedy));
        }
        Ok(unknown)
    }

    /// The actuators whose requests the controller does not report.
    pub fn unreported_requests(&self) -> Vec<usize> {
        let is_reported = |index| {
            self.fields
                .values()
                .any(|field| matches!(field.target, Target::Request(at, _) if at == index))
        };
        (0..self.answer.applied.len()).filter(|&index| !is_reported(index)).collect()
    }
}

fn is_time(text: &str, time: i64) -> bool {
    text.parse::<f64>()
        .is_ok_and(|seconds| (seconds * 1e9 - time as f64).abs() <= 0.5 + time as f64 * 1e-15)
}

fn word(text: &str) -> Option<f64> {
    let position = ["false", "true"].iter().position(|word| word.eq_ignore_ascii_case(text));
    position.map(|level| level as f64)
}

fn value(text: &str, kind: Kind) -> Result<f64, &'static str> {
    let number =
        text.parse::<f64>().ok().or_else(|| word(text)).filter(|number| number.is_finite());
    match kind {
        Kind::Bool | Kind::Event => number.filter(|n| *n == 0.0 || *n == 1.0).ok_or("0 or 1"),
        Kind::Int => number.filter(|number| number.fract() == 0.0).ok_or("a whole number"),
        Kind::Real => number.ok_or("a finite number"),
    }
}
