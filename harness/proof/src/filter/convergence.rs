//! Do the priorities lead every request to a valid vector?
//!
//! The resolver's pass is built as gates and repeated. The solver looks for a context and request
//! that are still invalid afterwards. The real resolver then replays them: it either fails, which
//! is the counterexample, or shows how many passes to build next. A long chain of passes is first
//! tried against a cheaper argument: if no output can be pushed both ways in one context and every
//! pass changes something, each output changes at most once.

use batsat::Lit;
use dryrig_engine::filter::{Literal, PASS_LIMIT, Rule};

use super::{
    Consistency,
    counterexample::Replay,
    encoding::{Encoding, wires},
};
use crate::circuit::{Circuit, Exhausted, signed};

/// Up to this many passes, the exact bound is cheap to find.
const SHALLOW: u32 = 4;

/// For each output, a wire about the value 0 and one about the value 1.
type Pairs = Vec<[Lit; 2]>;

/// A combined rule's demand for one value of one output.
struct Demand {
    rule: usize,
    output: usize,
    value: bool,
    /// It is made whatever the vector, because every other literal is held.
    structural: Lit,
    /// It is made if the rule is violated.
    functional: Lit,
}

struct Unrolling<'a> {
    encoding: Encoding<'a>,
    pins: Pairs,
    demands: Vec<Demand>,
    request: Vec<Lit>,
}

pub(super) fn prove(encoding: Encoding) -> Result<Consistency, Exhausted> {
    let mut replay = Replay::new(encoding.filter);
    let outputs = encoding.filter.outputs.len() as u32;
    let mut unrolling = Unrolling::new(encoding);
    let mut vector = unrolling.masked();
    // Every vector on a path is itself a masked request, so one pass shows all flaws but cycles.
    for flaw in unrolling.first_pass_flaws(&vector) {
        if let Some([context, request]) = unrolling.find(flaw)? {
            return replay
                .follow(context, request)
                .err()
                .map(Consistency::Refuted)
                .ok_or(Exhausted);
        }
    }
    let mut built = 0;
    loop {
        let violated = unrolling.violated(&vector);
        let invalid = unrolling.encoding.circuit.or(violated);
        let Some([context, request]) = unrolling.find(invalid)? else {
            return Ok(Consistency::Proved { passes: Some(built) });
        };
        let needed = match replay.follow(context, request) {
            Ok(passes) => passes.max(built + 1),
            Err(example) => return Ok(Consistency::Refuted(example)),
        };
        if built <= SHALLOW && needed > SHALLOW && outputs <= PASS_LIMIT && unrolling.one_way()? {
            return Ok(Consistency::Proved { passes: Some(outputs) });
        }
        // Proving a bound with room to spare is much easier than proving the tightest.
        let depth = if needed > SHALLOW { (2 * needed).min(PASS_LIMIT) } else { needed };
        if depth <= built {
            return Err(Exhausted);
        }
        for _ in built..depth {
            unrolling.encoding.circuit.has_room()?;
            vector = unrolling.pass(&vector);
        }
        built = depth;
    }
}

impl<'a> Unrolling<'a> {
    fn new(mut encoding: Encoding<'a>) -> Self {
        let Encoding { circuit, rules, filter, .. } = &mut encoding;
        let simple = rules.iter().filter(|(rule, _)| rule.outputs.len() == 1);
        let pinning =
            simple.map(|(r, guard)| (r.outputs[0].index as usize, !r.outputs[0].value, *guard));
        let pins = any(circuit, filter.outputs.len(), pinning);
        let mut demands = Vec::new();
        for (position, &(rule, guard)) in rules.iter().enumerate() {
            if rule.outputs.len() > 1 {
                demands.extend(demands_of(circuit, &pins, position, rule, guard));
            }
        }
        let request = circuit.inputs(filter.outputs.len());
        Self { encoding, pins, demands, request }
    }

    /// A context and a request that make `wire` true.
    fn find(&mut self, wire: Lit) -> Result<Option<[Vec<bool>; 2]>, Exhausted> {
        let Encoding { circuit, context, .. } = &mut self.encoding;
        let found = circuit.possible(&[wire])?;
        Ok(found.then(|| [circuit.values(context), circuit.values(&self.request)]))
    }

    fn masked(&mut self) -> Vec<Lit> {
        apply(&mut self.encoding.circuit, &self.request, &self.pins)
    }

    /// A wire per rule.
    fn violated(&mut self, vector: &[Lit]) -> Vec<Lit> {
        let Encoding { circuit, rules, .. } = &mut self.encoding;
        let violated = |&(rule, guard): &(&Rule, Lit)| match rule.outputs.len() {
            // The mask sees to simple rules, once they are known never to collide.
            1 => circuit.constant(false),
            _ => circuit.and(wires(&rule.outputs, vector).chain([guard])),
        };
        rules.iter().map(violated).collect()
    }

    /// What is demanded of each output, given when each demand is made.
    fn demanded(&mut self, made: impl Fn(&mut Circuit, &Demand) -> Lit) -> Pairs {
        let circuit = &mut self.encoding.circuit;
        let all: Vec<_> =
            self.demands.iter().map(|d| (d.output, d.value, made(circuit, d))).collect();
        any(circuit, self.pins.len(), all.into_iter())
    }

    fn pass(&mut self, vector: &[Lit]) -> Vec<Lit> {
        let violated = self.violated(vector);
        let demanded = self.demanded(|circuit, demand| {
            let functional = circuit.and([demand.functional, violated[demand.rule]]);
            circuit.or([demand.structural, functional])
        });
        apply(&mut self.encoding.circuit, vector, &demanded)
    }

    /// Simple rules collide; they hold every literal of a rule; a pass stalls. Opposite demands
    /// need no test of their own: rules that one vector violates agree on every shared output.
    fn first_pass_flaws(&mut self, vector: &[Lit]) -> [Lit; 3] {
        let violated = self.violated(vector);
        let next = self.pass(vector);
        let Encoding { circuit, rules, .. } = &mut self.encoding;
        let mut held = Vec::new();
        for (rule, guard) in rules.iter() {
            let pins =
                rule.outputs.iter().map(|l| self.pins[l.index as usize][usize::from(l.value)]);
            held.push(circuit.and(pins.chain([*guard])));
        }
        let mut stalls = vec![circuit.or(violated)];
        for (&before, &after) in vector.iter().zip(&next) {
            stalls.extend([circuit.or([before, !after]), circuit.or([!before, after])]);
        }
        [both(circuit, &self.pins), circuit.or(held), circuit.and(stalls)]
    }

    /// Whether no context lets combined rules demand both values of one output.
    fn one_way(&mut self) -> Result<bool, Exhausted> {
        let demanded = self.demanded(|circuit, d| circuit.or([d.structural, d.functional]));
        let torn = both(&mut self.encoding.circuit, &demanded);
        Ok(!self.encoding.circuit.possible(&[torn])?)
    }
}

fn demands_of(
    circuit: &mut Circuit,
    pins: &Pairs,
    at: usize,
    rule: &Rule,
    guard: Lit,
) -> Vec<Demand> {
    let pin = |index: u32, value: bool| pins[index as usize][usize::from(value)];
    let held: Vec<Lit> = rule.outputs.iter().map(|l| pin(l.index, l.value)).collect();
    // A rule that a pin makes false demands nothing that the pin does not.
    let live = circuit.and(rule.outputs.iter().map(|l| !pin(l.index, !l.value)).chain([guard]));
    let mut exactly = |key: &[u32]| {
        let each = rule.outputs.iter().zip(&held).map(|(l, &h)| signed(h, key.contains(&l.index)));
        circuit.and(each.chain([live]))
    };
    let mut priorities = vec![(exactly(&[]), &rule.force)];
    for key in rule.keyed.iter().filter(|key| key.held.len() + 1 < rule.outputs.len()) {
        priorities.push((exactly(&key.held), &key.force));
    }
    let demand = |(position, literal): (usize, &Literal)| {
        let others = held.iter().enumerate().map(|(other, &h)| signed(h, other != position));
        let listing = priorities.iter().filter(|(_, force)| force.contains(&literal.index));
        Demand {
            rule: at,
            output: literal.index as usize,
            value: !literal.value,
            structural: circuit.and(others.chain([live])),
            functional: circuit.or(listing.map(|&(applies, _)| applies)),
        }
    };
    rule.outputs.iter().enumerate().map(demand).collect()
}

/// The OR of the wires for each output and value.
fn any(
    circuit: &mut Circuit,
    outputs: usize,
    wires: impl Iterator<Item = (usize, bool, Lit)>,
) -> Pairs {
    let mut lists = vec![[Vec::new(), Vec::new()]; outputs];
    for (output, value, wire) in wires {
        lists[output][usize::from(value)].push(wire);
    }
    lists.into_iter().map(|pair| pair.map(|list| circuit.or(list))).collect()
}

/// Whether some output has both of its wires true.
fn both(circuit: &mut Circuit, pairs: &Pairs) -> Lit {
    let each: Vec<Lit> = pairs.iter().map(|&pair| circuit.and(pair)).collect();
    circuit.or(each)
}

fn apply(circuit: &mut Circuit, vector: &[Lit], demanded: &Pairs) -> Vec<Lit> {
    let next = |(&value, &[zero, one]): (&Lit, &[Lit; 2])| {
        let kept = circuit.and([value, !zero]);
        circuit.or([kept, one])
    };
    vector.iter().zip(demanded).map(next).collect()
}
