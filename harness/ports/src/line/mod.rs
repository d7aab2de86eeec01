//! The line protocol: each scan is one line of `name=value` pairs, and so is its answer.
//!
//! Answers need carry no number, so staying in step rests on there never being one that nobody
//! asked for. That is checked before every scan, and with a short wait now and then.

mod checksum;
mod lines;
mod syntax;

use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use lines::Lines;
use syntax::Layout;

use crate::console::Console;
use crate::free_run::Latch;
use crate::stream::{Stream, run_command};
use crate::{
    Answer, Connection, Controller, Description, Image, Options, PortError, PortErrorKind, Wiring,
};

/// Every so many scans, a controller that is a line ahead is given the time to show it.
const PAUSE_EVERY: u32 = 64;
/// The shortest and longest of those pauses.
const PAUSE: (Duration, Duration) = (Duration::from_micros(200), Duration::from_millis(100));
/// The pause after a scenario's last answer.
const LAST_PAUSE: Duration = Duration::from_millis(10);

struct LineController {
    connection: Connection,
    base: PathBuf,
    wiring: Wiring,
    description: Description,
    lines: Lines,
    console: Console,
    latch: Latch,
    layout: Layout,
    unreported: Vec<usize>,
    request: String,
    /// Scans since the last reset.
    scans: u32,
    /// The longest wait for an answer since the last pause.
    slowest: Duration,
    /// Whether an answer with new names has been shown.
    warned: bool,
    /// Whether the last scan failed, so that anything may follow.
    broken: bool,
}

/// Learns the statuses from a trial scan, of which the first reset leaves no trace.
pub(crate) fn connect(
    connection: &Connection,
    options: &Options<'_>,
    wiring: &Wiring,
) -> Result<Box<dyn Controller>, PortError> {
    if wiring.inputs.iter().any(|input| input.name == "time") {
        let cause = "the line protocol keeps the name `time` for its clock";
        return Err(PortError::new(PortErrorKind::Mismatch, cause, "rename the plant's signal"));
    }
    let stream = Stream::open(connection, options.base)?;
    let mut controller = LineController {
        connection: connection.clone(),
        base: options.base.to_owned(),
        wiring: wiring.clone(),
        description: Description {
            identity: stream.name().replace('`', ""),
            ..Description::default()
        },
        lines: Lines::new(stream),
        console: Console::default(),
        latch: Latch::safe(wiring, connection),
        layout: Layout::default(),
        unreported: Vec::new(),
        request: String::new(),
        scans: 0,
        slowest: Duration::ZERO,
        warned: false,
        broken: false,
    };
    controller.try_out().map_err(|mut error| {
        error.remedy += "; this was a trial scan, with the inputs at 0 or as `safe` gives them";
        error
    })?;
    Ok(Box::new(controller))
}

/// The present line, if it is an answer and has any checksum that it should.
fn answer<'l>(lines: &'l Lines, connection: &Connection, wiring: &Wiring) -> Option<&'l str> {
    let line = if connection.checksum { checksum::open(lines.line())? } else { lines.line() };
    syntax::as_answer(line, wiring)
}

impl LineController {
    fn try_out(&mut self) -> Result<(), PortError> {
        if self.connection.names_device() {
            self.shake_hands()?;
        }
        self.ask(0)?;
        let first = answer(&self.lines, &self.connection, &self.wiring).unwrap_or_default();
        self.layout = Layout::new(first, &self.wiring, &mut self.description);
        self.unreported = self.layout.unreported_requests();
        self.read_answer(0)?;
        self.expect_quiet(3 * LAST_PAUSE)
    }

    /// Sends a scan, and moves to the line that answers it.
    fn ask(&mut self, time: i64) -> Result<(), PortError> {
        let patience = match self.scans {
            0 => self.connection.boot_timeout(),
            _ => self.connection.answer_timeout(),
        };
        syntax::write_scan(&mut self.request, time, &self.wiring.inputs, &self.latch.values);
        self.latch.clear_events();
        if self.connection.checksum {
            checksum::seal(&mut self.request);
        }
        let start = Instant::now();
        self.lines.stream()?.write(self.request.as_bytes(), start + patience)?;
        while self.lines.advance(start + patience)? {
            if answer(&self.lines, &self.connection, &self.wiring).is_some() {
                if self.scans > 0 {
                    self.slowest = self.slowest.max(start.elapsed());
                }
                self.scans = self.scans.checked_add(1).unwrap_or(1);
                return Ok(());
            }
            self.print()?;
            if start.elapsed() >= patience {
                break;
            }
        }
        let example = self.wiring.outputs.iter().take(4).map(|output| format!("{}=0", output.name));
        let mut example = example.collect::<Vec<_>>().join(" ") + "\n";
        if self.connection.checksum {
            checksum::seal(&mut example);
        }
        let example = example.trim_end();
        Err(self.silence(
            patience,
            &format!("answer each line with one like `{example}`, and flush it"),
        ))
    }

    fn read_answer(&mut self, time: i64) -> Result<(), PortError> {
        let line = answer(&self.lines, &self.connection, &self.wiring).unwrap_or_default();
        if self.layout.read(line, time, &self.lines.name)? && !self.warned {
            self.console.push(b"[names that the first answer lacked are not recorded] ");
            self.lines.print(&mut self.console);
            self.warned = true;
        }
        let answer = &mut self.layout.answer;
        self.unreported.iter().for_each(|&index| answer.requested[index] = answer.applied[index]);
        Ok(())
    }

    /// Fails if an answer is waiting, or comes within `pause`.
    fn expect_quiet(&mut self, pause: Duration) -> Result<(), PortError> {
        let start = Instant::now();
        while self.lines.advance(start + pause)? {
            self.print()?;
            let name = &self.lines.name;
            if answer(&self.lines, &self.connection, &self.wiring).is_some() {
                let cause = format!(
                    "{name} gave more answers than it had scans{}",
                    self.console.last_words()
                );
                let remedy =
                    "answer each line exactly once, and print anything else to standard error";
                return Err(PortError::new(PortErrorKind::Protocol, cause, remedy));
            } else if start.elapsed() > pause + self.connection.answer_timeout() {
                let cause = format!("{name} prints without end{}", self.console.last_words());
                return Err(PortError::new(PortErrorKind::Protocol, cause, "have it print less"));
            }
        }
        Ok(())
    }

    /// Keeps the present line as console output. It may be that of a controller that has just booted.
    fn print(&mut self) -> Result<(), PortError> {
        self.lines.print(&mut self.console);
        if self.scans > 0 && self.lines.line().ends_with(b"ready=0") {
            let cause = format!("{} restarted in mid-scenario", self.lines.name);
            let remedy = "look for a watchdog, a crash or a dip in the supply";
            return Err(PortError::new(PortErrorKind::Rebooted, cause, remedy));
        }
        Ok(())
    }

    fn pause(&mut self) -> Duration {
        (3 * std::mem::take(&mut self.slowest)).clamp(PAUSE.0, PAUSE.1)
    }

    /// Repeats `reset=N` until `ready=N` comes back. Each try has a new number, so that nothing
    /// from an earlier try or run can pass for the reply or follow it.
    fn shake_hands(&mut self) -> Result<(), PortError> {
        let deadline = Instant::now() + self.connection.boot_timeout();
        let mut patience = Duration::from_millis(250);
        let mut number = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |now| now.subsec_micros());
        while Instant::now() < deadline {
            number += 1;
            match self.greet(number % 29_999 + 1, deadline.min(Instant::now() + patience)) {
                Ok(true) => return Ok(()),
                Ok(false) => patience = (2 * patience).min(self.connection.answer_timeout()),
                Err(error) if error.kind == PortErrorKind::Lost => {
                    self.lines.flush(&mut self.console);
                    std::thread::sleep(Duration::from_millis(20));
                    self.lines.stream()?.reopen(deadline)?;
                }
                Err(error) => return Err(error),
            }
        }
        let remedy = "on a port, the controller must restart on `reset=N` and reply `ready=N`";
        Err(self.silence(self.connection.boot_timeout(), remedy))
    }

    fn greet(&mut self, number: u32, deadline: Instant) -> Result<bool, PortError> {
        self.lines.stream()?.write(format!("reset={number}\n").as_bytes(), deadline)?;
        let reply = format!("ready={number}");
        while Instant::now() < deadline && self.lines.advance(deadline)? {
            // Boot noise need not end with a line feed.
            if self.lines.line().ends_with(reply.as_bytes()) {
                return Ok(true);
            }
            self.lines.print(&mut self.console);
        }
        Ok(false)
    }

    fn silence(&mut self, patience: Duration, remedy: &str) -> PortError {
        self.lines.flush(&mut self.console);
        self.gather();
        let (name, words) = (&self.lines.name, self.console.last_words());
        let cause = format!("{name} gave no answer within {patience:?}{words}");
        PortError::new(PortErrorKind::Silent, cause, remedy)
    }

    fn gather(&mut self) {
        if let Some(text) = self.lines.stream().ok().and_then(Stream::take_console) {
            self.console.push(text.as_bytes());
        }
    }
}

impl Controller for LineController {
    fn description(&self) -> &Description {
        &self.description
    }

    fn reset(&mut self, _: i64, initial: Image<'_>) -> Result<(), PortError> {
        let finished = self.finish();
        self.broken = true;
        finished?;
        if self.connection.names_device() {
            self.lines.stream()?.reset_device()?;
            self.shake_hands()?;
        } else {
            self.gather();
            self.lines.flush(&mut self.console);
            self.lines.close();
            if let Some(command) = &self.connection.reset_command {
                run_command(command, &self.base, self.connection.boot_timeout())?;
            }
            self.lines = Lines::new(Stream::open(&self.connection, &self.base)?);
        }
        self.latch.restart(initial.values);
        self.layout.answer.statuses.fill(0.0);
        (self.scans, self.broken) = (0, false);
        Ok(())
    }

    /// Without a checksum a damaged line could not be told from a sound one, so it counts as lost.
    fn deliver(&mut self, image: Image<'_>, flipped_bit: Option<u32>) -> Result<(), PortError> {
        match flipped_bit {
            None => _ = self.latch.merge(image.values),
            Some(bit) if self.connection.checksum => {
                syntax::write_scan(
                    &mut self.request,
                    image.produced,
                    &self.wiring.inputs,
                    image.values,
                );
                checksum::seal(&mut self.request);
                let deadline = Instant::now() + self.connection.answer_timeout();
                self.lines.stream()?.write(&checksum::damage(&self.request, bit), deadline)?;
            }
            Some(_) => {}
        }
        Ok(())
    }

    fn scan(&mut self, time: i64) -> Result<&Answer, PortError> {
        self.broken = true;
        let pauses = self.scans % PAUSE_EVERY == PAUSE_EVERY - 1 && !self.connection.is_real_time();
        let pause = if pauses { self.pause() } else { Duration::ZERO };
        self.expect_quiet(pause)?;
        self.ask(time)?;
        self.read_answer(time)?;
        self.broken = false;
        Ok(&self.layout.answer)
    }

    fn finish(&mut self) -> Result<(), PortError> {
        if self.broken || self.scans == 0 {
            return Ok(());
        }
        let pause = self.pause().max(LAST_PAUSE);
        self.scans = 0;
        // A program that ends after its last answer has done nothing wrong.
        self.expect_quiet(pause).or_else(|error| {
            if error.kind == PortErrorKind::Protocol { Err(error) } else { Ok(()) }
        })
    }

    fn take_console(&mut self) -> Option<String> {
        self.gather();
        self.console.take()
    }
}
