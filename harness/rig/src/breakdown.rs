//! Why a scenario could not be played to its end. None of this is ever the controller's failure.

use dryrig_engine::Nanos;
use dryrig_input::{Diagnostic, Place, format_duration};
use dryrig_ports::{PortError, PortErrorKind};

/// A failure of the bench.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Breakdown {
    #[error("{}; {}", .0.cause, .0.remedy)]
    Port(#[from] PortError),
    #[error("{} ({}); {}", .0.cause, .0.place, .0.remedy)]
    Plant(Diagnostic),
    #[error("{0}; correct the model that it names")]
    Model(String),
    #[error("the bench's files have changed since they were checked:\n{0}")]
    Files(String),
    #[error("{0}")]
    Unjudgeable(String),
    #[error("the record cannot be written: {0}; free some space, or choose another `--out`")]
    Record(#[from] dryrig_record::Error),
    #[error("the scenario went on far longer than it does without the defect, and was cut short")]
    Endless,
    #[error("the scenario goes on for more than 150 years; shorten its waits")]
    Ancient,
    #[error(
        "more than {0} frames are on their way at once; shorten the link's delay, or lengthen `scan`"
    )]
    Congested(usize),
    #[error("the run was stopped before this scenario ended")]
    Stopped,
}

impl Breakdown {
    /// Something went wrong at `time` with what the plant declares at `place`.
    pub fn plant(
        place: &Place,
        time: Nanos,
        cause: impl std::fmt::Display,
        remedy: impl Into<String>,
    ) -> Self {
        Self::Plant(Diagnostic::error(
            place.clone(),
            format!("{cause} at {}", format_duration(time)),
            remedy,
        ))
    }

    /// Whether the other scenarios would only meet the same.
    pub fn ends_the_run(&self) -> bool {
        match self {
            Self::Port(error) => {
                !matches!(error.kind, PortErrorKind::Rebooted | PortErrorKind::Protocol)
            }
            Self::Plant(_) | Self::Model(_) | Self::Unjudgeable(_) | Self::Endless => false,
            Self::Ancient | Self::Congested(_) => false,
            Self::Files(_) | Self::Record(_) | Self::Stopped => true,
        }
    }
}
