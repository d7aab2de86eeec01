//! `conveyor`, and `turntable`, which is a short conveyor on a pivot.

use super::belt::{Belt, Item};
use super::{Entry, MOST_ITEMS, given_count, initial_tags};
use crate::arguments::{Arguments, Range};
use crate::parts::travel::{Travel, direction, whole};
use crate::{Output, Part, PartError, Ports, Type};

const FORWARD: usize = 0;
const BACKWARD: usize = 1;
const SPEED: usize = 2;
const BLOCKED: usize = 3;
const BLOCKED_BACK: usize = 4;
const PICK: usize = 5;
const ENTRIES: usize = 6;
const TURN: usize = 12;
const TURN_BACK: usize = 13;

/// The results before those of the photocells.
const COMMON_RESULTS: usize = 11;

#[derive(Clone, Copy, PartialEq)]
enum Exit {
    End,
    Start,
    Picked,
}

struct Pivot {
    travel: Travel,
    speed: f64,
    spring: bool,
}

impl Pivot {
    fn velocity(&self, inputs: &[f64]) -> f64 {
        let back = if self.spring { f64::from(inputs[TURN] == 0.0) } else { inputs[TURN_BACK] };
        direction(inputs[TURN], back) * self.speed
    }
}

struct Conveyor {
    ports: Ports,
    belt: Belt,
    /// Each with the point where its items land: the start, the end, and `place_at`.
    entries: [(Entry, f64); 3],
    pick_at: f64,
    cells: Vec<f64>,
    pivot: Option<Pivot>,
    /// How an item left in the last scan.
    exit: Option<Exit>,
    tag: f64,
    collision: bool,
}

pub(in crate::parts) fn conveyor(arguments: &mut Arguments) -> Box<dyn Part> {
    arguments.require("speed");
    let (conveyor, results) = declare(arguments);
    Box::new(Conveyor { ports: arguments.ports(results), ..conveyor })
}

pub(in crate::parts) fn turntable(arguments: &mut Arguments) -> Box<dyn Part> {
    if arguments.has("forward") || arguments.has("backward") {
        arguments.require("speed");
    }
    let (rollers, mut results) = declare(arguments);
    arguments.command("turn");
    arguments.command("turn_back");
    let angle = arguments.number("angle", Range::Positive).unwrap_or(90.0);
    let pivot = Pivot {
        travel: Travel::new(0.0, angle, 0.0),
        speed: arguments.required_number("turn_speed", Range::Positive),
        spring: !arguments.has("turn_back"),
    };
    results.push(Output::real("angle").unit("°").settable());
    results.extend(["home", "turned"].map(Output::bool));
    Box::new(Conveyor { ports: arguments.ports(results), pivot: Some(pivot), ..rollers })
}

/// A list of points on the belt, in billionths.
fn points(arguments: &mut Arguments, name: &str, length: f64) -> Vec<f64> {
    let points = arguments.numbers(name);
    let fits = points.iter().all(|point| (0.0..=length).contains(point));
    let remedy = format!("give positions from 0 to {length}");
    arguments.ensure(fits, name, &format!("one of `{name}` is off the belt"), &remedy);
    let remedy = format!("give at most {MOST_ITEMS}");
    arguments.ensure(points.len() <= MOST_ITEMS, name, &format!("too many `{name}`"), &remedy);
    points.into_iter().map(|point| whole(point * 1e9)).collect()
}

fn loaded_belt(arguments: &mut Arguments, length: f64) -> Belt {
    let item_length = whole(arguments.required_number("item_length", Range::Positive) * 1e9);
    let centres = points(arguments, "items", length);
    let tags = initial_tags(arguments, centres.len());
    let mut items: Vec<_> =
        centres.into_iter().zip(tags).map(|(centre, tag)| Item { centre, tag }).collect();
    items.sort_by(|a, b| a.centre.total_cmp(&b.centre));
    let apart = items.is_sorted_by(|a, b| b.centre - a.centre >= item_length);
    arguments.ensure(apart, "items", "two items overlap", "keep them `item_length` apart");
    Belt { length: whole(length * 1e9), item_length, items: items.into() }
}

fn declare(arguments: &mut Arguments) -> (Conveyor, Vec<Output>) {
    arguments.command("forward");
    arguments.command("backward");
    if arguments.has("speed") {
        arguments.speed("speed");
    } else {
        arguments.input("speed", Type::Real, 0.0);
    }
    for name in ["blocked", "blocked_back", "pick"] {
        arguments.command(name);
    }
    let length = arguments.required_number("length", Range::Positive);
    let belt = loaded_belt(arguments, length);
    let [pick_at, place_at] = ["pick_at", "place_at"]
        .map(|name| whole(arguments.number_within(name, 0.0, length, length / 2.0) * 1e9));
    let entries = [
        (Entry::declare(arguments, "load", ENTRIES), 0.0),
        (Entry::declare(arguments, "load_end", ENTRIES + 2), belt.length),
        (Entry::declare(arguments, "place", ENTRIES + 4), place_at),
    ];
    let cells = points(arguments, "cells", length);
    let mut results = vec![Output::int("count").settable(), Output::int("tag")];
    results.extend(["sent", "sent_back", "picked", "collision"].map(Output::event));
    results.extend(["ready", "ready_end", "ready_place", "waiting"].map(Output::bool));
    results.push(Output::real("position"));
    for n in 1..=cells.len() {
        results.extend([Output::bool(format!("cell{n}")), Output::int(format!("tag{n}"))]);
    }
    let (ports, pivot, exit, tag, collision) = (Ports::default(), None, None, 0.0, false);
    (Conveyor { ports, belt, entries, pick_at, cells, pivot, exit, tag, collision }, results)
}

fn velocity(inputs: &[f64]) -> f64 {
    direction(inputs[FORWARD], inputs[BACKWARD]) * inputs[SPEED]
}

impl Conveyor {
    fn to_pick(&self, inputs: &[f64]) -> Option<usize> {
        if inputs[PICK] != 0.0 { self.belt.covering(self.pick_at) } else { None }
    }

    fn give(&mut self, exit: Exit, tag: Option<f64>) {
        if let Some(tag) = tag {
            (self.exit, self.tag) = (Some(exit), tag);
        }
    }
}

impl Part for Conveyor {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn set(&mut self, result: usize, value: f64) -> Result<(), PartError> {
        if let Some(Pivot { travel, .. }) = self.pivot.as_mut().filter(|_| result > 0) {
            travel.place(PartError::unless_within("angle", value, 0.0, travel.max)?);
            return Ok(());
        }
        let pitch = self.belt.item_length;
        let most = ((self.belt.length / pitch) as usize).min(MOST_ITEMS - 1) + 1;
        let items = (0..given_count(value, most)?).map(|n| n as f64 * pitch);
        self.belt.items = items.map(|centre| Item { centre, tag: 1.0 }).collect();
        Ok(())
    }

    fn read(&self, _: &[f64], results: &mut [f64]) {
        let belt = &self.belt;
        let left = |exit| f64::from(self.exit == Some(exit));
        let ready = |entry: usize| f64::from(belt.free(self.entries[entry].1));
        results[..COMMON_RESULTS].copy_from_slice(&[
            (belt.items.len() + usize::from(self.exit.is_some())) as f64,
            self.tag,
            left(Exit::End),
            left(Exit::Start),
            left(Exit::Picked),
            self.collision.into(),
            ready(0),
            ready(1),
            ready(2),
            belt.arrived(true).into(),
            belt.items.back().map_or(0.0, |item| whole(item.centre) / 1e9),
        ]);
        let (cells, rest) = results[COMMON_RESULTS..].split_at_mut(2 * self.cells.len());
        for (pair, &cell) in cells.chunks_exact_mut(2).zip(&self.cells) {
            let seen = belt.covering(cell).map(|index| belt.items[index].tag);
            pair.copy_from_slice(&[seen.is_some().into(), seen.unwrap_or(0.0)]);
        }
        if let Some(Pivot { travel, .. }) = &self.pivot {
            let (home, turned) = (travel.at_min().into(), travel.at_max().into());
            rest[..3].copy_from_slice(&[travel.position(), home, turned]);
        }
    }

    fn advance(&mut self, inputs: &[f64], _: i64, dt: i64) -> Result<(), PartError> {
        PartError::unless_finite("speed", inputs[SPEED])?;
        let may_give = self.exit.take().is_none();
        self.collision = false;
        for (entry, point) in &mut self.entries {
            if let Some(tag) = entry.arrival(inputs) {
                self.collision |= !self.belt.free(*point);
                self.belt.put(*point, tag)?;
            }
        }
        if let Some(index) = self.to_pick(inputs).filter(|_| may_give) {
            let item = self.belt.items.remove(index);
            self.give(Exit::Picked, item.map(|item| item.tag));
        }
        let step = velocity(inputs) * dt as f64;
        if step != 0.0 {
            let (exit, stop) =
                if step > 0.0 { (Exit::End, BLOCKED) } else { (Exit::Start, BLOCKED_BACK) };
            let tag = self.belt.run(step, may_give && self.exit.is_none() && inputs[stop] == 0.0);
            self.give(exit, tag);
        }
        if let Some(pivot) = &mut self.pivot {
            pivot.travel.advance(pivot.velocity(inputs), dt);
        }
        Ok(())
    }

    fn at_rest(&self, inputs: &[f64]) -> bool {
        self.exit.is_none()
            && !self.collision
            && (self.belt.items.is_empty() || velocity(inputs) == 0.0)
            && self.to_pick(inputs).is_none()
            && self.entries.iter().all(|(entry, _)| entry.at_rest(inputs))
            && self.pivot.as_ref().is_none_or(|pivot| pivot.travel.holds(pivot.velocity(inputs)))
    }
}
