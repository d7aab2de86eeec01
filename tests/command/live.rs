//! `dryrig live`, in a real pseudo-terminal.
#![cfg(unix)]

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::sync::{Arc, Mutex};

use nix::pty::{Winsize, openpty};
use nix::sys::signal::Signal;
use nix::sys::termios::{LocalFlags, tcgetattr};
use rstest::rstest;

use crate::sandbox::{Sandbox, changes, column};
use crate::watch::{Running, eventually};

/// Echoes the button, prints an escape sequence, and logs what it is sent.
const SCRIPT: &str = r#"printf 'hello\033]0;owned\007\n' >&2
while read -r line; do
  echo "$line" >> sent.log
  case "$line" in *button=1*) echo lamp=1;; *) echo lamp=0;; esac
done
"#;

struct Session {
    running: Running,
    keyboard: File,
    line: OwnedFd,
    output: Arc<Mutex<Vec<u8>>>,
}

fn bench() -> Sandbox {
    let plant = "actuator lamp: bool\nmanual button: bool\nmanual permit: bool = true\nsensor level = 1.5\n";
    let recipe = "scenario 1 \"Dark\"\n  expect not lamp\nend\n";
    let sandbox = Sandbox::bench(plant, "input button: bool\noutput lamp = button\n", recipe);
    let target =
        "[target.sh]\nprotocol = \"line\"\ncommand = [\"sh\", \"c.sh\"]\nsafe = { permit = 0 }\n";
    sandbox.append("bench.toml", target).write("c.sh", SCRIPT);
    sandbox
}

impl Session {
    fn start(sandbox: &Sandbox, arguments: &str) -> Self {
        let size = Winsize { ws_row: 24, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 };
        let pty = openpty(&size, None).unwrap();
        let stream = || pty.slave.try_clone().unwrap();
        let mut command = sandbox.command(&format!("live . --target sh {arguments}"));
        let child = command.stdin(stream()).stdout(stream()).stderr(stream()).spawn().unwrap();
        let (keyboard, output) = (File::from(pty.master), Arc::new(Mutex::new(Vec::new())));
        let (mut screen, shown) = (keyboard.try_clone().unwrap(), Arc::clone(&output));
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = screen.read(&mut bytes) {
                shown.lock().unwrap().extend(&bytes[..count]);
            }
        });
        let session = Self { running: Running(child), keyboard, line: pty.slave, output };
        session.shows("leave");
        session
    }

    fn output(&self) -> String {
        String::from_utf8_lossy(&self.output.lock().unwrap()).into_owned()
    }

    #[track_caller]
    fn shows(&self, text: &str) {
        eventually(|| self.output().contains(text).then_some(()).ok_or_else(|| self.output()));
    }

    fn types(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Its exit status, once it has given the terminal back.
    fn status(&mut self) -> i32 {
        let status = self.running.status();
        self.shows("\x1b[?25h\x1b[?1049l");
        let modes = tcgetattr(&self.line).unwrap().local_flags;
        assert!(modes.contains(LocalFlags::ICANON | LocalFlags::ECHO));
        status
    }
}

fn sent(sandbox: &Sandbox, count: usize) -> Vec<String> {
    let lines = || sandbox.read("sent.log").lines().map(str::to_owned).collect::<Vec<_>>();
    eventually(|| (lines().len() >= count).then_some(()).ok_or_else(|| lines().join("\n")));
    lines()
}

#[test]
fn a_saved_session_replays_scan_for_scan() {
    let sandbox = bench();
    let mut session = Session::start(&sandbox, "--paused --seed 7");
    let mut scans = sent(&sandbox, 1).len();
    for keys in ["", " ", ":fault level noise 0.5\r", ":link sensors loss 40%\r", "\r"] {
        session.types(&format!("{keys}......"));
        scans = sent(&sandbox, scans + 6).len();
    }
    session.types(":set button = true\r.");
    let live = sent(&sandbox, scans + 1);
    session.types(".\x0c");
    sent(&sandbox, scans + 2);
    session.types("s\rq");
    assert_eq!(session.status(), 0);
    session.shows("--target sh --recipe ./hand1.recipe --seed 7");
    assert!(session.output().contains("hello") && !session.output().contains("\x1b]0;"));

    sandbox.replace("hand1.recipe", "\nend", "\n  expect button\nend").write("sent.log", "");
    sandbox.run("--target sh --recipe hand1.recipe --seed 7").exits(0);
    assert_eq!(sent(&sandbox, live.len())[..live.len()], live);
    let csv = sandbox.export("hand1");
    assert!(changes(&csv, "button").starts_with("0:0 0.07:1"), "{csv}");
    assert!(column(&csv, "controller.level").iter().any(|level| level != "1.5"));
}

#[rstest]
#[case::quit(Ok("q"))]
#[case::control_c(Ok(":half a line\x03"))]
#[case::terminated(Err(Signal::SIGTERM))]
fn leaving_restores_the_terminal_and_sends_the_safe_inputs(#[case] way: Result<&str, Signal>) {
    let sandbox = bench();
    let mut session = Session::start(&sandbox, "");
    assert!(sent(&sandbox, 5)[4].contains("permit=1"));
    match way {
        Ok(keys) => session.types(keys),
        Err(signal) => session.running.signal(signal),
    }
    assert_eq!(session.status(), 0);
    assert!(sent(&sandbox, 1).last().unwrap().contains("permit=0"));
}

#[test]
fn a_controller_that_dies_is_an_error_and_the_session_can_still_be_saved() {
    let sandbox = bench();
    sandbox.replace("c.sh", "echo lamp=1", "exit 1");
    let mut session = Session::start(&sandbox, "");
    session.types(" ");
    session.shows("error:");
    session.types("s\rq");
    assert_eq!(session.status(), 3);
    assert!(sandbox.read("hand1.recipe").contains("set button = true"));
}

#[test]
fn without_a_terminal_it_refuses() {
    bench().dryrig("live .").exits(2).says("needs a terminal").says("use `dryrig run`");
}
