//! The scan engine that Dryrig runs on hosts and microcontrollers.
//!
//! The harness compiles text to a [`Program`]; a [`Machine`] runs it one scan at a time, without
//! allocating. Plants, controllers, filters and recipes all run on it.

#![no_std]

extern crate alloc;

pub mod blocks;
pub mod chart;
mod code;
mod fault;
pub mod filter;
mod filtering;
mod function;
mod machine;
mod program;
mod value;

pub use code::{Call, Code, Op, evaluate};
pub use fault::FAULT_LENGTH;
pub use filtering::Stage;
pub use function::Function;
pub use machine::{Machine, same_bits};
pub use program::{InvalidProgram, Output, Port, Program, reserved};
pub use value::{Clock, Nanos, Slot, Type, flag, nanos, seconds};
