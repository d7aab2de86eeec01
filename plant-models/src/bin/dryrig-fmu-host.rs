//! An FMU host for programs that use this crate without the `dryrig` command, such as its tests.

fn main() -> std::process::ExitCode {
    dryrig_plant::serve_fmu()
}
