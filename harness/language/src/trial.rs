//! One scenario, compiled with its plant: all that the run loop needs, with names as slots.

use dryrig_engine::{Code, Nanos, Program, Slot, Type};
use dryrig_input::Place;
use dryrig_plant::Part;

use crate::Role;
use crate::oracle::Oracle;
use crate::plan::{Bound, Construct, Fact, Response};
pub use crate::syntax::step::Timing;

/// A plant and a scenario in one program.
pub struct Trial {
    /// The program. Its scan is the three runs of code below, in order.
    pub program: Program,
    /// Saves previous values.
    pub prologue: Code,
    /// Works out the plant's sensors, hazards and rates.
    pub plant: Code,
    /// Works out what the recipe follows at every scan.
    pub watch: Code,
    /// The plant's parts, by the number that the code calls them.
    pub parts: Vec<PlacedPart>,
    /// The plant's differential equations.
    pub equations: Vec<Equation>,
    /// The jumps of its states.
    pub resets: Vec<Reset>,
    /// The results of arithmetic, in the plant and in the recipe.
    pub numbers: Vec<Number>,
    /// The plant's hazards.
    pub hazards: Vec<Hazard>,
    /// The sensors and manual inputs, or the columns of a log.
    pub inputs: Vec<Wire>,
    /// The actuators.
    pub actuators: Vec<Wire>,
    /// For each actuator, the slot of what the controller requested.
    pub requests: Vec<Slot>,
    /// What else the controller reports.
    pub statuses: Vec<(String, Slot)>,
    /// The slots of `commands.received`, `.produced` and `.acknowledged`.
    pub commands: [Slot; 3],
    /// The scenario's steps, with procedures and earlier rows written out.
    pub steps: Vec<Step>,
    /// The models that run beside the controller.
    pub oracles: Vec<Oracle>,
    /// What to record.
    pub signals: Vec<Signal>,
}

/// A part, whose inputs and then results lie in one run of slots.
pub struct PlacedPart {
    /// Its name.
    pub name: String,
    /// Where it is declared.
    pub place: Place,
    /// Its physics.
    pub part: Box<dyn Part>,
    /// Its first slot.
    pub first: usize,
    /// How many inputs it has.
    pub inputs: usize,
    /// How many results it has.
    pub results: usize,
}

/// A `state` with its `der`.
#[derive(Clone, Debug)]
pub struct Equation {
    /// The state's name.
    pub name: String,
    /// Where its `der` is.
    pub place: Place,
    /// Its slot.
    pub state: Slot,
    /// The slot of its rate.
    pub slope: Slot,
}

/// A `reset`.
#[derive(Clone, Debug)]
pub struct Reset {
    /// The slot of its condition.
    pub condition: Slot,
    /// Whether that is an event, which counts at every scan that has it and never in between.
    pub on_event: bool,
    /// The slot of each state, and that of its new value.
    pub jumps: Vec<(Slot, Slot)>,
}

/// A number that is worked out, and so can break.
#[derive(Clone, Debug)]
pub struct Number {
    /// Its slot.
    pub slot: Slot,
    /// Whether the recipe, rather than the plant, works it out.
    pub in_recipe: bool,
    /// Its formula.
    pub place: Place,
}

/// Something that must not happen at the plant.
#[derive(Clone, Debug)]
pub struct Hazard {
    /// Its name.
    pub name: String,
    /// True while it happens.
    pub slot: Slot,
    /// It counts only if it is still true this long after it began.
    pub tolerate: Nanos,
    /// Where it is declared.
    pub place: Place,
    /// The names that it reads.
    pub signals: Vec<String>,
}

/// A signal that crosses the link.
#[derive(Clone, Debug)]
pub struct Wire {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// Where it is declared.
    pub place: Place,
    /// Its slot at the plant.
    pub plant: Slot,
    /// Its slot as `controller.NAME`.
    pub controller: Slot,
}

/// A signal to record.
#[derive(Clone, Debug)]
pub struct Signal {
    /// Its name as a recipe writes it.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// What it is.
    pub role: Role,
    /// Whether the recipe, rather than the plant or the controller, works it out.
    pub in_recipe: bool,
    /// Its slot.
    pub slot: Slot,
    /// Where it is declared.
    pub place: Place,
    /// Its unit, or nothing.
    pub unit: String,
    /// The meanings of its values, if it is a code.
    pub labels: &'static [(i32, &'static str)],
}

/// A value that is worked out only when a step wants it.
#[derive(Clone, Copy, Debug)]
pub struct Formula {
    /// Works it out.
    pub code: Code,
    /// Holds it then.
    pub slot: Slot,
}

/// One step of a scenario.
#[derive(Clone, Debug)]
pub struct Step {
    /// What it does.
    pub kind: StepKind,
    /// The step as written, with the values of parameters.
    pub text: String,
    /// Where it is written.
    pub place: Place,
    /// The names that it reads.
    pub signals: Vec<String>,
}

/// What a step does.
#[derive(Clone, Debug)]
pub enum StepKind {
    /// Acts on the bench, and goes on.
    Act(Action),
    /// Lets time pass.
    Wait(Nanos),
    /// Waits for a condition that the rest of the scenario relies on.
    WaitUntil(Formula, Nanos),
    /// Waits until an expectation is decided.
    Expect(Formula, Timing<Nanos>),
    /// Demands a condition to the end.
    Always(Formula),
    /// Forbids a condition to the end.
    Never(Formula),
    /// Starts an expectation whenever the slot is true, to the end.
    Whenever(Slot, Formula, Timing<Nanos>),
    /// Follows a status or a window to the end.
    Validate(crate::timing::Validation),
    /// Relies on a condition to the end.
    Assume(Formula),
    /// Waits until a number's response has been seen.
    Response(Response),
    /// Waits for the operator to answer a question, within a limit by the wall clock.
    Ask(String, Nanos),
    /// Performs the first step, and the second when its action ends.
    Hold(Box<[Step; 2]>),
    /// States something of its action.
    Fact(Fact, Formula, Timing<Nanos>),
    /// Opens a body that lasts to this step.
    Open(Construct, usize),
    /// Begins the other body of an `if`, which lasts to this step.
    Else(usize),
    /// Closes the body that this step opens.
    End(usize),
}

impl StepKind {
    /// Whether it opens a `meanwhile`.
    pub fn is_meanwhile(&self) -> bool {
        matches!(self, Self::Open(Construct::Action { bound: Bound::Others, .. }, _))
    }
}

/// A stimulus or a disturbance.
#[derive(Clone, Debug)]
pub enum Action {
    /// Gives a manual input a value.
    Set(Slot, Formula),
    /// Makes a manual input true for a time, and at least for one scan.
    Pulse(Slot, Nanos),
    /// Moves a manual input in a straight line to a value, over a time.
    Ramp(Slot, Formula, Nanos),
    /// Gives a manual input a value, on behalf of the holder that the last slot stands for.
    Hold(Slot, Formula, Slot),
    /// Gives back the input that this holder has.
    Release(Slot),
    /// Changes the link.
    Link(Vec<dryrig_link::Change>),
    /// Falsifies a signal of this type.
    Fault(End, dryrig_plant::Fault, dryrig_plant::Type),
    /// Ends a signal's fault.
    Repair(End),
    /// Restarts the controller.
    Restart,
}

/// A signal that can be faulted.
#[derive(Clone, Copy, Debug)]
pub enum End {
    /// One of [`Trial::inputs`].
    Input(usize),
    /// One of [`Trial::actuators`].
    Actuator(usize),
}
