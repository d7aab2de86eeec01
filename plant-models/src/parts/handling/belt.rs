//! Items in a row on a belt. An item is where its centre is, in billionths of the user's unit.

use std::collections::VecDeque;

use super::check_room;
use crate::PartError;
use crate::parts::travel::whole;

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub centre: f64,
    pub tag: f64,
}

pub(super) struct Belt {
    pub length: f64,
    pub item_length: f64,
    /// From the belt's start to its end.
    pub items: VecDeque<Item>,
}

impl Belt {
    fn first_from(&self, point: f64) -> usize {
        self.items.partition_point(|item| whole(item.centre) < point)
    }

    /// The nearest item whose centre is within `reach` of `point`.
    fn near(&self, point: f64, reach: f64) -> Option<usize> {
        let next = self.first_from(point);
        let distance = |index: usize| (whole(self.items[index].centre) - point).abs();
        (next.saturating_sub(1)..self.items.len().min(next + 1))
            .filter(|&index| distance(index) <= reach)
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
    }

    /// The item that covers a point.
    pub fn covering(&self, point: f64) -> Option<usize> {
        self.near(point, self.item_length / 2.0)
    }

    /// Whether an item put here would overlap none.
    pub fn free(&self, point: f64) -> bool {
        self.near(point, self.item_length - 1.0).is_none()
    }

    pub fn put(&mut self, centre: f64, tag: f64) -> Result<(), PartError> {
        check_room(self.items.len())?;
        self.items.insert(self.first_from(centre), Item { centre, tag });
        Ok(())
    }

    /// Whether an item has reached the end towards which the belt runs.
    pub fn arrived(&self, forward: bool) -> bool {
        if forward {
            self.items.back().is_some_and(|item| whole(item.centre) >= self.length)
        } else {
            self.items.front().is_some_and(|item| whole(item.centre) <= 0.0)
        }
    }

    /// Moves every item by `step`. The leading one leaves at the end if `open`, and its tag is
    /// returned; otherwise it waits there and the others queue behind it.
    pub fn run(&mut self, step: f64, open: bool) -> Option<f64> {
        let forward = step > 0.0;
        let end = if forward { self.length } else { 0.0 };
        let leading = if forward { self.items.back() } else { self.items.front() }?;
        let beyond = (whole(leading.centre + step) - end) * step.signum() >= 0.0;
        let mut left = None;
        if beyond && open {
            left = if forward { self.items.pop_back() } else { self.items.pop_front() };
        }
        let mut limit = end;
        if forward {
            for item in self.items.iter_mut().rev() {
                item.centre = (item.centre + step).min(limit).max(item.centre);
                limit = item.centre - self.item_length;
            }
        } else {
            for item in &mut self.items {
                item.centre = (item.centre + step).max(limit).min(item.centre);
                limit = item.centre + self.item_length;
            }
        }
        left.map(|item| item.tag)
    }
}
