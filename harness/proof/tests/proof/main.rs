//! The proofs against brute force, the worked examples, generated code and imports.

mod checker;
mod examples;
mod generated;
mod imports;
mod language;
mod large;
mod loaded;
#[path = "../../../../firmware-stub/engine/tests/filter/oracle.rs"]
mod oracle;
#[path = "../../../../firmware-stub/engine/tests/filter/random.rs"]
mod random;
mod stations;
