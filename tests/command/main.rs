//! End-to-end tests: the built command, run as a user would, in a folder of its own.

mod examples;
mod gate;
mod replay;
mod sandbox;
mod steps;
