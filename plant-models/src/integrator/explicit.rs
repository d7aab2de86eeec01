//! Dormand and Prince's Runge-Kutta pair of orders 5 and 4.

use super::{Divergence, DivergenceKind, SHORTEST_STEP, Span, excess, growth};

const MOST_STEPS: u32 = 1_000_000;

const NODES: [f64; 6] = [0.2, 0.3, 0.8, 8.0 / 9.0, 1.0, 1.0];
const WEIGHTS: [&[f64]; 6] = [
    &[0.2],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];
const ERROR_WEIGHTS: [f64; 7] = [
    71.0 / 57600.0,
    0.0,
    -71.0 / 16695.0,
    71.0 / 1920.0,
    -17253.0 / 339200.0,
    22.0 / 525.0,
    -1.0 / 40.0,
];

pub(super) struct Explicit {
    /// The seven stages' slopes, state by state.
    stages: Vec<[f64; 7]>,
    slopes: Vec<f64>,
    trial: Vec<f64>,
    step: f64,
}

impl Explicit {
    pub fn new(count: usize) -> Self {
        let zeros = vec![0.0; count];
        Self { stages: vec![[0.0; 7]; count], slopes: zeros.clone(), trial: zeros, step: f64::MAX }
    }

    /// Integrates until the span ends, or until more than `patience` steps have been rough.
    pub fn run(&mut self, span: &mut Span, mut patience: u32) -> Result<(), Divergence> {
        (span.slopes)(0.0, span.states, &mut self.slopes);
        span.check(&self.slopes, f64::MAX)?;
        self.keep_slopes(0);
        let mut worst = 0;
        for _ in 0..MOST_STEPS {
            let step = span.fit(self.step);
            let error;
            (worst, error) = self.attempt(span, step);
            if error <= 1.0 {
                span.accept(step, &self.trial)?;
                if span.finished() {
                    self.step = self.step.max(step * growth(error));
                    return Ok(());
                }
            }
            self.step = step * growth(error);
            let shortest = SHORTEST_STEP * span.done.max(SHORTEST_STEP);
            let (rough, stuck) = (self.rough(worst), self.step < shortest);
            if rough && (stuck || patience == 0) {
                self.step = f64::MAX;
                return Ok(());
            }
            if stuck {
                return Err(span.failure(worst, DivergenceKind::Unbounded));
            }
            patience -= u32::from(rough);
            if error <= 1.0 {
                self.keep_slopes(0);
            }
        }
        Err(span.failure(worst, DivergenceKind::TooFast))
    }

    fn keep_slopes(&mut self, stage: usize) {
        for (stages, slope) in self.stages.iter_mut().zip(&self.slopes) {
            stages[stage] = *slope;
        }
    }

    /// Leaves the step's end in `trial` and its slopes in `slopes`. Returns the worst state and its excess.
    fn attempt(&mut self, span: &mut Span, step: f64) -> (usize, f64) {
        for (stage, (node, weights)) in NODES.iter().zip(WEIGHTS).enumerate() {
            for ((trial, state), k) in self.trial.iter_mut().zip(&*span.states).zip(&self.stages) {
                *trial = state + step * dot(weights, k);
            }
            (span.slopes)(span.done + node * step, &self.trial, &mut self.slopes);
            self.keep_slopes(stage + 1);
        }
        let mut worst = (0, 0.0);
        for (at, k) in self.stages.iter().enumerate() {
            let error = excess(step * dot(&ERROR_WEIGHTS, k), span.states[at], self.trial[at]);
            if error > worst.1 {
                worst = (at, error);
            }
        }
        worst
    }

    /// Whether a state's stages fit no smooth curve, as at a jump or at the limit of stability.
    fn rough(&self, state: usize) -> bool {
        let k = &self.stages[state];
        let spread = k.iter().fold(0.0, |spread: f64, slope| spread.max((slope - k[0]).abs()));
        let error = dot(&ERROR_WEIGHTS, k).abs();
        !error.is_finite() || error > 5e-4 * spread
    }
}

fn dot(weights: &[f64], slopes: &[f64; 7]) -> f64 {
    weights.iter().zip(slopes).map(|(weight, slope)| weight * slope).sum()
}
