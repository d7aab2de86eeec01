//! Linearly implicit methods, for stiff systems and for slopes that switch without end.

use super::{Divergence, Span, excess, growth};

/// Euler runs of 1 to `ORDER` sub-steps are extrapolated to a step of zero.
const ORDER: usize = 5;
/// Attempts between two looks at the progress made.
const ROUND: u32 = 50;
const MOST_ROUNDS: u32 = 400;
/// Fixed steps per scan, when error control cannot get through.
const FIXED_STEPS: f64 = 1000.0;

pub(super) struct Implicit {
    count: usize,
    jacobian: Vec<f64>,
    /// The LU factors of `I - step * jacobian`, and their row swaps.
    factors: Vec<f64>,
    pivots: Vec<usize>,
    /// The slopes at the step's start, and their derivative in time.
    first: Vec<f64>,
    trend: Vec<f64>,
    slopes: Vec<f64>,
    other: Vec<f64>,
    trial: Vec<f64>,
    table: Vec<[f64; ORDER]>,
}

/// Of two one-sided differences the smaller, since the other may straddle a jump.
fn gentler(one: f64, other: f64) -> f64 {
    let gentler = if one.abs() < other.abs() || other.is_nan() { one } else { other };
    if gentler.is_finite() { gentler } else { 0.0 }
}

impl Implicit {
    pub fn new(count: usize) -> Self {
        let (vector, matrix) = (vec![0.0; count], vec![0.0; count * count]);
        Self {
            count,
            jacobian: matrix.clone(),
            factors: matrix,
            pivots: vec![0; count],
            first: vector.clone(),
            trend: vector.clone(),
            slopes: vector.clone(),
            other: vector.clone(),
            trial: vector,
            table: vec![[0.0; ORDER]; count],
        }
    }

    /// Integrates to the span's end.
    pub fn run(&mut self, span: &mut Span) -> Result<(), Divergence> {
        let mut step = span.length;
        for round in 0..MOST_ROUNDS {
            let before = span.done;
            for _ in 0..ROUND {
                step = span.fit(step);
                self.linearise(span)?;
                let error = self.attempt(span, step);
                if error <= 1.0 {
                    span.accept(step, &self.trial)?;
                }
                if span.finished() {
                    return Ok(());
                }
                step *= growth(error);
            }
            // The first rounds may be spent on a fast transient.
            if round >= 2 && span.done - before < span.length / f64::from(MOST_ROUNDS) {
                break;
            }
        }
        while !span.finished() {
            self.fixed_step(span)?;
        }
        Ok(())
    }

    fn linearise(&mut self, span: &mut Span) -> Result<(), Divergence> {
        (span.slopes)(span.done, span.states, &mut self.first);
        span.check(&self.first, f64::MAX)?;
        self.trial.copy_from_slice(span.states);
        for column in 0..self.count {
            let state = span.states[column];
            let nudge = (state + 1e-8 * state.abs().max(1e-5)) - state;
            self.trial[column] = state + nudge;
            (span.slopes)(span.done, &self.trial, &mut self.slopes);
            self.trial[column] = state - nudge;
            (span.slopes)(span.done, &self.trial, &mut self.other);
            self.trial[column] = state;
            for row in 0..self.count {
                self.jacobian[row * self.count + column] = self.difference(row) / nudge;
            }
        }
        let nudge = span.length * 1e-6;
        (span.slopes)(span.done + nudge, span.states, &mut self.slopes);
        (span.slopes)(span.done - nudge, span.states, &mut self.other);
        for row in 0..self.count {
            self.trend[row] = self.difference(row) / nudge;
        }
        Ok(())
    }

    fn difference(&self, row: usize) -> f64 {
        gentler(self.slopes[row] - self.first[row], self.first[row] - self.other[row])
    }

    /// Leaves the step's end in `trial`, and returns its excess.
    fn attempt(&mut self, span: &mut Span, step: f64) -> f64 {
        for run in 0..ORDER {
            self.euler(span, step, run + 1);
            // Aitken and Neville's scheme, in place: entry 0 ends as the best estimate, 1 as the next.
            for (row, end) in self.table.iter_mut().zip(&self.trial) {
                row[run] = *end;
                for at in (0..run).rev() {
                    let ratio = (run + 1) as f64 / (at + 1) as f64;
                    row[at] = row[at + 1] + (row[at + 1] - row[at]) / (ratio - 1.0);
                }
            }
        }
        let mut worst: f64 = 0.0;
        for ((row, trial), state) in self.table.iter().zip(&mut self.trial).zip(&*span.states) {
            *trial = row[0];
            worst = worst.max(excess(row[0] - row[1], *state, row[0]));
        }
        worst
    }

    fn euler(&mut self, span: &mut Span, step: f64, pieces: usize) {
        let piece = step / pieces as f64;
        self.factor(piece);
        self.trial.copy_from_slice(span.states);
        for index in 0..pieces {
            (span.slopes)(span.done + piece * index as f64, &self.trial, &mut self.slopes);
            for (slope, trend) in self.slopes.iter_mut().zip(&self.trend) {
                *slope += piece * trend;
            }
            self.solve();
            for (trial, slope) in self.trial.iter_mut().zip(&self.slopes) {
                *trial += piece * slope;
            }
        }
    }

    /// One step of the L-stable, second-order Rosenbrock method ROS2.
    fn fixed_step(&mut self, span: &mut Span) -> Result<(), Divergence> {
        let step = span.fit(span.length / FIXED_STEPS);
        self.linearise(span)?;
        self.factor(step * (1.0 + std::f64::consts::FRAC_1_SQRT_2));
        self.slopes.copy_from_slice(&self.first);
        self.solve();
        self.other.copy_from_slice(&self.slopes);
        for ((trial, state), k1) in self.trial.iter_mut().zip(&*span.states).zip(&self.other) {
            *trial = state + step * k1;
        }
        (span.slopes)(span.done + step, &self.trial, &mut self.slopes);
        span.check(&self.slopes, f64::MAX)?;
        for (slope, k1) in self.slopes.iter_mut().zip(&self.other) {
            *slope -= 2.0 * k1;
        }
        self.solve();
        for ((trial, k1), k2) in self.trial.iter_mut().zip(&self.other).zip(&self.slopes) {
            *trial += step * 0.5 * (k1 + k2);
        }
        span.accept(step, &self.trial)
    }

    /// Factors `I - step * jacobian`. A singular matrix yields infinities, which reject the step.
    fn factor(&mut self, step: f64) {
        let (n, lu) = (self.count, &mut self.factors);
        for (at, (entry, slope)) in lu.iter_mut().zip(&self.jacobian).enumerate() {
            *entry = f64::from(at % (n + 1) == 0) - step * slope;
        }
        for column in 0..n {
            let size = |row: usize| lu[row * n + column].abs();
            let pivot = (column..n).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(column);
            self.pivots[column] = pivot;
            for at in 0..n {
                lu.swap(column * n + at, pivot * n + at);
            }
            for row in column + 1..n {
                let multiple = lu[row * n + column] / lu[column * n + column];
                lu[row * n + column] = multiple;
                if multiple != 0.0 {
                    for at in column + 1..n {
                        lu[row * n + at] -= multiple * lu[column * n + at];
                    }
                }
            }
        }
    }

    /// Replaces `slopes` with the solution of the factored system.
    fn solve(&mut self) {
        let (n, lu, x) = (self.count, &self.factors, &mut self.slopes);
        for (row, &pivot) in self.pivots.iter().enumerate() {
            x.swap(row, pivot);
        }
        for row in 0..n {
            x[row] -= (0..row).map(|at| lu[row * n + at] * x[at]).sum::<f64>();
        }
        for row in (0..n).rev() {
            let known: f64 = (row + 1..n).map(|at| lu[row * n + at] * x[at]).sum();
            x[row] = (x[row] - known) / lu[row * n + row];
        }
    }
}
