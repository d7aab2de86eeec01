//! A set of indices that lives in slots, so that visiting it costs in proportion to its members.

use serde::{Deserialize, Serialize};

use crate::Slot;

/// A run of slots: a count, the members in ascending order, then zeros. Equal sets therefore have
/// equal slots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Roster {
    /// The slot of the count.
    pub first: Slot,
    /// How many slots follow it. Every member is less than this.
    pub capacity: u32,
}

impl Roster {
    #[inline]
    pub(super) fn len(self, memory: &[f64]) -> u32 {
        (memory[self.first as usize] as u32).min(self.capacity)
    }

    /// The member at `position`, which is less than the length. It is in range whatever the slots
    /// hold.
    #[inline]
    pub(super) fn member(self, position: u32, memory: &[f64]) -> u32 {
        (memory[self.first as usize + 1 + position as usize] as u32).min(self.capacity - 1)
    }

    pub(super) fn members(self, memory: &[f64]) -> impl Iterator<Item = u32> {
        (0..self.len(memory)).map(move |position| self.member(position, memory))
    }

    /// Makes `members`, which are in ascending order, the whole set.
    pub(super) fn assign(self, members: &[u32], memory: &mut [f64]) {
        let length = members.len().min(self.capacity as usize);
        let touched = length.max(self.len(memory) as usize);
        let slots = &mut memory[self.first as usize..][..=touched];
        slots.fill(0.0);
        slots[0] = length as f64;
        for (slot, &member) in slots[1..].iter_mut().zip(members) {
            *slot = f64::from(member);
        }
    }

    /// Adds `member` if `present`, and removes it otherwise.
    pub(super) fn put(self, member: u32, present: bool, memory: &mut [f64]) {
        let length = self.len(memory) as usize;
        let (count, slots) =
            memory[self.first as usize..][..=self.capacity as usize].split_at_mut(1);
        let member = f64::from(member);
        let at = slots[..length].partition_point(|&other| other < member);
        match (slots[..length].get(at) == Some(&member), present) {
            (false, true) if length < slots.len() => {
                slots.copy_within(at..length, at + 1);
                slots[at] = member;
                count[0] = (length + 1) as f64;
            }
            (true, false) => {
                slots.copy_within(at + 1..length, at);
                slots[length - 1] = 0.0;
                count[0] = (length - 1) as f64;
            }
            _ => {}
        }
    }

    pub(super) fn slots(self) -> impl Iterator<Item = Slot> {
        self.first..=self.first + self.capacity
    }
}
