//! Trying a target's port before a run: who answers, how fast, and what that leaves unjudgeable.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::{Duration, Instant};

use dryrig_engine::{Clock, Nanos};
use dryrig_input::Place;
use dryrig_language::Findings;
use dryrig_language::trial::{Action, StepKind, Timing};
use dryrig_ports::{Answer, Description, Image, Wiring};
use dryrig_record::Spread;

use crate::Setup;
use crate::breakdown::Breakdown;
use crate::histogram::Histogram;
use crate::plant::Plant;
use crate::real_time::expected_doubt;

/// A probe makes this many exchanges, or as many as fit in this time.
const EXCHANGES: u32 = 200;
const PATIENCE: Duration = Duration::from_secs(2);

/// What a controller showed of itself.
#[derive(Debug)]
pub struct Handshake {
    /// What was offered to it.
    pub wiring: Wiring,
    /// The plant's initial inputs, which it was given.
    pub inputs: Vec<f64>,
    /// What it said it is.
    pub device: Description,
    /// Its last answer.
    pub answer: Answer,
    /// What it printed meanwhile.
    pub console: String,
    /// How many exchanges were timed.
    pub exchanges: u32,
    /// How long they took.
    pub round_trip: Spread,
    /// The uncertainty to expect; 0 in lockstep.
    pub uncertainty: Nanos,
    /// The steps and hazards that are too fine to judge, each with its text.
    pub too_fine: BTreeSet<(Place, String)>,
}

impl Setup {
    /// Connects to the target, resets it, and times its answers to the plant's initial inputs.
    /// An error gives cause and remedy.
    pub fn probe(&self, binary: &Path) -> Result<Handshake, String> {
        self.shake_hands(binary).map_err(|breakdown| breakdown.to_string())
    }

    fn shake_hands(&self, binary: &Path) -> Result<Handshake, Breakdown> {
        let wiring = self.wiring_for(&(0..self.cases().len()).collect::<Vec<_>>());
        let inputs = self.initial_inputs(binary)?;
        let mut controller = self.connect(binary, &wiring)?;
        let image = |sequence: u32, produced| Image {
            sequence,
            produced,
            acknowledged: 0,
            values: &inputs,
        };
        controller.reset(0, image(0, 0))?;
        let (mut round_trips, mut answer, mut exchanges, start) =
            (Histogram::default(), Answer::default(), 0, Instant::now());
        while exchanges < EXCHANGES && start.elapsed() < PATIENCE {
            let (began, time) = (Instant::now(), Nanos::from(exchanges) * wiring.period);
            exchanges += 1;
            controller.deliver(image(exchanges, time), None)?;
            answer.clone_from(controller.scan(time)?);
            round_trips.add(began.elapsed().as_nanos() as Nanos);
        }
        let round_trip = round_trips.spread();
        let uncertainty = if self.target.connection.is_real_time() {
            expected_doubt(round_trip.p99, wiring.period)
        } else {
            0
        };
        let (device, console) =
            (controller.description().clone(), controller.take_console().unwrap_or_default());
        Ok(Handshake {
            too_fine: self.too_fine(uncertainty),
            wiring,
            inputs,
            device,
            answer,
            console,
            exchanges,
            round_trip,
            uncertainty,
        })
    }

    fn initial_inputs(&self, binary: &Path) -> Result<Vec<f64>, Breakdown> {
        let mut findings = Findings::default();
        let trial = self.setting().declarations(&mut findings);
        let mut trial = trial.ok_or_else(|| Breakdown::Files(findings.to_string()))?;
        let mut plant = Plant::new(&mut trial)?;
        plant.start(binary)?;
        plant.sense(&mut Clock::at(0))?;
        Ok(trial.inputs.iter().map(|wire| plant.get(wire.plant)).collect())
    }

    fn too_fine(&self, doubt: Nanos) -> BTreeSet<(Place, String)> {
        let period = self.bench.period();
        let mut found = BTreeSet::new();
        for trial in self
            .cases()
            .iter()
            .filter_map(|case| self.setting().trial(case, &mut Findings::default()))
        {
            let steps = trial.steps.into_iter().filter(|step| match step.kind {
                StepKind::Expect(_, timing) | StepKind::Whenever(_, _, timing) => {
                    is_too_fine(timing, doubt, period)
                }
                StepKind::Act(Action::Pulse(_, length)) => (1..doubt).contains(&length),
                _ => false,
            });
            found.extend(steps.map(|step| (step.place, step.text)));
            let hazards =
                trial.hazards.into_iter().filter(|hazard| (1..doubt).contains(&hazard.tolerate));
            found.extend(hazards.map(|hazard| (hazard.place, format!("hazard {}", hazard.name))));
        }
        found
    }
}

/// Whether even a perfect controller could not pass an expectation.
fn is_too_fine(timing: Timing<Nanos>, doubt: Nanos, period: Nanos) -> bool {
    match timing {
        Timing::Now => false,
        // The answer is seen up to the doubt late, and must then have as much to spare.
        Timing::Within(limit) | Timing::Between(0, limit) => limit < 2 * doubt,
        Timing::Between(from, to) => (to - doubt) / period * period < from + doubt,
        Timing::For(length) => length < doubt,
    }
}
