//! The view and its keys, on ratatui's test back end, over a real bench that is stepped by hand.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use dryrig_rig::{Pace, Panel, RunOptions};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui_termina::termina::event::KeyCode;
use tempfile::TempDir;

use super::desk::Desk;
use super::view;
use crate::selection::Subject;

const PLANT: &str = "actuator lamp: bool\nmanual button: bool\nmanual dial: real = 1\n\
    sensor level = 2 * dial\nhazard hot(tolerate = 20ms) = lamp and dial > 5\n";
const CONTROL: &str = "input button: bool\noutput lamp = button\n";

/// Someone at the keys of a paused bench.
struct User<'p>(Desk<'p>);

/// Ends the loop even if a test fails, which would otherwise wait for it.
struct Stop<'a>(&'a AtomicBool);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

fn bench(plant: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    let wiring = "plant = \"b.plant\"\nrecipes = [\"b.recipe\"]\nscan = \"10ms\"\n[target.fast]\ncontrol = \"b.control\"\n";
    let recipe = "scenario 1 \"Dark\"\nexpect not lamp\nend\n";
    let names = ["bench.toml", "b.plant", "b.control", "b.recipe"];
    for (name, text) in names.into_iter().zip([wiring, plant, CONTROL, recipe]) {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn attend(folder: &Path, work: impl FnOnce(&mut User<'_>)) {
    let setup = Subject { bench: folder.to_owned(), target: None, port: None, recipe: Vec::new() }
        .setup()
        .unwrap();
    let panel = Panel::new(&setup, &mut Default::default()).unwrap();
    panel.set_pace(Pace { paused: true, ..Pace::default() });
    let stop = AtomicBool::new(false);
    let options = RunOptions {
        seed: 1,
        jobs: 1,
        binary: Path::new(""),
        overrides: &[],
        skip_idle: true,
        operator: None,
        stop: &stop,
    };
    std::thread::scope(|scope| {
        let _stop = Stop(&stop);
        scope.spawn(|| panel.play(options).unwrap());
        let mut user = User(Desk::new(&panel, "fast", 1));
        user.until(|desk| !desk.board.signals.is_empty());
        work(&mut user);
    });
}

impl User<'_> {
    fn until(&mut self, done: impl Fn(&Desk<'_>) -> bool) {
        let began = Instant::now();
        while !done(&self.0) {
            assert!(began.elapsed() < Duration::from_secs(60), "{}", self.screen());
            std::thread::sleep(Duration::from_millis(1));
            self.0.refresh();
        }
    }

    fn types(&mut self, keys: &str) -> &mut Self {
        let code = |key| match key {
            '\n' => KeyCode::Enter,
            '\x1b' => KeyCode::Escape,
            '⇲' => KeyCode::End,
            key => KeyCode::Char(key),
        };
        keys.chars().for_each(|key| self.0.press(code(key).into()));
        self
    }

    fn scans(&mut self, count: usize) -> &mut Self {
        let end = self.0.board.time + count as i64 * 10_000_000;
        self.types(&".".repeat(count)).until(|desk| desk.board.time == end);
        self
    }

    fn screen_of(&mut self, width: u16, height: u16) -> String {
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        terminal.draw(|frame| view::draw(frame, &mut self.0)).unwrap();
        let rows = terminal.backend().buffer().content.chunks(width.max(1).into());
        rows.map(|row| row.iter().map(|cell| cell.symbol()).collect::<String>() + "\n").collect()
    }

    fn screen(&mut self) -> String {
        self.screen_of(100, 24)
    }

    /// Asserts that a line has `text`, however it is spaced.
    #[track_caller]
    fn sees(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        let has = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ").contains(text);
        assert!(screen.lines().any(has), "no `{text}` in\n{screen}");
        self
    }
}

#[test]
fn inputs_faults_and_hazards_are_worked_and_shown() {
    attend(bench(PLANT).path(), |user| {
        user.sees("0.000 s lockstep ×1 PAUSED").sees("Hazards none");
        user.types(" ").scans(1).sees("> button manual 1 1").sees("lamp actuator 1 1");
        user.types("j level + 5\n").scans(1).sees("level sensor 14 14").sees("still tolerated");
        user.scans(2).sees("hot NOW (first at 0.020 s)").sees("0.020 s set dial = 7");
        user.types("kfstuck at false\n").scans(2).sees("button FAULT 1 ≠ 0");
        user.sees("Faults button stuck at").sees("hot occurred at 0.020 s");
        user.types("r").scans(1).sees("button manual 1 1");
        user.types("lloss 100%\n").scans(4).sees("Link sensors lost");
        user.types("++-").sees("×2 PAUSED");
    });
}

#[test]
fn a_wrong_action_gets_the_compilers_message_and_does_nothing() {
    attend(bench(PLANT).path(), |user| {
        user.types(":set buton = true\n").sees("`button`").sees("Action: set buton = true");
        user.types("\x1b:wait 1s\n").sees("this is not an action");
        user.types("\x1b:set dial = 1 / (dial - 1)\n").sees("not a finite number");
        user.types("\x1b/level\n ").sees("`level` is not a manual input").scans(1);
        assert!(user.0.panel.recipe().ends_with("\"\n  wait 10 ms\nend\n"));
    });
}

#[test]
fn saving_writes_each_action_at_its_scan_and_replaces_no_file() {
    let folder = bench(PLANT);
    attend(folder.path(), |user| {
        user.scans(2).types("\nR").scans(3).types("s\n").sees("Saved");
        user.types("s\n").sees("choose another name");
    });
    let saved = std::fs::read_to_string(folder.path().join("hand1.recipe")).unwrap();
    let steps = "  wait 30 ms\n  pulse button for 100ms\n  restart controller\n  wait 20 ms\nend\n";
    assert!(saved.ends_with(steps), "{saved}");
}

#[test]
fn two_thousand_signals_scroll_and_filter_at_any_size() {
    let sensors: String = (0..2000).map(|n| format!("sensor s{n} = dial + {n}\n")).collect();
    attend(bench(&(PLANT.to_owned() + &sensors)).path(), |user| {
        user.types("/sensor\n⇲").sees("> s1999 sensor 2000 2000").sees("signal 2001/2001");
        user.types("/ S123\n").sees("signal 1/11").sees("s1239");
        user.types("/x\n ").sees("signal 0/0").types("\x1b").sees("> button");
        user.types(":a line that is longer than the narrowest screens\n");
        for (width, height) in [(0, 0), (1, 1), (12, 3), (40, 16), (300, 100)] {
            assert_eq!(user.screen_of(width, height).lines().count(), usize::from(height));
        }
    });
}

#[test]
fn a_devices_text_cannot_steer_the_terminal() {
    attend(bench(PLANT).path(), |user| {
        user.0.board.console = "boot\r\n\x1b[2J\x1b]0;title\x07\u{9b}1m\u{202e}ok\n".to_owned();
        let screen = user.sees("boot").sees("[2J").screen();
        assert!(!screen.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'));
    });
}
