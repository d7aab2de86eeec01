//! The `dryrig` command.

fn main() {}
