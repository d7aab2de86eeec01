//! Seeded random filters, small enough to enumerate. A variable's slot is its position.

use dryrig_engine::filter::{Filter, Keyed, Literal, Method, Rule, Variable};

/// SplitMix64.
pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) % bound as u64) as usize
    }

    pub fn coin(&mut self) -> bool {
        self.below(2) == 1
    }

    pub fn literals(&mut self, count: usize, among: usize) -> Vec<Literal> {
        let mut left: Vec<u32> = (0..among as u32).collect();
        let mut draw =
            || Literal { index: left.remove(self.below(left.len())), value: self.coin() };
        (0..count.min(among)).map(|_| draw()).collect()
    }
}

pub fn filter(seed: u64, resolver: Method) -> Filter {
    let dice = &mut Dice(seed);
    let (variables, outputs) = (dice.below(4), 1 + dice.below(5));
    let rules = (0..dice.below(10)).map(|n| rule(dice, n, variables, outputs)).collect();
    let fallback = (0..outputs).map(|_| dice.coin()).collect();
    Filter { resolver, fallback, ..with_rules(variables, outputs, rules) }
}

pub fn with_rules(variables: usize, outputs: usize, rules: Vec<Rule>) -> Filter {
    Filter {
        name: "random".into(),
        context: (0..variables as u32)
            .map(|slot| Variable { name: format!("c{slot}"), slot })
            .collect(),
        outputs: (0..outputs).map(|k| format!("o{k}")).collect(),
        rules,
        fallback: vec![false; outputs],
        ..Filter::default()
    }
}

fn rule(dice: &mut Dice, number: usize, variables: usize, outputs: usize) -> Rule {
    let width = [0, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3, 3, 4][dice.below(13)];
    let guard = if width < 2 { 1 + dice.below(3) } else { dice.below(3) };
    let guard = dice.literals(guard, variables);
    let outputs = dice.literals(width, outputs);
    let own: Vec<u32> = outputs.iter().map(|literal| literal.index).collect();
    let mut rule = Rule { name: format!("R{number}"), guard, outputs, ..Rule::default() };
    if own.len() > 1 {
        rule.force = some(dice, &own);
    }
    for _ in 0..if own.len() > 2 { dice.below(5) } else { 0 } {
        let held = some(dice, &own);
        let rest: Vec<u32> = own.iter().copied().filter(|k| !held.contains(k)).collect();
        if !rest.is_empty() {
            rule.keyed.push(Keyed { held, force: some(dice, &rest) });
        }
    }
    rule
}

fn some(dice: &mut Dice, among: &[u32]) -> Vec<u32> {
    let certain = among[dice.below(among.len())];
    among.iter().copied().filter(|&k| k == certain || dice.below(4) == 0).collect()
}
