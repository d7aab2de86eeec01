//! Playing many cases into one record, each worker with a controller of its own.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use dryrig_language::Findings;
use dryrig_link::Override;
use dryrig_ports::{Controller, Image, Options, Wiring, connect};
use dryrig_record::{Outcome, Run};

use crate::Setup;
use crate::breakdown::Breakdown;
use crate::judge::filter::{FilterWatch, Guard};
use crate::plant::Plant;
use crate::play::{Play, Terms};
use crate::port::Lockstep;
use crate::probes::Probes;
use crate::real_time::RealTime;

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
    /// Set it to end the run early. The run sets it too, when the bench is beyond use.
    pub stop: &'a AtomicBool,
}

/// One worker, and its connection while that is sound.
struct Worker<'a> {
    setup: &'a Setup,
    run: &'a Run,
    options: RunOptions<'a>,
    wiring: &'a Wiring,
    controller: Option<Box<dyn Controller>>,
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
        let wiring = &self.wiring_for(indices);
        let jobs = if self.target.connection.allows_parallel() { options.jobs } else { 1 };
        let (queue, waiting) = crossbeam_channel::unbounded();
        indices.iter().for_each(|&index| _ = queue.send(index));
        drop(queue);
        let (finished, outcomes) = crossbeam_channel::unbounded();
        std::thread::scope(|scope| {
            for _ in 0..jobs.clamp(1, indices.len().max(1)) {
                let (waiting, finished) = (waiting.clone(), finished.clone());
                scope.spawn(move || {
                    let mut worker = Worker { setup: self, run, options, wiring, controller: None };
                    for index in
                        waiting.iter().take_while(|_| !options.stop.load(Ordering::Relaxed))
                    {
                        drop(finished.send((index, worker.outcome(index))));
                    }
                });
            }
            drop(finished);
            outcomes.iter().for_each(|(index, outcome)| report(index, outcome));
        });
    }

    /// Opens the target's port and shakes hands.
    pub(crate) fn connect(
        &self,
        binary: &Path,
        wiring: &Wiring,
    ) -> Result<Box<dyn Controller>, dryrig_ports::PortError> {
        let program = self.controller.as_ref().map(|model| &model.program);
        connect(
            &self.target.connection,
            &Options { base: self.bench.folder(), binary, program },
            wiring,
        )
    }
}

impl Worker<'_> {
    fn outcome(&mut self, index: usize) -> Outcome {
        self.play(index).unwrap_or_else(|breakdown| {
            self.recover(&breakdown);
            let outcome = Outcome { error: Some(breakdown.to_string()), ..Outcome::default() };
            if !matches!(breakdown, Breakdown::Record(_)) {
                // Should this fail as well, the missing file reads back as an error anyway.
                drop(self.run.scenario(index, &[]).and_then(|recorder| recorder.finish(&outcome)));
            }
            outcome
        })
    }

    /// Plays one case. An error means that it could not start, or could not be recorded.
    fn play(&mut self, index: usize) -> Result<Outcome, Breakdown> {
        let RunOptions { seed, binary, overrides, skip_idle, stop, .. } = self.options;
        let case = &self.setup.cases()[index];
        let mut findings = Findings::default();
        let trial = self.setup.setting().trial(case, &mut findings);
        let mut trial = trial.ok_or_else(|| Breakdown::Files(findings.to_string()))?;
        let (mut filter, guard) =
            (FilterWatch::new(self.setup, &trial)?, Guard::new(self.setup, &trial)?);
        let mut plant = Plant::new(&mut trial)?;
        plant.start(binary)?;
        let controller = match self.controller.take() {
            Some(controller) => controller,
            None => self.setup.connect(binary, self.wiring)?,
        };
        let mut device = controller.description().clone();
        if let Some(filter) = &mut filter {
            filter.meet(&mut device, self.setup.controller.is_some())?;
        }
        let probes = Probes::new(self.run, index, &trial.signals, &device.statuses)?;
        let terms = Terms { period: self.wiring.period, seed, key: &case.key(), skip_idle, stop };
        let mut play = Play::new(&trial, plant, probes, &device, terms);
        overrides.iter().for_each(|setting| play.link.pin(setting.clone()));
        (play.filter, play.guard) = (filter, guard);
        let mut real_time = None;
        let played = if self.setup.target.connection.is_real_time() {
            let port = real_time.insert(RealTime::new(controller, self.wiring));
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
        if breakdown.ends_the_run() {
            self.options.stop.store(true, Ordering::Relaxed);
        }
        if matches!(breakdown, Breakdown::Port(_)) {
            self.controller = None;
        }
    }
}
