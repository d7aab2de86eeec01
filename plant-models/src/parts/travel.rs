//! Motion between two stops that lands exactly.
//!
//! Adding `speed * dt` each scan drifts, and a limit switch then trips one scan late. Here the
//! position is the last turning point plus speed times whole nanoseconds, rounded to a billionth of
//! the user's unit, so it equals the decimal number that the user would work out by hand.

/// Rounds billionths to a whole number of them.
pub(super) fn whole(billionths: f64) -> f64 {
    // Adding 1.5 * 2^52 pushes the fraction out, without the library call that `round` is on x86-64.
    const SHIFT: f64 = 6_755_399_441_055_744.0;
    if billionths.abs() < SHIFT / 3.0 { (billionths + SHIFT) - SHIFT } else { billionths }
}

/// 1, -1, or 0 when neither or both commands are on.
pub(super) fn direction(forward: f64, backward: f64) -> f64 {
    f64::from(i8::from(forward != 0.0) - i8::from(backward != 0.0))
}

pub(super) struct Travel {
    pub min: f64,
    pub max: f64,
    position: f64,
    /// Where the present velocity began, in unrounded billionths.
    anchor: f64,
    velocity: f64,
    elapsed: i64,
    /// The stops, in whole billionths.
    stops: [f64; 2],
}

impl Travel {
    pub fn new(min: f64, max: f64, position: f64) -> Self {
        let stops = [whole(min * 1e9), whole(max * 1e9)];
        Self { min, max, position, anchor: position * 1e9, velocity: 0.0, elapsed: 0, stops }
    }

    pub fn position(&self) -> f64 {
        self.position
    }

    pub fn at_min(&self) -> bool {
        self.position <= self.min
    }

    pub fn at_max(&self) -> bool {
        self.position >= self.max
    }

    pub fn place(&mut self, position: f64) {
        (self.position, self.anchor, self.elapsed) = (position, position * 1e9, 0);
    }

    /// Adds its state to `state`. On a whole billionth, the way there makes no difference.
    pub fn save(&self, state: &mut Vec<u64>) {
        let reached = self.anchor + self.velocity * self.elapsed as f64;
        let (anchor, velocity, elapsed) = match reached == whole(reached) {
            true => (reached, 0.0, 0),
            false => (self.anchor, self.velocity, self.elapsed),
        };
        state.extend([
            self.position.to_bits(),
            anchor.to_bits(),
            velocity.to_bits(),
            elapsed as u64,
        ]);
    }

    /// Goes back to the saved state at the head of `state`, and gives the rest.
    pub fn restore<'s>(&mut self, state: &'s [u64]) -> &'s [u64] {
        [self.position, self.anchor, self.velocity] = [0, 1, 2].map(|at| f64::from_bits(state[at]));
        self.elapsed = state[3] as i64;
        &state[4..]
    }

    /// Whether this velocity leaves the position as it is.
    pub fn holds(&self, velocity: f64) -> bool {
        velocity == 0.0 || if velocity > 0.0 { self.at_max() } else { self.at_min() }
    }

    /// Moves at `velocity` per second, and returns it, or 0 if it ends against a stop.
    #[inline]
    pub fn advance(&mut self, velocity: f64, dt: i64) -> f64 {
        if self.holds(velocity) {
            return 0.0;
        }
        if velocity != self.velocity {
            self.anchor += self.velocity * self.elapsed as f64;
            (self.velocity, self.elapsed) = (velocity, 0);
        }
        self.elapsed += dt;
        let reached = whole(self.anchor + velocity * self.elapsed as f64);
        if velocity > 0.0 && reached >= self.stops[1] {
            self.place(self.max);
        } else if velocity < 0.0 && reached <= self.stops[0] {
            self.place(self.min);
        } else {
            self.position = reached / 1e9;
            return velocity;
        }
        0.0
    }
}
