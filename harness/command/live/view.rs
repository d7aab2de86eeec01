//! The picture: a heading, the signals, what stands out, the journal and the console, and a prompt.
//! All that colour says is also said in words or signs.

use dryrig_input::{format_duration, printable};
use dryrig_record::{Event, Role};
use dryrig_rig::{Alarm, Board};
use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Borders, Cell, Paragraph, Row, Table, Wrap};

use super::desk::{Desk, Purpose};
use super::rows;

const HINT: &str =
    "Space toggle  Enter pulse  f fault  : action  / filter  s save  ? keys  q leave";
/// The widths of the columns for the role and for each value.
const ROLE: u16 = 8;
const VALUE: u16 = 11;

/// `text` as one line that cannot steer the terminal, nor turn its neighbours around.
fn plain(text: &str) -> String {
    let turns = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    printable(text).replace('\n', " ").replace(turns, "\u{fffd}")
}

fn seconds(time: i64) -> String {
    format!("{}.{:03} s", time / 1_000_000_000, time % 1_000_000_000 / 1_000_000)
}

pub fn draw(frame: &mut Frame<'_>, desk: &mut Desk<'_>) {
    let area = frame.area();
    let (states, notices) = (states(desk), notices(desk));
    let wrapped = |line: &Line<'_>| line.width().div_ceil(usize::from(area.width.max(11)) - 10);
    let [top, table, state, logs, notice, bottom] = area.layout(&Layout::vertical([
        Length(1),
        Fill(1),
        Length(states.len() as u16),
        Length(if area.height < 16 { 0 } else { (area.height / 5).min(12) }),
        Length(notices.iter().map(wrapped).sum::<usize>().min(6) as u16),
        Length(1),
    ]));
    frame.render_widget(heading(desk), top);
    if desk.helping {
        return frame.render_widget(Paragraph::new(include_str!("keys.txt")), table.union(bottom));
    }
    signals(frame, table, desk);
    frame.render_widget(Paragraph::new(states), state);
    journal_and_console(frame, logs, &desk.board);
    frame.render_widget(Paragraph::new(notices).wrap(Wrap { trim: false }), notice);
    prompt(frame, bottom, desk);
}

fn heading(desk: &Desk<'_>) -> Paragraph<'static> {
    let pace = desk.panel.pace();
    let speed = f64::from(pace.percent) / 100.0;
    let mode = match (&desk.broken, desk.panel.is_real_time(), pace.paused) {
        (Some(_), ..) => "STOPPED".to_owned(),
        (_, true, _) => "real time".to_owned(),
        (.., true) => format!("lockstep ×{speed} PAUSED"),
        _ => format!("lockstep ×{speed}"),
    };
    let place = format!("{}/{}", (desk.chosen + 1).min(desk.listed.len()), desk.listed.len());
    let filter = match desk.filter.as_str() {
        "" => String::new(),
        filter => format!(" with `{filter}`"),
    };
    let time = seconds(desk.board.time);
    let text = format!(" Target {}   {time}   {mode}   signal {place}{filter}", desk.target);
    Paragraph::new(plain(&text)).reversed()
}

fn signals(frame: &mut Frame<'_>, area: Rect, desk: &mut Desk<'_>) {
    desk.page = usize::from(area.height.saturating_sub(1)).max(1);
    let top = desk.top.min(desk.listed.len().saturating_sub(desk.page));
    desk.top = top.clamp((desk.chosen + 1).saturating_sub(desk.page), desk.chosen);
    let board = &desk.board;
    let longest = board.signals.iter().map(|signal| Span::raw(&signal.name).width()).max();
    let name = (longest.unwrap_or(0) + 2).clamp(8, usize::from(area.width / 3).max(8)) as u16;
    let past = area.width.saturating_sub(name + ROLE + 2 * VALUE + 4).min(64);
    let shown = desk.listed.iter().enumerate().skip(desk.top).take(desk.page);
    let rows = shown.map(|(at, &index)| row(board, &desk.rows[index], at == desk.chosen, past));
    let span = format!("last {}", format_duration(board.slice.saturating_mul(past.into())));
    let headings = [
        Line::raw("  Signal"),
        Line::raw("Role"),
        Line::raw("Plant").right_aligned(),
        Line::raw("Controller").right_aligned(),
        Line::raw(span).right_aligned(),
    ];
    let widths = [name, ROLE, VALUE, VALUE, past].map(Length);
    frame.render_widget(Table::new(rows, widths).header(Row::new(headings).bold()), area);
}

fn row(board: &Board, row: &rows::Row, chosen: bool, past: u16) -> Row<'static> {
    let signal = &board.signals[row.own];
    let (truth, image) = match signal.name.starts_with("controller.") {
        true => (None, Some(row.own)),
        false => (Some(row.own), row.image),
    };
    let differ = |a: Option<usize>, b: Option<usize>| {
        a.zip(b).is_some_and(|(a, b)| board.values[a].to_bits() != board.values[b].to_bits())
    };
    let read = |index: Option<usize>| index.map_or(String::new(), |at| rows::reading(board, at));
    let at_controller = match (differ(row.request, image), differ(truth, image)) {
        (true, _) => plain(&format!("{} → {}", read(row.request), read(image))).yellow(),
        (_, true) => plain(&format!("≠ {}", read(image))).yellow(),
        _ => plain(&read(image)).into(),
    };
    let is_faulty = board.faults.contains_key(&signal.name);
    let cells = [
        Line::raw(format!("{} {}", if chosen { '>' } else { ' ' }, plain(&signal.name))),
        if is_faulty { "FAULT".yellow().into() } else { rows::role(signal).dim().into() },
        Line::raw(plain(&read(truth))).right_aligned(),
        Line::from(at_controller).right_aligned(),
        Line::raw(rows::trace(board, row.own, past.into())).right_aligned().cyan(),
    ];
    Row::new(cells.map(Cell::from)).style(if chosen { Style::new().bold() } else { Style::new() })
}

/// What has to be seen wherever the table is scrolled to.
fn states(desk: &Desk<'_>) -> Vec<Line<'static>> {
    let board = &desk.board;
    let active = board.signals.iter().zip(&board.values);
    let active = active.filter(|(signal, value)| signal.role == Role::Step && **value != 0.0);
    let steps = active.map(|(signal, _)| signal.name.trim_start_matches("controller.").to_owned());
    let corrected = desk.rows.iter().filter_map(|row| {
        let (request, sent) = (board.values[row.request?], board.values[row.image?]);
        (request != sent).then(|| format!("{} forced to {sent}", board.signals[row.own].name))
    });
    let faults = board.faults.iter().map(|(signal, fault)| format!("{signal} {fault}"));
    let frames = ["sensors", "commands"].into_iter().zip(board.frames);
    let frames = frames
        .filter(|(_, (sent, _))| *sent > 0)
        .map(|(way, (sent, lost))| format!("{way} lost {lost} of {sent} frames"));
    let lines: [(&str, Vec<String>, Style); 5] = [
        ("Hazards", board.alarms.iter().filter_map(alarm).collect(), Style::new().red().bold()),
        ("Steps", steps.collect(), Style::new()),
        ("Filter", corrected.collect(), Style::new().yellow()),
        ("Faults", faults.collect(), Style::new().yellow()),
        ("Link", frames.collect(), Style::new()),
    ];
    let has = |role| board.signals.iter().any(|signal| signal.role == role);
    // A line that will come and go keeps its place, so that the table does not jump.
    let kept = [!board.alarms.is_empty(), has(Role::Step), has(Role::Requested), false, false];
    let line = |((title, items, style), kept): ((&str, Vec<String>, Style), bool)| {
        let text = match items.is_empty() {
            true => kept.then(|| "none".dim())?,
            false => Span::styled(plain(&items.join(", ")), style),
        };
        Some(Line::from(vec![format!("{title:8}").bold(), text]))
    };
    lines.into_iter().zip(kept).filter_map(line).collect()
}

fn alarm(Alarm { name, present, occurred }: &Alarm) -> Option<String> {
    match (occurred.map(seconds), present) {
        (Some(time), true) => Some(format!("{name} NOW (first at {time})")),
        (Some(time), false) => Some(format!("{name} occurred at {time}")),
        (None, true) => Some(format!("{name} true, still tolerated")),
        (None, false) => None,
    }
}

fn journal_and_console(frame: &mut Frame<'_>, area: Rect, board: &Board) {
    let share = u16::from(!board.console.is_empty());
    let [left, right] = area.layout(&Layout::horizontal([Fill(1), Fill(share)]).spacing(share));
    let height = usize::from(area.height.saturating_sub(1));
    let entry = |(time, event): &(i64, Event)| {
        let text = match event {
            Event::Action(text) => plain(text).into(),
            Event::ControllerFault(text) => plain(&format!("controller fault: {text}")).red(),
            Event::Correction(correction) => {
                let length = format_duration(correction.end - time);
                plain(&format!("{} for {length}", correction.sentence.replace('`', ""))).yellow()
            }
            _ => Span::default(),
        };
        Line::from(vec![format!("{:>10}  ", seconds(*time)).dim(), text])
    };
    let entries: Vec<_> = board.journal.iter().rev().take(height).map(entry).collect();
    let printed = board.console.lines().rev().take(height).map(|line| Line::raw(plain(line)));
    for (title, mut lines, area) in
        [("Journal ", entries, left), ("Console ", printed.collect(), right)]
    {
        lines.reverse();
        let block = Block::new().borders(Borders::TOP).title(title);
        frame.render_widget(Paragraph::new(lines).block(block), area);
    }
}

fn notices(desk: &Desk<'_>) -> Vec<Line<'static>> {
    let errors = |text: &String| -> Vec<Line<'static>> {
        text.lines().map(|line| Line::raw(plain(&format!("error: {line}"))).red()).collect()
    };
    let mut lines = desk.broken.as_ref().map(errors).unwrap_or_default();
    match &desk.answer {
        Some(Ok(notice)) => lines.push(Line::raw(plain(notice)).green()),
        Some(Err(refusal)) => lines.extend(errors(refusal)),
        None => lines.push(Line::raw(" ")),
    }
    lines
}

fn prompt(frame: &mut Frame<'_>, area: Rect, desk: &Desk<'_>) {
    let Some((purpose, typed)) = &desk.typing else {
        return frame.render_widget(Line::raw(HINT).dim(), area);
    };
    let label = match purpose {
        Purpose::Action => "Action: ",
        Purpose::Filter => "Filter: ",
        Purpose::Save => "Save as: ",
    };
    let line = Line::from(vec![label.bold(), plain(typed).into()]);
    let width = line.width() as u16;
    let hidden = (width + 1).saturating_sub(area.width);
    frame.render_widget(Paragraph::new(line).scroll((0, hidden)), area);
    frame.set_cursor_position((area.x + width.saturating_sub(hidden), area.y));
}
