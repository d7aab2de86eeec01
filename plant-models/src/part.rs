//! What every part of a plant offers to the run loop.
//!
//! A scenario calls `set` for each `given`, then `start`. Each scan then calls `read` as often as
//! it likes, integrates the continuous states, if any, and calls `advance` once.

use std::path::{Path, PathBuf};

/// The type of an input or a result. All travel as `f64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// 0 or 1.
    Bool,
    /// 1 for one scan. Inputs never have this type.
    Event,
    /// A whole number.
    Int,
    /// Any finite number.
    Real,
}

/// An argument whose value the part wants each scan.
#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    /// The argument's name.
    pub name: String,
    /// The type that its expression must have.
    pub ty: Type,
    /// What to feed when the argument is left out. For a constant argument, that constant.
    pub default: f64,
    /// Whether an expression of any type will do, in spite of `ty`: an external plant takes them all.
    pub untyped: bool,
}

/// A result, which users read as `BLOCK.NAME`.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    /// The result's name.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// Its unit; empty if it has none, or takes the user's.
    pub unit: String,
    /// Whether `given` may set it.
    pub settable: bool,
    /// Whether it depends on the present inputs. If not, `read` gives it whatever the inputs hold.
    pub direct: bool,
}

impl Output {
    pub(crate) fn new(name: impl Into<String>, ty: Type) -> Self {
        Self { name: name.into(), ty, unit: String::new(), settable: false, direct: false }
    }

    pub(crate) fn real(name: impl Into<String>) -> Self {
        Self::new(name, Type::Real)
    }

    pub(crate) fn bool(name: impl Into<String>) -> Self {
        Self::new(name, Type::Bool)
    }

    pub(crate) fn int(name: impl Into<String>) -> Self {
        Self::new(name, Type::Int)
    }

    pub(crate) fn event(name: impl Into<String>) -> Self {
        Self::new(name, Type::Event)
    }

    pub(crate) fn unit(self, unit: &str) -> Self {
        Self { unit: unit.into(), ..self }
    }

    pub(crate) fn direct(self, direct: bool) -> Self {
        Self { direct, ..self }
    }

    pub(crate) fn settable(self) -> Self {
        Self { settable: true, ..self }
    }
}

/// A part's inputs and results, in the order of the slices that it is given.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ports {
    /// The inputs.
    pub inputs: Vec<Input>,
    /// The results.
    pub results: Vec<Output>,
}

/// Why a part refuses a value or cannot go on. The text does not name the block.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}; {remedy}")]
pub struct PartError {
    /// What went wrong.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
}

impl PartError {
    pub(crate) fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: remedy.into() }
    }

    /// Checks that an input, or the value of a `given`, is a finite number.
    #[inline]
    pub(crate) fn unless_finite(name: &str, value: f64) -> Result<f64, Self> {
        if value.is_finite() {
            return Ok(value);
        }
        Err(Self::new(format!("`{name}` is {value}"), "check its expression"))
    }

    /// Checks the value of a `given` against its range.
    pub(crate) fn unless_within(name: &str, value: f64, min: f64, max: f64) -> Result<f64, Self> {
        if value.is_finite() && (min..=max).contains(&value) {
            return Ok(value);
        }
        Err(Self::new(
            format!("`{name}` cannot be {value}"),
            format!("give a value from {min} to {max}"),
        ))
    }
}

/// One block of a plant.
pub trait Part: Send {
    /// The inputs and results.
    fn ports(&self) -> &Ports;

    /// The arguments to feed each scan.
    fn inputs(&self) -> &[Input] {
        &self.ports().inputs
    }

    /// The results.
    fn results(&self) -> &[Output] {
        &self.ports().results
    }

    /// The files that decide what it does, which count among a run's inputs.
    fn files(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Gives a settable result, by its index, its initial value. Call it before [`Part::start`].
    fn set(&mut self, result: usize, value: f64) -> Result<(), PartError> {
        let name = self.results().get(result).map_or("?", |output| &output.name);
        Err(PartError::new(format!("`{name}` cannot be set to {value}"), "remove this `given`"))
    }

    /// Starts any child process; dropping the part ends it. `host` is the executable whose
    /// subcommand `fmu-host` serves FMUs.
    fn start(&mut self, _host: &Path) -> Result<(), PartError> {
        Ok(())
    }

    /// Writes every result, and changes nothing.
    fn read(&self, inputs: &[f64], results: &mut [f64]);

    /// Moves from `now` to `now + dt`, with the inputs held. A part with continuous states only
    /// enforces its limits here, so call this after integrating them.
    fn advance(&mut self, inputs: &[f64], now: i64, dt: i64) -> Result<(), PartError>;

    /// Whether no number of scans with these inputs would change a state or a result.
    fn at_rest(&self, inputs: &[f64]) -> bool;

    /// Adds its whole state to `state`, for a proof that visits every one. Only a part whose results
    /// never follow its inputs within a scan, and that takes no notice of `now`, may answer true.
    fn save(&self, _state: &mut Vec<u64>) -> bool {
        false
    }

    /// Goes back to the saved state at the head of `state`, and gives the rest.
    fn restore<'s>(&mut self, state: &'s [u64]) -> &'s [u64] {
        state
    }

    /// The continuous states, which the caller integrates. Their number never changes.
    fn states(&self) -> &[f64] {
        &[]
    }

    /// Where the caller stores trial states before `read` and `slopes`, and the final ones before `advance`.
    fn states_mut(&mut self) -> &mut [f64] {
        &mut []
    }

    /// The name of a continuous state, for messages.
    fn state_name(&self, state: usize) -> String {
        format!("state {}", state + 1)
    }

    /// Writes the derivative per second of each continuous state.
    fn slopes(&self, _inputs: &[f64], _slopes: &mut [f64]) {}
}
