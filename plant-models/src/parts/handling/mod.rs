//! Parts that carry separate items, and how an item passes from one to another.
//!
//! The giver alone decides. It raises an event for one scan, with the item's tag beside it, and the
//! receiver takes an item on each rise of its input, even if that is a collision. So an item whose
//! event is wired to one receiver is neither lost nor duplicated. Three rules keep that true:
//!
//! - The giver counts the item while its event is up, so the counts always add up.
//! - A giver never gives in two scans running: each event is a fresh rise, and the receiver's
//!   `ready` has caught up before the next.
//! - No result depends directly on an input, so a ring of parts is no algebraic loop.

mod belt;
mod conveyor;
mod holder;

pub(super) use conveyor::{conveyor, turntable};
pub(super) use holder::{gripper, nest};

use crate::arguments::Arguments;
use crate::{Argument, PartError, Type};

/// The most items that one part carries.
const MOST_ITEMS: usize = 10_000;

/// A way in: a command, followed among the inputs by the tag of what it brings.
struct Entry {
    input: usize,
    was_on: bool,
}

impl Entry {
    fn declare(arguments: &mut Arguments, name: &str, input: usize) -> Self {
        arguments.command(name);
        arguments.input(&format!("{name}_tag"), Type::Int, 1.0);
        Self { input, was_on: false }
    }

    /// The tag of the item that comes in this scan, if one does.
    fn arrival(&mut self, inputs: &[f64]) -> Option<f64> {
        let was_on = std::mem::replace(&mut self.was_on, inputs[self.input] != 0.0);
        (self.was_on && !was_on).then(|| inputs[self.input + 1])
    }

    fn at_rest(&self, inputs: &[f64]) -> bool {
        self.was_on == (inputs[self.input] != 0.0)
    }
}

fn check_room(count: usize) -> Result<(), PartError> {
    if count < MOST_ITEMS {
        return Ok(());
    }
    let cause = format!("it holds {MOST_ITEMS} items and receives another");
    Err(PartError::new(cause, "let items leave, or load only when it is `ready`"))
}

/// The tags of the `count` items that are there from the start.
fn initial_tags(arguments: &mut Arguments, count: usize) -> Vec<f64> {
    let whole = |given: &Argument| given.list(|tag| tag.constant(Type::Int));
    let tags = arguments.optional("tags", "a list of whole numbers", whole);
    let tags = tags.unwrap_or_else(|| vec![1.0; count]);
    let cause = format!("there are {count} items and {} tags", tags.len());
    arguments.ensure(tags.len() == count, "tags", &cause, "give one tag for each item");
    tags
}

/// Checks the value of `given NAME.count`.
fn given_count(value: f64, most: usize) -> Result<usize, PartError> {
    if value.fract() != 0.0 {
        return Err(PartError::new(format!("`count` cannot be {value}"), "give a whole number"));
    }
    Ok(PartError::unless_within("count", value, 0.0, most as f64)? as usize)
}
