//! Charts, nets, tasks and checks on the past, from their text to their results.

mod charts;
mod controller;
mod hosted;
mod mistakes;
mod naive;
mod nets;
mod past;
mod sensors;
mod tasks;
