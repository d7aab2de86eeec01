//! Finding the scenario, and the point of its sweep, that a user names.

use dryrig_record::{Plan, Record};

use crate::{Error, text};

/// A scenario of a record.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Selection {
    /// Its index in the plan.
    pub index: usize,
    /// What to tell the user if a point of a sweep was chosen for them.
    pub note: Option<String>,
}

/// Finds a scenario by `id`, which may be left out if the run has only one. `point` is the user's
/// `--point`: a number from 1, or values such as `start=150,delay=5ms`. It defaults to the first.
pub fn select(record: &Record, id: Option<&str>, point: Option<&str>) -> Result<Selection, Error> {
    let header = record.header();
    let mut ids: Vec<_> = header.plan.iter().map(|plan| plan.id.as_str()).collect();
    ids.dedup();
    let choices = format!(
        "give --scenario with one of: {}",
        text::list(ids.iter().map(|id| text::short(id)), 30)
    );
    let id = match (id, &ids[..]) {
        (_, []) => return Err(Error::refused("this run has no scenario", "run the bench again")),
        (Some(id), _) | (None, &[id]) => id,
        (None, _) => return Err(Error::refused("this run has several scenarios", choices)),
    };
    let points: Vec<_> = header.plan.iter().filter(|plan| plan.id == id).collect();
    let id = text::short(id);
    if points.is_empty() {
        return Err(Error::refused(format!("this run has no scenario `{id}`"), choices));
    }
    let numbered =
        (1..).zip(&points).map(|(number, plan)| format!("{number} ({})", text::parameters(plan)));
    let choices = match points.len() {
        1 => "leave out --point".to_owned(),
        _ => format!("choose with --point: {}", text::list(numbered, 12)),
    };
    let here =
        |plan: &Plan| header.shard.as_ref().is_none_or(|shard| shard.indices.contains(&plan.index));
    let found = match point {
        None => points.iter().find(|plan| here(plan)).or(points.first()),
        Some(point) => match point.trim().parse::<usize>() {
            Ok(number) => points.get(number.wrapping_sub(1)),
            Err(_) => points.iter().find(|plan| has_values(plan, point)),
        },
    };
    let Some(plan) = found else {
        let point = text::short(point.unwrap_or_default());
        return Err(Error::refused(format!("scenario {id} has no point `{point}`"), choices));
    };
    let name = text::point(plan);
    if !here(plan) {
        return Err(Error::refused(
            format!("scenario {name} is in another shard"),
            "export from that shard, or merge them first",
        ));
    }
    if record.scenario(plan.index)?.plan().is_none() {
        let cause = format!("the run was interrupted before scenario {name} was recorded");
        return Err(Error::refused(cause, "run it again"));
    }
    let note = (point.is_none() && points.len() > 1).then(|| {
        format!(
            "scenario {id} is a sweep of {} points, and this is {name}; {choices}",
            points.len()
        )
    });
    Ok(Selection { index: plan.index, note })
}

fn has_values(plan: &Plan, wanted: &str) -> bool {
    let bare = |text: &str| text.replace(' ', "");
    wanted.split(',').all(|pair| {
        let mut pairs =
            plan.parameters.iter().map(|p| format!("{}={}", p.name, text::value(&p.value)));
        pairs.any(|known| bare(&known) == bare(pair))
    })
}
