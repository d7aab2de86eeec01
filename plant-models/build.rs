//! Compiles the one function that stable Rust cannot define: FMI 2.0's variadic logger.

fn main() {
    println!("cargo::rerun-if-changed=src/fmu/logger.c");
    cc::Build::new().file("src/fmu/logger.c").compile("dryrig_fmi2_logger");
}
