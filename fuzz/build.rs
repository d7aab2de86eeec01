//! Compiles the C kit so that undefined behaviour, such as an index out of bounds, stops it.

fn main() {
    println!("cargo::rerun-if-changed=../targets/wire.c");
    println!("cargo::rerun-if-changed=../../firmware-stub/c-kit/src");
    cc::Build::new()
        .files(["../targets/wire.c", "../../firmware-stub/c-kit/src/dryrig.c"])
        .include("../../firmware-stub/c-kit/src")
        .define("DRYRIG_CAPACITY", "64")
        .opt_level(1)
        .flag("-fsanitize=undefined")
        .flag("-fsanitize-undefined-trap-on-error")
        .flag("-fstack-protector-all")
        .compile("kit");
}
