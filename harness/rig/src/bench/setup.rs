//! A bench made ready for one target: compiled, and checked from end to end before anything runs.

use std::collections::BTreeSet;
use std::path::PathBuf;

use dryrig_engine::Type;
use dryrig_input::{Diagnostic, Place, Severity, suggestion};
use dryrig_language::trial::{Trial, Wire};
use dryrig_language::{Case, FileKind, Findings, Model, Setting, compile_control, type_name};
use dryrig_ports::{Kind, Signal, Wiring};
use dryrig_record::Corrector;

use super::pitfalls;
use super::settings::Written;
use super::{Bench, FilterFile, Target, load};
use crate::judge::fault::is_fault_status;

/// The fewest cases that are worth a thread to check.
const SHARE: usize = 32;

/// A bench and one of its targets.
#[derive(Debug)]
pub struct Setup {
    pub(crate) bench: Bench,
    pub(crate) target: Target,
    /// The controller's program, where Dryrig compiles it.
    pub(crate) controller: Option<Model>,
    /// The filter that the controller applies, by itself, as the reference for its corrections.
    pub(crate) filter: Option<FilterFile>,
    /// The filter that the harness applies at the plant.
    pub(crate) guard: Option<FilterFile>,
    /// What recipes can read of those two.
    readings: Vec<String>,
    /// What crosses the port. Its statuses are those that each case reads.
    pub(crate) wiring: Wiring,
    statuses: Vec<Vec<String>>,
}

impl Setup {
    /// Compiles the target's files, and every case of the book against them, on up to so many `threads`.
    pub fn new(
        mut bench: Bench,
        target: Target,
        threads: usize,
        findings: &mut Findings,
    ) -> Option<Self> {
        let mut read = |path: &Option<Written<String>>, kind| {
            path.as_ref().map(|path| load(&mut bench.sources, &bench.file, path, kind, findings))
        };
        let (control, filter, guard) = (
            read(&target.control, FileKind::Control).flatten(),
            read(&target.filter, FileKind::Filter).flatten(),
            read(&target.guard, FileKind::Filter).flatten(),
        );
        let (sources, period) = (&bench.sources, bench.period());
        let controller = control.and_then(|control| {
            compile_control(sources, &control, filter.as_ref(), period, findings)
        });
        let [filter, guard] =
            [filter, guard].map(|file| FilterFile::new(sources, &file?, period, findings));
        // Without its filters, all that the book reads of them would be reported as well.
        if (target.filter.is_some() && filter.is_none())
            || (target.guard.is_some() && guard.is_none())
        {
            return None;
        }
        let readings = [(&filter, Corrector::Controller), (&guard, Corrector::Guard)].into_iter();
        let readings =
            readings.filter_map(|(file, by)| Some(file.as_ref()?.readings(by))).flatten().collect();
        let mut setup = Self {
            bench,
            target,
            controller,
            filter,
            guard,
            readings,
            wiring: Wiring::default(),
            statuses: Vec::new(),
        };
        if let Some(trial) = setup.setting().declarations(findings) {
            setup.wiring = Wiring {
                inputs: signals(&trial.inputs),
                outputs: signals(&trial.actuators),
                statuses: Vec::new(),
                period,
            };
            setup.check_wiring(&trial, findings);
        }
        setup.statuses = setup.check_cases(threads, findings);
        (!findings.has(Severity::Error)).then_some(setup)
    }

    /// Compiles every case, a large book's on several `threads`, and gives the statuses of each.
    fn check_cases(&self, threads: usize, findings: &mut Findings) -> Vec<Vec<String>> {
        let check = |cases: &[Case], findings: &mut Findings| -> Vec<_> {
            let check_one = |case| {
                let trial = self.setting().trial(case, findings)?;
                findings.extend(pitfalls::warnings(&trial, self.controller.as_ref()));
                Some(self.statuses_of(&trial))
            };
            cases.iter().map(check_one).map(Option::unwrap_or_default).collect()
        };
        let mut shares =
            self.cases().chunks(self.cases().len().div_ceil(threads.max(1)).max(SHARE));
        let own = shares.next().unwrap_or_default();
        std::thread::scope(|scope| {
            let apart = |cases| {
                let mut found = Findings::default();
                scope.spawn(move || (check(cases, &mut found), found))
            };
            let others: Vec<_> = shares.map(apart).collect();
            let mut statuses = check(own, findings);
            for other in others {
                let (more, found) =
                    other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                statuses.extend(more);
                findings.extend(found.iter().cloned());
            }
            statuses
        })
    }

    /// Every run that the book holds, in order.
    pub fn cases(&self) -> &[Case] {
        &self.bench.book.cases
    }

    /// The target.
    pub fn target(&self) -> &Target {
        &self.target
    }

    /// The bench.
    pub fn bench(&self) -> &Bench {
        &self.bench
    }

    /// The target's filter, then its guard.
    pub fn filters(&self) -> impl Iterator<Item = &FilterFile> {
        self.filter.iter().chain(&self.guard)
    }

    /// The figures of its fieldbus and of the recorded networks that it replays, a sentence each.
    pub fn networks(&self) -> Vec<String> {
        let bus = self.bench.settings.fieldbus.iter().map(super::Fieldbus::summary);
        bus.chain(self.bench.sources.recordings()).collect()
    }

    /// Every file that was read for it, and those that the target's command names.
    pub fn files(&self) -> Vec<PathBuf> {
        let words = self.target.connection.command.iter().flatten();
        let named = words.map(|word| self.bench.folder().join(word)).filter(|path| path.is_file());
        let read = [self.bench.file.clone()].into_iter().chain(self.bench.sources.paths());
        read.chain(named).collect::<BTreeSet<_>>().into_iter().collect()
    }

    pub(crate) fn setting(&self) -> Setting<'_> {
        Setting {
            sources: &self.bench.sources,
            plant: Some(&self.bench.plant),
            book: &self.bench.book,
            controller: self.controller.as_ref(),
            requests: self.filter.is_some(),
            readings: &self.readings,
            taps: self.bench.settings.fieldbus.as_ref().map_or(&[], |bus| &bus.taps),
            period: self.bench.period(),
        }
    }

    /// What has to cross the port for the cases at `indices`.
    pub(crate) fn wiring_for(&self, indices: &[usize]) -> Wiring {
        let statuses: BTreeSet<&String> =
            indices.iter().flat_map(|&index| &self.statuses[index]).collect();
        Wiring { statuses: statuses.into_iter().cloned().collect(), ..self.wiring.clone() }
    }

    /// The statuses that a device has to be asked for. A compiled controller reports all of its own.
    pub(crate) fn statuses_of(&self, trial: &Trial) -> Vec<String> {
        let names =
            trial.statuses.iter().map(|(name, _)| name).filter(|name| !is_fault_status(name));
        names.filter(|_| self.controller.is_none()).cloned().collect()
    }

    fn check_wiring(&self, trial: &Trial, findings: &mut Findings) {
        for name in self.target.connection.safe.keys() {
            let place = self.target.place_of(&format!("safe.{name}"));
            findings.extend(find(&trial.inputs, name, "sensor or manual input", &place).err());
        }
        self.bench.settings.fieldbus.iter().for_each(|bus| bus.check(trial, findings));
        if let Some(controller) = &self.controller {
            check_controller(controller, trial, findings);
        }
        self.filters().for_each(|file| check_filter(&file.model, trial, findings));
        if let (Some(level), None) = (&self.target.filter_level, &self.filter) {
            let remedy = "add `filter = \"FILE.filter\"`, or remove this line";
            findings.add(Diagnostic::error(
                level.place.clone(),
                "this target has no filter to judge",
                remedy,
            ));
        }
    }
}

fn signals(wires: &[Wire]) -> Vec<Signal> {
    let kind = |ty| match ty {
        Type::Bool => Kind::Bool,
        Type::Event => Kind::Event,
        Type::Int => Kind::Int,
        Type::Real | Type::Duration => Kind::Real,
    };
    wires.iter().map(|wire| Signal { name: wire.name.clone(), kind: kind(wire.ty) }).collect()
}

fn find<'w>(
    wires: &'w [Wire],
    name: &str,
    what: &str,
    place: &Place,
) -> Result<&'w Wire, Diagnostic> {
    wires.iter().find(|wire| wire.name == name).ok_or_else(|| {
        let remedy = suggestion(name, wires.iter().map(|wire| wire.name.as_str()));
        Diagnostic::error(place.clone(), format!("the plant has no {what} `{name}`"), remedy)
    })
}

/// Checks that a value of type `from` can travel to a signal of type `to`.
fn check_type(wire: &Wire, from: Type, to: Type, place: &Place) -> Result<(), Diagnostic> {
    if from.is_logical() == to.is_logical() && (to != Type::Int || from == Type::Int) {
        return Ok(());
    }
    let cause = format!("the plant's `{}` is of type `{}`", wire.name, type_name(wire.ty));
    Err(Diagnostic::error(
        place.clone(),
        cause,
        format!("use the same type here, or change it at {}", wire.place),
    ))
}

fn check_controller(controller: &Model, trial: &Trial, findings: &mut Findings) {
    let program = &controller.program;
    for (input, place) in program.inputs.iter().zip(&controller.input_places) {
        let wire = find(&trial.inputs, &input.name, "sensor or manual input", place);
        findings.extend(wire.and_then(|wire| check_type(wire, wire.ty, input.ty, place)).err());
    }
    for actuator in &trial.actuators {
        let checked = match program.outputs.iter().position(|output| output.name == actuator.name) {
            Some(index) => check_type(
                actuator,
                program.outputs[index].ty,
                actuator.ty,
                &controller.output_places[index],
            ),
            None => {
                let spare = program.outputs.iter().map(|output| output.name.as_str());
                let spare =
                    spare.filter(|name| trial.actuators.iter().all(|wire| wire.name != *name));
                let remedy = match dryrig_input::closest(&actuator.name, spare) {
                    Some(near) => {
                        format!("{} has an output `{near}`: give both the same name", program.name)
                    }
                    None => format!(
                        "add `output {}` to {}, or remove the actuator",
                        actuator.name, program.name
                    ),
                };
                Err(Diagnostic::error(
                    actuator.place.clone(),
                    format!("nothing drives the actuator `{}`", actuator.name),
                    remedy,
                ))
            }
        };
        findings.extend(checked.err());
    }
}

/// Checks a filter that stands by itself, whose inputs are the plant's signals and its requests.
fn check_filter(filter: &Model, trial: &Trial, findings: &mut Findings) {
    for (input, place) in filter.program.inputs.iter().zip(&filter.input_places) {
        let wire = match filter.program.outputs.iter().any(|output| output.name == input.name) {
            true => find(&trial.actuators, &input.name, "actuator", place),
            false => find(&trial.inputs, &input.name, "sensor or manual input", place),
        };
        findings.extend(wire.and_then(|wire| check_type(wire, wire.ty, input.ty, place)).err());
    }
}
