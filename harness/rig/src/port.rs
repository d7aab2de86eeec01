//! The controller as the run loop sees it, in either mode of time.

use dryrig_engine::Nanos;
use dryrig_ports::{Answer, Controller, Image, PortError};

pub(crate) trait Port {
    /// Restarts the controller's program with `image` as its inputs.
    fn reset(&mut self, time: Nanos, image: Image<'_>) -> Result<(), PortError>;

    /// Waits until the scan at `now` is due.
    fn pace(&mut self, _now: Nanos) {}

    /// Hands over an image that the link let through.
    fn deliver(&mut self, image: Image<'_>, flipped_bit: Option<u32>) -> Result<(), PortError>;

    /// The controller's answer, if there is a new one; its own clock reads `time`.
    fn scan(&mut self, time: Nanos) -> Result<Option<&Answer>, PortError>;

    /// Stray text that the device has printed.
    fn take_console(&mut self) -> Option<String>;

    /// The controller's time until which scans of the same inputs change nothing, if known.
    fn idle_until(&self) -> Option<Nanos> {
        None
    }

    /// How far the bench itself may be shifting the instants that it observes.
    fn doubt(&self) -> Nanos {
        0
    }
}

/// Virtual time: every scan waits for its answer.
pub(crate) struct Lockstep<'c>(pub &'c mut dyn Controller);

impl Port for Lockstep<'_> {
    fn reset(&mut self, time: Nanos, image: Image<'_>) -> Result<(), PortError> {
        self.0.reset(time, image)
    }

    #[inline]
    fn deliver(&mut self, image: Image<'_>, flipped_bit: Option<u32>) -> Result<(), PortError> {
        self.0.deliver(image, flipped_bit)
    }

    #[inline]
    fn scan(&mut self, time: Nanos) -> Result<Option<&Answer>, PortError> {
        self.0.scan(time).map(Some)
    }

    #[inline]
    fn take_console(&mut self) -> Option<String> {
        self.0.take_console()
    }

    #[inline]
    fn idle_until(&self) -> Option<Nanos> {
        self.0.idle_until()
    }
}
