//! This test program doubles as the FMU host. A program of its own would make
//! `cargo install --git` ask which one to install.

use std::path::PathBuf;
use std::process::ExitCode;

/// The program to start with the argument `fmu-host`.
pub fn host() -> PathBuf {
    std::env::current_exe().unwrap()
}

#[allow(unsafe_code)]
#[used]
// SAFETY: the loader calls each function of these sections before `main`, and so before the test
// runner prints anything. This one needs nothing that `main` sets up.
#[cfg_attr(target_os = "linux", unsafe(link_section = ".init_array"))]
#[cfg_attr(target_os = "macos", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(windows, unsafe(link_section = ".CRT$XCU"))]
static BEFORE_MAIN: extern "C" fn() = serve_if_asked;

extern "C" fn serve_if_asked() {
    if std::env::args().nth(1).is_some_and(|argument| argument == "fmu-host") {
        let succeeded = dryrig_plant::serve_fmu() == ExitCode::SUCCESS;
        std::process::exit(if succeeded { 0 } else { 3 });
    }
}
