//! `dryrig run --watch`.
#![cfg(unix)]

use std::fs::{self, File};
use std::process::Child;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::sandbox::Sandbox;

const PLANT: &str = "actuator lamp: bool\nmanual button: bool\n";
const CONTROL: &str = "input button: bool\noutput lamp = button\n";
const RECIPE: &str = "scenario 1 \"Lit\"\n  set button = true\n  expect lamp within 50ms\nend\n";

/// Waits for `done`, which a loaded machine may take long over.
#[track_caller]
pub fn eventually(mut done: impl FnMut() -> Result<(), String>) {
    let began = Instant::now();
    while let Err(complaint) = done() {
        assert!(began.elapsed() < Duration::from_secs(90), "{complaint}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A command that runs until it is told to stop, and at the latest until its test ends.
pub struct Running(pub Child);

impl Running {
    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.0.id() as i32), signal).unwrap();
    }

    pub fn status(&mut self) -> i32 {
        eventually(|| self.0.try_wait().unwrap().map(drop).ok_or("it does not end".to_owned()));
        self.0.wait().unwrap().code().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

struct Watcher<'s> {
    sandbox: &'s Sandbox,
    running: Running,
    /// How much of its output has been accounted for.
    read: usize,
}

impl<'s> Watcher<'s> {
    fn start(sandbox: &'s Sandbox, arguments: &str) -> Self {
        let log = File::create(sandbox.path("log")).unwrap();
        let mut command = sandbox.command(&format!("run . --watch {arguments}"));
        let child = command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap();
        Self { sandbox, running: Running(child), read: 0 }
    }

    /// Waits until it says `text`, and then that it is watching.
    #[track_caller]
    fn says(&mut self, text: &str) {
        for text in [text, "Ctrl-C ends"] {
            eventually(|| {
                let log = self.sandbox.read("log");
                self.read += log[self.read..].find(text).ok_or(format!("no `{text}` in {log}"))?;
                Ok(())
            });
        }
        self.read += 1;
    }

    fn interrupt(mut self) -> i32 {
        self.running.signal(Signal::SIGINT);
        self.running.status()
    }
}

#[test]
fn each_save_runs_again_in_one_folder_and_the_last_verdict_is_the_status() {
    let sandbox = Sandbox::bench(PLANT, CONTROL, &RECIPE.replace("lamp", "lanp"));
    let mut watcher = Watcher::start(&sandbox, "");
    watcher.says("lanp");
    sandbox.write("b.recipe", RECIPE);
    watcher.says("Verdict: pass");
    sandbox.write("runs/1/notes.txt", "mine").write("runs/1/compare.html", "stale");
    fs::remove_file(sandbox.path("b.plant")).unwrap();
    watcher.says("there is no file `b.plant`");
    sandbox.write("parts/lamp.plant", PLANT).write("b.plant", "include \"parts/lamp.plant\"\n");
    watcher.says("Verdict: pass");
    sandbox.append("parts/lamp.plant", "hazard glare = lamp\n");
    watcher.says("hazard glare");
    sandbox.write("draft", CONTROL.replace("= button", "= not button"));
    fs::rename(sandbox.path("draft"), sandbox.path("b.control")).unwrap();
    watcher.says("still false");
    assert_eq!(watcher.interrupt(), 1);
    assert_eq!(sandbox.json("runs/1/results.json")["verdict"], "fail");
    assert_eq!(sandbox.read("runs/1/notes.txt"), "mine");
    assert!(!sandbox.path("runs/2").exists() && !sandbox.path("runs/1/compare.html").exists());
}

#[test]
fn a_save_during_a_run_restarts_it() {
    let endless = RECIPE.replace("end", "  wait 1000h\nend");
    let sandbox = Sandbox::bench(PLANT, CONTROL, &endless);
    let mut watcher = Watcher::start(&sandbox, "--no-skip --out out");
    eventually(|| {
        fs::metadata(sandbox.path("out/record/000000.scans")).map(drop).map_err(|e| e.to_string())
    });
    sandbox.write("b.recipe", RECIPE);
    watcher.says("Verdict: pass");
    assert!(!sandbox.read("log").contains("error"), "{}", sandbox.read("log"));
    assert_eq!(watcher.interrupt(), 0);
}

#[test]
fn a_targets_script_is_watched_and_a_broken_bench_is_no_pass() {
    let script = "while read line; do echo lamp=1; done\n";
    let sandbox = Sandbox::bench(PLANT, CONTROL, RECIPE);
    sandbox
        .append("bench.toml", "[target.sh]\nprotocol = \"line\"\ncommand = [\"sh\", \"c.sh\"]\n");
    sandbox.write("c.sh", "exit 1\n");
    let mut watcher = Watcher::start(&sandbox, "--target sh");
    watcher.says("Verdict: error");
    sandbox.write("c.sh", script);
    watcher.says("Verdict: pass");
    sandbox.append("bench.toml", "nonsense");
    watcher.says("error");
    assert_eq!(watcher.interrupt(), 2);
}

#[test]
fn earlier_results_are_replaced_only_on_request() {
    let sandbox = Sandbox::bench(PLANT, CONTROL, RECIPE);
    sandbox.run("").exits(0);
    sandbox.dryrig("run . --watch --out out").exits(2).says("--overwrite");
    sandbox.dryrig("run nowhere --watch").exits(2).says("there is no bench here");
}
