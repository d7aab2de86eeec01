//! The `[fieldbus]` table of `bench.toml`: its scan table, and how it is wired to the plant.

use std::collections::BTreeMap;

use dryrig_engine::{Nanos, Type};
use dryrig_input::{Diagnostic, Place, format_duration, parse_duration, suggestion};
use dryrig_language::Findings;
use dryrig_language::timing::Tap;
use dryrig_language::trial::Trial;
use dryrig_link::fieldbus::{Arbiter, Bus, ScanTable, Variable};
use dryrig_record::{Schedule, Slot};
use serde::Deserialize;
use toml::Spanned;

use super::settings::Written;

type Text = Spanned<String>;

/// The table as written.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Keys {
    bit_rate: u64,
    turnaround: Text,
    controller: Text,
    #[serde(default)]
    connected: BTreeMap<String, Text>,
    variable: Vec<VariableKeys>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct VariableKeys {
    name: Text,
    period: Option<Text>,
    bytes: usize,
    producer: String,
    consumers: Vec<String>,
    write: Option<Text>,
    refreshment: Option<Text>,
    request: Option<Text>,
    requester: Option<String>,
}

/// A bench's fieldbus.
#[derive(Debug)]
pub(crate) struct Fieldbus {
    pub table: ScanTable,
    /// The controller's station.
    controller: Written<String>,
    /// For the stations that can be unplugged, the plant's signal that is true while they are not.
    pub connected: BTreeMap<String, Written<String>>,
    /// One for each variable of the table.
    pub productions: Vec<Production>,
    /// Every consumer of every variable.
    pub taps: Vec<Tap>,
}

/// How a variable comes to be written and asked for.
#[derive(Debug)]
pub(crate) struct Production {
    place: Place,
    /// The plant's signal that writes it; without one, every scan does.
    pub write: Option<Written<String>>,
    /// How long its refreshment stays true after a write.
    pub refreshment: Nanos,
    /// The plant's signal that asks for a transfer, and the station that does.
    pub request: Option<(Written<String>, String)>,
}

fn duration(text: Written<String>) -> Result<Nanos, Diagnostic> {
    parse_duration(&text.value)
        .map_err(|problem| Diagnostic::error(text.place, problem.cause, problem.remedy))
}

impl Fieldbus {
    /// Builds the bus of `keys`, which are in `text`, the file `file`.
    pub(super) fn new(keys: Written<Keys>, file: &str, text: &str) -> Result<Self, Diagnostic> {
        let written = |key: Text| Written {
            place: Place::within(file, text, key.span()),
            value: key.into_inner(),
        };
        let Written { value: keys, place } = keys;
        let controller = written(keys.controller);
        let (mut variables, mut productions, mut taps) = (Vec::new(), Vec::new(), Vec::new());
        for keys in keys.variable {
            let Written { value: name, place } = written(keys.name);
            let period = keys.period.map(written).map(duration).transpose()?;
            let refreshment = keys.refreshment.map(written).map(duration).transpose()?;
            let requester = keys.requester.unwrap_or_else(|| keys.producer.clone());
            productions.push(Production {
                place,
                write: keys.write.map(written),
                refreshment: refreshment.unwrap_or(Nanos::MAX),
                request: keys.request.map(|signal| (written(signal), requester)),
            });
            taps.extend(keys.consumers.iter().map(|station| Tap {
                station: station.clone(),
                variable: name.clone(),
                is_controller: *station == controller.value,
            }));
            let VariableKeys { bytes, producer, consumers, .. } = keys;
            variables.push(Variable { name, period, bytes, producer, consumers });
        }
        let turnaround = duration(written(keys.turnaround))?;
        let bus = Bus { bit_rate: keys.bit_rate, turnaround, variables };
        let table = ScanTable::new(bus).map_err(|error| {
            let place = error.variable.map_or(place, |index| productions[index].place.clone());
            Diagnostic::error(place, error.cause, error.remedy)
        })?;
        let connected =
            keys.connected.into_iter().map(|(name, key)| (name, written(key))).collect();
        let bus = Self { table, controller, connected, productions, taps };
        bus.check_stations().and_then(|()| bus.check_requests()).map(|()| bus)
    }

    fn variables(&self) -> impl Iterator<Item = (&Variable, &Production)> {
        self.table.bus().variables.iter().zip(&self.productions)
    }

    fn check_stations(&self) -> Result<(), Diagnostic> {
        let mut stations = Vec::new();
        for (variable, Production { place, .. }) in self.variables() {
            let is_name = |name: &str| {
                name.starts_with(char::is_alphabetic)
                    && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
                    && !["controller", "sensors", "commands"].contains(&name)
            };
            if let Some(name) = variable.consumers.iter().find(|name| !is_name(name)) {
                let remedy =
                    "use letters, digits and `_`, but not `controller`, `sensors` or `commands`";
                let cause = format!("`{name}` cannot name a station");
                return Err(Diagnostic::error(place.clone(), cause, remedy));
            }
            if variable.consumers.is_empty() {
                let cause = format!("`{}` has no consumer", variable.name);
                return Err(Diagnostic::error(
                    place.clone(),
                    cause,
                    "name a station in `consumers`",
                ));
            }
            stations
                .extend(variable.consumers.iter().chain([&variable.producer]).map(String::as_str));
        }
        stations.sort_unstable();
        stations.dedup();
        let named = self.connected.iter().map(|(name, signal)| (name, &signal.place));
        let mut named = named.chain([(&self.controller.value, &self.controller.place)]);
        named.find(|(name, _)| !stations.contains(&name.as_str())).map_or(
            Ok(()),
            |(name, place)| {
                let cause = format!("no variable has a station `{name}`");
                Err(Diagnostic::error(
                    place.clone(),
                    cause,
                    suggestion(name, stations.iter().copied()),
                ))
            },
        )
    }

    fn check_requests(&self) -> Result<(), Diagnostic> {
        let mut arbiter = Arbiter::new(self.table.clone());
        for (index, (variable, production)) in self.variables().enumerate() {
            if let Some((signal, station)) = &production.request {
                let remedy =
                    "name a `requester` that produces a periodic variable, and leave spare time";
                arbiter.request(0, station, index).map_err(|error| {
                    Diagnostic::error(signal.place.clone(), error.to_string(), remedy)
                })?;
            } else if variable.period.is_none() {
                let cause = format!("`{}` is never sent", variable.name);
                let remedy = "give it a `period` or a `request`";
                return Err(Diagnostic::error(production.place.clone(), cause, remedy));
            }
        }
        Ok(())
    }

    /// Checks the bus against the plant's signals.
    pub(super) fn check(&self, trial: &Trial, findings: &mut Findings) {
        for (variable, production) in self.variables() {
            if let Err((cause, remedy)) = self.check_variable(variable, trial) {
                findings.add(Diagnostic::error(production.place.clone(), cause, remedy));
            }
        }
        let logical = || {
            let signals = trial.signals.iter().filter(|s| !s.in_recipe && s.ty.is_logical());
            signals.map(|signal| signal.name.as_str())
        };
        let triggers = self.productions.iter().flat_map(|production| {
            production.write.iter().chain(production.request.iter().map(|(signal, _)| signal))
        });
        for Written { value, place } in triggers.chain(self.connected.values()) {
            if logical().all(|name| name != value) {
                let cause = format!("the plant has no Boolean or event `{value}` that can change");
                findings.add(Diagnostic::error(place.clone(), cause, suggestion(value, logical())));
            }
        }
    }

    fn check_variable(&self, variable: &Variable, trial: &Trial) -> Result<(), (String, String)> {
        let (name, controller) = (&variable.name, &self.controller.value);
        let wires = || trial.inputs.iter().chain(&trial.actuators);
        let Some(wire) = wires().find(|wire| wire.name == *name) else {
            let cause = format!("the plant has no sensor, manual input or actuator `{name}`");
            return Err((cause, suggestion(name, wires().map(|wire| wire.name.as_str()))));
        };
        if wire.ty == Type::Event {
            let cause = format!("`{name}` is an event, and a bus variable holds a value");
            return Err((cause, "send a Boolean or a count of the events".to_owned()));
        }
        let is_actuator = trial.actuators.iter().any(|wire| wire.name == *name);
        if is_actuator != (variable.producer == *controller)
            || (is_actuator && variable.consumers.contains(controller))
        {
            let remedy =
                format!("`{controller}` produces the actuators, and consumes only the rest");
            return Err((format!("`{name}` goes the wrong way"), remedy));
        }
        let mut names = self.taps.iter().filter(|tap| tap.variable == *name).flat_map(Tap::names);
        let is_taken = |name: &String| trial.signals.iter().filter(|s| s.name == *name).count() > 1;
        names.find(is_taken).map_or(Ok(()), |name| {
            let remedy = "list each consumer once, under a name that no block has";
            Err((format!("`{name}` is declared twice"), remedy.to_owned()))
        })
    }

    /// Its figures, in a sentence.
    pub fn summary(&self) -> String {
        let (table, bus) = (&self.table, self.table.bus());
        format!(
            "The fieldbus runs at {} bit/s with a turnaround of {}: microcycle {}, macrocycle {}, periodic load {:.1}%.",
            bus.bit_rate,
            format_duration(bus.turnaround),
            format_duration(table.microcycle()),
            format_duration(table.macrocycle()),
            table.load() * 100.0
        )
    }

    /// Its scan table, for the record.
    pub fn schedule(&self) -> Schedule {
        let microcycle = self.table.microcycle();
        let mut microcycles = vec![Vec::new(); self.table.loads().len()];
        for scan in self.table.scans() {
            microcycles[scan.microcycle].push(Slot {
                name: self.table.bus().variables[scan.variable].name.clone(),
                start: scan.transaction.start % microcycle,
                duration: scan.transaction.end - scan.transaction.start,
            });
        }
        Schedule { microcycle, microcycles, load: self.table.load() }
    }
}
