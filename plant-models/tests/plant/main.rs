//! Tests of the plant models, through their public interface.

mod integrator;
