//! Dryrig's wire protocol, and the kit for controllers written in Rust.

#![no_std]
