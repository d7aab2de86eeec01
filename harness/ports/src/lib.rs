//! Dryrig's connections to controllers.
