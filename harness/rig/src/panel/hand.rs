//! The operator's side of the run loop: when a scan may start, and the actions to take in it.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use dryrig_engine::{Code, Nanos, Slot};
use dryrig_language::trial::{Action, Formula, Step, StepKind, Trial};

use super::lock;
use crate::plant::Plant;

/// The longest that a wait goes without looking at the stop flag.
const GLANCE: Duration = Duration::from_millis(20);
/// Time lost beyond this is given up, so that a stall is not followed by a rush.
const BACKLOG: Duration = Duration::from_millis(200);

/// How fast time passes in lockstep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pace {
    /// Whether it stands still.
    pub paused: bool,
    /// Its speed otherwise, as a percentage of the wall clock's.
    pub percent: u32,
}

impl Default for Pace {
    fn default() -> Self {
        Self { paused: false, percent: 100 }
    }
}

/// An action that was compiled apart from the running plant, whose slots it does not know.
pub(super) struct Order {
    pub step: Step,
    /// For a stimulus: which of the inputs it moves, and to what value.
    pub input: usize,
    pub value: f64,
}

#[derive(Default)]
struct State {
    pace: Pace,
    /// How many scans may run in spite of a pause.
    steps: u32,
    orders: VecDeque<Order>,
    done: Vec<(Nanos, String)>,
}

/// What the operator's thread and the loop's share.
#[derive(Default)]
pub(super) struct Levers {
    state: Mutex<State>,
    moved: Condvar,
}

impl Levers {
    pub fn order(&self, order: Order) {
        lock(&self.state).orders.push_back(order);
    }

    pub fn pace(&self) -> Pace {
        lock(&self.state).pace
    }

    pub fn set_pace(&self, pace: Pace) {
        lock(&self.state).pace = pace;
        self.moved.notify_all();
    }

    pub fn step(&self) {
        let mut state = lock(&self.state);
        (state.pace.paused, state.steps) = (true, state.steps.saturating_add(1));
        self.moved.notify_all();
    }

    /// The actions that were taken, each with its instant.
    pub fn done(&self) -> Vec<(Nanos, String)> {
        lock(&self.state).done.clone()
    }
}

pub(crate) struct Hand<'a> {
    levers: &'a Levers,
    stop: &'a AtomicBool,
    /// The scan period, unless the port keeps time by itself.
    period: Option<Nanos>,
    /// The slots of the inputs, and a spare one that passes a value to a stimulus.
    inputs: Vec<Slot>,
    spare: Slot,
    /// The last scan that was let through, and when that was due.
    last: Option<(Nanos, Instant)>,
}

impl<'a> Hand<'a> {
    pub(super) fn new(
        levers: &'a Levers,
        trial: &mut Trial,
        period: Option<Nanos>,
        stop: &'a AtomicBool,
    ) -> Self {
        let spare = trial.program.memory.len() as Slot;
        trial.program.memory.push(0.0);
        let inputs = trial.inputs.iter().map(|wire| wire.plant).collect();
        Self { levers, stop, period, inputs, spare, last: None }
    }

    /// Waits until the scan at `now` is due, and gives the next action to take in it.
    pub fn next_action(&mut self, now: Nanos, plant: &mut Plant) -> Option<Step> {
        let mut state = self.wait(now);
        let Order { mut step, input, value } = state.orders.pop_front()?;
        state.done.push((now, step.text.clone()));
        plant.set(self.spare, value);
        let passed = Formula { code: Code::default(), slot: self.spare };
        match &mut step.kind {
            StepKind::Act(Action::Set(slot, value) | Action::Ramp(slot, value, _)) => {
                (*slot, *value) = (self.inputs[input], passed);
            }
            StepKind::Act(Action::Pulse(slot, _)) => *slot = self.inputs[input],
            _ => {}
        }
        Some(step)
    }

    fn wait(&mut self, now: Nanos) -> MutexGuard<'a, State> {
        let mut state = lock(&self.levers.state);
        let (time, began) = *self.last.get_or_insert_with(|| (now, Instant::now()));
        let Some(period) = self.period.filter(|_| now > time) else { return state };
        let due = loop {
            let present = Instant::now();
            if state.steps > 0 || self.stop.load(Ordering::Relaxed) {
                state.steps = state.steps.saturating_sub(1);
                break present;
            }
            let length = Duration::from_nanos(period.unsigned_abs());
            let due = began + length * 100 / state.pace.percent.max(1);
            let left = if state.pace.paused { GLANCE } else { due.duration_since(present) };
            if left.is_zero() {
                break if present.duration_since(due) > BACKLOG { present } else { due };
            }
            let woken = self.levers.moved.wait_timeout(state, left.min(GLANCE));
            state = woken.unwrap_or_else(PoisonError::into_inner).0;
        };
        self.last = Some((now, due));
        state
    }
}
