//! The run's end of a live FMU: its unpacked folder, its host process and the channel to it.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{ChildStdin, Command};
use std::time::Duration;

use tempfile::TempDir;

use super::archive::Archive;
use super::channel::{Channel, Side};
use super::setup::{REQUEST_HEADER, Setup};
use crate::PartError;
use crate::child::{Child, printable};

const LONGEST_REASON: u64 = 4096;

/// The fields are dropped in this order: the host ends before its input closes or its folder goes.
pub(super) struct Session {
    child: Child,
    _lifeline: ChildStdin,
    channel: Channel,
    setup: Setup,
    timeout: Duration,
    _folder: TempDir,
}

impl Session {
    /// Starts the host. [`Session::wait`] then waits for the FMU's initial outputs.
    pub fn start(
        host: &Path,
        archive: &Archive,
        mut setup: Setup,
        timeout: Duration,
    ) -> Result<Self, PartError> {
        let failed = |error: io::Error| {
            let cause = format!("the FMU host `{}` cannot be started: {error}", host.display());
            PartError::new(cause, "check that program, and that the temporary folder is writable")
        };
        let folder = tempfile::Builder::new().prefix("dryrig-fmu-").tempdir().map_err(failed)?;
        archive.unpack(folder.path())?;
        let name = folder.path().to_str().ok_or_else(|| io::Error::other("a path is not UTF-8"));
        setup.folder = name.map_err(failed)?.into();
        let channel = setup.channel(Side::Run).map_err(failed)?;
        let (child, _lifeline) = spawn(host, &setup).map_err(failed)?;
        Ok(Self { child, _lifeline, channel, setup, timeout, _folder: folder })
    }

    pub fn request(&self, now: i64, dt: i64, inputs: &[f64]) {
        self.channel.put(0, now as u64);
        self.channel.put(1, dt as u64);
        for (index, input) in inputs.iter().enumerate() {
            self.channel.put(REQUEST_HEADER + index, input.to_bits());
        }
        self.channel.ring();
    }

    /// Waits for the reply. An error's cause is the end of a sentence about the FMU.
    pub fn wait(&mut self, outputs: &mut [f64]) -> Result<(), PartError> {
        let (child, timeout) = (&mut self.child, self.timeout);
        let waited = self.channel.wait(|waited| match child.status() {
            None if waited < timeout => Ok(()),
            status => Err(status),
        });
        if let Err(status) = waited {
            self.child.kill();
            let (cause, remedy) = match (status, self.reason()) {
                (_, Some(reason)) if reason.starts_with("cannot be loaded") => {
                    (reason, "install what the loader names, or export the FMU for this machine")
                }
                (_, Some(reason)) if reason.starts_with("asked to end") => {
                    (reason, "end the scenario sooner, or let the model run longer")
                }
                (_, Some(reason)) => (reason, "check its parameters, its inputs and `step`"),
                (Some(status), _) => (format!("crashed with {status}"), "tell the FMU's author"),
                (None, _) => (
                    format!("gave no answer within {timeout:?}"),
                    "if it is only slow, raise `timeout`",
                ),
            };
            return Err(PartError::new(cause + &self.child.last_words(), remedy));
        }
        for (index, output) in outputs.iter_mut().enumerate() {
            *output = f64::from_bits(self.channel.get(index));
        }
        Ok(())
    }

    fn reason(&self) -> Option<String> {
        let (file, mut bytes) = (std::fs::File::open(self.setup.failure_file()).ok()?, Vec::new());
        file.take(LONGEST_REASON).read_to_end(&mut bytes).ok()?;
        Some(printable(&String::from_utf8_lossy(&bytes)))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.request(0, 0, &[]);
    }
}

fn spawn(host: &Path, setup: &Setup) -> io::Result<(Child, ChildStdin)> {
    let library = Path::new(&setup.folder).join(&setup.library);
    let binaries = library.parent().unwrap_or(&library);
    let mut command = Command::new(std::path::absolute(host)?);
    // The libraries that an FMU ships lie beside its own, where no loader looks unless told to.
    let search = match std::env::consts::OS {
        "windows" => "PATH",
        "macos" => "DYLD_FALLBACK_LIBRARY_PATH",
        _ => "LD_LIBRARY_PATH",
    };
    let mut paths: Vec<_> =
        std::env::var_os(search).iter().flat_map(std::env::split_paths).collect();
    paths.push(binaries.into());
    command.env(search, std::env::join_paths(paths).map_err(io::Error::other)?);
    let (mut child, mut stdin, stdout) =
        Child::spawn(command.arg("fmu-host").current_dir(binaries))?;
    child.listen(stdout)?;
    let bytes =
        postcard::to_allocvec(setup).map_err(|error| io::Error::other(error.to_string()))?;
    stdin.write_all(&(bytes.len() as u64).to_le_bytes())?;
    stdin.write_all(&bytes)?;
    Ok((child, stdin))
}
