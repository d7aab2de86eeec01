//! What the run loop asks of a controller, whatever carries it.
//!
//! A connection serves many scenarios: [`Controller::reset`], then for each scan any number of
//! [`Controller::deliver`] and one [`Controller::scan`]. Values travel as `f64` in the order of
//! the [`Wiring`]; Booleans and events are 0 or 1. Times are nanoseconds since the reset.

use crate::PortError;

/// The type of a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// True or false.
    Bool,
    /// A whole number.
    Int,
    /// A floating-point number.
    Real,
    /// True for one scan.
    Event,
}

/// A named, typed value that crosses the port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signal {
    /// The name that plant, recipes and controller share.
    pub name: String,
    /// Its type.
    pub kind: Kind,
}

/// What the bench offers and needs. Signals are matched with the controller's by name.
#[derive(Clone, Debug, Default)]
pub struct Wiring {
    /// Sensors and manual inputs. A controller may ignore some, but may ask for no other.
    pub inputs: Vec<Signal>,
    /// Actuators. The controller must drive them all; its other outputs count as statuses.
    pub outputs: Vec<Signal>,
    /// Statuses that the book reads, which the controller must therefore report.
    pub statuses: Vec<String>,
    /// The scan period.
    pub period: i64,
}

/// What a connected controller turned out to be.
#[derive(Clone, Debug, Default)]
pub struct Description {
    /// The firmware's name and version, or what stands for them in this protocol.
    pub identity: String,
    /// Everything that it reports besides the actuators, in the order of [`Answer::statuses`].
    pub statuses: Vec<Signal>,
    /// The bench's inputs that it does not read.
    pub ignored_inputs: Vec<String>,
    /// Whether [`Answer::requested`] holds its requests, rather than a copy of what it applied.
    pub reports_requests: bool,
    /// The actuators whose requests a foreign controller reports.
    pub requests: Vec<String>,
    /// What the user should know of this connection, such as a missing way to reset.
    pub warnings: Vec<String>,
}

/// One reading of every input.
#[derive(Clone, Copy, Debug)]
pub struct Image<'a> {
    /// 0 for the initial image, then the number of the scan that sent it plus 1, wrapping.
    pub sequence: u32,
    /// When the sensors were read.
    pub produced: i64,
    /// The number (scan plus 1) of the latest command that had reached the plant by then.
    pub acknowledged: u32,
    /// One value for each of [`Wiring::inputs`].
    pub values: &'a [f64],
}

/// The result of one scan.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Answer {
    /// The commands, one for each of [`Wiring::outputs`].
    pub applied: Vec<f64>,
    /// The same before the controller's filter.
    pub requested: Vec<f64>,
    /// One value for each of [`Description::statuses`].
    pub statuses: Vec<f64>,
    /// The sequence number of the image that was scanned, where the protocol tells.
    pub latched: Option<u32>,
    /// A fault that the controller reports: a kebab-case kind, then its details. Else empty.
    pub fault: String,
}

/// A connected controller. Dropping it closes the port and ends any process that it started.
pub trait Controller: Send {
    /// What the handshake found.
    fn description(&self) -> &Description;

    /// Restarts the controller's program, with `initial` as its inputs until an image arrives.
    /// `time` is 0 between scenarios, and the present for a restart within one.
    fn reset(&mut self, time: i64, initial: Image<'_>) -> Result<(), PortError>;

    /// Hands over an image that the link let through. Of those delivered before a scan the last
    /// intact one counts, with the events of all. `flipped_bit`, taken modulo the message's
    /// length, is inverted on the way to the device's parser.
    fn deliver(&mut self, image: Image<'_>, flipped_bit: Option<u32>) -> Result<(), PortError>;

    /// In lockstep, has the controller scan once with its clock at `time`, and waits for the
    /// answer. In real time, performs one exchange with a controller that runs freely.
    fn scan(&mut self, time: i64) -> Result<&Answer, PortError>;

    /// Ends a scenario, making sure that the answers did not run ahead of the questions.
    fn finish(&mut self) -> Result<(), PortError> {
        Ok(())
    }

    /// Takes the stray text that the device has printed since the last call, if any.
    fn take_console(&mut self) -> Option<String> {
        None
    }

    /// If the last scan changed nothing, the time before which scans of the same inputs will
    /// change nothing either, and may be left out.
    fn idle_until(&self) -> Option<i64> {
        None
    }
}
