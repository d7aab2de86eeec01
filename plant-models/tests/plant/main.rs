//! Tests of the plant models, through their public interface.

mod bench;
mod continuous;
mod external;
mod fault;
mod fmu;
mod handling;
mod host;
mod integrator;
mod library;
mod motion;
mod recording;
