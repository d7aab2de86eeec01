//! A plant or a filter with timers, which the explorer of charts and nets can follow. It knows no
//! parts and one program only.

use dryrig_engine::Nanos;
use dryrig_language::Role;
use dryrig_language::trial::{Trial, Wire};
use dryrig_proof::explore::{Outcome, verify};

use super::search::{Choice, Found};
use super::{Budget, Obstacle};
use crate::{FilterFile, Setup};

/// The target's one filter file, if the explorer can take it with the plant of `trial`.
pub(super) fn subject<'s>(setup: &'s Setup, trial: &Trial) -> Option<&'s FilterFile> {
    let is_number = |wire: &Wire| is_manual(trial, wire) && !wire.ty.is_logical();
    let file = setup.filters().next().filter(|_| setup.filters().count() == 1)?;
    let program = &file.model.program;
    let fits = trial.parts.is_empty()
        && trial.equations.is_empty()
        && program.outputs.len() == trial.actuators.len()
        && !program.reads_link
        && !trial.inputs.iter().any(is_number);
    fits.then_some(file)
}

pub(super) fn is_manual(trial: &Trial, wire: &Wire) -> bool {
    trial.signals.iter().any(|signal| signal.role == Role::Manual && signal.slot == wire.plant)
}

/// Explores from the initial state of `trial`. Gives the states visited, and any way to a hazard.
pub(super) fn search(
    file: &FilterFile,
    trial: &mut Trial,
    period: Nanos,
    budget: &mut Budget,
) -> Result<(usize, Option<Found>), Obstacle> {
    // The plant holds between scans, so a limit that falls between two is passed at the first.
    trial.hazards.iter_mut().for_each(|hazard| hazard.tolerate -= hazard.tolerate % period);
    let explored = verify(&file.model, Some(trial), budget.scans)
        .map_err(|error| Obstacle::new(error.cause, "prove a simpler plant"))?;
    budget.scans = budget.scans.saturating_sub(explored.scans);
    let ways = trial.hazards.iter().enumerate().filter_map(|(number, hazard)| {
        let check =
            explored.checks.iter().find(|check| check.place.as_ref() == Some(&hazard.place))?;
        let Outcome::Fails(_, Some(way)) = &check.outcome else { return None };
        Some((number, way))
    });
    let Some((hazard, way)) = ways.min_by_key(|(_, way)| way.rows.len()) else {
        return match explored.checks.iter().find(|check| check.outcome != Outcome::Holds) {
            _ if !explored.complete => Err(Budget::exhausted()),
            Some(check) => {
                Err(Obstacle::new(check, "run `dryrig check`, and correct the filter or the plant"))
            }
            None => Ok((explored.states, None)),
        };
    };
    let manuals: Vec<Wire> =
        trial.inputs.iter().filter(|wire| is_manual(trial, wire)).cloned().collect();
    let bits = |wires: &[Wire], row: &[f64]| {
        let is_on = |wire: &Wire| {
            way.names.iter().zip(row).any(|(name, &value)| *name == wire.name && value != 0.0)
        };
        wires.iter().rev().fold(0, |bits, wire| bits << 1 | u64::from(is_on(wire)))
    };
    let choice = |row: &Vec<f64>| Choice {
        manuals: bits(&manuals, row),
        request: bits(&trial.actuators, row),
    };
    let way = way.rows.iter().map(choice).collect();
    Ok((explored.states, Some(Found { hazard, way, manuals })))
}
