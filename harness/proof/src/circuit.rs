//! Boolean gates over an incremental SAT solver, with a budget.

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};

/// The most wires in one circuit, which keeps it within about a gigabyte.
const WIRE_LIMIT: u32 = 2_000_000;

/// The budget ran out before there was an answer.
#[derive(Clone, Copy, Debug)]
pub struct Exhausted;

struct Meter {
    left: u64,
}

impl Callbacks for Meter {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt {
            self.left = self.left.saturating_sub(1);
        }
    }

    fn stop(&self) -> bool {
        self.left == 0
    }
}

pub struct Circuit {
    solver: Solver<Meter>,
    truth: Lit,
}

impl Circuit {
    /// A circuit whose queries, and the conflicts that they meet, may number `steps`.
    pub fn new(steps: u64) -> Self {
        let mut solver = Solver::new(SolverOpts::default(), Meter { left: steps });
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        Self { solver, truth }
    }

    pub fn constant(&self, value: bool) -> Lit {
        signed(self.truth, value)
    }

    pub fn inputs(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| Lit::new(self.solver.new_var_default(), true)).collect()
    }

    pub fn and(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        let mut inputs: Vec<Lit> = inputs.into_iter().filter(|&lit| lit != self.truth).collect();
        inputs.sort_unstable();
        inputs.dedup();
        if inputs.contains(&!self.truth) || inputs.windows(2).any(|pair| pair[0] == !pair[1]) {
            return !self.truth;
        }
        match inputs[..] {
            [] => self.truth,
            [only] => only,
            _ => {
                let gate = Lit::new(self.solver.new_var_default(), true);
                for &input in &inputs {
                    self.require([!gate, input]);
                }
                self.require(inputs.iter().map(|&input| !input).chain([gate]));
                gate
            }
        }
    }

    pub fn or(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(inputs.into_iter().map(|input| !input))
    }

    /// From now on, at least one of these is true.
    pub fn require(&mut self, any: impl IntoIterator<Item = Lit>) {
        self.solver.add_clause_reuse(&mut any.into_iter().collect());
    }

    /// Fails once the circuit is too large to grow further.
    pub fn has_room(&self) -> Result<(), Exhausted> {
        if self.solver.num_vars() < WIRE_LIMIT { Ok(()) } else { Err(Exhausted) }
    }

    /// Whether these can all be true together. If so, [`values`](Self::values) says how.
    pub fn possible(&mut self, all: &[Lit]) -> Result<bool, Exhausted> {
        let meter = self.solver.cb_mut();
        meter.left = meter.left.checked_sub(1).ok_or(Exhausted)?;
        match self.solver.solve_limited(all) {
            answer if answer == lbool::TRUE => Ok(true),
            answer if answer == lbool::FALSE => Ok(false),
            _ => Err(Exhausted),
        }
    }

    /// Charges the budget for work done outside the solver.
    pub fn spend(&mut self, steps: u64) {
        let meter = self.solver.cb_mut();
        meter.left = meter.left.saturating_sub(steps);
    }

    pub fn values(&self, wires: &[Lit]) -> Vec<bool> {
        wires.iter().map(|&wire| self.solver.value_lit(wire) == lbool::TRUE).collect()
    }
}

/// The wire that is true when `wire` has `value`.
pub fn signed(wire: Lit, value: bool) -> Lit {
    if value { wire } else { !wire }
}
