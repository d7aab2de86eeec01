//! The words of a `link` step. To add a fault, add a line to [`CLAUSES`].

use std::mem::discriminant;

use dryrig_input::suggestion;

use crate::change::{Delivery, Replay, Setting};
use crate::delay::Law;
use crate::loss::Bursts;
use crate::profile::PROFILES;
use crate::script::{Fault, Frames};
use crate::tokens::{Cursor, StepError};
use crate::trace::Choice;
use crate::{Change, Nanos, Scope, Token, Traces, table};

type Parsed<T> = Result<T, StepError>;

/// How to read what follows a clause's first word.
enum Clause {
    Bare(Setting),
    One(fn(&mut Cursor) -> Parsed<Setting>),
    /// Either a setting for all frames, or a fault on chosen ones.
    Chosen(fn(&mut Cursor) -> Parsed<Setting>, fn(&mut Cursor) -> Parsed<Fault>),
    Replay,
}

static CLAUSES: &[(&str, Clause)] = &[
    (
        "delay",
        Clause::Chosen(|at| at.duration().map(Setting::Delay), |at| by(at).map(Fault::Delay)),
    ),
    ("jitter", Clause::One(|at| at.duration().map(Setting::Jitter))),
    ("uniform", Clause::Bare(Setting::Law(Law::Uniform))),
    ("normal", Clause::Bare(Setting::Law(Law::Normal))),
    ("lognormal", Clause::Bare(Setting::Law(Law::LogNormal))),
    ("loss", Clause::One(|at| at.share().map(Setting::Loss))),
    ("burst", Clause::One(bursts)),
    ("gilbert", Clause::One(gilbert)),
    ("lose", Clause::Chosen(no_frames, |_| Ok(Fault::Lose))),
    ("drop", Clause::Chosen(no_frames, |_| Ok(Fault::Lose))),
    ("duplicate", Clause::Chosen(duplicate, duplicate_chosen)),
    ("reorder", Clause::Chosen(reorder, |at| by(at).map(Fault::Reorder))),
    ("corrupt", Clause::Chosen(|at| at.share().map(Setting::Corrupt), corrupt_chosen)),
    ("outage", Clause::One(outage)),
    ("baud", Clause::One(baud)),
    ("serial", Clause::Bare(Setting::Delivery(Delivery::Serial))),
    ("stream", Clause::Bare(Setting::Delivery(Delivery::Stream))),
    ("datagram", Clause::Bare(Setting::Delivery(Delivery::Datagram))),
    ("retry", Clause::One(|at| at.positive_duration().map(Setting::Retry))),
    ("drift", Clause::One(drift)),
    ("profile", Clause::One(profile)),
    ("replay", Clause::Replay),
    ("perfect", Clause::Bare(Setting::Perfect)),
];

/// Turns the tokens after `link sensors`, `link commands` or `link both` into changes, to be
/// applied in order. Recordings are read through `traces`.
pub fn parse_changes(scope: Scope, tokens: &[Token], traces: &mut Traces) -> Parsed<Vec<Change>> {
    let mut at = Cursor::new(tokens);
    let mut settings: Vec<Setting> = Vec::new();
    loop {
        while at.accept(&[",", ";"]) {}
        let start = at.index;
        let word = match at.peek() {
            Some(Token::Word(word)) => word,
            None if !settings.is_empty() => break,
            _ => {
                let remedy = "write one such as `delay 5ms`, `loss 2%` or `outage for 1s`";
                return Err(at.error("expected a setting of the link", remedy));
            }
        };
        let Some((_, clause)) = CLAUSES.iter().find(|entry| entry.0.eq_ignore_ascii_case(word))
        else {
            let remedy = suggestion(word, CLAUSES.iter().map(|entry| entry.0));
            return Err(at.error(format!("a link has no setting called `{word}`"), remedy));
        };
        at.skip();
        let setting = match clause {
            Clause::Bare(setting) => setting.clone(),
            Clause::One(read) => read(&mut at)?,
            Clause::Replay => replay(&mut at, traces)?,
            Clause::Chosen(read, read_fault) => match frames(&mut at)? {
                None => read(&mut at)?,
                Some(chosen) => {
                    let fault = read_fault(&mut at)?;
                    settings.extend(chosen.into_iter().map(|each| Setting::Chosen(each, fault)));
                    continue;
                }
            },
        };
        if settings.iter().any(|earlier| undoes(&setting, earlier)) {
            let cause = format!("`{word}` undoes an earlier part of this step");
            return Err(StepError::new(start, cause, "keep one of the two"));
        }
        settings.push(setting);
    }
    Ok(settings.into_iter().map(|setting| Change { scope, setting }).collect())
}

fn undoes(later: &Setting, earlier: &Setting) -> bool {
    use Setting::{Delay, Jitter, Perfect, Profile, Replay};
    match (later, earlier) {
        (Perfect, _) | (Profile(_) | Replay(_), Jitter(_)) => true,
        (Delay(_) | Profile(_) | Replay(_), Delay(_) | Profile(_) | Replay(_)) => true,
        _ => discriminant(later) == discriminant(earlier),
    }
}

/// `frames 3, 17, 20 to 29`, `next 3 frames` or `every 10 frames`, if one of them comes next.
fn frames(at: &mut Cursor) -> Parsed<Option<Vec<Frames>>> {
    const NOUN: &[&str] = &["frame", "frames"];
    if at.accept(&["next"]) {
        let count = if at.accept(&["frame"]) { 1 } else { at.whole(1)? };
        at.accept(NOUN);
        return Ok(Some(vec![Frames::Next(count)]));
    }
    if let Some(count) = at.option(&["every"], |at| at.whole(1))? {
        at.accept(NOUN);
        return Ok(Some(vec![Frames::Every(count)]));
    }
    if !at.accept(NOUN) {
        return Ok(None);
    }
    let mut chosen = Vec::new();
    while chosen.is_empty() || matches!(at.peek(), Some(Token::Number(_))) {
        let first = at.whole(0)?;
        let last = if at.accept(&["to"]) { at.whole(first)? } else { first };
        chosen.push(Frames::Numbered(first, last));
        at.accept(&[","]);
    }
    Ok(Some(chosen))
}

fn no_frames(at: &mut Cursor) -> Parsed<Setting> {
    let remedy = "write `frames 3, 17`, `next 3 frames` or `every 10 frames`; a rate is `loss 2%`";
    Err(at.expected("the frames to lose", remedy))
}

fn by(at: &mut Cursor) -> Parsed<Nanos> {
    at.option(&["by"], Cursor::duration)?
        .ok_or_else(|| at.error("these frames need a delay", "add one such as `by 30ms`"))
}

fn duplicate(at: &mut Cursor) -> Parsed<Setting> {
    Ok(Setting::Duplicate(at.share()?, at.option(&["after"], Cursor::duration)?))
}

fn duplicate_chosen(at: &mut Cursor) -> Parsed<Fault> {
    Ok(Fault::Duplicate(at.option(&["after"], Cursor::duration)?.unwrap_or(0)))
}

fn reorder(at: &mut Cursor) -> Parsed<Setting> {
    Ok(Setting::Reorder(at.share()?, at.option(&["by"], Cursor::positive_duration)?))
}

fn corrupt_chosen(at: &mut Cursor) -> Parsed<Fault> {
    Ok(Fault::Corrupt(at.option(&["bit"], |at| at.whole(0))?.map(|bit| bit as usize)))
}

fn bursts(at: &mut Cursor) -> Parsed<Setting> {
    Ok(Setting::Bursts(if at.accept(&["off"]) { Bursts::None } else { Bursts::Length(burst(at)?) }))
}

pub(crate) fn burst(at: &mut Cursor) -> Parsed<f64> {
    let Some(Token::Number(length @ 1.0..=1e12)) = at.peek() else {
        let remedy = "write 1 or more, as in `loss 5% burst 4`, or `burst off`";
        return Err(at.expected("the mean length of a burst in frames", remedy));
    };
    at.skip();
    at.accept(&["frame", "frames"]);
    Ok(length)
}

fn gilbert(at: &mut Cursor) -> Parsed<Setting> {
    if at.accept(&["off"]) {
        return Ok(Setting::Bursts(Bursts::None));
    }
    let mut compulsory = |word| {
        at.option(&[word], Cursor::share)?.ok_or_else(|| {
            at.error(format!("`gilbert` needs `{word}`"), "write `gilbert enter 1% leave 25%`")
        })
    };
    let (enter, leave) = (compulsory("enter")?, compulsory("leave")?);
    let bad = at.option(&["bad"], Cursor::share)?.unwrap_or(1.0);
    Ok(Setting::Bursts(Bursts::Chain { enter, leave, bad }))
}

fn outage(at: &mut Cursor) -> Parsed<Setting> {
    if at.accept(&["off"]) {
        return Ok(Setting::Outage(0));
    }
    let timed = at.accept(&["for"]) || matches!(at.peek(), Some(Token::Duration(_)));
    Ok(Setting::Outage(if timed { at.duration()? } else { Nanos::MAX }))
}

pub(crate) fn baud(at: &mut Cursor) -> Parsed<Setting> {
    match at.peek() {
        Some(Token::Number(baud @ 1.0..=1e12)) => at.take(Setting::Baud(baud)),
        _ if at.accept(&["off"]) => Ok(Setting::Baud(0.0)),
        _ => Err(at.expected("a number of bits per second", "write `baud 9600` or `baud off`")),
    }
}

pub(crate) fn drift(at: &mut Cursor) -> Parsed<Setting> {
    let start = at.index;
    let missing = at.expected("a rate", "write one such as `100 ppm` or `-0.5%`");
    let token = at.peek();
    at.skip();
    let rate = match token {
        Some(Token::Percent(percent)) => percent / 100.0,
        Some(Token::Number(parts)) if at.accept(&["ppm"]) => parts / 1e6,
        _ => return Err(missing),
    };
    if !(-0.9..=10.0).contains(&rate) {
        return Err(StepError::new(start, "no clock drifts this much", "write -90% to 1000%"));
    }
    Ok(Setting::Drift(rate))
}

fn profile(at: &mut Cursor) -> Parsed<Setting> {
    let names = || PROFILES.iter().map(|profile| profile.name);
    let Some(Token::Word(name) | Token::Text(name)) = at.peek() else {
        return Err(at.expected("a name", suggestion("", names())));
    };
    match PROFILES.iter().find(|profile| profile.name.eq_ignore_ascii_case(name)) {
        Some(profile) => at.take(Setting::Profile(profile)),
        None => Err(at.error(format!("no profile is called `{name}`"), suggestion(name, names()))),
    }
}

fn time_unit(at: &mut Cursor) -> Parsed<Nanos> {
    match at.peek() {
        Some(Token::Word(name) | Token::Text(name)) if let Some(unit) = table::unit(name) => {
            at.take(unit)
        }
        _ => Err(at.expected("a unit of time", "write `s`, `ms`, `us` or `ns`")),
    }
}

fn replay(at: &mut Cursor, traces: &mut Traces) -> Parsed<Setting> {
    let token = at.index;
    let file = at.text("a file", "ping.txt")?;
    let (mut column, mut unit, mut every, mut one_way) = (None, None, None, false);
    loop {
        if column.is_none() && at.accept(&["column"]) {
            column = Some(match at.peek() {
                Some(Token::Word(name)) => at.take(name)?,
                _ => at.text("a column's name", "delay")?,
            });
        } else if unit.is_none() && at.accept(&["unit"]) {
            unit = Some(time_unit(at)?);
        } else if every.is_none() && at.accept(&["every"]) {
            every = Some(at.positive_duration()?);
        } else if at.accept(&["one_way"]) {
            one_way = true;
        } else {
            break;
        }
    }
    let choice = Choice { column: column.map(str::to_owned), unit };
    let trace = traces.read(file, choice).map_err(|error| StepError {
        token,
        cause: format!("{}: {}", error.place, error.cause),
        remedy: error.remedy.clone(),
        inner: (error.place.line > 0).then_some(error),
    })?;
    Ok(Setting::Replay(Replay { trace, every, one_way }))
}
