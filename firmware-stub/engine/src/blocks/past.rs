//! `since`, on which `once` and `historically` are built.
//!
//! Rather than the past, it keeps the stretches of the future in which the answer will be true:
//! a condition that holds over `[t, u)` makes it true over `[t + from, u + to)`. Stretches that
//! touch are merged and wait in a ring, so a scan costs the same whatever the window's length.

use serde::{Deserialize, Serialize};

use super::slots::on;
use crate::{Clock, Nanos, Program, Slot, flag};

/// Whether `anchor` was true between `from` and `to` ago, and `holds` at every scan after that.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Past {
    /// What has to have stayed true.
    pub holds: Slot,
    /// What has to have been true.
    pub anchor: Slot,
    /// Whether that is an event, which lasts for an instant rather than until the next scan.
    pub instant: bool,
    /// The near end of the window.
    pub from: Nanos,
    /// The far end.
    pub to: Nanos,
    /// The first of its own slots: the result, the ring's head and length, whether the newest
    /// stretch is still growing, then a start and an end for each stretch.
    pub first: Slot,
    /// How many stretches the ring holds.
    pub capacity: u32,
}

impl Past {
    /// How many slots come before the stretches.
    pub const HEADER: usize = 4;

    /// How many slots it owns.
    pub fn size(&self) -> usize {
        (self.capacity as usize).saturating_mul(2).saturating_add(Self::HEADER)
    }

    pub(crate) fn fits(&self, program: &Program) -> bool {
        self.capacity > 0
            && program.has_slot(self.holds.max(self.anchor))
            && (self.first as usize).saturating_add(self.size()) <= program.memory.len()
    }

    /// Runs one scan. Gives false if the ring had no room, and a stretch is lost.
    pub(crate) fn step(&self, memory: &mut [f64], clock: &mut Clock) -> bool {
        let (holds, anchor) = (on(memory[self.holds as usize]), on(memory[self.anchor as usize]));
        let slots = &mut memory[self.first as usize..][..self.size()];
        let Some(([result, head, length, growing], stretches)) = slots.split_first_chunk_mut()
        else {
            return false;
        };
        let mut ring = Ring::load(*head, *length, stretches.as_chunks_mut().0);
        let later = |span: Nanos| instant(clock.now().saturating_add(span));
        let mut grows = on(*growing) && holds;
        while !holds && ring.length > 0 {
            ring.pop();
        }
        if grows && !anchor {
            ring.back().into_iter().for_each(|[_, end]| *end = later(self.to));
        }
        let (start, now) = (later(self.from), clock.now());
        let end = if self.instant { later(self.to.saturating_add(1)) } else { f64::INFINITY };
        while ring.front().is_some_and(|[_, end]| clock.reached(*end as Nanos)) {
            ring.pop();
        }
        let kept = !anchor || grows || ring.push([start, end]);
        grows = anchor && kept && !self.instant;
        let within = ring.front().is_some_and(|[start, end]| {
            clock.reached(*end as Nanos);
            // A start that has passed is forgotten, so that a steady input changes no slot.
            if *start as Nanos <= now {
                *start = f64::NEG_INFINITY;
            }
            clock.reached(*start as Nanos)
        });
        [*result, *head, *length, *growing] =
            [flag(within), ring.head as f64, ring.length as f64, flag(grows)];
        kept
    }
}

fn instant(time: Nanos) -> f64 {
    if time == Nanos::MAX { f64::INFINITY } else { time as f64 }
}

struct Ring<'a> {
    head: usize,
    length: usize,
    stretches: &'a mut [[f64; 2]],
}

impl<'a> Ring<'a> {
    fn load(head: f64, length: f64, stretches: &'a mut [[f64; 2]]) -> Self {
        let capacity = stretches.len();
        Self { head: head as usize % capacity, length: (length as usize).min(capacity), stretches }
    }

    fn at(&mut self, position: usize) -> &mut [f64; 2] {
        let capacity = self.stretches.len();
        &mut self.stretches[(self.head + position) % capacity]
    }

    fn front(&mut self) -> Option<&mut [f64; 2]> {
        (self.length > 0).then(|| self.at(0))
    }

    fn back(&mut self) -> Option<&mut [f64; 2]> {
        self.length.checked_sub(1).map(|last| self.at(last))
    }

    fn pop(&mut self) {
        *self.at(0) = [0.0; 2];
        self.length -= 1;
        self.head = if self.length == 0 { 0 } else { (self.head + 1) % self.stretches.len() };
    }

    fn push(&mut self, [start, end]: [f64; 2]) -> bool {
        if let Some([_, last]) = self.back().filter(|[_, last]| *last >= start) {
            *last = end;
        } else if self.length < self.stretches.len() {
            *self.at(self.length) = [start, end];
            self.length += 1;
        } else {
            return false;
        }
        true
    }
}
