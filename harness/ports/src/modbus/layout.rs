//! The map matched with the bench's wiring: what the harness supplies, and what it collects.

use super::point::{Address, Format, Memory, Point};
use super::settings::{can_reset, validate};
use crate::free_run::Latch;
use crate::{Answer, Connection, Description, Kind, PortError, PortErrorKind, Signal, Wiring};

/// A mapped signal.
pub(super) struct Entry {
    pub signal: Signal,
    pub point: Point,
    slot: Slot,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Slot {
    Input(usize),
    Reset,
    Actuator(usize),
    /// Ordered after actuators, whose values requests replace.
    Request(usize),
    Status(usize),
}

pub(super) struct Layout {
    /// Inputs, and the reset bit.
    pub supplied: Vec<Entry>,
    /// Actuators, requests and statuses.
    pub collected: Vec<Entry>,
    pub description: Description,
    pub latch: Latch,
    pub answer: Answer,
}

impl Layout {
    pub fn new(connection: &Connection, wiring: &Wiring) -> Result<Self, PortError> {
        if let Some(error) = validate(connection).into_iter().next() {
            return Err(mismatch(error.cause, error.remedy));
        }
        let settings = &connection.modbus;
        let point =
            |text| settings.point("", text).map_err(|error| mismatch(error.cause, error.remedy));
        let (mut entries, mut description) = (Vec::new(), describe(connection, wiring));
        for (name, text) in &settings.map {
            entries.push(Entry::new(name, point(text)?, wiring, &mut description.statuses));
        }
        if let Some(text) = &settings.reset_coil {
            let signal = Signal { name: "reset_coil".to_owned(), kind: Kind::Bool };
            entries.push(Entry { signal, point: point(text)?, slot: Slot::Reset });
        }
        entries.sort_by_key(|entry| entry.slot);
        for entry in &entries {
            if let Slot::Request(actuator) = entry.slot {
                description.requests.push(wiring.outputs[actuator].name.clone());
            }
        }
        description.reports_requests = !description.requests.is_empty();
        let is_brief = |entry: &&Entry| {
            entry.signal.kind == Kind::Event && !(settings.is_server() && entry.is_supplied())
        };
        description.warnings.extend(entries.iter().filter(is_brief).map(|entry| {
            format!(
                "the event `{}` travels as a level, which a poll can miss or see twice",
                entry.signal.name
            )
        }));
        let (supplied, collected) = entries.into_iter().partition(Entry::is_supplied);
        let outputs = vec![0.0; wiring.outputs.len()];
        let statuses = vec![0.0; description.statuses.len()];
        let answer =
            Answer { applied: outputs.clone(), requested: outputs, statuses, ..Answer::default() };
        let layout = Self { supplied, collected, description, latch: Latch::new(wiring), answer };
        match &layout.problems(connection, wiring)[..] {
            [] => Ok(layout),
            problems => Err(mismatch(
                format!("the Modbus map does not fit the bench:\n  {}", problems.join("\n  ")),
                "correct the target's `map`",
            )),
        }
    }

    fn problems(&self, connection: &Connection, wiring: &Wiring) -> Vec<String> {
        let (mut problems, map) = (Vec::new(), &connection.modbus.map);
        let needed = wiring.outputs.iter().map(|output| &output.name).chain(&wiring.statuses);
        problems.extend(
            needed
                .filter(|name| !map.contains_key(*name))
                .map(|name| format!("`{name}` has no address")),
        );
        let server = connection.modbus.is_server();
        for entry @ Entry { signal: Signal { name, kind }, point, slot } in
            self.supplied.iter().chain(&self.collected)
        {
            let address = point.address;
            if entry.is_supplied() != server && !address.table.is_writable() {
                problems.push(format!(
                    "`{name}` must be written, and {address} is read-only: use `coil` or `holding`"
                ));
            }
            if point.is_level() && matches!(kind, Kind::Int | Kind::Real) {
                problems.push(format!(
                    "`{name}` is a number: it needs a register and a type, such as `holding 0 i16`"
                ));
            }
            if let Some(other) = self
                .collected
                .iter()
                .find(|other| entry.is_supplied() && other.point.shares_cell(point))
            {
                problems.push(format!(
                    "`{name}` and `{}` share {address}, but travel in opposite directions",
                    other.signal.name
                ));
            }
            // A misspelt input would pass for a status, and the PLC would be blamed for ignoring it.
            let resembles = |input: &&String| {
                strsim::osa_distance(&input.to_lowercase(), &name.to_lowercase())
                    <= input.len().div_ceil(4)
            };
            let is_spare = matches!(slot, Slot::Status(_)) && !wiring.statuses.contains(name);
            if let Some(input) =
                self.description.ignored_inputs.iter().find(resembles).filter(|_| is_spare)
            {
                problems
                    .push(format!("`{name}` is no signal of the plant: did you mean `{input}`?"));
            } else if is_spare && name.starts_with("requested.") {
                problems.push(format!("`{name}` names no actuator"));
            }
        }
        problems
    }

    pub fn reset_address(&self) -> Option<Address> {
        self.supplied
            .iter()
            .find(|entry| entry.slot == Slot::Reset)
            .map(|entry| entry.point.address)
    }

    /// Stores the latched inputs, and the level of the reset bit.
    pub fn store(&self, resetting: bool, memory: &mut Memory) -> Result<(), PortError> {
        for Entry { signal, point, slot } in &self.supplied {
            let value = match *slot {
                Slot::Input(index) => self.latch.values[index],
                _ => f64::from(resetting),
            };
            point.store(value, memory).ok_or_else(|| {
                let cause =
                    format!("`{}` is {value}, which {} cannot hold", signal.name, point.address);
                mismatch(
                    cause,
                    "give it a wider type or another `scale`, or limit the sensor in the plant",
                )
            })?;
        }
        Ok(())
    }

    pub fn load(&mut self, memory: &Memory) -> Result<&Answer, PortError> {
        let answer = &mut self.answer;
        for Entry { signal: Signal { name, kind }, point, slot } in &self.collected {
            let value = point.load(memory);
            if !value.is_finite() || (*kind == Kind::Int && value.fract() != 0.0) {
                let cause =
                    format!("`{name}` at {} reads as {value}, which it cannot be", point.address);
                let remedy = "check its address, type and word order with `dryrig probe`";
                return Err(PortError::new(PortErrorKind::Protocol, cause, remedy));
            }
            let value = if matches!(kind, Kind::Bool | Kind::Event) {
                f64::from(value != 0.0)
            } else {
                value
            };
            match *slot {
                Slot::Actuator(index) => {
                    (answer.applied[index], answer.requested[index]) = (value, value)
                }
                Slot::Request(index) => answer.requested[index] = value,
                Slot::Status(index) => answer.statuses[index] = value,
                Slot::Input(_) | Slot::Reset => {}
            }
        }
        Ok(answer)
    }
}

impl Entry {
    /// A name that the plant lacks joins `statuses`.
    fn new(name: &str, point: Point, wiring: &Wiring, statuses: &mut Vec<Signal>) -> Self {
        let find = |signals: &[Signal], name: &str, slot: fn(usize) -> Slot| {
            let index = signals.iter().position(|signal| signal.name == name)?;
            Some((slot(index), signals[index].kind))
        };
        let known = find(&wiring.inputs, name, Slot::Input)
            .or_else(|| find(&wiring.outputs, name, Slot::Actuator))
            .or_else(|| find(&wiring.outputs, name.strip_prefix("requested.")?, Slot::Request));
        let (slot, kind) = known.unwrap_or_else(|| {
            let is_whole = point.format != Format::F32
                && point.scale.fract() == 0.0
                && point.offset.fract() == 0.0;
            let number = if is_whole { Kind::Int } else { Kind::Real };
            let kind = if point.is_level() { Kind::Bool } else { number };
            statuses.push(Signal { name: name.to_owned(), kind });
            (Slot::Status(statuses.len() - 1), kind)
        });
        Self { signal: Signal { name: name.to_owned(), kind }, point, slot }
    }

    fn is_supplied(&self) -> bool {
        self.slot <= Slot::Reset
    }
}

fn describe(connection: &Connection, wiring: &Wiring) -> Description {
    let settings = &connection.modbus;
    let names = wiring.inputs.iter().map(|input| input.name.clone());
    let unreset = "the PLC is not reset between scenarios, so each starts in the state that the last \
                   one left: give the target `reset_coil` or `reset_command`";
    Description {
        identity: match settings.is_server() {
            true => "Modbus client".to_owned(),
            false => format!("Modbus unit {}", settings.unit()),
        },
        ignored_inputs: names.filter(|name| !settings.map.contains_key(name)).collect(),
        warnings: (!can_reset(connection)).then(|| unreset.to_owned()).into_iter().collect(),
        ..Description::default()
    }
}

fn mismatch(cause: impl Into<String>, remedy: impl Into<String>) -> PortError {
    PortError::new(PortErrorKind::Mismatch, cause, remedy)
}
