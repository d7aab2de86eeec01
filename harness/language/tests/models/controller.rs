//! A compiled controller that a test scans by hand.

use std::path::Path;

use dryrig_engine::{Machine, Nanos, flag};
use dryrig_language::diagram::situation;
use dryrig_language::{FileKind, Findings, Model, Sources, compile_control};
use proptest::test_runner::{Config, RngSeed};

pub const MS: Nanos = 1_000_000;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// Compiles `text`, in which `;` also ends a line.
pub fn compile(text: &str, period: Nanos) -> (Option<Model>, String) {
    let (mut sources, mut findings) = (Sources::default(), Findings::default());
    let text = text.replace("; ", "\n");
    let file = sources.parse(Path::new("test.control"), text, FileKind::Control, &mut findings);
    (compile_control(&sources, &file, None, period, &mut findings), findings.to_string())
}

pub struct Controller {
    pub model: Model,
    pub machine: Machine,
    pub now: Nanos,
}

impl Controller {
    pub fn new(text: &str) -> Self {
        Self::with_period(text, 10 * MS)
    }

    pub fn with_period(text: &str, period: Nanos) -> Self {
        let (model, findings) = compile(text, period);
        let model = model.unwrap_or_else(|| panic!("{findings}"));
        Self { machine: Machine::new(model.program.clone()).unwrap(), model, now: -period }
    }

    /// Scans one period later, with exactly the inputs that `sample` lists true.
    pub fn scan(&mut self, sample: &str) -> &mut Self {
        self.scan_at(self.now + self.model.program.period, sample)
    }

    pub fn scan_at(&mut self, now: Nanos, sample: &str) -> &mut Self {
        let inputs = &self.model.program.inputs;
        let known = |name| name == "-" || inputs.iter().any(|input| input.name == name);
        assert!(sample.split_whitespace().all(known), "{sample}");
        for (index, input) in inputs.iter().enumerate() {
            self.machine.set_input(index, flag(sample.split(' ').any(|name| name == input.name)));
        }
        self.now = now;
        self.machine.scan(now);
        self
    }

    /// What `show` says after each of the `samples`, which have commas between them.
    pub fn trace(&mut self, samples: &str, show: impl Fn(&Self) -> String) -> String {
        let shown = samples.split(", ").map(|sample| show(self.scan(sample)));
        shown.collect::<Vec<_>>().join(", ")
    }

    /// The values of `name` over `samples`, with `·` where it is absent.
    pub fn values(&mut self, samples: &str, name: &str) -> String {
        let outputs = &self.model.program.outputs;
        let present = outputs.iter().find(|output| output.name == name).map(|found| found.present);
        let shown = self.trace(samples, |after| match present {
            Some(slot) if after.machine.get(slot) == 0.0 && after.get(name) == 0.0 => {
                "·".to_owned()
            }
            _ => after.get(name).to_string(),
        });
        shown.replace(',', "")
    }

    pub fn situation(&self) -> String {
        situation(&self.model.diagrams, self.machine.memory())
    }

    pub fn fault(&self) -> String {
        self.machine.fault().to_owned()
    }

    pub fn slot(&self, name: &str) -> usize {
        let program = &self.model.program;
        let outputs = program.outputs.iter().map(|output| (&output.name, output.slot));
        let mut all = outputs.chain(program.statuses.iter().map(|port| (&port.name, port.slot)));
        all.find(|(known, _)| *known == name).unwrap_or_else(|| panic!("no `{name}`")).1 as usize
    }

    pub fn get(&self, name: &str) -> f64 {
        self.machine.memory()[self.slot(name)]
    }

    pub fn is(&self, name: &str) -> bool {
        self.get(name) != 0.0
    }

    /// Those of `names` that are true.
    pub fn which(&self, names: &str) -> String {
        names.split(' ').filter(|name| self.is(name)).collect::<Vec<_>>().join(" ")
    }
}

/// The inputs that are true at `scan`, given those true at first and the scan of each toggle.
pub fn toggled(at_first: &str, toggles: &[(&str, u32)], scan: u32) -> String {
    let mut on: Vec<&str> = at_first.split_whitespace().collect();
    for &(name, _) in toggles.iter().filter(|&&(_, at)| at <= scan) {
        match on.iter().position(|&other| other == name) {
            Some(index) => drop(on.remove(index)),
            None => on.push(name),
        }
    }
    on.join(" ")
}
