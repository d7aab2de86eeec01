//! Advances continuous states over one scan, in sub-steps under error control.
//!
//! Three methods take over from one another within a scan:
//!
//! 1. Dormand and Prince's explicit pair, which does all ordinary work, and crosses jumps in a slope.
//! 2. An extrapolated, linearly implicit Euler method, once the explicit steps are held down by
//!    stability rather than accuracy: a stiff system.
//! 3. Fixed implicit steps, once both crawl: a slope that switches without end, as dry friction does.
//!
//! The work per scan is bounded, and only IEEE arithmetic and `libm` are used.

mod explicit;
mod implicit;

use crate::seconds;
use explicit::Explicit;
use implicit::Implicit;

const RELATIVE_TOLERANCE: f64 = 1e-10;
const ABSOLUTE_TOLERANCE: f64 = 1e-12;
/// A state beyond this has diverged.
const LARGEST_STATE: f64 = 1e30;
/// The shortest sub-step, as a share of the time since the scan began.
const SHORTEST_STEP: f64 = 1e-14;

/// How an integration broke down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DivergenceKind {
    /// The state or its slope is NaN.
    #[error("is not a number")]
    NotANumber,
    /// The state or its slope is infinite, or the state is beyond 1e30.
    #[error("grows without bound")]
    Unbounded,
    /// A million sub-steps do not cover the scan.
    #[error("changes too fast to follow at this scan period")]
    TooFast,
}

/// A state that could not be integrated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("state {variable} {kind} at {} s", seconds(*.time))]
pub struct Divergence {
    /// The state's index.
    pub variable: usize,
    /// The instant, in nanoseconds.
    pub time: i64,
    /// What happened. It displays as the end of a sentence that starts with the state's name.
    pub kind: DivergenceKind,
}

type Slopes<'a> = dyn FnMut(f64, &[f64], &mut [f64]) + 'a;

/// One scan's integration. Times are in seconds since the scan began.
struct Span<'a> {
    slopes: &'a mut Slopes<'a>,
    states: &'a mut [f64],
    now: i64,
    done: f64,
    length: f64,
}

impl Span<'_> {
    fn finished(&self) -> bool {
        self.done >= self.length
    }

    /// Cuts a step to what is left, or stretches it a little so as to leave no sliver.
    fn fit(&self, step: f64) -> f64 {
        let left = self.length - self.done;
        if step * 1.01 >= left { left } else { step }
    }

    fn accept(&mut self, step: f64, states: &[f64]) -> Result<(), Divergence> {
        self.done = if step >= self.length - self.done { self.length } else { self.done + step };
        self.states.copy_from_slice(states);
        self.check(states, LARGEST_STATE)
    }

    fn check(&self, values: &[f64], limit: f64) -> Result<(), Divergence> {
        match values.iter().position(|value| value.is_nan() || value.abs() > limit) {
            None => Ok(()),
            Some(at) if values[at].is_nan() => Err(self.failure(at, DivergenceKind::NotANumber)),
            Some(at) => Err(self.failure(at, DivergenceKind::Unbounded)),
        }
    }

    fn failure(&self, variable: usize, kind: DivergenceKind) -> Divergence {
        Divergence { variable, time: self.now + (self.done * 1e9).round() as i64, kind }
    }
}

/// An error as a multiple of what is tolerated; infinite if the step went wrong.
fn excess(error: f64, before: f64, after: f64) -> f64 {
    let tolerated = ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * before.abs().max(after.abs());
    if error.is_finite() && after.is_finite() { error.abs() / tolerated } else { f64::INFINITY }
}

/// The factor for the next step, when the error goes as the step's fifth power.
fn growth(excess: f64) -> f64 {
    if excess < 1e-4 { 5.0 } else { (0.9 * libm::pow(excess, -0.2)).clamp(0.2, 5.0) }
}

/// The integrator of one plant. It allocates only in [`Integrator::new`], and once more for a stiff system.
pub struct Integrator {
    explicit: Explicit,
    implicit: Option<Implicit>,
    /// Whether the last scan was too much for the explicit method, which then gives up sooner.
    hard: bool,
}

impl Integrator {
    /// An integrator for this many states.
    pub fn new(states: usize) -> Self {
        Self { explicit: Explicit::new(states), implicit: None, hard: false }
    }

    /// Advances `states` from `now` to `now + dt`, both in nanoseconds.
    ///
    /// `slopes(elapsed, states, out)` writes the derivatives per second at trial states, `elapsed`
    /// seconds after `now`. Its last call need not be at the final states.
    ///
    /// # Panics
    /// If the number of states is not that given to [`Integrator::new`].
    pub fn advance(
        &mut self,
        states: &mut [f64],
        now: i64,
        dt: i64,
        mut slopes: impl FnMut(f64, &[f64], &mut [f64]),
    ) -> Result<(), Divergence> {
        let count = states.len();
        if count == 0 || dt <= 0 {
            return Ok(());
        }
        let mut span = Span { slopes: &mut slopes, states, now, done: 0.0, length: seconds(dt) };
        span.check(span.states, LARGEST_STATE)?;
        self.explicit.run(&mut span, if self.hard { 12 } else { 200 })?;
        self.hard = !span.finished();
        if self.hard {
            self.implicit.get_or_insert_with(|| Implicit::new(count)).run(&mut span)?;
        }
        Ok(())
    }
}
