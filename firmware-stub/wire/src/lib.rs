//! Dryrig's wire protocol, and the kit for controllers written in Rust. No `std`, no heap.
//!
//! ```text
//!  harness                          device
//!     Hello ───────────────────────>  a new session
//!     Load… ───────────────────────>  a program, if the device is the stub
//!     Describe… ───────────────────>  its signals, a page at a time
//!     Reset ───────────────────────>  before each scenario
//!     Image, Scan ─────────────────>  one scan
//!           <─────────────────────── Answer
//! ```
//!
//! The harness numbers its frames and sends them again until the reply comes. The device acts
//! only on the next number, and repeats its reply to the last, so nothing is done twice.
//! To put a controller on the wire, implement [`Logic`].

#![no_std]

mod device;
mod firmware;
pub mod frame;
mod kit;
pub mod message;
mod signal;

pub use device::Device;
pub use firmware::Firmware;
pub use kit::{Kit, Logic};
pub use signal::{Role, Signal, Type};
