//! A bench worked by hand: the loop runs with no scenario and no end, on an operator's orders.
//!
//! One thread is in [`Panel::play`], which is the ordinary run loop. What that would record goes
//! to a [`Board`] instead. Any other thread reads the board, sets the pace and orders actions,
//! which take effect at the start of the next scan, as a recipe's do.

mod board;
mod hand;
mod prompt;

use std::fmt::Write;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use dryrig_engine::Nanos;
use dryrig_input::{Place, format_duration};
use dryrig_language::Findings;
use dryrig_language::trial::{Step, StepKind};
use dryrig_ports::Wiring;
use dryrig_record::{CheckKind, Run, Verdict};

use crate::breakdown::Breakdown;
use crate::runner::{Variation, Worker};
use crate::{RunOptions, Setup};
use board::Display;
pub use board::{Alarm, Board};
pub(crate) use hand::Hand;
use hand::Levers;
pub use hand::Pace;
use prompt::Prompt;

/// The length of the only step: a century.
const ENDLESS: Nanos = 100 * 365 * 86_400_000_000_000;

/// The controls and the display of a bench that runs by itself.
pub struct Panel<'s> {
    setup: &'s Setup,
    /// The identifier of the scenario that it saves. Random draws depend on it.
    id: String,
    prompt: Mutex<Prompt>,
    levers: Levers,
    display: Arc<Display>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'s> Panel<'s> {
    /// A panel for `setup`, not yet running.
    pub fn new(setup: &'s Setup, findings: &mut Findings) -> Option<Self> {
        let is_free = |id: &String| {
            setup.cases().iter().all(|case| case.id != *id) && !recipe_path(setup, id).exists()
        };
        let id = (1..=u32::MAX).map(|number| format!("hand{number}")).find(is_free)?;
        Some(Self {
            prompt: Mutex::new(Prompt::new(setup, recipe_path(setup, &id), findings)?),
            levers: Levers::default(),
            display: Arc::new(Display::new(setup.bench.period())),
            setup,
            id,
        })
    }

    /// Runs the loop until `options.stop` is set, then sends the target's safe inputs. An error
    /// says what ended it sooner.
    pub fn play(&self, options: RunOptions<'_>) -> Result<(), String> {
        let mut findings = Findings::default();
        let mut trial =
            self.setup.setting().declarations(&mut findings).ok_or_else(|| findings.to_string())?;
        trial.steps.push(Step {
            kind: StepKind::Wait(ENDLESS),
            text: String::new(),
            place: Place::file(&self.id),
            signals: Vec::new(),
        });
        self.display.watch(&trial.hazards);
        let wiring =
            Wiring { statuses: self.setup.statuses_of(&trial), ..self.setup.wiring.clone() };
        let period = (!self.is_real_time()).then_some(wiring.period);
        let hand = Hand::new(&self.levers, &mut trial, period, options.stop);
        let run = Run::observed(self.display.clone());
        let options = RunOptions { skip_idle: false, ..options };
        let variation = Variation { record: Some((&run, 0)), ..Variation::default() };
        let outcome = Worker::new(self.setup, wiring, options)
            .play_trial(trial, &self.id, variation, Some(hand))
            .map_err(|breakdown| breakdown.to_string())?;
        let mut faults = outcome
            .checks
            .into_iter()
            .filter(|check| check.kind == CheckKind::Fault && check.verdict == Some(Verdict::Fail));
        match outcome.error {
            Some(error) if error != Breakdown::Stopped.to_string() => Err(error),
            _ if options.stop.load(Ordering::Relaxed) => Ok(()),
            _ => Err(format!(
                "the controller {}",
                faults.next().map_or("stopped".to_owned(), |check| check.observed)
            )),
        }
    }

    /// Orders one action, written as in a recipe.
    pub fn act(&self, line: &str) -> Result<(), Findings> {
        let order = lock(&self.prompt).compile(self.setup, line, &self.board())?;
        self.levers.order(order);
        Ok(())
    }

    /// The bench as of its last scan.
    pub fn board(&self) -> Board {
        self.display.board()
    }

    /// Whether the wall clock leads, so that the pace cannot be changed.
    pub fn is_real_time(&self) -> bool {
        self.setup.target.connection.is_real_time()
    }

    /// How fast time passes.
    pub fn pace(&self) -> Pace {
        self.levers.pace()
    }

    /// Changes how fast time passes in lockstep.
    pub fn set_pace(&self, pace: Pace) {
        self.levers.set_pace(pace);
    }

    /// Pauses, and lets one more scan run.
    pub fn step(&self) {
        self.levers.step();
    }

    /// A free name for [`Panel::recipe`], in the bench's folder.
    pub fn recipe_path(&self) -> PathBuf {
        recipe_path(self.setup, &self.id)
    }

    /// All that has been done so far, as a scenario that does the same in the same scans.
    pub fn recipe(&self) -> String {
        let (done, end) = (self.levers.done(), self.board().time);
        let mut text = "# Played by hand. Add `expect` steps for what has to happen.\n".to_owned();
        let _ = writeln!(text, "scenario {} \"Played by hand\"", self.id);
        let mut last = 0;
        for (time, action) in
            done.iter().map(|(time, text)| (*time, Some(text))).chain([(end, None)])
        {
            if time > last {
                let _ = writeln!(text, "  wait {}", format_duration(time - last));
                last = time;
            }
            action.into_iter().for_each(|action| _ = writeln!(text, "  {action}"));
        }
        text + "end\n"
    }
}

fn recipe_path(setup: &Setup, id: &str) -> PathBuf {
    setup.bench.folder().join(format!("{id}.recipe"))
}
