//! Connected filters too large to enumerate, which are consistent by construction.

use dryrig_engine::filter::{Filter, Literal, Method, Rule};

use crate::random::{self, Dice};

/// Five rules in ten are combined, and join any outputs, near or far. They are exclusions with
/// one loser, and needs, which run down the declared order in a chain and in random short cuts.
/// The others pin outputs at 0, or pin a brake, which no combined rule forces, both ways under
/// guards that exclude each other.
pub fn station(outputs: usize, sensors: usize, rules: usize, resolver: Method) -> Filter {
    let dice = &mut Dice(7);
    let literal = |index: usize, value| Literal { index: index as u32, value };
    let brakes = outputs / 10;
    let mut rule = |n: usize| {
        let mut guard = dice.literals(if n.is_multiple_of(2) { 2 } else { 3 }, sensors);
        let loser = if n / 2 < outputs - brakes {
            brakes + n / 2
        } else {
            brakes + dice.below(outputs - brakes)
        };
        let other = if n / 2 < outputs - brakes { loser - 1 } else { dice.below(loser) };
        let literals = match n % 10 {
            0 | 4 if other >= brakes => vec![literal(loser, true), literal(other, false)],
            0 | 2 | 4 | 6 | 8 => vec![literal(loser, true), literal(other, true)],
            1 | 3 => {
                let (brake, value) = (dice.below(brakes), dice.coin());
                guard.retain(|literal| literal.index as usize != brake);
                guard.push(literal(brake, value));
                vec![literal(brake, value)]
            }
            _ => vec![literal(loser, true)],
        };
        let force = vec![literals[0].index];
        Rule { name: format!("R{n}"), guard, outputs: literals, force, ..Rule::default() }
    };
    let rules = (0..rules).map(&mut rule).collect();
    Filter { resolver, ..random::with_rules(sensors, outputs, rules) }
}
