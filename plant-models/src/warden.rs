//! What ends a foreign program, and all that it started, however Dryrig itself ends.
//!
//! On Unix the program joins the process group of a shell, which waits on a pipe from Dryrig and
//! then kills the group. Elsewhere there is no warden.

use std::process::{Child, Command};

/// Dropping it kills the group.
pub(crate) struct Warden(Child);

impl Warden {
    /// Takes charge of `command`, which is yet to be started.
    #[cfg(unix)]
    pub fn over(command: &mut Command) -> Option<Self> {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", "read -r _; kill -s KILL -- -$$"]).process_group(0);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let shell = shell.spawn().ok()?;
        command.process_group(shell.id().cast_signed());
        Some(Self(shell))
    }

    #[cfg(not(unix))]
    pub fn over(_: &mut Command) -> Option<Self> {
        None
    }
}

impl Drop for Warden {
    fn drop(&mut self) {
        // Waiting closes the shell's input, which is its signal.
        let _ = self.0.wait();
    }
}
