//! The format of Dryrig's run records.
