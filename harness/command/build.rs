//! The binary carries the example benches, so it has to be rebuilt when one changes.

fn main() {
    println!("cargo::rerun-if-changed=scenarios");
}
