//! What each key does. A key that acts on the bench only writes a recipe's step for the user.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use dryrig_input::Severity;
use dryrig_record::{Role, SignalType};
use dryrig_rig::{Board, Pace, Panel};
use ratatui_termina::termina::event::{KeyCode, KeyEvent, Modifiers};

use super::rows::{self, Row};

pub const REAL_TIME: &str = "this target runs in real time, so its pace cannot change";
/// The speeds on offer, as percentages of the wall clock's.
const SPEEDS: [u32; 11] = [1, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000];
/// The most bytes in a typed line.
const LINE: usize = 1000;

/// What a typed line is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Action,
    Filter,
    Save,
}

pub struct Desk<'p> {
    pub panel: &'p Panel<'p>,
    pub target: &'p str,
    seed: u64,
    pub board: Board,
    pub rows: Vec<Row>,
    /// The rows that pass the filter; which of these is chosen; and the first and how many on show.
    pub listed: Vec<usize>,
    pub chosen: usize,
    pub top: usize,
    pub page: usize,
    pub filter: String,
    pub typing: Option<(Purpose, String)>,
    /// The actions that were typed, and how many steps back in them the line is.
    history: Vec<String>,
    recalled: usize,
    /// The answer to the last key: a notice or a refusal.
    pub answer: Option<Result<String, String>>,
    /// How to replay each file that was saved.
    pub saved: Vec<String>,
    /// What ended the loop.
    pub broken: Option<String>,
    pub helping: bool,
    /// Whether the whole screen has to be drawn again.
    pub smudged: bool,
    pub leaving: bool,
}

impl<'p> Desk<'p> {
    pub fn new(panel: &'p Panel<'p>, target: &'p str, seed: u64) -> Self {
        Self {
            panel,
            target,
            seed,
            board: Board::default(),
            rows: Vec::new(),
            listed: Vec::new(),
            chosen: 0,
            top: 0,
            page: 1,
            filter: String::new(),
            typing: None,
            history: Vec::new(),
            recalled: 0,
            answer: None,
            saved: Vec::new(),
            broken: None,
            helping: false,
            smudged: false,
            leaving: false,
        }
    }

    /// Takes the latest board.
    pub fn refresh(&mut self) {
        self.board = self.panel.board();
        if self.rows.is_empty() {
            self.rows = rows::arrange(&self.board.signals);
            self.set_filter("");
        }
    }

    pub fn press(&mut self, key: KeyEvent) {
        // AltGr reads as Control with Alt on Windows.
        let control = key.modifiers & (Modifiers::CONTROL | Modifiers::ALT) == Modifiers::CONTROL;
        match (key.code, &mut self.typing) {
            (KeyCode::Char('c'), _) if control => self.leaving = true,
            (KeyCode::Char('l'), _) if control => self.smudged = true,
            (KeyCode::Char('u'), Some((_, line))) if control => line.clear(),
            _ if control || self.leaving || std::mem::take(&mut self.helping) => {}
            (code, Some(_)) => self.edit(code),
            (code, None) => self.command(code),
        }
        if let Some((Purpose::Filter, line)) = self.typing.clone() {
            self.set_filter(&line);
        }
    }

    fn command(&mut self, code: KeyCode) {
        self.answer = None;
        let last = self.listed.len().saturating_sub(1);
        match code {
            KeyCode::Up | KeyCode::Char('k') => self.chosen = self.chosen.saturating_sub(1),
            KeyCode::Down | KeyCode::Char('j') => self.chosen = last.min(self.chosen + 1),
            KeyCode::PageUp => self.chosen = self.chosen.saturating_sub(self.page),
            KeyCode::PageDown => self.chosen = last.min(self.chosen + self.page),
            KeyCode::Home => self.chosen = 0,
            KeyCode::End => self.chosen = last,
            KeyCode::Escape => self.set_filter(""),
            KeyCode::Char('/') => self.ask(Purpose::Filter, self.filter.clone()),
            KeyCode::Char(':') => self.ask(Purpose::Action, String::new()),
            KeyCode::Char('l') => self.ask(Purpose::Action, "link both ".to_owned()),
            KeyCode::Char('s') => {
                self.ask(Purpose::Save, self.panel.recipe_path().display().to_string());
            }
            KeyCode::Char('R') => self.answer = Some(self.act("restart controller")),
            KeyCode::Char(key @ ('p' | '.' | '+' | '=' | '-')) => self.change_pace(key),
            KeyCode::Char('?') => self.helping = true,
            KeyCode::Char('q') => self.leaving = true,
            KeyCode::Char(' ' | 'f' | 'r') | KeyCode::Enter => self.work(code),
            _ => {}
        }
    }

    /// Acts on the chosen signal. If it is the wrong sort, the compiler says what to do instead.
    fn work(&mut self, code: KeyCode) {
        let Some(&row) = self.listed.get(self.chosen) else { return };
        let index = self.rows[row].own;
        let (signal, value) = (&self.board.signals[index], self.board.values[index]);
        let name = &signal.name;
        let line = match (code, signal.ty) {
            (KeyCode::Char('f'), _) => return self.ask(Purpose::Action, format!("fault {name} ")),
            (KeyCode::Char('r'), _) => format!("repair {name}"),
            (_, SignalType::Event) => format!("pulse {name}"),
            (KeyCode::Enter, SignalType::Bool) => format!("pulse {name} for 100ms"),
            (_, SignalType::Bool) => format!("set {name} = {}", value == 0.0),
            _ if signal.role == Role::Manual => {
                return self.ask(Purpose::Action, format!("set {name} = "));
            }
            _ => format!("set {name} = 0"),
        };
        self.answer = Some(self.act(&line));
    }

    fn change_pace(&mut self, key: char) {
        let pace = self.panel.pace();
        let at = |speed: Option<&u32>| Pace { percent: *speed.unwrap_or(&pace.percent), ..pace };
        match key {
            _ if self.panel.is_real_time() => self.answer = Some(Err(REAL_TIME.to_owned())),
            '.' => self.panel.step(),
            'p' => self.panel.set_pace(Pace { paused: !pace.paused, ..pace }),
            '-' => self.panel.set_pace(at(SPEEDS.iter().rfind(|&&speed| speed < pace.percent))),
            _ => self.panel.set_pace(at(SPEEDS.iter().find(|&&speed| speed > pace.percent))),
        }
    }

    fn ask(&mut self, purpose: Purpose, line: String) {
        (self.typing, self.recalled) = (Some((purpose, line)), 0);
    }

    fn edit(&mut self, code: KeyCode) {
        let Some((purpose, mut line)) = self.typing.take() else { return };
        match (code, purpose) {
            (KeyCode::Escape, Purpose::Filter) => return self.set_filter(""),
            (KeyCode::Escape, _) => return self.answer = None,
            (KeyCode::Enter, Purpose::Filter) => return,
            (KeyCode::Enter, _) => {
                let answer =
                    if purpose == Purpose::Save { self.save(line.trim()) } else { self.act(&line) };
                // A line that is refused stays, to be corrected.
                if self.answer.insert(answer).is_ok() {
                    return self.history.extend((purpose == Purpose::Action).then_some(line));
                }
            }
            (KeyCode::Up | KeyCode::Down, Purpose::Action) => {
                let back =
                    self.recalled.saturating_add_signed(if code == KeyCode::Up { 1 } else { -1 });
                self.recalled = back.min(self.history.len());
                let recalled = self.history.get(self.history.len() - self.recalled);
                line = recalled.cloned().unwrap_or_default();
            }
            (KeyCode::Backspace, _) => drop(line.pop()),
            (KeyCode::Char(letter), _) if line.len() < LINE => line.push(letter),
            _ => {}
        }
        self.typing = Some((purpose, line));
    }

    /// Lists the rows that have every word of `filter` in their name or role.
    fn set_filter(&mut self, filter: &str) {
        let before = self.listed.get(self.chosen).copied();
        let words = filter.to_lowercase();
        let passes = |&row: &usize| {
            let signal = &self.board.signals[self.rows[row].own];
            let text = format!("{} {}", signal.name.to_lowercase(), rows::role(signal));
            words.split_whitespace().all(|word| text.contains(word))
        };
        self.listed = (0..self.rows.len()).filter(passes).collect();
        self.chosen = self.listed.iter().position(|&row| Some(row) == before).unwrap_or(0);
        filter.clone_into(&mut self.filter);
    }

    fn act(&self, line: &str) -> Result<String, String> {
        if self.broken.is_some() {
            return Err("the bench has stopped; `s` saves what you did, and `q` leaves".to_owned());
        }
        self.panel.act(line).map_err(|findings| {
            let errors = findings.iter().filter(|finding| finding.severity == Severity::Error);
            let errors = errors.map(|error| format!("{}; {}", error.cause, error.remedy));
            errors.collect::<Vec<_>>().join("\n")
        })?;
        let when = if self.panel.pace().paused { " (at the next scan)" } else { "" };
        Ok(format!("{line}{when}"))
    }

    fn save(&mut self, name: &str) -> Result<String, String> {
        let mut path = PathBuf::from(name);
        if path.extension().is_none() {
            path.set_extension("recipe");
        }
        let written = File::create_new(&path)
            .and_then(|mut file| file.write_all(self.panel.recipe().as_bytes()));
        written.map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => format!("{} exists; choose another name", path.display()),
            _ => format!("cannot write {}: {error}; choose another name", path.display()),
        })?;
        let seed = if self.seed == 1 { String::new() } else { format!(" --seed {}", self.seed) };
        let (path, target) = (path.display(), self.target);
        let notice = format!(
            "Saved. `dryrig run` replays it with `--target {target} --recipe {path}{seed}`."
        );
        self.saved.push(notice.clone());
        Ok(notice)
    }
}
