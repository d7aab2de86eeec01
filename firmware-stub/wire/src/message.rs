//! The numbers that name messages, flags and refusals.

/// The version of the protocol. `HELLO` and the first byte of `WELCOME` never change.
pub const VERSION: u8 = 1;

/// Opens a session.
pub const HELLO: u8 = 0x01;
/// Carries a piece of a program.
pub const LOAD: u8 = 0x02;
/// Asks for a page of the signal table.
pub const DESCRIBE: u8 = 0x03;
/// Restarts the controller's program.
pub const RESET: u8 = 0x04;
/// Carries the inputs. It has no reply.
pub const IMAGE: u8 = 0x05;
/// Asks for the outputs, after one scan if in lockstep.
pub const SCAN: u8 = 0x06;

/// The bit that is set in all that a device sends, which tells a reply from an echo.
pub const REPLY: u8 = 0x80;
/// The reply to `HELLO`.
pub const WELCOME: u8 = 0x81;
/// The reply to `LOAD` and `RESET`.
pub const DONE: u8 = 0x82;
/// The reply to `DESCRIBE`.
pub const TABLE: u8 = 0x83;
/// The reply to `SCAN`.
pub const ANSWER: u8 = 0x86;
/// The reply to a request of a session that the device does not know.
pub const STRANGER: u8 = 0xf0;
/// The reply to a request that came before its turn.
pub const GAP: u8 = 0xf1;
/// The reply to a request that cannot be met, with the reason as text.
pub const REFUSAL: u8 = 0xf2;

/// The bits of a `WELCOME`'s flags.
pub mod flag {
    /// The device runs a downloaded program.
    pub const LOADS: u8 = 1;
    /// `RESET` restarts the device's program.
    pub const RESETS: u8 = 2;
    /// The device has not had a `RESET` since it booted.
    pub const FRESH: u8 = 4;
}
