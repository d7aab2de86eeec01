//! `lag`, `transfer_function` and `state_space`: all are `x' = A x + B u`, `y = C x + D u`.

use crate::arguments::{Arguments, Range};
use crate::{Argument, Output, Part, PartError, Ports, seconds};

const MOST_STATES: usize = 100;

type Matrix = Vec<Vec<f64>>;

struct Linear {
    ports: Ports,
    /// A and B, then C and D, by rows. A row that is short ends in zeros.
    dynamics: [Matrix; 2],
    outputs: [Matrix; 2],
    /// Divides the slopes, so that a lag's is exactly zero once it has settled.
    time: f64,
    states: Vec<f64>,
    /// For a result that `given` may set, the state that it sets.
    handles: Vec<Option<usize>>,
}

pub(super) fn lag(arguments: &mut Arguments) -> Box<dyn Part> {
    arguments.signal("input");
    let time = seconds(arguments.required_duration("time"));
    let gain = arguments.number("gain", Range::Any).unwrap_or(1.0);
    Box::new(Linear {
        states: vec![arguments.number("initial", Range::Any).unwrap_or(0.0)],
        ports: arguments.ports([Output::real("output").settable()]),
        dynamics: [vec![vec![-1.0]], vec![vec![gain]]],
        outputs: [vec![vec![1.0]], vec![vec![]]],
        time,
        handles: vec![Some(0)],
    })
}

/// Coefficients from the lowest power up, without leading zeros.
fn polynomial(arguments: &mut Arguments, name: &str) -> Vec<f64> {
    arguments.require(name);
    let mut terms: Vec<_> = arguments.numbers(name).into_iter().skip_while(|&c| c == 0.0).collect();
    let remedy = "list the coefficients of s from the highest power down";
    arguments.ensure(!terms.is_empty(), name, &format!("`{name}` is zero"), remedy);
    let cause = format!("the degree of `{name}` is above {MOST_STATES}");
    arguments.ensure(terms.len() <= MOST_STATES + 1, name, &cause, "reduce the model");
    terms.reverse();
    terms.truncate(MOST_STATES + 1);
    terms
}

/// Uses the observer form, whose first state is in the output's unit, so that the integrator's
/// tolerance applies to the output however the coefficients are scaled.
pub(super) fn transfer_function(arguments: &mut Arguments) -> Box<dyn Part> {
    arguments.signal("input");
    let mut numerator = polynomial(arguments, "numerator");
    let denominator = polynomial(arguments, "denominator");
    let cause = "the numerator's degree is above the denominator's";
    let remedy = "add a fast pole to the denominator";
    arguments.ensure(numerator.len() <= denominator.len(), "numerator", cause, remedy);
    let order = denominator.len().saturating_sub(1);
    let lead = denominator.last().copied().unwrap_or(1.0);
    numerator.resize(order + 1, 0.0);
    let through = numerator[order] / lead;
    let (mut a, mut b) = (Matrix::new(), Matrix::new());
    for (state, power) in (0..order).rev().enumerate() {
        let mut row = vec![0.0; state + 2];
        (row[0], row[state + 1]) = (-denominator[power] / lead, 1.0);
        a.push(row);
        b.push(vec![(numerator[power] - through * denominator[power]) / lead]);
    }
    Box::new(Linear {
        ports: arguments.ports([Output::real("output").direct(through != 0.0)]),
        dynamics: [a, b],
        outputs: [vec![vec![1.0]], vec![vec![through]]],
        time: 1.0,
        states: vec![0.0; order],
        handles: Vec::new(),
    })
}

fn matrix(arguments: &mut Arguments, name: &str) -> Matrix {
    let wanted = "a list of rows of constant numbers, such as `[[0, 1], [-2, -3]]`";
    let rows =
        arguments.optional(name, wanted, |given| given.list(|row| row.list(Argument::number)));
    rows.unwrap_or_default()
}

fn check_shape(arguments: &mut Arguments, name: &str, matrix: &Matrix, shape: (usize, usize)) {
    let fits = matrix.len() == shape.0 && matrix.iter().all(|row| row.len() == shape.1);
    let remedy = format!("give {} rows of {} numbers", shape.0, shape.1);
    arguments.ensure(fits, name, &format!("`{name}` has the wrong shape"), &remedy);
}

/// `stem` alone for a single signal, else `stem1`, `stem2`…
fn numbered(stem: &str, index: usize, count: usize) -> String {
    if count == 1 { stem.into() } else { format!("{stem}{}", index + 1) }
}

pub(super) fn state_space(arguments: &mut Arguments) -> Box<dyn Part> {
    for name in ["a", "b", "c"] {
        arguments.require(name);
    }
    let [a, b, c, mut d] = ["a", "b", "c", "d"].map(|name| matrix(arguments, name));
    let mut states = arguments.numbers("initial");
    let (order, inputs, outputs) = (a.len(), b.first().map_or(1, Vec::len), c.len());
    let sized = [order, inputs, outputs].iter().all(|count| (1..=MOST_STATES).contains(count));
    let remedy = format!("give 1 to {MOST_STATES} states, inputs and outputs");
    arguments.ensure(sized, "a", "a matrix is empty or too large", &remedy);
    check_shape(arguments, "a", &a, (order, order));
    check_shape(arguments, "b", &b, (order, inputs));
    check_shape(arguments, "c", &c, (outputs, order));
    if arguments.has("d") {
        check_shape(arguments, "d", &d, (outputs, inputs));
    }
    let fits = states.len() == order || !arguments.has("initial");
    let remedy = format!("give {order} numbers");
    arguments.ensure(fits, "initial", "`initial` needs one number per state", &remedy);
    for index in 0..inputs.min(MOST_STATES) {
        arguments.signal(&numbered("input", index, inputs));
    }
    states.resize(order, 0.0);
    d.resize(outputs, Vec::new());
    let results = d.iter().enumerate().map(|(index, row)| {
        Output::real(numbered("output", index, outputs)).direct(row.iter().any(|&gain| gain != 0.0))
    });
    let results = results.chain((1..=order).map(|n| Output::real(format!("x{n}")).settable()));
    Box::new(Linear {
        ports: arguments.ports(results),
        dynamics: [a, b],
        outputs: [c, d],
        time: 1.0,
        states,
        handles: (0..outputs + order).map(|result| result.checked_sub(outputs)).collect(),
    })
}

impl Linear {
    fn row(&self, [on_states, on_inputs]: &[Matrix; 2], row: usize, inputs: &[f64]) -> f64 {
        let terms =
            on_states[row].iter().zip(&self.states).chain(on_inputs[row].iter().zip(inputs));
        // Skipping zero gains keeps a result that is not direct clear of whatever the inputs hold.
        terms.filter(|(gain, _)| **gain != 0.0).fold(0.0, |sum, (gain, value)| sum + gain * value)
    }
}

impl Part for Linear {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn set(&mut self, result: usize, value: f64) -> Result<(), PartError> {
        let name = &self.ports.results[result].name;
        let Some(&Some(state)) = self.handles.get(result) else {
            return Err(PartError::new(format!("`{name}` cannot be set"), "remove this `given`"));
        };
        self.states[state] = PartError::unless_finite(name, value)?;
        Ok(())
    }

    fn read(&self, inputs: &[f64], results: &mut [f64]) {
        let outputs = self.outputs[0].len();
        for (index, result) in results.iter_mut().enumerate().take(self.ports.results.len()) {
            *result = match index.checked_sub(outputs) {
                None => self.row(&self.outputs, index, inputs),
                Some(state) => self.states[state],
            };
        }
    }

    fn advance(&mut self, _: &[f64], _: i64, _: i64) -> Result<(), PartError> {
        Ok(())
    }

    fn at_rest(&self, inputs: &[f64]) -> bool {
        (0..self.states.len()).all(|state| self.row(&self.dynamics, state, inputs) == 0.0)
    }

    fn states(&self) -> &[f64] {
        &self.states
    }

    fn states_mut(&mut self) -> &mut [f64] {
        &mut self.states
    }

    fn state_name(&self, state: usize) -> String {
        let result = self.handles.iter().position(|handle| *handle == Some(state));
        self.ports.results[result.unwrap_or(0)].name.clone()
    }

    fn slopes(&self, inputs: &[f64], slopes: &mut [f64]) {
        for (state, slope) in slopes.iter_mut().enumerate().take(self.states.len()) {
            *slope = self.row(&self.dynamics, state, inputs) / self.time;
        }
    }
}
