//! `external`: any program as a plant, in lockstep on its standard streams.
//!
//! It reads `time=0.01 open=1`, moves to that time with those inputs, and answers `go=0 gc=1`.
//! A thread does the writing and the reading, since either may block and both need a deadline.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ChildStdout, Command};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::Duration;

use crate::arguments::{Arguments, listing};
use crate::child::{self, Child, printable};
use crate::{Part, PartError, Ports, Type, seconds};

const LONGEST_LINE: u64 = 1 << 20;
const ONE_LINE: &str = "answer each line with one line, and print anything else to standard error";

/// One buffer goes to the thread with the request and comes back with the answer.
struct Session {
    // Dropped before `child`: that closes the program's input, which asks it to end.
    requests: SyncSender<Vec<u8>>,
    answers: Receiver<Vec<u8>>,
    child: Child,
}

struct External {
    ports: Ports,
    command: Vec<String>,
    folder: PathBuf,
    timeout: Duration,
    values: Vec<f64>,
    line: String,
    session: Option<Session>,
}

pub(crate) fn build(arguments: &mut Arguments) -> Box<dyn Part> {
    arguments.require("command");
    let wanted = r#"the program and its arguments, such as `["python3", "plant.py"]`"#;
    let command = arguments.optional("command", wanted, |given| {
        given.list(|word| word.text().map(String::from)).filter(|words| !words.is_empty())
    });
    let outputs = arguments.outputs();
    let timeout = child::timeout(arguments);
    for (name, _) in arguments.others() {
        if name == "time" {
            arguments.problem(name, "each line starts with `time` already", "rename this input");
        }
        arguments.untyped_input(name);
    }
    let ports = arguments.ports(outputs);
    Box::new(External {
        values: vec![0.0; ports.results.len()],
        ports,
        command: command.unwrap_or_default(),
        folder: arguments.folder.into(),
        timeout,
        line: String::new(),
        session: None,
    })
}

/// Runs until the program closes a stream or the part is dropped.
fn converse(
    (mut stdin, stdout): (ChildStdin, ChildStdout),
    requests: Receiver<Vec<u8>>,
    answers: SyncSender<Vec<u8>>,
) {
    let mut stdout = BufReader::new(stdout);
    for mut line in requests {
        if stdin.write_all(&line).is_err() {
            return;
        }
        line.clear();
        if !matches!(stdout.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line), Ok(1..)) {
            return;
        }
        // A second line would be taken for the next answer, so it comes along to be refused.
        line.extend_from_slice(stdout.buffer());
        if answers.send(line).is_err() {
            return;
        }
    }
}

impl External {
    fn spawn(&self) -> std::io::Result<Session> {
        let folder = std::path::absolute(self.folder.join("."))?;
        let program = Path::new(&self.command[0]);
        let program =
            if program.components().count() > 1 { folder.join(program) } else { program.into() };
        let (child, stdin, stdout) = Child::spawn_foreign(
            Command::new(program).args(&self.command[1..]).current_dir(folder),
        )?;
        let ((requests, asked), (answered, answers)) = (sync_channel(1), sync_channel(1));
        std::thread::Builder::new().spawn(move || converse((stdin, stdout), asked, answered))?;
        Ok(Session { requests, answers, child })
    }

    fn exchange(&mut self, time: i64, inputs: &[f64]) -> Result<(), PartError> {
        let mut line = std::mem::take(&mut self.line);
        line.clear();
        // Writing to a string cannot fail.
        let _ = write!(line, "time={}", seconds(time));
        for (input, &value) in self.ports.inputs.iter().zip(inputs) {
            let _ =
                write!(line, " {}={}", input.name, PartError::unless_finite(&input.name, value)?);
        }
        line.push('\n');
        let outcome = self.ask(line).and_then(|answer| {
            self.parse(&answer, time)?;
            self.line = answer;
            Ok(())
        });
        outcome.map_err(|PartError { cause, remedy }| {
            let words = self.session.take().map(|mut session| {
                session.child.kill();
                session.child.last_words()
            });
            let (program, words) = (self.command.join(" "), words.unwrap_or_default());
            PartError::new(format!("at {} s, `{program}` {cause}{words}", seconds(time)), remedy)
        })
    }

    fn ask(&mut self, line: String) -> Result<String, PartError> {
        let Some(session) = &mut self.session else {
            return Err(PartError::new("is not running", "start the part first"));
        };
        // If the thread has ended, receiving says so.
        let _ = session.requests.send(line.into_bytes());
        match session.answers.recv_timeout(self.timeout) {
            Ok(line) if line.len() as u64 >= LONGEST_LINE => {
                Err(PartError::new("sent a line of 1 MiB or more", ONE_LINE))
            }
            Ok(line) if line.last() != Some(&b'\n') && !line.contains(&b'\n') => {
                Err(PartError::new("stopped in the middle of a line", ONE_LINE))
            }
            Ok(line) => String::from_utf8(line)
                .map_err(|_| PartError::new("sent bytes that are not UTF-8", ONE_LINE)),
            Err(RecvTimeoutError::Timeout) => Err(PartError::new(
                format!("gave no answer within {:?}", self.timeout),
                "flush the output after each line, or raise `timeout`",
            )),
            Err(RecvTimeoutError::Disconnected) => Err(PartError::new(
                session
                    .child
                    .end()
                    .map_or("closed its streams".into(), |s| format!("ended with {s}")),
                "keep it running until its input ends",
            )),
        }
    }

    fn parse(&mut self, answer: &str, time: i64) -> Result<(), PartError> {
        let line = answer.strip_suffix('\n').filter(|line| !line.contains('\n'));
        let line = line.ok_or_else(|| PartError::new("sent more than one line", ONE_LINE))?;
        let results = &self.ports.results;
        self.values.fill(f64::NAN);
        for word in line.split_whitespace() {
            let refuse = |why: &str, remedy: &str| {
                let word: String = word.chars().take(80).collect();
                Err(PartError::new(format!("sent `{}`, {why}", printable(&word)), remedy))
            };
            let Some((name, text)) = word.split_once('=') else {
                return refuse("which is not NAME=VALUE", ONE_LINE);
            };
            if name == "time" {
                if value(text, Type::Real).is_some_and(|t| (t - seconds(time)).abs() < 1e-6) {
                    continue;
                }
                return refuse("which is not the time asked for", ONE_LINE);
            }
            let Some(index) = results.iter().position(|result| result.name == name) else {
                let names: Vec<_> = results.iter().map(|result| &result.name).collect();
                return refuse("which is no output", &format!("send only {}", listing(&names)));
            };
            if !self.values[index].is_nan() {
                return refuse("a second value for that output", "send each output once");
            }
            let Some(value) = value(text, results[index].ty) else {
                let remedy =
                    "send 0 or 1 for a bool, a whole number for an int, else a finite number";
                return refuse("which does not suit that output", remedy);
            };
            self.values[index] = value;
        }
        for (result, value) in results.iter().zip(&mut self.values).filter(|(_, v)| v.is_nan()) {
            if result.ty != Type::Event {
                let cause = format!("left out `{}`", result.name);
                return Err(PartError::new(cause, "send every output in every line"));
            }
            *value = 0.0;
        }
        Ok(())
    }
}

fn value(text: &str, ty: Type) -> Option<f64> {
    let number = text.parse::<f64>().ok().filter(|number| number.is_finite());
    match ty {
        Type::Real => number,
        Type::Int => number.filter(|number| number.fract() == 0.0),
        _ if text.eq_ignore_ascii_case("true") => Some(1.0),
        _ if text.eq_ignore_ascii_case("false") => Some(0.0),
        _ => number.filter(|&number| number == 0.0 || number == 1.0),
    }
}

impl Part for External {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    /// The words of the command that name a file. A bare program is looked for on the path instead.
    fn files(&self) -> Vec<PathBuf> {
        let is_bare = self.command.first().is_some_and(|p| Path::new(p).components().count() == 1);
        let words = self.command.iter().skip(is_bare.into());
        words.map(|word| self.folder.join(word)).filter(|path| path.is_file()).collect()
    }

    fn start(&mut self, _: &Path) -> Result<(), PartError> {
        self.session = Some(self.spawn().map_err(|error| {
            let cause = format!("`{}` cannot be started: {error}", self.command[0]);
            PartError::new(cause, "install it, or correct `command`")
        })?);
        let inputs: Vec<_> = self.ports.inputs.iter().map(|input| input.default).collect();
        self.exchange(0, &inputs)
    }

    fn read(&self, _: &[f64], results: &mut [f64]) {
        results[..self.values.len()].copy_from_slice(&self.values);
    }

    fn advance(&mut self, inputs: &[f64], now: i64, dt: i64) -> Result<(), PartError> {
        self.exchange(now + dt, inputs)
    }

    fn at_rest(&self, _: &[f64]) -> bool {
        false
    }
}
