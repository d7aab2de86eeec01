//! The explorer merges states that it takes to be alike. Here it meets a search that merges none.

use dryrig_engine::{Machine, flag};
use dryrig_proof::explore::{Outcome, verify};
use rstest::rstest;

use crate::{BUDGET, PERIOD, model, replay};

const DEPTH: usize = 6;

/// For each of `slots`, the fewest scans after which it can be true, up to [`DEPTH`].
fn try_all(machine: &mut Machine, depth: usize, slots: &[u32], fewest: &mut [Option<usize>]) {
    let start = machine.memory().to_vec();
    for choice in (0..4).filter(|_| depth < DEPTH) {
        machine.memory_mut().copy_from_slice(&start);
        (0..2).for_each(|input| machine.set_input(input, flag(choice >> input & 1 == 1)));
        machine.scan(depth as i64 * PERIOD);
        for (fewest, _) in
            fewest.iter_mut().zip(slots).filter(|(_, slot)| machine.get(**slot) != 0.0)
        {
            *fewest = Some(fewest.map_or(depth + 1, |known| known.min(depth + 1)));
        }
        try_all(machine, depth + 1, slots, fewest);
    }
}

#[rstest]
#[case(
    "let x, y, z: bool;; chart g(evolve = stable);; initial s1;; s1 -> s2 when rise(a);; s2 -> s3 when delay(s2, 20ms) and b;; \
    s3 -> s1 when fall(b) or rise(x);; in s2: x if a;; entering s3: set y, pulse z;; leaving s1: reset y;; end"
)]
#[case(
    "let k: int;; let y: bool;; let x = k >= 2;; let z = n.t2 or n.awaited.b;; net n;; initial p;; monitor b;; timer t = 10ms;; \
    p -> p when a and not rise(b) do k = min(k + 1, 2), start t;; p -> q when rise(b) do stop t;; q -> p when a;; \
    in p: y if t.done;; resume when a;; end"
)]
#[case(
    "let x = once(rise(a), 20ms, 30ms);; let y = since(a, b, 10ms, 20ms);; let z = historically(b, 20ms)"
)]
#[case(
    "block t: tof(a, 20ms);; block p: tp(b, 20ms);; block d: debounce(a, 20ms);; let x = t.q;; let y = p.q;; let z = d.q"
)]
#[case(
    "block I: interval(a, b);; let z = prev(y);; task each I;; let x = prev(a) and not prev(x);; let y: bool;; \
    chart g(evolve = once);; initial s1;; s1 -> s2 when s1.time >= 10ms and a;; s2 -> s1 when not a;; in s2: y;; end;; end"
)]
fn the_shortest_runs_are_those_of_trying_every_sequence(#[case] text: &str) {
    let signals = ["x", "y", "z", "a", "b"];
    let never = |bits: usize| {
        let term = |(bit, name): (usize, &&str)| {
            format!("{}{name}", if bits >> bit & 1 == 1 { "" } else { "not " })
        };
        format!("never {}", signals.iter().enumerate().map(term).collect::<Vec<_>>().join(" and "))
    };
    let claims: Vec<String> = (0..32).map(never).collect();
    let model =
        model(&format!("input a, b: bool;; {text};; verify;; {};; end", claims.join(";; ")));
    let slots: Vec<u32> = model.properties.iter().map(|property| property.slot).collect();
    let mut fewest = vec![None; slots.len()];
    try_all(&mut Machine::new(model.program.clone()).unwrap(), 0, &slots, &mut fewest);
    let found = verify(&model, None, BUDGET).unwrap();
    assert!(found.complete && fewest.iter().flatten().count() > 8, "{found}");
    let answers = found.checks.iter().filter(|check| check.text.starts_with("never"));
    for ((check, fewest), &slot) in answers.zip(fewest).zip(&slots) {
        let length = match &check.outcome {
            Outcome::Fails(_, Some(trace)) => {
                assert_eq!(replay(&model, trace).get(slot), 1.0, "{check}");
                Some(trace.rows.len())
            }
            _ => None,
        };
        assert_eq!(length.filter(|&length| length <= DEPTH), fewest, "{check}");
    }
}
