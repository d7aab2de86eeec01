//! A program that the harness started, and ends.
//!
//! On Unix it runs in a process group of its own, out of reach of the terminal's Ctrl-C, so the
//! harness can still send it safe inputs. The group is led by a shell that waits on a pipe from
//! the harness and then kills the group: nothing outlives the harness, however that dies.

use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle, sleep};
use std::time::{Duration, Instant};

use super::Pipe;
use crate::console::Console;
use crate::{PortError, PortErrorKind};

/// A running program. Dropping it ends the program and all that it started.
pub struct Process {
    child: Child,
    warden: Option<Child>,
    name: String,
    console: Arc<Mutex<Console>>,
    errors: Option<JoinHandle<()>>,
    /// How long it may take to end by itself once its input is closed.
    grace: Duration,
}

/// Held while a child is started, and while a descriptor exists that a child would inherit.
pub(super) fn spawn_lock() -> MutexGuard<'static, ()> {
    static LOCK: Mutex<()> = Mutex::new(());
    lock(&LOCK)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Process {
    /// Starts `command` in `base`, keeping all that it prints as console output.
    pub fn start(command: &[String], base: &Path) -> Result<Self, PortError> {
        let mut process = Self::spawn(command, base, Stdio::piped(), Stdio::piped())?;
        if let Some(output) = process.child.stdout.take() {
            process.listen(output);
        }
        Ok(process)
    }

    pub(super) fn start_piped(command: &[String], base: &Path) -> Result<(Self, Pipe), PortError> {
        let mut process = Self::spawn(command, base, Stdio::piped(), Stdio::piped())?;
        process.grace = Duration::from_millis(100);
        let ends = process.child.stdout.take().zip(process.child.stdin.take());
        let pipe = ends.ok_or(io::ErrorKind::BrokenPipe.into()).and_then(|(r, w)| Pipe::new(r, w));
        Ok((process, pipe.map_err(|error| unstarted(command, &error))?))
    }

    #[cfg(unix)]
    pub(super) fn start_on(command: &[String], port: std::fs::File) -> Result<Self, PortError> {
        let input = port.try_clone().map_err(|error| unstarted(command, &error))?;
        Self::spawn(command, Path::new(""), input.into(), port.into())
    }

    fn spawn(words: &[String], base: &Path, input: Stdio, out: Stdio) -> Result<Self, PortError> {
        let failed = |error| unstarted(words, &error);
        let (program, arguments) =
            words.split_first().ok_or_else(|| failed(io::ErrorKind::InvalidInput.into()))?;
        let base = std::path::absolute(Path::new(".").join(base)).map_err(failed)?;
        let is_path = program.contains(std::path::is_separator);
        let mut command = Command::new(if is_path { base.join(program) } else { program.into() });
        command.args(arguments).current_dir(base).stdin(input).stdout(out).stderr(Stdio::piped());
        let _no_stray_descriptor = spawn_lock();
        let mut warden = warden(&mut command);
        let child = command.spawn().inspect_err(|_| dismiss(&mut warden)).map_err(failed)?;
        let mut process = Self {
            child,
            warden,
            name: format!("`{}`", words.join(" ")),
            console: Arc::default(),
            errors: None,
            grace: Duration::ZERO,
        };
        process.errors = process.child.stderr.take().map(|errors| process.listen(errors));
        Ok(process)
    }

    /// The command in backquotes, for messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Takes what it has printed since the last call.
    pub fn take_console(&mut self) -> Option<String> {
        lock(&self.console).take()
    }

    /// If it has ended, an error with its status and last words.
    pub fn ended(&mut self) -> Option<PortError> {
        self.ended_within(Duration::ZERO)
    }

    pub(super) fn ended_within(&mut self, patience: Duration) -> Option<PortError> {
        let status = self.wait(patience)?;
        wait_for(Duration::from_millis(100), || self.errors.as_ref()?.is_finished().then_some(()));
        let cause = format!("{} ended ({status}){}", self.name, lock(&self.console).last_words());
        Some(PortError::new(PortErrorKind::Lost, cause, "run the command by hand to see why"))
    }

    pub(super) fn announced_pty(&self) -> Option<String> {
        announced_pty(&lock(&self.console).recent())
    }

    pub(super) fn listen(&self, mut output: impl Read + Send + 'static) -> JoinHandle<()> {
        let console = Arc::clone(&self.console);
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = output.read(&mut buffer) {
                lock(&console).push(&buffer[..count]);
            }
        })
    }

    fn wait(&mut self, patience: Duration) -> Option<ExitStatus> {
        wait_for(patience, || self.child.try_wait().ok().flatten())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.wait(self.grace).is_none() {
            #[cfg(unix)]
            if let Ok(id) = self.child.id().try_into() {
                use nix::sys::signal::{Signal, kill};
                kill(nix::unistd::Pid::from_raw(id), Signal::SIGTERM).ok();
                self.wait(Duration::from_millis(300));
            }
            self.child.kill().ok();
            self.child.wait().ok();
        }
        dismiss(&mut self.warden);
    }
}

/// Runs `command` in `base` to its end, which must come within `timeout` and be a success.
pub fn run_command(command: &[String], base: &Path, timeout: Duration) -> Result<(), PortError> {
    let mut process = Process::start(command, base)?;
    drop(process.child.stdin.take());
    if process.wait(timeout).is_some_and(|status| status.success()) {
        // A command that restarts a soft PLC leaves it running on purpose.
        if let Some(warden) = &mut process.warden {
            warden.kill().ok();
        }
        return Ok(());
    }
    Err(process.ended().unwrap_or_else(|| {
        let cause = format!("{} did not end within {timeout:?}", process.name);
        PortError::new(PortErrorKind::Silent, cause, "raise `boot_timeout` if it needs longer")
    }))
}

#[cfg(unix)]
fn warden(command: &mut Command) -> Option<Child> {
    use std::os::unix::process::CommandExt;
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "read -r _; kill -s KILL -- -$$"]).process_group(0);
    shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
    let warden = shell.spawn().ok()?;
    command.process_group(warden.id().cast_signed());
    Some(warden)
}

#[cfg(not(unix))]
fn warden(_: &mut Command) -> Option<Child> {
    None
}

/// Waiting closes the warden's input, which is its signal.
fn dismiss(warden: &mut Option<Child>) {
    if let Some(mut warden) = warden.take() {
        warden.wait().ok();
    }
}

fn wait_for<T>(patience: Duration, mut look: impl FnMut() -> Option<T>) -> Option<T> {
    let deadline = Instant::now() + patience;
    loop {
        let found = look();
        if found.is_some() || Instant::now() >= deadline {
            return found;
        }
        sleep(Duration::from_millis(1));
    }
}

fn unstarted(command: &[String], error: &io::Error) -> PortError {
    let cause = format!("cannot start `{}`: {error}", command.join(" "));
    let remedy = "install the program, or give its path from the bench's folder, as \"./program\"";
    PortError::new(PortErrorKind::Unavailable, cause, remedy)
}

/// The first pty named on a complete line, as in QEMU's "char device redirected to /dev/pts/3".
pub(super) fn announced_pty(text: &str) -> Option<String> {
    let lines = &text[..text.rfind('\n')?];
    ["/dev/pts/", "/dev/ttys"].into_iter().find_map(|prefix| {
        let rest = lines.split_once(prefix)?.1;
        let digits = rest.split(|c: char| !c.is_ascii_digit()).next().filter(|d| !d.is_empty())?;
        Some(format!("{prefix}{digits}"))
    })
}
