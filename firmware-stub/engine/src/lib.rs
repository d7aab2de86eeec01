//! The scan engine that Dryrig runs on hosts and microcontrollers.

#![no_std]

extern crate alloc;

pub mod blocks;
mod value;

pub use value::{Clock, Nanos, Slot, Type, flag, nanos, seconds};
