//! `dryrig live`: the bench in a terminal, worked by hand.
//!
//! The run loop has a thread of its own. This one draws its board and turns keys into orders.

mod desk;
mod rows;
mod screen;
#[cfg(test)]
mod tests;
mod view;

use std::io::{self, IsTerminal};
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{ScopedJoinHandle, scope, sleep};
use std::time::Duration;

use clap::Args;
use dryrig_rig::{Pace, Panel};

use crate::failure::{Ended, Failure, Status, loaded};
use crate::selection::{Playing, STOP, Subject};
use crate::terminal::say;
use desk::Desk;
use screen::Screen;

/// The time between two pictures.
const FRAME: Duration = Duration::from_millis(50);

/// Runs a bench with no scenario, shows its signals, and lets you work it by hand
#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    subject: Subject,
    /// The seed of all that is random
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Stop after the first scan; for a target in lockstep
    #[arg(long)]
    paused: bool,
}

pub fn run(arguments: &Arguments) -> Ended {
    let setup = arguments.subject.setup()?;
    let panel = loaded(|findings| Panel::new(&setup, findings))?;
    if arguments.paused && panel.is_real_time() {
        return Err(Failure::argument(desk::REAL_TIME, "remove `--paused`"));
    }
    if !(io::stdin().is_terminal() && io::stdout().is_terminal()) {
        return Err(Failure::argument(
            "`dryrig live` needs a terminal, and its input or output is redirected",
            "start it in a terminal (`ssh -t`, `docker run -it`); in a script, use `dryrig run`",
        ));
    }
    panel.set_pace(Pace { paused: arguments.paused, ..Pace::default() });
    let mut desk = Desk::new(&panel, &setup.target().name, arguments.seed);
    let playing = Playing { seed: arguments.seed, jobs: None, no_skip: true };
    let shown = playing.with_options(|options| {
        scope(|scope| {
            let player = scope.spawn(|| panel.play(options));
            let _stop = Stop;
            attend(&mut desk, player)
        })
    })?;
    desk.saved.iter().for_each(|saved| say(dryrig_input::printable(saved)));
    shown?;
    desk.broken.map_or(Ok(Status::PASS), |error| Err(Failure::bench(error)))
}

/// Stops the loop however the view ends, even by a panic, so that the safe inputs are sent.
struct Stop;

impl Drop for Stop {
    fn drop(&mut self) {
        STOP.store(true, Relaxed);
    }
}

type Player<'s> = ScopedJoinHandle<'s, Result<(), String>>;

fn attend(desk: &mut Desk<'_>, player: Player<'_>) -> Result<(), Failure> {
    // A port that does not open is reported like any other command's error.
    while !player.is_finished() && desk.board.signals.is_empty() {
        sleep(FRAME / 5);
        desk.refresh();
    }
    let mut player = Some(player);
    let shown = if desk.board.signals.is_empty() { Ok(()) } else { show(desk, &mut player) };
    STOP.store(true, Relaxed);
    collect(desk, player);
    shown.map_err(|error| Failure::bench(format_args!("the terminal failed: {error}")))
}

/// Draws and takes keys until the user leaves. A bench that breaks stays on show, to be saved.
fn show(desk: &mut Desk<'_>, player: &mut Option<Player<'_>>) -> io::Result<()> {
    let mut screen = Screen::open()?;
    while !desk.leaving {
        if let Some(ended) = player.take_if(|player| player.is_finished()) {
            collect(desk, Some(ended));
            // The loop sets the flag when it breaks. From here on, it can only mean a signal.
            desk.leaving = desk.broken.is_none();
            STOP.store(false, Relaxed);
        }
        desk.leaving |= player.is_none() && STOP.load(Relaxed);
        desk.refresh();
        screen.draw(std::mem::take(&mut desk.smudged), |frame| view::draw(frame, desk))?;
        screen.keys(FRAME)?.into_iter().for_each(|key| desk.press(key));
    }
    Ok(())
}

fn collect(desk: &mut Desk<'_>, player: Option<Player<'_>>) {
    if let Some(player) = player {
        desk.broken = player.join().unwrap_or_else(|_| Err("the loop crashed".to_owned())).err();
    }
}
