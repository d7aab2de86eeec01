//! Putting a run's questions to the person at the terminal, one at a time.

use std::io::{IsTerminal, Write};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use dryrig_input::printable;
use dryrig_record::Verdict;
use dryrig_rig::Question;
use indicatif::ProgressBar;

use crate::selection::STOP;
use crate::terminal::complain;

/// How often a wait for the keyboard looks up, to see whether the run goes on.
const GLANCE: Duration = Duration::from_millis(50);

/// Calls `work` with a way to reach the operator, if one is `wanted` and at a terminal. The `bar`,
/// and all that is printed round it, waits while a question is shown.
pub fn attend<T>(
    wanted: bool,
    bar: ProgressBar,
    work: impl FnOnce(Option<&Sender<Question>>) -> T,
) -> T {
    if !(wanted && std::io::stdin().is_terminal() && std::io::stderr().is_terminal()) {
        return work(None);
    }
    std::thread::scope(|scope| {
        let (operator, questions) = channel();
        scope.spawn(move || {
            // Reading a terminal stops a job in the background, so only a question starts it.
            let mut keyboard = None;
            for question in questions {
                bar.suspend(|| put(question, keyboard.get_or_insert_with(listen)));
            }
        });
        work(Some(&operator))
    })
}

/// The lines that are typed from now on.
fn listen() -> Receiver<String> {
    let (typed, lines) = channel();
    std::thread::spawn(move || {
        let mut line = Vec::new();
        while let Ok(1..) =
            std::io::BufRead::read_until(&mut std::io::stdin().lock(), b'\n', &mut line)
        {
            drop(typed.send(String::from_utf8_lossy(&line).trim().to_owned()));
            line.clear();
        }
    });
    std::thread::sleep(GLANCE);
    lines
}

fn put(question: Question, keyboard: &Receiver<String>) {
    let is_wanted = || question.is_open() && !STOP.load(Ordering::Relaxed);
    if !is_wanted() {
        return;
    }
    // What was typed before the question was shown cannot be its answer.
    keyboard.try_iter().for_each(drop);
    complain(format_args!(
        "\nScenario {}: {}",
        printable(&question.scenario),
        printable(&question.text)
    ));
    prompt();
    let shown = Instant::now();
    while is_wanted() && shown.elapsed() < question.limit {
        match keyboard.recv_timeout(GLANCE).map(|line| (verdict(&line), line)) {
            Ok((Some(verdict), line)) => return question.answer(verdict, line),
            Ok((None, _)) => prompt(),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    complain("\nNo answer was taken.");
}

fn prompt() {
    let _ = write!(std::io::stderr(), "yes, no or skip, then any remark: ");
}

fn verdict(line: &str) -> Option<Verdict> {
    match line.split([' ', ',', ';', ':', '.', '!']).next()?.to_lowercase().as_str() {
        "y" | "yes" | "o" | "oui" => Some(Verdict::Pass),
        "n" | "no" | "non" => Some(Verdict::Fail),
        "s" | "skip" => Some(Verdict::Inconclusive),
        _ => None,
    }
}
