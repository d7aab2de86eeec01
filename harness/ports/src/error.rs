//! Why a controller could not be reached. Each of these is the bench's failure, never a verdict
//! on the controller.

/// A broken connection, with what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct PortError {
    /// What sort of failure this is.
    pub kind: PortErrorKind,
    /// What happened, naming the port or program.
    pub cause: String,
    /// What the user can do.
    pub remedy: String,
}

/// The sorts of [`PortError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PortErrorKind {
    /// The port could not be opened, or the program started.
    Unavailable,
    /// The port vanished, or the program ended.
    Lost,
    /// No answer came in time.
    Silent,
    /// The device restarted by itself.
    Rebooted,
    /// The device's signals or protocol version do not fit the bench.
    Mismatch,
    /// The device answered with nonsense or a refusal.
    Protocol,
}

impl PortError {
    pub(crate) fn new(
        kind: PortErrorKind,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self { kind, cause: cause.into(), remedy: remedy.into() }
    }
}
