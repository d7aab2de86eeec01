//! A small run loop for one part, and a short way to write its arguments.

use std::path::Path;

use dryrig_plant::{Argument, Integrator, Part, PartError, Problem, build};

pub const SCAN: i64 = 10_000_000;

#[track_caller]
pub fn near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected}");
}

/// Splits at the commas that are outside brackets.
fn split(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let outside = move |c| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        c == ',' && depth == 0
    };
    text.split(outside).map(str::trim).filter(|piece| !piece.is_empty())
}

fn value(text: &str) -> Argument {
    let inside = |open, close| text.strip_prefix(open)?.strip_suffix(close);
    let milliseconds = text.strip_suffix("ms").and_then(|number| number.parse::<f64>().ok());
    (inside('[', ']').map(|list| Argument::List(split(list).map(value).collect())))
        .or(inside('\'', '\'').map(|text| Argument::Text(text.into())))
        .or(milliseconds.map(|ms| Argument::Duration((ms * 1e6) as i64)))
        .or(text.parse().ok().map(Argument::Number))
        .or(text.parse().ok().map(Argument::Bool))
        .unwrap_or_else(|| Argument::Word(text.into()))
}

/// Parses `forward, max = 3, time = 5ms, path = 'm.fmu'`. A name alone is an expression that varies.
pub fn arguments(text: &str) -> Vec<(String, Argument)> {
    let argument = |piece: &str| match piece.split_once(" = ") {
        Some((name, text)) => (name.into(), value(text)),
        None => (piece.into(), Argument::Varying),
    };
    split(text).map(argument).collect()
}

pub fn problems(kind: &str, text: &str, folder: &Path) -> Vec<Problem> {
    build(kind, &arguments(text), folder).err().expect("the part is refused")
}

pub struct Bench {
    pub part: Box<dyn Part>,
    pub inputs: Vec<f64>,
    pub now: i64,
    integrator: Integrator,
}

impl Bench {
    pub fn new(kind: &str, text: &str) -> Self {
        Self::within(kind, text, Path::new(""))
    }

    pub fn within(kind: &str, text: &str, folder: &Path) -> Self {
        Self::of(build(kind, &arguments(text), folder).unwrap())
    }

    pub fn of(part: Box<dyn Part>) -> Self {
        let inputs = part.inputs().iter().map(|input| input.default).collect();
        Self { inputs, now: 0, integrator: Integrator::new(part.states().len()), part }
    }

    pub fn start(&mut self) -> Result<&mut Self, PartError> {
        self.part.start(&crate::host::host())?;
        Ok(self)
    }

    fn index(&self, name: &str) -> usize {
        self.part.results().iter().position(|result| result.name == name).expect(name)
    }

    pub fn given(&mut self, name: &str, value: f64) -> Result<(), PartError> {
        let index = self.index(name);
        assert!(self.part.results()[index].settable);
        self.part.set(index, value)
    }

    pub fn feed(&mut self, name: &str, value: impl Into<f64>) -> &mut Self {
        let index = self.part.inputs().iter().position(|input| input.name == name).expect(name);
        self.inputs[index] = value.into();
        self
    }

    pub fn read(&self, inputs: &[f64]) -> Vec<f64> {
        let mut results = vec![f64::NAN; self.part.results().len()];
        self.part.read(inputs, &mut results);
        results
    }

    pub fn get(&self, name: &str) -> f64 {
        self.read(&self.inputs)[self.index(name)]
    }

    pub fn is(&self, name: &str) -> bool {
        self.get(name) != 0.0
    }

    pub fn seconds(&self) -> f64 {
        self.now as f64 / 1e9
    }

    /// One scan. It also holds the part to its word when it claims to be at rest.
    pub fn scan(&mut self) -> Result<(), PartError> {
        let resting = self.part.at_rest(&self.inputs).then(|| self.read(&self.inputs));
        let (part, inputs) = (&mut self.part, &self.inputs);
        let mut states = part.states().to_vec();
        let slopes = |_, trial: &[f64], slopes: &mut [f64]| {
            part.states_mut().copy_from_slice(trial);
            part.slopes(inputs, slopes);
        };
        self.integrator.advance(&mut states, self.now, SCAN, slopes).unwrap();
        part.states_mut().copy_from_slice(&states);
        part.advance(inputs, self.now, SCAN)?;
        self.now += SCAN;
        if let Some(before) = resting {
            assert_eq!(self.read(&self.inputs), before, "it moved while at rest");
            assert!(self.part.at_rest(&self.inputs), "it woke by itself");
        }
        Ok(())
    }

    pub fn run(&mut self, scans: usize) -> &mut Self {
        (0..scans).for_each(|_| self.scan().unwrap());
        self
    }

    /// The number of scans until a result is true.
    pub fn until(&mut self, name: &str) -> usize {
        (1..=100_000).find(|_| self.run(1).is(name)).expect(name)
    }

    /// Runs, and compares a result with a function of time after each scan.
    #[track_caller]
    pub fn follows(&mut self, name: &str, scans: usize, expected: impl Fn(f64) -> f64) {
        for _ in 0..scans {
            near(self.run(1).get(name), expected(self.seconds()), 1e-8);
        }
    }
}
