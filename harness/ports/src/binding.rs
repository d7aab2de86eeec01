//! Matching a controller's signal table with the bench's wiring, by name.

use std::collections::{BTreeMap, BTreeSet};

use dryrig_wire::{Role, Type};

use crate::{Answer, Description, Kind, PortError, PortErrorKind, Signal, Wiring};

/// How many mismatches are spelt out.
const LISTED: usize = 50;

/// An entry of a controller's signal table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub name: String,
    pub role: Role,
    pub ty: Type,
}

impl From<dryrig_wire::Signal<'_>> for Entry {
    fn from(signal: dryrig_wire::Signal<'_>) -> Self {
        Self { name: signal.name.to_owned(), role: signal.role, ty: signal.ty }
    }
}

impl Entry {
    fn kind(&self) -> Kind {
        match self.ty {
            Type::Bool => Kind::Bool,
            Type::Event => Kind::Event,
            Type::I32 | Type::Whole => Kind::Int,
            Type::F32 | Type::F64 => Kind::Real,
        }
    }
}

/// Where an entry's value is on the bench's side.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    Input(usize),
    Actuator(usize),
    Status(usize),
}

pub(crate) struct Binding {
    /// One for each entry.
    pub places: Vec<Place>,
    pub description: Description,
    /// An answer of the right shape.
    pub answer: Answer,
}

/// Matches the table with the wiring, or lists every mismatch, one to a line.
pub(crate) fn bind(identity: &str, table: &[Entry], wiring: &Wiring) -> Result<Binding, PortError> {
    let (inputs, actuators) = (index(&wiring.inputs), index(&wiring.outputs));
    let mut description = Description { identity: identity.to_owned(), ..Description::default() };
    let mut problems = Problems::default();
    let (mut read, mut reported, mut driven) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    let mut places = Vec::new();
    for entry in table {
        let (name, input) = (entry.name.as_str(), entry.role == Role::Input);
        if !(if input { &mut read } else { &mut reported }).insert(name) {
            problems.add(|| format!("it declares `{name}` twice"));
        }
        description.reports_requests |= entry.role == Role::Filtered;
        description.requests.extend((entry.role == Role::Filtered).then(|| name.to_owned()));
        match (entry.role, inputs.get(name), actuators.get(name)) {
            (Role::Input, Some(&at), _) => {
                problems.check_kind(entry, wiring.inputs[at].kind);
                places.push(Place::Input(at));
            }
            (Role::Input, None, _) => problems.add(|| {
                let hint = hint(name, inputs.keys().copied(), "the plant");
                format!("it reads `{name}`, which is no sensor or manual input of the plant{hint}")
            }),
            (Role::Output | Role::Filtered, _, Some(&at)) => {
                problems.check_kind(entry, wiring.outputs[at].kind);
                driven.insert(name);
                places.push(Place::Actuator(at));
            }
            _ => {
                places.push(Place::Status(description.statuses.len()));
                description.statuses.push(Signal { name: name.to_owned(), kind: entry.kind() });
            }
        }
    }
    let spare = |name: &str| hint(name, reported.difference(&driven).copied(), "the controller");
    for Signal { name, .. } in wiring.outputs.iter().filter(|s| !driven.contains(&*s.name)) {
        problems.add(|| match reported.contains(&**name) {
            true => format!("it declares the actuator `{name}` as a status, not an output"),
            false => format!("it does not drive the actuator `{name}`{}", spare(name)),
        });
    }
    for name in wiring.statuses.iter().filter(|name| !reported.contains(name.as_str())) {
        problems
            .add(|| format!("it does not report `{name}`, which the book reads{}", spare(name)));
    }
    problems.into_result(identity)?;
    let ignored = wiring.inputs.iter().filter(|input| !read.contains(&*input.name));
    description.ignored_inputs = ignored.map(|input| input.name.clone()).collect();
    let answer = Answer {
        applied: vec![0.0; wiring.outputs.len()],
        requested: vec![0.0; wiring.outputs.len()],
        statuses: vec![0.0; description.statuses.len()],
        latched: None,
        fault: String::with_capacity(dryrig_engine::FAULT_LENGTH),
    };
    Ok(Binding { places, description, answer })
}

#[derive(Default)]
struct Problems {
    lines: Vec<String>,
    count: usize,
}

impl Problems {
    fn add(&mut self, line: impl FnOnce() -> String) {
        self.count += 1;
        if self.count <= LISTED {
            self.lines.push(line());
        }
    }

    /// A value may only go where none of it is lost.
    fn check_kind(&mut self, entry: &Entry, plant: Kind) {
        let input = entry.role == Role::Input;
        let fits = match if input { (plant, entry.kind()) } else { (entry.kind(), plant) } {
            (Kind::Int, Kind::Real) | (Kind::Bool, Kind::Event) => true,
            // An input keeps its value when images are lost, which would stretch the event.
            (Kind::Event, Kind::Bool) => !input,
            (from, to) => from == to,
        };
        if !fits {
            let (name, own) = (&entry.name, word(entry.kind()));
            self.add(|| format!("it declares `{name}` as {own}, and the plant as {}", word(plant)));
        }
    }

    fn into_result(mut self, identity: &str) -> Result<(), PortError> {
        if self.count == 0 {
            return Ok(());
        }
        if self.count > LISTED {
            self.lines.push(format!("and {} more", self.count - LISTED));
        }
        let lines = self.lines.join("\n  ");
        Err(PortError::new(
            PortErrorKind::Mismatch,
            format!("the signals of the controller ({identity}) do not fit the bench:\n  {lines}"),
            "give each signal the same name and type in the controller and in the plant",
        ))
    }
}

fn index(signals: &[Signal]) -> BTreeMap<&str, usize> {
    signals.iter().enumerate().map(|(at, signal)| (signal.name.as_str(), at)).collect()
}

fn word(kind: Kind) -> &'static str {
    match kind {
        Kind::Bool => "bool",
        Kind::Int => "int",
        Kind::Real => "real",
        Kind::Event => "event",
    }
}

fn hint<'a>(name: &str, candidates: impl Iterator<Item = &'a str>, owner: &str) -> String {
    let lower = name.to_lowercase();
    let distances = candidates.map(|c| (strsim::osa_distance(&lower, &c.to_lowercase()), c));
    let nearest = distances.min().filter(|near| near.0 <= name.chars().count().div_ceil(3));
    nearest.map_or_else(String::new, |(_, near)| format!(" ({owner} has `{near}`)"))
}
