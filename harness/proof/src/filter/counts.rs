//! How permissive a filter is: its valid assignments, counted on a binary decision diagram.

use std::fmt;

use biodivine_lib_bdd::{Bdd, BddPartialValuation, BddVariable, BddVariableSet, op_function};
use dryrig_engine::filter::{Filter, Rule};
use num_bigint::BigUint;

use super::Budget;

/// How the assignments of a filter's context variables and outputs divide.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counts {
    /// Those that the assumptions allow and that violate no rule.
    pub valid: BigUint,
    /// Those that the assumptions allow and that violate a rule.
    pub invalid: BigUint,
    /// Those that the assumptions exclude.
    pub excluded: BigUint,
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} valid, {} invalid, {} excluded", self.valid, self.invalid, self.excluded)
    }
}

/// Counts the assignments exactly, unless the diagram outgrows the budget.
pub fn counts(filter: &Filter, budget: Budget) -> Option<Counts> {
    let total = filter.context.len() + filter.outputs.len();
    let variables = BddVariableSet::new_anonymous(u16::try_from(total).ok()?);
    let rank = order(filter, total);
    let mut rules: Vec<&Rule> = filter.rules.iter().collect();
    rules.sort_by_key(|rule| literals(filter, rule).map(|(variable, _)| rank[variable]).min());
    let diagram = |rule: &&Rule| {
        let negated =
            literals(filter, rule).map(|(v, value)| (BddVariable::from_index(rank[v]), !value));
        variables
            .mk_disjunctive_clause(&BddPartialValuation::from_values(&negated.collect::<Vec<_>>()))
    };
    let all = |rules: &[&Rule]| {
        let parts: Vec<Bdd> = rules.iter().map(diagram).chain([variables.mk_true()]).collect();
        conjunction(&parts, budget.nodes).map(|bdd| bdd.exact_cardinality())
    };
    let valid = all(&rules)?;
    rules.retain(|rule| rule.is_assumption());
    let allowed = all(&rules)?;
    Some(Counts {
        invalid: &allowed - &valid,
        excluded: (BigUint::from(1u8) << total) - allowed,
        valid,
    })
}

/// Joins neighbours first, which keeps the diagrams on the way small.
fn conjunction(parts: &[Bdd], limit: usize) -> Option<Bdd> {
    if let [only] = parts {
        return Some(only.clone());
    }
    let (left, right) = parts.split_at(parts.len() / 2);
    let (left, right) = (conjunction(left, limit)?, conjunction(right, limit)?);
    // A small result can still take long, so a large product is first tried with a limit on work.
    let work = limit.saturating_mul(8);
    if left.size().saturating_mul(right.size()) > work.saturating_mul(8) {
        Bdd::check_binary_op(work, &left, &right, op_function::and)?;
    }
    Bdd::binary_op_with_limit(limit, &left, &right, op_function::and)
}

/// A rule's literals, with the outputs numbered after the context.
fn literals(filter: &Filter, rule: &Rule) -> impl Iterator<Item = (usize, bool)> {
    let guard = rule.guard.iter().map(|literal| (literal.index as usize, literal.value));
    guard.chain(rule.outputs.iter().map(|l| (filter.context.len() + l.index as usize, l.value)))
}

/// The rank of each variable. Starting from the order of first use, each variable is drawn
/// towards the centres of its rules (the FORCE heuristic), so that related ones end up close.
fn order(filter: &Filter, total: usize) -> Vec<usize> {
    let members = |rule| literals(filter, rule).map(|(variable, _)| variable).collect();
    let rules: Vec<Vec<usize>> = filter.rules.iter().map(members).collect();
    let mut place = vec![f64::MAX; total];
    for (at, &variable) in rules.iter().flatten().enumerate() {
        place[variable] = place[variable].min(at as f64);
    }
    let mut rank = ranks(&place);
    for _ in 0..30 {
        let mut pulls: Vec<(f64, f64)> = rank.iter().map(|&own| (own as f64, 1.0)).collect();
        for rule in &rules {
            let centre = rule.iter().map(|&v| rank[v] as f64).sum::<f64>() / rule.len() as f64;
            for &variable in rule {
                pulls[variable] = (pulls[variable].0 + centre, pulls[variable].1 + 1.0);
            }
        }
        rank = ranks(&pulls.iter().map(|(sum, count)| sum / count).collect::<Vec<_>>());
    }
    rank
}

fn ranks(places: &[f64]) -> Vec<usize> {
    let mut sorted: Vec<usize> = (0..places.len()).collect();
    sorted.sort_by(|&a, &b| places[a].total_cmp(&places[b]));
    let mut rank = vec![0; places.len()];
    sorted.iter().enumerate().for_each(|(position, &variable)| rank[variable] = position);
    rank
}
