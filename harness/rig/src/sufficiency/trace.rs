//! A way to a hazard, written as a bench that reproduces it. Its controller is a manual panel.

use std::collections::BTreeMap;
use std::fmt::Write;

use dryrig_engine::{Nanos, Type};
use dryrig_input::{Diagnostic, Place, read_text};

use dryrig_language::trial::{Trial, Wire};

use super::search::{Choice, Found};
use crate::Setup;

/// The shortest way to a hazard.
#[derive(Debug)]
pub struct Trace {
    /// The hazard's name.
    pub hazard: String,
    /// Where it is declared.
    pub place: Place,
    /// How many scans lead there.
    pub scans: usize,
    /// The steps of a scenario that plays it.
    pub steps: Vec<String>,
    /// Each actuator, and the manual input that requests it.
    panel: Vec<(String, String)>,
}

/// A duration, exactly.
fn duration(time: Nanos) -> String {
    let units = [(1_000_000_000, "s"), (1_000_000, "ms"), (1_000, "us")];
    let (size, unit) = units.into_iter().find(|(size, _)| time % size == 0).unwrap_or((1, "ns"));
    format!("{}{unit}", time / size)
}

impl Trace {
    pub(super) fn new(
        trial: &Trial,
        givens: &BTreeMap<String, String>,
        found: Found,
        period: Nanos,
    ) -> Self {
        let Found { hazard, way, manuals } = found;
        let mut prefix = "request_".to_owned();
        while trial.signals.iter().any(|signal| signal.name.starts_with(&prefix)) {
            prefix.push('_');
        }
        let panel: Vec<_> = trial
            .actuators
            .iter()
            .map(|wire| (wire.name.clone(), format!("{prefix}{}", wire.name)))
            .collect();
        let mut steps: Vec<_> =
            givens.iter().map(|(name, value)| format!("given {name} = {value}")).collect();
        let (mut before, mut waited) = (None, 0);
        for &choice in &way {
            let actions = actions(&manuals, &panel, before.replace(choice), choice, period);
            if !actions.is_empty() && waited > 0 {
                steps.push(format!("wait {}", duration(std::mem::take(&mut waited))));
            }
            steps.extend(actions);
            waited += period;
        }
        let hazard = &trial.hazards[hazard];
        steps.extend((waited > period).then(|| format!("wait {}", duration(waited - period))));
        steps.push(format!("expect not {}", hazard.name));
        Self {
            hazard: hazard.name.clone(),
            place: hazard.place.clone(),
            scans: way.len(),
            steps,
            panel,
        }
    }

    /// The files of a bench that plays it, each a name and a text.
    pub fn bench(&self, setup: &Setup) -> Result<Vec<(&'static str, String)>, Diagnostic> {
        let read = |path: &str| read_text(setup.bench.folder().join(path));
        let (settings, target) = (&setup.bench.settings, &setup.target);
        let mut wiring =
            format!(include_str!("bench.toml.txt"), scan = duration(setup.bench.period()));
        let mut plant = read(settings.plant.as_ref().map_or("", |plant| &plant.value))?
            + "\n\n# The panel's switches.\n";
        let mut control = "# A manual panel: each switch requests one actuator.\n".to_owned();
        for (actuator, switch) in &self.panel {
            let _ = writeln!(plant, "manual {switch}: bool");
            let _ = writeln!(control, "input {switch}: bool\noutput {actuator} = {switch}");
        }
        let recipe = format!(
            "scenario trace \"The shortest way to {}\"\n  {}\nend\n",
            self.hazard,
            self.steps.join("\n  ")
        );
        let mut files =
            vec![("trace.plant", plant), ("panel.control", control), ("trace.recipe", recipe)];
        for (key, name, path) in
            [("filter", "trace.filter", &target.filter), ("guard", "guard.filter", &target.guard)]
        {
            if let Some(path) = path {
                let _ = writeln!(wiring, "{key} = \"{name}\"");
                files.push((name, read(&path.value)?));
            }
        }
        files.push(("bench.toml", wiring));
        Ok(files)
    }
}

/// The steps that lead from the choice `before`, if this is not the first scan, to `choice`.
fn actions(
    manuals: &[Wire],
    panel: &[(String, String)],
    before: Option<Choice>,
    choice: Choice,
    period: Nanos,
) -> Vec<String> {
    let is_on = |bits: u64, bit: usize| bits >> bit & 1 == 1;
    let manuals = manuals.iter().enumerate().filter_map(|(bit, wire)| {
        let on = is_on(choice.manuals, bit);
        match wire.ty {
            Type::Event => on.then(|| format!("pulse {} for {}", wire.name, duration(period))),
            _ => before
                .is_none_or(|before| is_on(before.manuals, bit) != on)
                .then(|| format!("set {} = {on}", wire.name)),
        }
    });
    let changed = choice.request ^ before.unwrap_or_default().request;
    let switches = panel.iter().enumerate().filter(|(bit, _)| is_on(changed, *bit));
    manuals
        .chain(
            switches.map(|(bit, (_, name))| format!("set {name} = {}", is_on(choice.request, bit))),
        )
        .collect()
}
