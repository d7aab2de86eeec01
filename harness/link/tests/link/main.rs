//! The link's models, set up through the words that a recipe uses.

mod channel;
mod fieldbus;
mod recordings;
mod statistics;
mod step;
mod words;
