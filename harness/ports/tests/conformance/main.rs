//! One suite for every way to reach a controller.
//!
//! Each device runs the same [`mirror`], whose answers expose a stale, repeated or missed scan.
//! A [`saboteur`] sits between it and the port. A new protocol is a variant in [`bench`] and a
//! `suite!` in [`faults`].

#![cfg(target_os = "linux")]

mod bench;
mod emulators;
mod faults;
mod manual;
mod mirror;
mod peer;
mod processes;
mod saboteur;
mod scans;
mod settings;
mod signals;
