//! Which check answers which line of a book's row. What held and is not the row's point (an
//! earlier row's checks, preconditions, hazards and filters) is only counted.

use std::collections::BTreeMap;

use dryrig_record::{Check, CheckKind, Verdict};

use crate::summary::Scenario;

/// A line of the row, a check, or both.
pub struct Pair<'a> {
    pub line: Option<&'a str>,
    pub check: Option<&'a Check>,
    /// Whether the check belongs to a row that this one comes after.
    pub earlier: bool,
}

#[derive(Default)]
pub struct Pairing<'a> {
    pub pairs: Vec<Pair<'a>>,
    /// How many held among earlier rows' checks, preconditions and standing checks.
    pub folded: [usize; 3],
}

impl<'a> Pairing<'a> {
    pub fn new(Scenario { plan, outcome, .. }: &'a Scenario) -> Self {
        let lines: Vec<&str> =
            plan.conditions.iter().chain(&plan.expected).map(String::as_str).collect();
        let mut stated: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (place, &line) in lines.iter().enumerate() {
            let numbered =
                line.split_once(". ").filter(|(number, _)| number.parse::<u32>().is_ok());
            stated.entry(numbered.map_or(line, |(_, step)| step).trim()).or_default().push(place);
        }
        // Backwards, since an earlier row's checks come first and may repeat this row's words.
        let place = |check: &Check| stated.get_mut(check.text.as_str())?.pop();
        let mut places: Vec<_> = outcome.checks.iter().rev().map(place).collect();
        places.reverse();
        let follows = plan.conditions.iter().any(|line| line.starts_with("after "));
        let first_own = places.iter().position(Option::is_some).unwrap_or(places.len());
        let mut pairing = Self::default();
        let mut due = plan.conditions.len();
        let mut answered = vec![false; lines.len()];
        places.iter().flatten().for_each(|&place| answered[place] = true);
        let unanswered = |range: std::ops::Range<usize>| {
            let places = range.filter(|&place| !answered[place]);
            places.map(|place| Pair { line: Some(lines[place]), check: None, earlier: false })
        };
        for (number, (check, place)) in outcome.checks.iter().zip(places).enumerate() {
            if let Some(place) = place {
                pairing.pairs.extend(unanswered(due..place));
                due = due.max(place);
            }
            let earlier = follows && number < first_own && !is_standing(check);
            pairing.add(Pair {
                line: place.map(|place| lines[place]),
                check: Some(check),
                earlier,
            });
        }
        pairing.pairs.extend(unanswered(due..lines.len()));
        pairing
    }

    fn add(&mut self, pair: Pair<'a>) {
        let Some(check) = pair.check else { return };
        let routine = [
            pair.earlier,
            check.kind == CheckKind::Precondition,
            pair.line.is_none() && is_standing(check),
        ];
        match (routine.iter().position(|&is| is), check.verdict) {
            (Some(kind), Some(Verdict::Pass)) => self.folded[kind] += 1,
            (Some(_), None) => {}
            _ => self.pairs.push(pair),
        }
    }
}

/// Whether every scenario makes this check, whatever its steps.
fn is_standing(check: &Check) -> bool {
    use CheckKind::{Fault, Filter, Hazard, Model, Status};
    check.source.is_none() || matches!(check.kind, Hazard | Filter | Status | Model | Fault)
}
