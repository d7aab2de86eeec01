//! Real time: a controller that runs freely.
