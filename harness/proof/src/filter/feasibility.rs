//! For every context, do valid outputs exist?
//!
//! Outputs are eliminated one at a time: if `A and x` and `B and not x` are forbidden, then so is
//! `A and B`, and nothing else about `x` matters. Guards stay as gates, one per product of outputs.
//! If that grows too large, two solvers take turns on the rest: one proposes a context that no
//! vector seen so far serves, and the other looks for a vector that does.

use std::collections::BTreeMap;

use batsat::Lit;
use dryrig_engine::filter::Literal;

use super::{
    Consistency,
    counterexample::Replay,
    encoding::{Encoding, wires},
};
use crate::circuit::{Circuit, Exhausted, signed};

/// The most pairs of products to combine for one output, and for all of them.
const PAIR_LIMITS: (usize, usize) = (20_000, 400_000);

/// Each forbidden product of outputs, sorted, with the guards under which it is forbidden.
type Products = BTreeMap<Vec<Literal>, Vec<Lit>>;

pub(super) fn prove(mut encoding: Encoding) -> Result<Consistency, Exhausted> {
    let mut products = Products::new();
    for (rule, guard) in &encoding.rules {
        let mut outputs = rule.outputs.clone();
        outputs.sort_unstable();
        products.entry(outputs).or_default().push(*guard);
    }
    let (outputs, mut spent) = (encoding.filter.outputs.len(), 0);
    while let Some((pairs, output)) = cheapest(&products, outputs) {
        spent += pairs;
        if pairs > PAIR_LIMITS.0 || spent > PAIR_LIMITS.1 {
            break;
        }
        eliminate(&mut encoding.circuit, &mut products, output);
    }
    if !take_turns(&mut encoding, products)? {
        return Ok(Consistency::Proved { passes: None });
    }
    let context = encoding.circuit.values(&encoding.context);
    Ok(Consistency::Refuted(Replay::new(encoding.filter).infeasible(context)))
}

/// The output whose elimination combines the fewest pairs, and their number.
fn cheapest(products: &Products, outputs: usize) -> Option<(usize, u32)> {
    let mut uses = vec![[0, 0]; outputs];
    for literal in products.keys().flatten() {
        uses[literal.index as usize][usize::from(literal.value)] += 1;
    }
    let used = uses.iter().zip(0..).filter(|(uses, _)| **uses != [0, 0]);
    used.map(|([negated, plain], output)| (negated * plain, output)).min()
}

fn eliminate(circuit: &mut Circuit, products: &mut Products, output: u32) {
    let mut sides = [Vec::new(), Vec::new()];
    products.retain(|product, guards| {
        let Some(at) = product.iter().position(|literal| literal.index == output) else {
            return true;
        };
        let rest = [&product[..at], &product[at + 1..]].concat();
        sides[usize::from(product[at].value)].push((rest, circuit.or(guards.drain(..))));
        false
    });
    for (left, left_guard) in &sides[0] {
        for (right, right_guard) in &sides[1] {
            let mut product = [&left[..], right].concat();
            product.sort_unstable();
            product.dedup();
            if product.is_sorted_by(|a, b| a.index < b.index) {
                let guard = circuit.and([*left_guard, *right_guard]);
                if guard != circuit.constant(false) {
                    products.entry(product).or_default().push(guard);
                }
            }
        }
    }
}

/// Whether some context has no valid vector. If so, the circuit's model is that context.
fn take_turns(encoding: &mut Encoding, products: Products) -> Result<bool, Exhausted> {
    let contexts = &mut encoding.circuit;
    let guards: Vec<Lit> = products.values().map(|any| contexts.or(any.iter().copied())).collect();
    let mut vectors = Circuit::new(encoding.budget.steps);
    let outputs = vectors.inputs(encoding.filter.outputs.len());
    let switches = vectors.inputs(guards.len());
    for (product, &switch) in products.keys().zip(&switches) {
        vectors.require(wires(product, &outputs).chain([switch]).map(|wire| !wire));
    }
    while contexts.possible(&[])? {
        let active = switches.iter().zip(contexts.values(&guards));
        if !vectors.possible(&active.map(|(&s, on)| signed(s, on)).collect::<Vec<_>>())? {
            return Ok(true);
        }
        let vector = vectors.values(&outputs);
        let matched = products.keys().zip(&guards).filter(|(product, _)| {
            product.iter().all(|literal| vector[literal.index as usize] == literal.value)
        });
        contexts.require(matched.map(|(_, &guard)| guard));
        // A turn sets every guard, which costs far more than a conflict does.
        contexts.spend(guards.len() as u64 / 16);
    }
    Ok(false)
}
