//! `fmu`: an FMI 2.0 or 3.0 co-simulation FMU, in a child process.
//!
//! Each scan sets the inputs, steps, and gets the outputs, in one exchange. The outputs therefore
//! show an input one scan later, and an FMU is never part of an algebraic loop.

mod archive;
mod channel;
mod description;
mod host;
mod instance;
mod session;
mod setup;
mod wiring;

pub use host::serve_fmu;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use crate::arguments::Arguments;
use crate::{Argument, Part, PartError, Ports, child, seconds};
use archive::Archive;
use session::Session;
use setup::Setup;
use wiring::Wiring;

struct Fmu {
    ports: Ports,
    archive: Arc<Archive>,
    setup: Setup,
    timeout: Duration,
    /// The values that each input and each result may take.
    input_ranges: Vec<[f64; 2]>,
    result_ranges: Vec<[f64; 2]>,
    values: Vec<f64>,
    session: Option<Session>,
}

pub(crate) fn build(arguments: &mut Arguments) -> Box<dyn Part> {
    arguments.require("path");
    let path = arguments.optional("path", "the FMU's path, in quotes", Argument::text);
    let step = arguments.duration("step").unwrap_or(i64::MAX);
    let timeout = child::timeout(arguments);
    let exposed =
        arguments.optional("expose", "a list of quoted names", |given| given.list(Argument::text));
    let opened = path.map(|path| Archive::open(&arguments.folder.join(path)));
    let Some(Ok(archive)) = opened else {
        if let Some(Err(error)) = opened {
            arguments.problem("path", error.cause, error.remedy);
        }
        // Without the description, nothing tells whether the other arguments are right.
        for (name, _) in arguments.others() {
            arguments.take(name);
        }
        return crate::parts::stand_in();
    };
    let Wiring { setup, results, ranges } =
        Wiring::new(arguments, &archive, step, &exposed.unwrap_or_default());
    let slots = setup.outputs.iter();
    Box::new(Fmu {
        result_ranges: slots
            .clone()
            .flat_map(|slot| slot.values.iter().map(|_| slot.kind.range()))
            .collect(),
        values: slots.flat_map(|slot| slot.values.iter().copied()).collect(),
        ports: arguments.ports(results),
        archive,
        setup,
        timeout,
        input_ranges: ranges,
        session: None,
    })
}

/// The first value outside its range; NaN is outside all.
fn stray(values: &[f64], ranges: &[[f64; 2]]) -> Option<usize> {
    values.iter().zip(ranges).position(|(value, [min, max])| !(min..=max).contains(&value))
}

impl Fmu {
    /// Takes the outputs for the instant `time`.
    fn receive(&mut self, time: i64) -> Result<(), PartError> {
        let error = match self.session.as_mut().map(|session| session.wait(&mut self.values)) {
            None => PartError::new("is not running", "start the part first"),
            Some(Err(error)) => error,
            Some(Ok(())) => {
                let Some(index) = stray(&self.values, &self.result_ranges) else {
                    return Ok(());
                };
                let (name, value) = (&self.ports.results[index].name, self.values[index]);
                PartError::new(
                    format!("gave `{name}` the value {value}"),
                    "check its parameters, its inputs and `step`",
                )
            }
        };
        self.session = None;
        let file = self.archive.path.file_name().unwrap_or_default().display();
        Err(PartError::new(
            format!("at {} s, `{file}` {}", seconds(time), error.cause),
            error.remedy,
        ))
    }
}

impl Part for Fmu {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn files(&self) -> Vec<PathBuf> {
        vec![self.archive.path.clone()]
    }

    fn set(&mut self, result: usize, value: f64) -> Result<(), PartError> {
        let (name, [min, max]) = (&self.ports.results[result].name, self.result_ranges[result]);
        self.values[result] = PartError::unless_within(name, value, min, max)?;
        let (starts, mut element) = (&mut self.setup.starts, result);
        for output in &self.setup.outputs {
            if element < output.values.len() {
                let known = starts.iter().position(|start| start.name == output.name);
                let index = known.unwrap_or_else(|| {
                    starts.push(output.clone());
                    starts.len() - 1
                });
                starts[index].values[element] = value;
                break;
            }
            element -= output.values.len();
        }
        Ok(())
    }

    fn start(&mut self, host: &Path) -> Result<(), PartError> {
        self.session = Some(Session::start(host, &self.archive, self.setup.clone(), self.timeout)?);
        self.receive(0)
    }

    fn read(&self, _: &[f64], results: &mut [f64]) {
        results[..self.values.len()].copy_from_slice(&self.values);
    }

    fn advance(&mut self, inputs: &[f64], now: i64, dt: i64) -> Result<(), PartError> {
        let inputs = &inputs[..self.input_ranges.len()];
        if let Some(index) = stray(inputs, &self.input_ranges) {
            let (name, value) = (&self.ports.inputs[index].name, inputs[index]);
            let cause =
                format!("at {} s, the FMU's input `{name}` cannot take {value}", seconds(now));
            return Err(PartError::new(cause, "check its expression"));
        }
        if dt <= 0 {
            return Ok(());
        }
        if let Some(session) = &self.session {
            session.request(now, dt, inputs);
        }
        self.receive(now + dt)
    }

    fn at_rest(&self, _: &[f64]) -> bool {
        false
    }
}
