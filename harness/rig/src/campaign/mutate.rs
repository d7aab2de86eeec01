//! Mutation: the book is played against a bench with one defect at a time.
//!
//! A controller with a defect runs in process, whatever the target's port, so that no device ever
//! holds one. A signal fault is made on the target itself, from the first scan of each scenario.

use dryrig_engine::Type;
use dryrig_input::Severity;
use dryrig_language::trial::{Action, End, Step, StepKind, Wire};
use dryrig_language::{Defect, FileKind, Findings, Model, Setting, compile_control};
use dryrig_plant::{Amount, Fault};
use dryrig_record::{Cause, Mutant, Mutation, Verdict};

use super::{CampaignError, was_stopped};
use crate::crew::Crew;
use crate::runner::{Variation, Worker};
use crate::{RunOptions, Setup};

/// A mutant may take so many times the scans of the sound bench, and so many more.
const PATIENCE: (u64, u64) = (20, 100_000);

enum Change {
    Defect(Defect),
    Fault(&'static str, Step),
}

/// The cases to play, each with the most scans that it may take.
struct Exam<'a> {
    setup: &'a Setup,
    cases: Vec<(usize, u64)>,
    seed: u64,
}

impl Setup {
    /// Plays the cases at `indices` against every mutant. Calls `tick` after each, with their number.
    pub fn mutate(
        &self,
        indices: &[usize],
        options: RunOptions<'_>,
        mut tick: impl FnMut(usize),
    ) -> Result<Mutation, CampaignError> {
        let mut crew = Crew::new(self, indices, options);
        let exam = Exam::set(self, indices, &mut crew, options.seed)?;
        let changes = self.changes()?;
        // A controller that a faulty sensor brings down is one mutant's result.
        crew.workers.iter_mut().for_each(|worker| worker.persists = true);
        let mut mutants = vec![None; changes.len()];
        let sit = |worker: &mut Worker<'_>, job: usize| exam.mutant(worker, &changes[job]);
        crew.share(changes.len(), sit, |job, mutant| {
            tick(changes.len());
            mutants[job] = mutant;
        });
        if crew.is_stopped() {
            return Err(CampaignError::stopped(None));
        }
        let mutants: Vec<_> = mutants.into_iter().flatten().collect();
        Ok(Mutation { left_out: changes.len() - mutants.len(), mutants })
    }

    fn changes(&self) -> Result<Vec<Change>, CampaignError> {
        let control = self.target.control.as_ref().map(|path| Defect::all(&self.bench.path(path)));
        let defects = control.transpose().map_err(CampaignError::File)?.unwrap_or_default();
        let mut changes: Vec<_> = defects.into_iter().map(Change::Defect).collect();
        if let Some(trial) = self.setting().declarations(&mut Findings::default()) {
            for (at, wire) in trial.inputs.iter().enumerate() {
                changes.extend(faults("input fault", End::Input(at), wire));
            }
            for (at, wire) in trial.actuators.iter().enumerate() {
                changes.extend(faults("actuator fault", End::Actuator(at), wire));
            }
        }
        Ok(changes)
    }

    /// The controller with `defect`, if it compiles and still fits the plant.
    fn defective(&self, defect: &Defect) -> Option<Model> {
        let (mut sources, findings) = (defect.sources(), &mut Findings::default());
        let mut load = |path, kind| sources.load(&self.bench.path(path), kind, findings);
        let control = load(self.target.control.as_ref()?, FileKind::Control)?;
        let filter = self.target.filter.as_ref().and_then(|path| load(path, FileKind::Filter));
        let period = self.bench.period();
        let model = compile_control(&sources, &control, filter.as_ref(), period, findings)?;
        let types = |model: &Model| -> Vec<_> {
            model.program.outputs.iter().map(|output| output.ty).collect()
        };
        let fits = types(&model) == types(self.controller.as_ref()?);
        (fits && !findings.has(Severity::Error)).then_some(model)
    }
}

/// The lasting faults that a wire can have.
fn faults(kind: &'static str, end: End, wire: &Wire) -> Vec<Change> {
    let offset = |percent| Fault::Offset(Amount::Percent(percent));
    let numeric = || vec![Fault::Dead, Fault::Frozen, offset(-10.0), offset(10.0)];
    let (ty, faults) = match wire.ty {
        Type::Bool => (dryrig_plant::Type::Bool, vec![Fault::Stuck(0.0), Fault::Stuck(1.0)]),
        Type::Event => (dryrig_plant::Type::Event, vec![Fault::Dead]),
        Type::Int => (dryrig_plant::Type::Int, numeric()),
        Type::Real | Type::Duration => (dryrig_plant::Type::Real, numeric()),
    };
    let words = |fault| match fault {
        Fault::Stuck(value) => format!("stuck at {}", value != 0.0),
        other => other.to_string(),
    };
    let step = |fault: Fault| Step {
        kind: StepKind::Act(Action::Fault(end, fault, ty)),
        text: format!("fault {} {}", wire.name, words(fault)),
        place: wire.place.clone(),
        signals: Vec::new(),
    };
    faults.into_iter().map(|fault| Change::Fault(kind, step(fault))).collect()
}

impl<'a> Exam<'a> {
    /// Plays the sound bench, which has to pass.
    fn set(
        setup: &'a Setup,
        indices: &[usize],
        crew: &mut Crew<'_>,
        seed: u64,
    ) -> Result<Self, CampaignError> {
        if indices.is_empty() {
            return Err(CampaignError::request("there is no scenario to play", "write one"));
        }
        let case = |job: usize| &setup.cases()[indices[job]];
        let (mut cases, mut worst) = (vec![(0, 0); indices.len()], super::Worst::default());
        let play = |worker: &mut Worker<'_>, job| worker.outcome(case(job), Variation::default());
        crew.share(indices.len(), play, |job, outcome| {
            let scans = outcome.scans.saturating_mul(PATIENCE.0).saturating_add(PATIENCE.1);
            cases[job] = (indices[job], scans);
            if !was_stopped(&outcome) {
                worst.note(job, outcome);
            }
        });
        if crew.is_stopped() {
            return Err(CampaignError::stopped(worst.error()));
        }
        let exam = Self { setup, cases, seed };
        // Where it fails in process alone, every defect would seem to be noticed.
        let in_process = || {
            let model =
                setup.controller.as_ref().filter(|_| !setup.target.connection.is_in_process());
            exam.sit(&mut crew.workers[0].with_controller(model?), None)
        };
        let cause = worst.0.and_then(|(job, worst)| Cause::of(case(job).key(), seed, &worst));
        match cause.or_else(in_process) {
            Some(cause) => Err(CampaignError::Baseline(Box::new(cause))),
            None => Ok(exam),
        }
    }

    /// The first case to fail or, if none does, the worst of those that do not pass.
    fn sit(&self, worker: &mut Worker<'_>, mishap: Option<&Step>) -> Option<Cause> {
        let mut worst: Option<Cause> = None;
        for &(index, scans) in &self.cases {
            let (case, scans) = (&self.setup.cases()[index], Some(scans));
            let outcome = worker.outcome(case, Variation { mishap, scans, ..Variation::default() });
            let cause = Cause::of(case.key(), self.seed, &outcome);
            if outcome.verdict == Verdict::Fail || was_stopped(&outcome) {
                return cause;
            }
            if worst.as_ref().is_none_or(|worst| outcome.verdict > worst.verdict) {
                worst = cause;
            }
        }
        worst
    }

    /// What the book makes of `change`; nothing if that does not compile.
    fn mutant(&self, worker: &mut Worker<'_>, change: &Change) -> Option<Mutant> {
        let (kind, place, before, after, cause) = match change {
            Change::Fault(kind, step) => {
                (*kind, &step.place, None, step.text.clone(), self.sit(worker, Some(step)))
            }
            Change::Defect(defect) => {
                let model = self.setup.defective(defect)?;
                let cause = self.sit(&mut worker.with_controller(&model), None);
                if cause.as_ref().is_some_and(|it| it.verdict == Verdict::Error)
                    && !self.fits(&model)
                {
                    return None;
                }
                let [before, after] = defect.lines();
                (defect.kind, &defect.place, Some(before), after, cause)
            }
        };
        Some(Mutant { kind, file: place.file.clone(), line: place.line, before, after, cause })
    }

    /// Whether `model` still reports all that the book reads of the controller.
    fn fits(&self, model: &Model) -> bool {
        let setting = Setting { controller: Some(model), ..self.setup.setting() };
        self.cases.iter().all(|&(index, _)| {
            setting.trial(&self.setup.cases()[index], &mut Findings::default()).is_some()
        })
    }
}
