//! `gripper` and `nest`: parts that hold items still, and give them up in the order they came.

use std::collections::VecDeque;

use super::{Entry, MOST_ITEMS, check_room, given_count, initial_tags};
use crate::arguments::Arguments;
use crate::{Output, Part, PartError, Ports, Type};

/// A gripper's `grip`, or a nest's `pick`.
const COMMAND: usize = 0;
const ENTRIES: usize = 1;
const MARK: usize = 5;
const MARK_TAG: usize = 6;

/// A gripper's jaws, as nanoseconds of closing.
struct Jaws {
    time: i64,
    closed_for: i64,
}

struct Holder {
    ports: Ports,
    entries: [Entry; 2],
    jaws: Option<Jaws>,
    capacity: usize,
    tags: VecDeque<f64>,
    /// The tag of the item that left in the last scan.
    given: Option<f64>,
    collision: bool,
}

pub(in crate::parts) fn gripper(arguments: &mut Arguments) -> Box<dyn Part> {
    arguments.require("grip");
    arguments.command("grip");
    let jaws = Jaws { time: arguments.duration("time").unwrap_or(1), closed_for: 0 };
    let results = [Output::bool("holding"), Output::event("released")];
    let results = results.into_iter().chain(["closed", "opened"].map(Output::bool));
    Box::new(Holder { jaws: Some(jaws), ..declare(arguments, results) })
}

pub(in crate::parts) fn nest(arguments: &mut Arguments) -> Box<dyn Part> {
    arguments.command("pick");
    let items = arguments.count("items", 0, MOST_ITEMS).unwrap_or(0);
    let capacity = arguments.count("capacity", items.max(1), MOST_ITEMS).unwrap_or(items.max(1));
    let tags = initial_tags(arguments, items).into();
    let results = [Output::bool("occupied"), Output::event("picked")];
    Box::new(Holder { capacity, tags, ..declare(arguments, results) })
}

fn declare(arguments: &mut Arguments, own: impl IntoIterator<Item = Output>) -> Holder {
    let entries = [
        Entry::declare(arguments, "load", ENTRIES),
        Entry::declare(arguments, "place", ENTRIES + 2),
    ];
    arguments.command("mark");
    arguments.input("mark_tag", Type::Int, 2.0);
    let common = [
        Output::int("count").settable(),
        Output::int("tag"),
        Output::bool("ready"),
        Output::event("collision"),
    ];
    let ports = arguments.ports(common.into_iter().chain(own));
    let tags = VecDeque::new();
    Holder { ports, entries, jaws: None, capacity: 1, tags, given: None, collision: false }
}

impl Holder {
    fn lets_go(&self, inputs: &[f64]) -> bool {
        (inputs[COMMAND] != 0.0) == self.jaws.is_none()
    }
}

impl Part for Holder {
    fn ports(&self) -> &Ports {
        &self.ports
    }

    fn set(&mut self, _: usize, value: f64) -> Result<(), PartError> {
        self.tags.resize(given_count(value, self.capacity)?, 1.0);
        if let Some(jaws) = &mut self.jaws {
            jaws.closed_for = if self.tags.is_empty() { 0 } else { jaws.time };
        }
        Ok(())
    }

    fn read(&self, _: &[f64], results: &mut [f64]) {
        let closed = self.jaws.as_ref().is_none_or(|jaws| jaws.closed_for == jaws.time);
        results[..6].copy_from_slice(&[
            (self.tags.len() + usize::from(self.given.is_some())) as f64,
            self.given.or(self.tags.front().copied()).unwrap_or(0.0),
            f64::from(closed && self.tags.len() < self.capacity),
            self.collision.into(),
            f64::from(!self.tags.is_empty()),
            self.given.is_some().into(),
        ]);
        if let Some(jaws) = &self.jaws {
            results[6..8].copy_from_slice(&[closed.into(), f64::from(jaws.closed_for == 0)]);
        }
    }

    fn advance(&mut self, inputs: &[f64], _: i64, dt: i64) -> Result<(), PartError> {
        let may_give = self.given.take().is_none();
        self.collision = false;
        for entry in &mut self.entries {
            if let Some(tag) = entry.arrival(inputs) {
                check_room(self.tags.len())?;
                self.collision |= self.tags.len() >= self.capacity;
                self.tags.push_back(tag);
            }
        }
        if inputs[MARK] != 0.0 {
            self.tags.iter_mut().for_each(|tag| *tag = inputs[MARK_TAG]);
        }
        if may_give && self.lets_go(inputs) {
            self.given = self.tags.pop_front();
        }
        if let Some(jaws) = &mut self.jaws {
            let change = if inputs[COMMAND] != 0.0 { dt } else { -dt };
            jaws.closed_for = jaws.closed_for.saturating_add(change).clamp(0, jaws.time);
        }
        Ok(())
    }

    fn at_rest(&self, inputs: &[f64]) -> bool {
        let target = |jaws: &Jaws| if inputs[COMMAND] != 0.0 { jaws.time } else { 0 };
        self.given.is_none()
            && !self.collision
            && (self.tags.is_empty() || !self.lets_go(inputs))
            && (inputs[MARK] == 0.0 || self.tags.iter().all(|&tag| tag == inputs[MARK_TAG]))
            && self.entries.iter().all(|entry| entry.at_rest(inputs))
            && self.jaws.as_ref().is_none_or(|jaws| jaws.closed_for == target(jaws))
    }
}
