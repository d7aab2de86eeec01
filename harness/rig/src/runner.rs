//! Playing cases, as they stand or with a variation, each worker with a controller of its own.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use crossbeam_channel::Sender;
use dryrig_language::trial::{Step, Trial};
use dryrig_language::{Case, Findings, Model, Setting};
use dryrig_link::Override;
use dryrig_ports::{
    Controller, Description, Image, InProcess, Options, PortError, Wiring, connect,
};
use dryrig_record::{Outcome, Run};

use crate::Setup;
use crate::breakdown::Breakdown;
use crate::crew::Crew;
use crate::judge::filter::{FilterWatch, Guard};
use crate::judge::oracle::OracleWatch;
use crate::operator::{Desk, Question};
use crate::panel::Hand;
use crate::plant::Plant;
use crate::play::{Play, Terms};
use crate::port::Lockstep;
use crate::probes::Probes;
use crate::real_time::RealTime;
use crate::sink::{Sent, Sink};
use crate::traffic::Traffic;

/// How to play a book.
#[derive(Clone, Copy)]
pub struct RunOptions<'a> {
    /// The seed of every random stream.
    pub seed: u64,
    /// How many cases may be played at once, if the target allows.
    pub jobs: usize,
    /// The `dryrig` executable, which serves as the stub and hosts FMUs.
    pub binary: &'a Path,
    /// Link settings that hold whatever the recipes say.
    pub overrides: &'a [Override],
    /// Whether scans that would change nothing are left out. The record is the same.
    pub skip_idle: bool,
    /// Where the questions of `ask` steps go. With none, nobody attends.
    pub operator: Option<&'a std::sync::mpsc::Sender<Question>>,
    /// Set it to end the run early. The run sets it too, when the bench is beyond use.
    pub stop: &'a AtomicBool,
}

/// How one play differs from the book's own. By default it does not, and leaves no record.
#[derive(Clone, Copy, Default)]
pub(crate) struct Variation<'a> {
    pub seed: Option<u64>,
    /// Link settings to pin, after the run's own.
    pub overrides: &'a [Override],
    /// Other files to compile the case against.
    pub setting: Option<Setting<'a>>,
    /// A fault that the book knows nothing of.
    pub mishap: Option<&'a Step>,
    /// The run to record it in, and its index there.
    pub record: Option<(&'a Run, usize)>,
    /// A last word on the outcome, before it is recorded.
    pub amend: Option<&'a dyn Fn(&mut Outcome)>,
    /// Without a record: how many scans it may take, and who wants the fates of its frames.
    pub scans: Option<u64>,
    pub frames: Option<&'a Sender<Sent>>,
}

/// One worker, and its connection while that is sound.
pub(crate) struct Worker<'a> {
    setup: &'a Setup,
    options: RunOptions<'a>,
    wiring: Wiring,
    controller: Option<Box<dyn Controller>>,
    /// A program that runs in process, in the place of the target.
    stand_in: Option<&'a Model>,
    /// Whether a lost port is opened again, rather than ending the run.
    pub persists: bool,
}

impl Setup {
    /// Plays the cases at `indices` into `run`, and hands each outcome to `report` as it comes.
    /// Cases that a stop keeps from starting have none.
    pub fn play(
        &self,
        run: &Run,
        indices: &[usize],
        options: RunOptions<'_>,
        mut report: impl FnMut(usize, Outcome),
    ) {
        let play = |worker: &mut Worker<'_>, job: usize| {
            let record = Some((run, indices[job]));
            worker
                .outcome(&self.cases()[indices[job]], Variation { record, ..Variation::default() })
        };
        let report = |job: usize, outcome| report(indices[job], outcome);
        Crew::new(self, indices, options).share(indices.len(), play, report);
    }

    /// Opens the target's port and shakes hands.
    pub(crate) fn connect(
        &self,
        binary: &Path,
        wiring: &Wiring,
    ) -> Result<Box<dyn Controller>, PortError> {
        let program = self.controller.as_ref().map(|model| &model.program);
        connect(
            &self.target.connection,
            &Options { base: self.bench.folder(), binary, program },
            wiring,
        )
    }
}

impl Variation<'_> {
    /// The outcome of a case that could not be played, which is recorded as far as can be.
    pub fn abandon(&self, error: String) -> Outcome {
        let mut outcome = Outcome { error: Some(error), ..Outcome::default() };
        self.amend.inspect(|amend| amend(&mut outcome));
        if let Some((run, index)) = self.record {
            // Should this fail as well, the missing file reads back as an error anyway.
            drop(run.scenario(index, &[]).and_then(|recorder| recorder.finish(&outcome)));
        }
        outcome
    }

    fn probes(&self, trial: &Trial, device: &Description) -> Result<Probes, Breakdown> {
        if let Some((run, index)) = self.record {
            return Probes::new(run, index, &trial.signals, &device.statuses);
        }
        let scans = self.scans.unwrap_or(u64::MAX);
        Ok(Probes::blind(Sink::Void { scans, frames: self.frames.cloned() }))
    }
}

impl<'a> Worker<'a> {
    pub fn new(setup: &'a Setup, wiring: Wiring, options: RunOptions<'a>) -> Self {
        Self { setup, options, wiring, controller: None, stand_in: None, persists: false }
    }

    /// A worker like this one, whose controller is `model`, in process and in lockstep.
    pub fn with_controller<'m>(&'m self, model: &'m Model) -> Worker<'m> {
        let worker = Worker::new(self.setup, self.wiring.clone(), self.options);
        Worker { stand_in: Some(model), persists: self.persists, ..worker }
    }

    /// Plays one case.
    pub fn outcome(&mut self, case: &Case, variation: Variation<'_>) -> Outcome {
        self.play(case, variation).unwrap_or_else(|breakdown| {
            self.recover(&breakdown);
            let record = variation.record.filter(|_| !matches!(breakdown, Breakdown::Record(_)));
            Variation { record, ..variation }.abandon(breakdown.to_string())
        })
    }

    fn compile(&self, case: &Case, variation: Variation<'_>) -> Result<Trial, Breakdown> {
        let mut findings = Findings::default();
        let setting = variation.setting.unwrap_or(self.setup.setting());
        let setting = Setting { controller: self.stand_in.or(setting.controller), ..setting };
        let trial = setting.trial(case, &mut findings);
        trial.ok_or_else(|| Breakdown::Files(findings.to_string()))
    }

    fn take_controller(&mut self) -> Result<Box<dyn Controller>, PortError> {
        match (self.controller.take(), self.stand_in) {
            (Some(controller), _) => Ok(controller),
            (None, Some(model)) => {
                Ok(Box::new(InProcess::new(model.program.clone(), &self.wiring)?))
            }
            (None, None) => self.setup.connect(self.options.binary, &self.wiring),
        }
    }

    /// An error means that the case could not start, or could not be recorded.
    fn play(&mut self, case: &Case, variation: Variation<'_>) -> Result<Outcome, Breakdown> {
        self.play_trial(self.compile(case, variation)?, &case.key(), variation, None)
    }

    /// Plays a compiled scenario, whose random draws go by `key`.
    pub fn play_trial(
        &mut self,
        mut trial: Trial,
        key: &str,
        variation: Variation<'_>,
        hand: Option<Hand<'_>>,
    ) -> Result<Outcome, Breakdown> {
        let RunOptions { seed, binary, overrides, skip_idle, stop, .. } = self.options;
        let (mut filter, guard) =
            (FilterWatch::new(self.setup, &trial)?, Guard::new(self.setup, &trial)?);
        let mut plant = Plant::new(&mut trial)?;
        let oracles = OracleWatch::all(&trial.oracles)?;
        plant.start(binary)?;
        let controller = self.take_controller()?;
        let mut device = controller.description().clone();
        if let Some(filter) = &mut filter {
            filter.meet(&mut device, self.setup.controller.is_some())?;
        }
        let probes = variation.probes(&trial, &device)?;
        let seed = variation.seed.unwrap_or(seed);
        let terms = Terms { period: self.wiring.period, seed, key, skip_idle, stop };
        let mut play = Play::new(&trial, plant, probes, &device, terms);
        if let Some(bus) = &self.setup.bench.settings.fieldbus {
            let unwired =
                || Breakdown::Files("the plant lacks a signal of the fieldbus".to_owned());
            play.bus = Some(Traffic::new(bus, &trial).ok_or_else(unwired)?);
        }
        let pinned = overrides.iter().chain(variation.overrides);
        pinned.for_each(|setting| play.link.pin(setting.clone()));
        (play.filter, play.guard, play.hand) = (filter, guard, hand);
        (play.oracles, play.mishap) = (oracles, variation.mishap);
        let is_real_time = self.setup.target.connection.is_real_time() && self.stand_in.is_none();
        play.attend(Desk::new(self.options.operator, terms.key, is_real_time));
        let mut real_time = None;
        let played = if is_real_time {
            let connection = &self.setup.target.connection;
            let is_program =
                connection.protocol == dryrig_ports::Protocol::Line && !connection.names_device();
            let port = real_time.insert(RealTime::new(controller, &self.wiring, is_program));
            let played = play.run(port);
            let (controller, stopped) = port.stop();
            play.listen(port);
            self.controller = controller;
            played.and(stopped.map_err(Breakdown::from))
        } else {
            let port = &mut Lockstep(&mut **self.controller.insert(controller));
            let played = play.run(port).and_then(|()| Ok(port.0.finish()?));
            play.listen(port);
            played
        };
        let breakdown = played.err();
        let held = play.held_inputs();
        let outcome = play.finish(breakdown.as_ref(), |outcome| {
            outcome.firmware = device.identity;
            outcome.warnings.extend(device.warnings);
            real_time.iter().for_each(|port| port.qualify(outcome));
            variation.amend.inspect(|amend| amend(outcome));
        });
        if let Some(breakdown) = &breakdown {
            self.make_safe(held);
            self.recover(breakdown);
        }
        outcome
    }

    /// Leaves the controller with the target's safe inputs, as far as its port still allows.
    fn make_safe(&mut self, (time, mut values): (i64, Vec<f64>)) {
        let safe = &self.setup.target.connection.safe;
        let Some(controller) = self.controller.as_mut().filter(|_| !safe.is_empty()) else {
            return;
        };
        for (value, input) in values.iter_mut().zip(&self.wiring.inputs) {
            *value = safe.get(&input.name).copied().unwrap_or(*value);
        }
        let (time, sequence) = (time + self.wiring.period, (time / self.wiring.period + 2) as u32);
        let image = Image { sequence, produced: time, acknowledged: 0, values: &values };
        drop(controller.deliver(image, None).and_then(|()| controller.scan(time).map(drop)));
    }

    fn recover(&mut self, breakdown: &Breakdown) {
        if breakdown.ends_the_run() && !self.persists {
            self.options.stop.store(true, Ordering::Relaxed);
        }
        if matches!(breakdown, Breakdown::Port(_)) {
            self.controller = None;
        }
    }
}
